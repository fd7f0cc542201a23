//! F and the smoothed F_μ over two variables, with the lanes' paths.

use ratatui::layout::Rect;
use ratatui::style::{Color, Style};

use crate::files::lesson::Pane;
use crate::race::Track;
use crate::study::landscape::Surface;
use crate::study::stats::quantiles;
use crate::text::{compact, cut, significant};
use crate::tui::chart::{Axis, Chart, Layer};
use crate::tui::state::Maps;
use crate::tui::theme::Theme;
use crate::tui::ui::{PLAIN, Ui, columns};

pub fn draw(ui: &mut Ui, area: Rect) {
    let subject = &ui.app.session.race.experiment().subject;
    let Some(maps) = ui.app.analysis.maps.result() else {
        let (inside, _) = ui.frame(area, &["F"], Some(Pane::Maps));
        return ui.placeholder(
            inside,
            &if subject.dimension() < 2 {
                format!("A map needs two {}s.", subject.noun())
            } else {
                "Drawing the maps…".to_owned()
            },
        );
    };
    let [across, up] =
        maps.slice.variables.map(|variable| cut(&subject.variable_name(variable), 16));
    let others = if subject.dimension() > 2 { ", others at best" } else { "" };
    let smoothing = significant(maps.smoothing, 2);
    let titles = [
        [
            format!("F over {across} (→) and {up} (↑){others}"),
            format!("F: {across} →, {up} ↑"),
            "F".to_owned(),
        ],
        [
            format!("F_μ, as {} sees it with μ = {smoothing}", ui.app.chosen().lane.label()),
            format!("smoothed F_μ, μ = {smoothing}"),
            format!("F_μ, μ = {smoothing}"),
        ],
    ];
    for ((area, titles), is_smoothed) in columns(area, 2).zip(&titles).zip([false, true]) {
        let (inside, mut border) =
            ui.frame(area, &titles.each_ref().map(String::as_str), Some(Pane::Maps));
        let shade = if ui.theme.has_shades() { "dark: low" } else { "blank: low" };
        ui.tag(&mut border, shade, ui.theme.muted());
        one_map(ui, inside, maps, is_smoothed);
    }
}

fn one_map(ui: &mut Ui, inside: Rect, maps: &Maps, is_smoothed: bool) {
    let app = ui.app;
    let scale = app.session.race.experiment().subject.display_scale();
    let ([across, up], surface) =
        (maps.slice.variables, if is_smoothed { &maps.smoothed } else { &maps.exact });
    let axis =
        |(low, high): (f64, f64), count| Axis::exact(low * scale, high * scale, count, compact);
    let mut chart = Chart::new(
        ui,
        inside,
        |width| axis(maps.slice.ranges[0], width / 6),
        |rows| axis(maps.slice.ranges[1], (rows / 2).max(3)),
    );
    shade(ui, chart.area, surface);

    // The map brings its own dark background, whatever the terminal's is.
    let on_map = ui.theme.has_shades();
    let theme = if on_map { ui.theme.on_dark() } else { ui.theme };
    let strong = if on_map { Style::new().fg(Color::Indexed(231)).bold() } else { theme.strong() };
    let point = |x: &Vec<f64>| (x[across] * scale, x[up] * scale);
    let (best, (a, b)) = (point(&maps.slice.through), surface.lowest());
    let lowest = (chart.x.value(a), chart.y.value(b));
    chart.mark(best, '★', strong);
    if is_smoothed && !chart.coincide(best, lowest) {
        chart.mark(lowest, '×', strong);
    }
    for Track { lane, path, status, .. } in app.shown_tracks() {
        let (pen, head) = (chart.pen(Layer::Line, theme.lane(lane.look)), point(&status.outcome.x));
        chart.path(pen, path.iter().map(point).chain([head]));
        chart.mark(head, theme.marker(lane.look), theme.lane(lane.look));
    }
    chart.finish(ui);
}

/// Bands like contour lines, which crowd towards the lowest point so that it stands out.
fn shade(ui: &mut Ui, area: Rect, surface: &Surface) {
    let shares: [f64; Theme::HEAT_LEVELS - 1] =
        std::array::from_fn(|i| ((i + 1) as f64 / Theme::HEAT_LEVELS as f64).powi(2));
    let edges = quantiles(surface.values().iter().copied(), shares);
    for position in area.positions() {
        let level = |down: f64| {
            let a = (f64::from(position.x - area.x) + 0.5) / f64::from(area.width);
            let value = surface
                .at(a, 1.0 - (f64::from(position.y - area.y) + down) / f64::from(area.height));
            edges.partition_point(|&edge| edge < value)
        };
        let (upper, lower) = (level(0.25), level(0.75));
        match (ui.theme.heat(upper), ui.theme.heat(lower)) {
            (Some(top), Some(bottom)) if upper != lower && !ui.theme.ascii => {
                ui.symbol(position.x, position.y, '▀', PLAIN.fg(top).bg(bottom))
            }
            (_, Some(bottom)) => ui.symbol(position.x, position.y, ' ', PLAIN.bg(bottom)),
            _ => ui.symbol(
                position.x,
                position.y,
                [' ', ' ', '·', ' ', ':', ' ', '~', ' ', '='][lower],
                ui.theme.faint(),
            ),
        }
    }
}
