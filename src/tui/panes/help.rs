//! The key table, on screen.

use ratatui::layout::Rect;

use crate::tui::keys::BINDINGS;
use crate::tui::ui::{PLAIN, Ui, columns, row, take_bottom, take_left};

const MOUSE: &str = "Mouse: click a tab, a chart, a lane, a parameter, or a title to enlarge it. The wheel zooms and adjusts.";

pub fn draw(ui: &mut Ui, area: Rect, scroll: usize) {
    let sides = if area.width >= 80 { 2 } else { 1 };
    let rows = BINDINGS.len().div_ceil(sides);
    let scrolls = usize::from(area.height) < rows + 5;
    let mut inside = ui.popup(
        area,
        88,
        rows as u16 + 5,
        "Keys",
        if scrolls { "↑ ↓ scroll, any other key closes" } else { "any key closes" },
    );
    if !scrolls {
        let mut note = take_bottom(&mut inside, 2);
        ui.paragraph(&mut note, MOUSE, ui.theme.muted());
    }
    let first = scroll.min(rows.saturating_sub(inside.height.into()));
    for (side, bindings) in columns(inside, sides).zip(BINDINGS.chunks(rows)) {
        for (index, binding) in bindings.iter().skip(first).enumerate() {
            let mut line = row(side, index);
            ui.left(take_left(&mut line, 10), &binding.label(), ui.theme.strong());
            ui.left(line, binding.what, PLAIN);
        }
    }
}
