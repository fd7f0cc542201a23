//! The command palette: a pop-up that finds any command from part of its name or description.

use ratatui::layout::Rect;

use crate::dashboard::offers;
use crate::dashboard::state::Target;
use crate::dashboard::ui::{PLAIN, Ui, listed, take_left, take_top};

/// Draws the commands that match `query`, and highlights the match at index `selected`.
pub fn draw(ui: &mut Ui, area: Rect, query: &str, selected: usize) {
    let (found, theme) = (offers::search(ui.scene, query), ui.theme);
    let mut list =
        ui.popup(area, 72, 17, "Commands", "type to search  ↑ ↓ pick  Enter run  Esc close");
    let mut line = take_top(&mut list, 1);
    ui.write(&mut line, &format!("› {query}"), theme.strong());
    ui.write(&mut line, " ", theme.selected());
    if found.is_empty() {
        return ui.placeholder(list, "No command has those words.");
    }
    for ((index, (command, binding)), mut line) in listed(&found, selected, list) {
        ui.target(line, Target::Item(index));
        let style = if index == selected { theme.selected().bold() } else { PLAIN };
        ui.left(take_left(&mut line, 22), &command.name.replace('-', " "), style);
        ui.left(take_left(&mut line, 10), &ui.scene.keys.label(command.action), theme.strong());
        ui.left(line, binding.what, theme.muted());
    }
}
