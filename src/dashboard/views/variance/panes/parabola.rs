//! The pane that plots the one-point estimator's mean square E‖g‖² against its baseline c. The
//! curve is a parabola, and the user can drag c along it.

use zoview_charts::axis::{Extent, Range, Scale};
use zoview_charts::{Body, Chart, Figure, Ink, Mark, Stroke, Words};
use zoview_text::{factor, score};

use super::plain_estimators::{contenders, measured};
use crate::dashboard::knob::Knob;
use crate::dashboard::knob::sliders::{self, Slider};
use crate::dashboard::scene::Scene;
use crate::view_names::Pane;

/// Returns the parabola, with marks at the current c, at c = 0, at the best c and at c = F(x).
pub fn figure(scene: &Scene) -> Figure {
    let titles = [
        "The mean square of g against the baseline c",
        "Mean square of g against c",
        "E‖g‖² against c",
    ];
    measured(scene, &titles, |probes, figure| {
        let (here, parabola) = (&probes.here, probes.here.parabola);
        let Some(Slider { handle, ends, value: baseline }) =
            sliders::slider(scene, Knob::ManualBaseline)
        else {
            return Body::Remark(String::new());
        };
        let [none, with, _] = contenders(scene, probes);
        if scene.view.enlarged_panes() == [Pane::Parabola]
            && let Some(gain) = here.gain(baseline)
        {
            let word = if gain >= 1.0 { "less" } else { "more" };
            let text = format!("{}× {word} variance than at c = 0", factor(gain));
            figure.tags.push(Words::new([text, String::new()], with.ink()));
        }
        let y = Extent::Fitted(Range::of(Scale::Linear, [0.0, parabola.at(ends.high)]));
        let mut chart = Chart::new(Extent::Exact(ends.low, ends.high), y, ["c", ""]);
        chart.handle = Some(handle);
        let baselines = (0..=120).map(|step| ends.value(f64::from(step) / 120.0));
        chart.line(baselines.map(|c| (c, parabola.at(c))).collect(), Ink::Muted, Stroke::Solid);
        let names =
            |long: &str, short: &str, c| [format!("{long} = {}", score(c)), short.to_owned()];
        let (symbol, best) = (with.symbol, parabola.best_constant);
        let marks = [
            (baseline, with.marker(), with.ink(), names(symbol, symbol, baseline)),
            (0.0, none.marker(), none.ink(), ["c = 0", "c = 0"].map(str::to_owned)),
            (best, '★', Ink::Plain, names("best c", "best", best)),
            (here.objective, '+', Ink::Plain, names("F(x)", "F(x)", here.objective)),
        ];
        let mut lines = Vec::new();
        // If neither the method nor the user supplies a baseline, the first mark is already at
        // F(x), so the last mark would repeat it.
        let has_baseline = scene.view.pins.baseline.or(here.site.baseline).is_some();
        for (c, marker, ink, names) in marks.into_iter().take(if has_baseline { 4 } else { 3 }) {
            chart.symbol((c, parabola.at(c)), marker, ink);
            lines.push(Words::new(names.map(|name| format!("{marker} {name}")), ink));
        }
        // The marks crowd together near the minimum, so they are named in a legend above it.
        chart.marks.push(Mark::Legend { share: 0.5, lines });
        Body::Charts(vec![chart])
    })
}
