//! The pane that plots each estimator's mean square E‖g‖² against the probe radius μ, on log axes.

use zoview_charts::axis::{Extent, Range, Scale};
use zoview_charts::{Body, Chart, Figure, Handle, Ink, LineLabel, Point, Stroke};
use zoview_lab::study::variance::plain::{Estimator, Measurement};
use zoview_text::significant;

use super::plain_estimators::{contenders, measured};
use crate::dashboard::scene::Scene;

/// Returns a chart with a curve for each estimator. If `names_lines`, the curves are labelled.
pub fn figure(scene: &Scene, names_lines: bool) -> Figure {
    measured(
        scene,
        &["The mean square of g against μ, both log", "E‖g‖² against μ"],
        |probes, _| {
            let curves = contenders(scene, probes).map(|contender| {
                let height = |at: &Measurement| match contender.baseline {
                    Some(baseline) => Some(at.parabola.at(baseline)),
                    None => Some(at.cloud(Estimator::TwoPoint)?.second_moment.mean()),
                };
                let point = |at: &Measurement| Some((at.site.smoothing, height(at)?));
                let curve: Vec<Point> = probes.by_smoothing.iter().filter_map(point).collect();
                (contender, curve)
            });
            let points = || curves.iter().flat_map(|(_, curve)| curve);
            let x = Range::of(Scale::Log, points().map(|point| point.0));
            let y = Range::of(Scale::Log, points().map(|point| point.1));
            let mut chart = Chart::new(Extent::Fitted(x), Extent::Fitted(y), ["μ", ""]);
            chart.handle = Some(Handle::Smoothing);
            let current = probes.here.site.smoothing;
            chart.vertical(current, format!("μ {}", significant(current, 2)), Ink::Plain);
            for (index, (contender, curve)) in curves.into_iter().enumerate() {
                // Each curve has its marker at a different μ, so that no marker hides another.
                if let (Some(&point), Some(end)) = (curve.get(1 + index), curve.last()) {
                    chart.symbol(point, contender.marker(), contender.ink());
                    if names_lines {
                        let name = contender.name();
                        chart.labels.push(LineLabel { y: end.1, name, detail: String::new() });
                    }
                }
                chart.line(curve, contender.ink(), Stroke::Solid);
            }
            Body::Charts(vec![chart])
        },
    )
}
