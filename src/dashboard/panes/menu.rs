//! The pop-up that asks whose homework is to be on screen, with a row for each option.

use ratatui::layout::Rect;

use crate::dashboard::homework::menu::Menu;
use crate::dashboard::lesson::progress;
use crate::dashboard::state::Target;
use crate::dashboard::ui::{PLAIN, Ui, listed, take_top};

/// The width of the pop-up in cells, with its frame. It covers the text of a lesson's question.
const WIDTH: u16 = 80;

/// Draws the question of `menu` and its options.
pub fn draw(ui: &mut Ui, area: Rect, menu: &Menu) {
    let Some(assignment) = progress::assignment(ui.scene) else { return };
    let theme = ui.theme;
    let text_lines = theme.wrap(&menu.text, WIDTH.min(area.width).saturating_sub(4)).len();
    let height = (text_lines + 1 + menu.options.len()).min(200) as u16 + 2;
    let mut list = ui.popup(area, WIDTH, height, menu.title, "↑ ↓ pick  Enter choose  Esc close");
    ui.paragraph(&mut list, &menu.text, PLAIN);
    take_top(&mut list, 1);
    for ((index, option), mut line) in listed(&menu.options, menu.selected, list) {
        ui.target(line, Target::Item(index));
        let (words, remark) = option.words(assignment);
        ui.write_right(&mut line, &format!(" {remark}"), theme.muted());
        let style = if index == menu.selected { theme.selected().bold() } else { theme.strong() };
        ui.left(line, &words, style);
    }
}
