//! The pop-up for choosing what to open: a bundled preset, a user's preset or a built-in problem.

use ratatui::layout::Rect;

use crate::dashboard::state::Target;
use crate::dashboard::ui::{PLAIN, Ui, listed, take_bottom, take_left, take_top};

/// The number of rows below the list, which give the selected preset's source or its error.
const DETAIL: u16 = 4;

/// Draws the list of presets and problems, and highlights the entry at index `selected`.
pub fn draw(ui: &mut Ui, area: Rect, selected: usize) {
    let (entries, theme) = (&ui.scene.sources.catalog.entries, ui.theme);
    let height = entries.len().min(200) as u16 + DETAIL + 2;
    let hint = "↑ ↓ pick  Enter open  Esc close";
    let mut list = ui.popup(area, 76, height, "Presets and problems", hint);
    let mut detail = take_bottom(&mut list, DETAIL);
    take_top(&mut detail, 1);
    let open = ui.scene.sources.open_entry(&ui.scene.session);
    for ((index, entry), mut line) in listed(entries, selected, list) {
        ui.target(line, Target::Item(index));
        ui.write(&mut line, if open == Some(index) { "▸ " } else { "  " }, theme.strong());
        let style = if index == selected { theme.selected().bold() } else { theme.strong() };
        ui.left(take_left(&mut line, 17), &entry.name, style);
        take_left(&mut line, 1);
        match &entry.preset {
            Ok(preset) => {
                let problem = &preset.problem;
                let width = if problem.value_range().is_some() { 17 } else { 26 };
                ui.left(take_left(&mut line, width), problem.description(), PLAIN);
                ui.right(line, &format!(" {}", problem.summary()), theme.muted());
            }
            Err(_) => ui.left(line, "broken", theme.warning()),
        }
    }
    match &entries[selected].preset {
        Ok(preset) => ui.paragraph(&mut detail, preset.problem.source(), theme.muted()),
        Err(error) => ui.paragraph(&mut detail, &error.to_string(), theme.warning()),
    }
}
