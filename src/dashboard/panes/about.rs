//! Two pop-ups: the description of the open problem, and the request to confirm a costly step.

use ratatui::layout::Rect;

use crate::dashboard::ui::{PLAIN, Ui};

const WIDTH: u16 = 76;

/// Draws the pop-up that describes the problem, cites its source, and lists any assumptions that
/// were made in reading its file.
pub fn draw(ui: &mut Ui, area: Rect) {
    let (scene, problem) = (ui.scene, ui.scene.problem());
    let mut lines = vec![problem.story(scene.race.settings().buyers)];
    if !problem.source().is_empty() {
        lines.push(format!("Source: {}", problem.source()));
    }
    lines.extend(scene.sources.notices(&scene.session).iter().map(|note| format!("Note: {note}")));
    let credit = "Pricing and the first three methods are from Hikima and Takeda, AAAI 2025.";
    let text = format!("{}\n \n{credit}", lines.join("\n"));
    let height = ui.theme.wrap(&text, WIDTH.min(area.width) - 4).len().min(200) as u16 + 2;
    let hint = match scene.sources.import {
        Some(_) => "Enter chooses columns and rows, any other key closes",
        None => "any key closes",
    };
    let mut inside = ui.popup(area, WIDTH, height, &problem.title(), hint);
    ui.paragraph(&mut inside, &text, PLAIN);
}

/// Draws the pop-up that asks the user to confirm something that costs their simulator's time.
/// `question` is its title, and `cost` is the text that says how much is at stake.
pub fn ask(ui: &mut Ui, area: Rect, question: &str, cost: &str) {
    let height = ui.theme.wrap(cost, 52).len() as u16 + 2;
    let mut inside = ui.popup(area, 56, height, question, "y goes ahead, any other key does not");
    ui.paragraph(&mut inside, cost, PLAIN);
}
