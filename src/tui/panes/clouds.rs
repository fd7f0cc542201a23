//! Many gradient estimates at one point, for each estimator, on shared axes.

use ratatui::layout::Rect;

use super::estimators::{compared, look, names, probes};
use crate::files::lesson::Pane;
use crate::study::variance::{Cloud, Measurement, SAMPLES};
use crate::text::{compact, round_to, significant};
use crate::tui::chart::{Axis, Chart, Layer};
use crate::tui::ui::{PLAIN, Ui, bottom_border, columns, take_bottom, take_top};

/// How many standard deviations of the widest cloud the axes span each way.
const REACH: f64 = 2.0;

pub fn draw(ui: &mut Ui, area: Rect) {
    let long = format!(
        "Estimates g of {SAMPLES} samples each: along the true gradient (→) and across it (↑)"
    );
    let flat = ui.app.analysis.probes.result().is_some_and(|probes| probes.here.flat);
    let titles = if flat {
        ["The gradient is nearly 0, so the axes are the first two variables", "g; gradient ≈ 0"]
    } else {
        [&long, "g along (→) and across (↑) the true gradient"]
    };
    let (inside, mut border) = ui.frame(area, &titles, Some(Pane::Clouds));
    let Some(probes) = probes(ui, inside) else { return };
    let (here, zoom) = (&probes.here, ui.app.sight.cloud_zoom);
    if zoom > 0 {
        ui.tag(&mut border, &format!("{}×", 1 << zoom), ui.theme.strong());
    }
    let mut bottom = bottom_border(area);
    let place =
        format!("at {}, μ {}", ui.lane_name(&probes.lane, 16), significant(here.site.smoothing, 2));
    ui.tag(&mut bottom, &place, ui.theme.lane(probes.lane.look));
    let long = format!(
        "+ true gradient, of length {}  ○ mean  ⊕ both",
        significant(here.true_gradient, 2)
    );
    let legend = ui.fitting(&[&long, "+ true  ○ mean  ⊕ both"], bottom.width.saturating_sub(2));
    ui.tag(&mut bottom, legend, PLAIN);

    let clouds: Vec<&Cloud> =
        compared(here).into_iter().filter_map(|estimator| here.cloud(estimator)).collect();
    let widest = clouds.iter().filter_map(|cloud| cloud.along.sd()).fold(0.0, f64::max);
    let radius = round_to((REACH * widest).max(1e-3), 1) / f64::from(1 << zoom);
    for (cloud, area) in clouds.into_iter().zip(columns(inside, 3)) {
        one_cloud(ui, area, cloud, here, radius);
    }
}

fn one_cloud(ui: &mut Ui, mut area: Rect, cloud: &Cloud, here: &Measurement, radius: f64) {
    let (marker, style) = look(ui, cloud.estimator);
    let titles = names(cloud.estimator).map(|name| format!("{marker} {name}"));
    let spread = format!("sd {}", significant(cloud.along.sd().unwrap_or(0.0), 2));
    if area.height >= 12 {
        ui.centred(take_top(&mut area, 1), &titles[0], style.bold());
        let mean = format!(
            "mean {} ± {}",
            significant(cloud.along.mean(), 2),
            significant(cloud.along.standard_error().unwrap_or(0.0), 1)
        );
        ui.centred(
            take_top(&mut area, 1),
            ui.fitting(&[&format!("→ {mean}, {spread}"), &spread], area.width),
            PLAIN,
        );
    } else {
        let [long, short] = titles.map(|title| format!("{title}, {spread}"));
        ui.centred(take_top(&mut area, 1), ui.fitting(&[&long, &short], area.width), style.bold());
    }
    // A short chart writes its x labels in the row below it.
    if area.height < Chart::ROOMY {
        take_bottom(&mut area, 1);
    }
    // Odd sizes put the centre in the middle of a cell. The y labels usually take five columns.
    area.width -= area.width % 2;
    if area.height.is_multiple_of(2) && area.height != Chart::ROOMY {
        take_top(&mut area, 1);
    }
    // A cell is about twice as tall as it is wide, and a round cloud should look round.
    let stretch =
        |width: u16| radius * (f64::from(width) / f64::from(2 * area.height.max(1))).max(1.0);
    let label = |tick: f64| {
        if (1e3..1e12).contains(&tick.abs()) { compact(tick) } else { significant(tick, 3) }
    };
    let centre = here.true_gradient;
    let x = |width: u16| {
        Axis::exact(
            centre - stretch(width),
            centre + stretch(width),
            (width / 5).clamp(3, 7),
            label,
        )
    };
    let mut chart = Chart::new(ui, area, x, |rows| {
        Axis::exact(-radius, radius, (rows / 2).clamp(5, 7).min(rows), label)
    });
    let pen = chart.pen(Layer::Line, style);
    let room = usize::from(chart.area.width) * usize::from(chart.area.height) * 3 / 2;
    cloud.points.iter().take(room).for_each(|&point| chart.dot(pen, point));
    let (truth, mean) = ((centre, 0.0), (cloud.along.mean(), cloud.across.mean()));
    if chart.coincide(truth, mean) {
        chart.mark(truth, '⊕', ui.theme.strong());
    } else {
        chart.mark(truth, '+', ui.theme.strong());
        chart.mark(mean, '○', ui.theme.strong());
    }
    chart.finish(ui);
}
