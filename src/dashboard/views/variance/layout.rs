//! Where the Variance view's panes go.

use ratatui::layout::Rect;
use zoview_engine::method::Param;

use crate::dashboard::knob::values;
use crate::dashboard::layout::{enlarged_or, pane, side_by_side};
use crate::dashboard::offers;
use crate::dashboard::panes::slider;
use crate::dashboard::ui::{Ui, take_bottom, take_right};
use crate::view_names::Pane;

/// From this width in columns, the full layout has room for every pane.
const WIDE: u16 = 110;

pub fn draw(ui: &mut Ui, mut area: Rect) {
    if let Err(why) = offers::check_exact(ui.scene) {
        return ui.placeholder(area, &why.to_string());
    }
    slider::draw_row(ui, &mut area);
    enlarged_or(ui, area, usual);
}

/// Draws the lanes' clouds above two more panes. Draws the full layout instead if the user has
/// asked for all panes, the focus is on one of the others, or the window is too short for two rows.
fn usual(ui: &mut Ui, mut upper: Rect) {
    let view = &ui.scene.view;
    if view.focus == Some(Pane::Ladder) {
        return pane(ui, Pane::Ladder, upper);
    }
    let lower_height = if upper.height >= 17 { upper.height * 9 / 20 } else { 0 };
    let lower = take_bottom(&mut upper, lower_height);
    let is_basic = |pane| matches!(pane, Pane::Lanes | Pane::Parabola | Pane::Ratio);
    if !view.shows_all && view.focus.is_none_or(is_basic) && !lower.is_empty() {
        pane(ui, Pane::Lanes, upper);
        side_by_side(ui, lower, &[Pane::Parabola, Pane::Ratio]);
    } else {
        full(ui, upper, lower);
    }
}

/// Draws as many panes as fit in the `upper` row and the `lower` row, which may be empty.
fn full(ui: &mut Ui, mut upper: Rect, mut lower: Rect) {
    let (width, focus) = (upper.width, ui.scene.view.focus);
    let is_wide = width >= WIDE;
    if width >= 76 {
        let mut side = take_right(&mut upper, if is_wide { 40 } else { 22 });
        let has_both = is_wide && side.height >= 14;
        if has_both {
            pane(ui, Pane::Parts, take_bottom(&mut side, 6));
        }
        let wants_parts = !has_both && focus == Some(Pane::Parts);
        pane(ui, if wants_parts { Pane::Parts } else { Pane::Ratio }, side);
    }
    pane(ui, if focus == Some(Pane::Clouds) { Pane::Clouds } else { Pane::Lanes }, upper);
    if lower.is_empty() {
        return;
    }
    let has_window = !values::reached(ui.scene, Param::Window).is_empty();
    if is_wide && has_window {
        pane(ui, Pane::Window, take_right(&mut lower, width / 4));
    }
    let last = if !is_wide && has_window { Pane::Window } else { Pane::AgainstSmoothing };
    side_by_side(ui, lower, &[Pane::Parabola, Pane::RunningMean, last]);
}
