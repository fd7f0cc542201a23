//! The pane that shows how much the final result depends on the seed. It uses the many seeds that
//! are run for the bands, and draws a strip for each lane with a dot for each seed.

use zoview_base::quantiles::quantiles;
use zoview_charts::axis::{Extent, Range, Scale};
use zoview_charts::palette::LOOKS;
use zoview_charts::{Body, Chart, Figure, Ink, LineLabel, Mark, Stroke, Words};
use zoview_lab::study::bands::SEEDS;

use super::signal::{Series, objective_name, range_around_start};
use crate::dashboard::keys::Action;
use crate::dashboard::panes::lanes::name;
use crate::dashboard::panes::remark;
use crate::dashboard::scene::Scene;
use crate::dashboard::views::race::bands;
use crate::dashboard::views::race::keys::TOGGLE_BANDS;
use crate::race::{Signal, objective_ceiling};

/// Returns the strips of final results, with each median marked. If `names_lines`, each strip is
/// labelled with its lane and its median.
pub fn figure(scene: &Scene, names_lines: bool) -> Figure {
    let series = Series::new(scene, Signal::Objective, 1);
    let is_seasonal = scene.race.experiment().is_changing();
    let what = if is_seasonal {
        "mean regret"
    } else if series.is_regret() {
        "regret"
    } else {
        objective_name(scene)
    };
    let titles = [
        format!("Final {what} of each of {SEEDS} seeds"),
        format!("Final {what}, {SEEDS} seeds"),
        format!("Final {what}"),
    ];
    let lanes = scene.shown_tracks().filter_map(|track| {
        Some((bands::of(scene, track)?, name(track), LOOKS[track.lane.look].marker))
    });
    let former = bands::previous(scene)
        .map(|band| (band, Words::new(["the run before", "before"], Ink::Muted), '+'));
    let strips: Vec<_> = lanes.chain(former).collect();
    // If F is known, the axis covers the same range as the race's main chart.
    let ends = scene.best_objective().zip(scene.chosen().start);
    let ends = ends.map(|(best, start)| (best, objective_ceiling(start, best)));
    if strips.is_empty() || (scene.is_exact() && ends.is_none()) {
        return if bands::are_wanted(&scene.view) {
            remark(titles, "Running the seeds…")
        } else {
            remark(
                titles,
                format!("Press {} for the bands.", scene.keys.spoken(Action::OfView(TOGGLE_BANDS))),
            )
        };
    }
    let ceiling = ends.map_or(f64::INFINITY, |(best, ceiling)| {
        if is_seasonal { 2.0 * (ceiling - best) } else { series.value(ceiling) }
    });
    let value = |end: f64| if is_seasonal { end } else { series.value(end) };
    let finals =
        strips.iter().flat_map(|(band, ..)| &band.finals).map(|&end| value(end).min(ceiling));
    let x = match ends {
        None => Extent::Fitted(range_around_start(scene, finals.map(|end| (0.0, end)))),
        Some(_) if is_seasonal || series.is_regret() => {
            Extent::Fitted(Range::of(Scale::Log, finals))
        }
        Some((best, _)) => Extent::Exact(best, ceiling),
    };
    let mut chart = Chart::new(x, Extent::Bare(strips.len() as f64), [what, ""]);
    for (row, (band, name, marker)) in strips.into_iter().rev().enumerate() {
        let (y, ink) = (row as f64 + 0.5, name.ink);
        // Multiples of the golden ratio, modulo 1, spread the dots evenly over the strip's height.
        let dot = |(seed, &end): (usize, &f64)| {
            (value(end), y + 0.6 * ((seed as f64 * 0.618).fract() - 0.5))
        };
        let points = band.finals.iter().enumerate().map(dot).collect();
        chart.marks.push(Mark::Dots { points, ink });
        let [median] = quantiles(band.finals.iter().copied(), [0.5]);
        let middle = value(median).min(ceiling);
        chart.line(vec![(middle, y - 0.42), (middle, y + 0.42)], ink, Stroke::Solid);
        chart.symbol((middle, y), marker, ink);
        let beyond = band.finals.iter().filter(|&&end| value(end) > ceiling).count();
        if beyond > 0 {
            chart.label((ceiling, y), format!("{beyond} →"), ink);
        }
        if names_lines {
            let detail = format!("median {}", bands::final_median(scene, band).text);
            chart.labels.push(LineLabel { y, name, detail });
        }
    }
    let mut figure = Figure::new(titles, Body::Charts(vec![chart]));
    let key = ["marker: median; →: seeds beyond the edge", "marker: median", ""];
    figure.tags.push(Words::new(key, Ink::Muted));
    figure
}
