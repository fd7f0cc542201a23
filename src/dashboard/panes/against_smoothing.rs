//! E‖g‖² against μ, on log axes.

use super::estimators::{contenders, measured};
use crate::dashboard::scene::Scene;
use crate::figure::axis::{Extent, Range, Scale};
use crate::figure::{Body, Chart, Figure, Handle, Ink, LineLabel, Point, Stroke};
use crate::study::variance::{Estimator, Measurement};
use crate::text::significant;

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
            let now = probes.here.site.smoothing;
            chart.vertical(now, format!("μ {}", significant(now, 2)), Ink::Plain);
            for (index, (contender, curve)) in curves.into_iter().enumerate() {
                if let (Some(&point), Some(end)) = (curve.get(1 + index), curve.last()) {
                    chart.symbol(point, contender.marker(), contender.ink());
                    let label =
                        LineLabel { y: end.1, name: contender.name(), detail: String::new() };
                    chart.labels.extend(names_lines.then_some(label));
                }
                chart.line(curve, contender.ink(), Stroke::Solid);
            }
            Body::Charts(vec![chart])
        },
    )
}
