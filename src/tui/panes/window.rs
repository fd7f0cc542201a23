//! The weights a_i that make up c_k, as bars.

use ratatui::layout::{Margin, Rect};

use crate::files::lesson::Pane;
use crate::method::Param;
use crate::race::Track;
use crate::text::significant;
use crate::tui::ui::{Ui, bottom_border, row, take_left};

const EIGHTHS: [char; 8] = ['▁', '▂', '▃', '▄', '▅', '▆', '▇', '█'];

pub fn draw(ui: &mut Ui, area: Rect) {
    let (inside, mut border) = ui.frame(
        area,
        &["Weights a_i in c_k, oldest to newest", "Weights a_i"],
        Some(Pane::Window),
    );
    let Some(&(lane, _)) = ui.app.reached(Param::Window).first() else {
        return ui.placeholder(inside, "Only one-point has them.");
    };
    let Track { lane, status, .. } = &ui.app.session.race.tracks()[lane];
    let [distance, window] = [Param::DistanceWeight, Param::Window]
        .map(|param| lane.params.number(param).unwrap_or(0.0));
    ui.tag(
        &mut bottom_border(area),
        &format!("M {}, s_max {window}", significant(distance, 4)),
        ui.theme.muted(),
    );
    let weights: Vec<f64> = status.window.iter().rev().map(|term| term.weight).collect();
    let tallest = weights.iter().copied().fold(0.0, f64::max);
    if tallest <= 0.0 || inside.width < 8 || inside.is_empty() {
        return ui.placeholder(inside, "No batch yet.");
    }

    // The scale moves in round steps, so that a change in the weights shows as a change in the bars.
    let top = [0.001, 0.002, 0.005, 0.01, 0.02, 0.05, 0.1, 0.2, 0.5]
        .into_iter()
        .find(|&top| top >= tallest)
        .unwrap_or(1.0);
    let mut bars = inside.inner(Margin::new(1, 0));
    if inside.width >= 30 {
        let gutter = take_left(&mut bars, 6);
        ui.left(row(gutter, 0), &significant(top, 1), ui.theme.muted());
        ui.left(row(gutter, usize::from(gutter.height - 1).max(1)), "0", ui.theme.muted());
    } else {
        ui.tag(&mut border, &format!("top {}", significant(top, 1)), ui.theme.muted());
    }
    // With more batches than columns, a bar is the tallest of its neighbours.
    let groups = weights.chunks(weights.len().div_ceil(bars.width.into()));
    let slots = groups.len().max((window as usize).min(bars.width.into()));
    let pitch = (bars.width / slots as u16).min(8);
    let left = bars.right() - pitch * groups.len() as u16 - (bars.width - pitch * slots as u16) / 2;
    for (index, group) in (0..).zip(groups) {
        let eighths =
            (group.iter().copied().fold(0.0, f64::max) / top * 8.0 * f64::from(bars.height)).ceil()
                as u16;
        for (level, x) in (0..eighths.div_ceil(8).min(bars.height))
            .flat_map(|level| (0..(pitch - 1).max(1)).map(move |x| (level, x)))
        {
            let symbol = EIGHTHS[usize::from((eighths - 8 * level).min(8)) - 1];
            ui.symbol(
                left + index * pitch + x,
                bars.bottom() - 1 - level,
                symbol,
                ui.theme.lane(lane.look),
            );
        }
    }
}
