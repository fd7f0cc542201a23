//! The method's pseudocode, with the lines that are at work lit.

use ratatui::layout::{Margin, Rect};

use super::step_detail;
use crate::figure::Pane;
use crate::tui::ui::{PLAIN, Ui, row};

pub fn draw(ui: &mut Ui, area: Rect) {
    let open = step_detail(ui.app).ok();
    let listing =
        &open.map_or(&ui.app.chosen().lane, |(open, _)| &open.lane).method().descriptor().listing;
    let inside = ui.frame(area, &[listing.title], Some(Pane::Algorithm)).0.inner(Margin::new(1, 0));
    let is_lit =
        |index: usize| open.is_some_and(|(_, part)| listing.lines[index].1.contains(&part));
    let last_lit = (0..listing.lines.len()).rfind(|&index| is_lit(index)).unwrap_or(0);
    let first = (last_lit + 1).saturating_sub(inside.height.into());
    for (line, index) in (first..listing.lines.len()).enumerate() {
        ui.left(
            row(inside, line),
            listing.lines[index].0,
            if is_lit(index) { ui.theme.selected().bold() } else { PLAIN },
        );
    }
}
