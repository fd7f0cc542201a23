//! What is written on a chart against samples: markers, names, tweaks and the cursor.

use super::series::{Reading, Series};
use crate::experiment::Ending;
use crate::text::fixed;
use crate::tui::chart::{Chart, Layer, Point, Side};
use crate::tui::state::marks::marks;
use crate::tui::ui::{PLAIN, Ui};

/// The last point of a line that is in view, which is not its end when the chart is zoomed.
fn head_of(chart: &Chart, line: &[Point]) -> Option<Point> {
    line.iter().rfind(|point| chart.x.share(point.0) <= 1.0).copied()
}

/// The lane's marker at the head of its line, and arrows where the line is above the chart.
pub fn markers(ui: &Ui, chart: &mut Chart, series: &Series, is_main: bool) {
    let (look, top) = (series.track.lane.look, chart.y.value(1.0));
    let (style, marker) = (ui.theme.lane(look), ui.theme.marker(look));
    let Some(head) = head_of(chart, &series.line) else { return };
    chart.mark(head, marker, style);
    // Without good colours, markers along the line tell the lanes apart.
    let repeats = !ui.theme.has_shades() || ui.theme.ascii;
    let every = if is_main { 12 } else { 8 };
    for column in (2 * (series.track.index as u16 % 6) + 1..chart.area.width).step_by(4) {
        let Some((x, value)) = chart.on_line(&series.line, column) else { continue };
        if value > top {
            chart.mark((x, top), '↑', style);
        } else if repeats && (column / 4 + series.track.index as u16).is_multiple_of(every / 4) {
            chart.mark((x, value), marker, style);
        }
    }
}

/// The cursor's line, and each lane's value there.
pub fn cursor(ui: &Ui, chart: &mut Chart, reading: &Reading, all: &[Series]) {
    let Some(cursor) = ui.app.sight.cursor else { return };
    let pen = chart.pen(Layer::Backdrop, PLAIN);
    chart.vertical(pen, cursor as f64);
    let readout = |Series { track, .. }: &Series| {
        let value = Some(reading.at(track, cursor)).filter(|value| !value.is_nan())?;
        Some((
            format!("{} {}", ui.theme.marker(track.lane.look), reading.text(value)),
            ui.theme.lane(track.lane.look).bold(),
        ))
    };
    // Beside the cursor, on the side that has more room.
    let (share, aside) = (chart.x.share(cursor as f64), 6.0 / f64::from(chart.area.width.max(1)));
    let lines: Vec<_> = all.iter().filter_map(readout).collect();
    chart.legend(ui, if share < 0.5 { share + aside } else { share - aside }, &lines);
}

/// The names of the lines, the tweaks and the best known obj, in their order of claim to room.
pub fn guides(ui: &Ui, chart: &mut Chart, reading: &Reading, all: &[Series], is_main: bool) {
    let (app, top) = (ui.app, chart.y.value(1.0));
    for Series { track, line, .. } in all.iter().filter(|_| is_main) {
        let Some(head) = head_of(chart, line) else { continue };
        let flag = match track.status.outcome.ending {
            Ending::Diverged => " diverged",
            Ending::Failed => " failed",
            _ if head.1 > top => " ↑",
            _ => "",
        };
        // Away from the nearest other line, so that the name is not taken for that one's.
        let others = all
            .iter()
            .filter(|other| other.track.index != track.index)
            .filter_map(|other| head_of(chart, &other.line));
        let gaps = others.map(|other| chart.y.share(other.1) - chart.y.share(head.1));
        let side = match gaps
            .min_by(|a, b| a.abs().total_cmp(&b.abs()))
            .map(|gap| gap * f64::from(chart.area.height))
        {
            Some(0.0..2.0) => Side::Below,
            Some(-2.0..0.0) => Side::Above,
            _ => Side::Any,
        };
        chart.label(
            ui,
            head,
            &format!("{}{flag}", ui.lane_name(&track.lane, chart.area.width * 2 / 3)),
            ui.theme.lane(track.lane.look),
            side,
        );
    }
    // With few lines there is room for the number that the band stands for.
    for Series { track, band, .. } in all.iter().filter(|_| is_main && all.len() <= 2) {
        if let Some(&(end, [_, median, _])) = band.last().filter(|(_, spread)| spread[1] <= top) {
            chart.label(
                ui,
                (end, median),
                &format!("median {}", reading.text(median)),
                ui.theme.faded(track.lane.look),
                Side::Any,
            );
        }
    }
    let guide = chart.pen(Layer::Guide, ui.theme.muted());
    let near = 6 * (reading.span.1 - reading.span.0) / u64::from(chart.area.width.max(1));
    for mark in marks(app.session.race.experiment(), app.session.race.clock(), near) {
        chart.vertical(guide.dashed(1, 2), mark.at as f64);
        if is_main {
            chart.label(ui, (mark.at as f64, top), &mark.label(), PLAIN, Side::After);
        }
    }
    if let Some(best) = app
        .analysis
        .best_objective()
        .filter(|&best| reading.is_linear() && chart.y.share(best) >= 0.0)
    {
        chart.horizontal(guide.dashed(2, 4), best);
        chart.label(
            ui,
            (reading.span.0 as f64, best),
            &format!("best known {}", fixed(best, 2)),
            ui.theme.muted(),
            Side::Any,
        );
    }
}
