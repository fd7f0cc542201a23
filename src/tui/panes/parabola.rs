//! E‖g‖² against the baseline c.

use ratatui::layout::Rect;

use super::estimators::{look, probes};
use crate::files::lesson::Pane;
use crate::study::variance::Estimator;
use crate::text::{fixed, significant};
use crate::tui::chart::{Axis, Chart, Layer, Range, Scale, fitted};
use crate::tui::ui::{PLAIN, Ui};

pub fn draw(ui: &mut Ui, area: Rect) {
    let (inside, mut border) =
        ui.frame(area, &["E‖g‖² against the baseline c", "E‖g‖² against c"], Some(Pane::Parabola));
    let Some(probes) = probes(ui, inside) else { return };
    let (here, parabola) = (&probes.here, probes.here.parabola);
    if let Some(gain) = here.variance_ratio(here.with_baseline()).filter(|_| ui.app.sight.enlarged)
    {
        let text = format!(
            "μ = {}, variance cut {}×",
            significant(here.site.smoothing, 2),
            significant(gain, 2)
        );
        ui.tag(&mut border, &text, look(ui, here.with_baseline()).1.bold());
    }
    let (none, window) = (look(ui, Estimator::NoBaseline), look(ui, Estimator::WindowBaseline));
    let marks = [
        (Some(0.0), ["c = 0", "0"], none),
        (Some(parabola.best_constant), ["best c", "best"], ('★', ui.theme.strong())),
        (here.site.baseline, ["c_k", "c_k"], window),
        (Some(here.objective), ["F(x_k)", "F"], ('+', ui.theme.strong())),
    ];
    let marks: Vec<_> =
        marks.into_iter().filter_map(|(c, names, look)| Some((c?, names, look))).collect();
    let reach =
        1.25 * marks.iter().map(|(c, ..)| (c - parabola.best_constant).abs()).fold(1.0, f64::max);
    let (low, high) = (parabola.best_constant - reach, parabola.best_constant + reach);
    let x = |width: u16| Axis::exact(low, high, (width / 6).min(10), |c| significant(c, 4));
    let mut chart =
        Chart::new(ui, inside, x, fitted(Range::of(Scale::Linear, [0.0, parabola.at(high)])));

    let pen = chart.pen(Layer::Line, ui.theme.muted());
    let curve: Vec<_> = (0..=120)
        .map(|step| chart.x.value(f64::from(step) / 120.0))
        .map(|c| (c, parabola.at(c)))
        .collect();
    chart.path(pen, curve);
    for &(c, _, (marker, style)) in &marks {
        chart.mark((c, parabola.at(c)), marker, style);
    }
    // The marks crowd together at the bottom, so their names go in the hollow above.
    let roomy = inside.width >= 40;
    let lines = marks.iter().map(|&(c, [long, short], (marker, style))| match () {
        () if roomy && c != 0.0 => (format!("{marker} {long} = {}", fixed(c, 2)), style),
        () => (
            format!("{marker} {}", if roomy || c == 0.0 { long } else { short }),
            if style == ui.theme.strong() { PLAIN } else { style },
        ),
    });
    chart.legend(ui, 0.5, &lines.collect::<Vec<_>>());
    chart.finish(ui);
}
