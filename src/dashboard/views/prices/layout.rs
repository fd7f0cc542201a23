//! Where the Prices view's panes go.

use ratatui::layout::Rect;

use crate::dashboard::layout::{enlarged_or, pane, side_by_side};
use crate::dashboard::ui::{Ui, take_top};
use crate::view_names::Pane;

pub fn draw(ui: &mut Ui, area: Rect) {
    // The table needs the full width, so a lesson's second pane goes below it and not beside it.
    match ui.scene.view.enlarged_panes()[..] {
        [Pane::PriceTable, below] => under_table(ui, area, &[below]),
        _ => enlarged_or(ui, area, usual),
    }
}

/// Draws the table above the maps. While the user moves a point by hand, the Demand pane joins
/// the maps or, in a narrow window, replaces them.
fn usual(ui: &mut Ui, area: Rect) {
    let below: &[Pane] = if ui.scene.view.prices.manual_x.is_none() {
        &[Pane::Maps]
    } else if area.width < 110 {
        &[Pane::Demand]
    } else {
        &[Pane::Maps, Pane::Demand]
    };
    under_table(ui, area, below);
}

/// Draws the table of values at the top of `area`, and the panes `below` side by side under it.
fn under_table(ui: &mut Ui, mut area: Rect, below: &[Pane]) {
    let wanted = ui.scene.problem().dimension().min(20) as u16 + 4;
    let height = wanted.min(area.height * 2 / 5 + 2);
    pane(ui, Pane::PriceTable, take_top(&mut area, height));
    side_by_side(ui, area, below);
}
