//! E‖g‖² against μ, on log axes.

use ratatui::layout::Rect;

use super::estimators::{compared, look, names, probes};
use crate::files::lesson::Pane;
use crate::tui::chart::{Axis, Chart, Layer, Point, Range, Scale, Side, fitted};
use crate::tui::ui::Ui;

pub fn draw(ui: &mut Ui, area: Rect) {
    let (inside, mut border) = ui.frame(
        area,
        &["E‖g‖² against μ, both log", "E‖g‖² against μ"],
        Some(Pane::AgainstSmoothing),
    );
    let Some(probes) = probes(ui, inside) else { return };
    let place = format!("at {}", ui.lane_name(&probes.lane, border.width.saturating_sub(5)));
    ui.tag(&mut border, &place, ui.theme.lane(probes.lane.look));
    let curve = |estimator| -> Vec<Point> {
        probes
            .by_smoothing
            .iter()
            .filter_map(|at| Some((at.site.smoothing, at.cloud(estimator)?.second_moment.mean())))
            .collect()
    };
    let curves = compared(&probes.here).map(|estimator| (estimator, curve(estimator)));
    let points = || curves.iter().flat_map(|(_, curve)| curve);
    let x = |width| Axis::fitted(Range::of(Scale::Log, points().map(|point| point.0)), width, 5);
    let mut chart =
        Chart::new(ui, inside, x, fitted(Range::of(Scale::Log, points().map(|point| point.1))));

    let now = probes.here.site.smoothing;
    let guide = chart.pen(Layer::Guide, ui.theme.muted());
    chart.vertical(guide.dashed(1, 2), now);
    let mut legend = Vec::new();
    for (index, (estimator, curve)) in curves.iter().enumerate() {
        let (marker, style) = look(ui, *estimator);
        let pen = chart.pen(Layer::Line, style);
        chart.path(pen, curve.iter().copied());
        if let Some(&point) = curve.get(1 + index) {
            chart.mark(point, marker, style);
        }
        legend.push((format!("{marker} {}", names(*estimator)[1]), style));
    }
    if inside.height >= 10 {
        chart.legend(ui, 0.9, &legend);
    }
    chart.label(
        ui,
        (now, chart.y.value(if inside.height >= 10 { 0.65 } else { 1.0 })),
        "now",
        ui.theme.muted(),
        Side::Any,
    );
    chart.finish(ui);
}
