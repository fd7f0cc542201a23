//! The pieces that the views build their layouts from.

use ratatui::layout::Rect;

use super::panes::Room;
use super::ui::{Ui, columns, take_right};
use super::views;
use crate::view_names::Pane;

/// Draws `pane` with its frame in `area`.
pub fn pane(ui: &mut Ui, pane: Pane, area: Rect) {
    // Without the table of methods beside it, a chart must name its own lines.
    let view = &ui.scene.view;
    let is_alone = view.enlarged && !view.enlarged_panes().contains(&Pane::Methods);
    let room = Room { size: (area.width, area.height), is_alone, is_picture: false };
    ui.figure(area, Some(pane), &views::figure(ui.scene, pane, room));
}

/// Draws `panes` from left to right in `area`, with equal widths.
pub fn side_by_side(ui: &mut Ui, area: Rect, panes: &[Pane]) {
    for (&each, column) in panes.iter().zip(columns(area, panes.len())) {
        pane(ui, each, column);
    }
}

/// Fills `area` with the enlarged pane, or with a lesson's pair of panes. If nothing is enlarged,
/// calls `usual` to draw the view's usual layout.
pub fn enlarged_or(ui: &mut Ui, mut area: Rect, usual: impl FnOnce(&mut Ui, Rect)) {
    match ui.scene.view.enlarged_panes()[..] {
        [only] => pane(ui, only, area),
        [main, beside] => {
            let narrow = if beside == Pane::Methods { 34 } else { 30 };
            let width = if area.width >= 100 { area.width * 9 / 25 } else { narrow };
            pane(ui, beside, take_right(&mut area, width));
            pane(ui, main, area);
        }
        _ => usual(ui, area),
    }
}
