//! The open lesson's text, below the view that it is about.

use ratatui::layout::{Margin, Rect};

use crate::tui::keys::{self, Action};
use crate::tui::ui::{PLAIN, Ui, bottom_border, take_bottom};

/// Longer lines are hard to read from the back of a room.
const WIDEST: u16 = 120;

/// Takes the rows that it needs off the bottom of `body`.
pub fn draw(ui: &mut Ui, body: &mut Rect) {
    let Some((lesson, index)) = ui.app.lessons.open() else { return };
    let step = &lesson.steps[index];
    let task = if step.task.is_empty() { String::new() } else { format!("Try: {}", step.task) };
    let width = body.width.saturating_sub(4).min(WIDEST);
    let lines = ui.wrap(&step.text, width).len() + ui.wrap(&task, width).len();
    let area = take_bottom(body, lines.min(200) as u16 + 2);
    let (inside, mut border) = ui.frame(area, &[&lesson.title], None);
    ui.tag(
        &mut border,
        &format!("step {} of {}", index + 1, lesson.steps.len()),
        ui.theme.strong(),
    );
    let [back, next, leave] =
        [Action::LessonStep(-1), Action::LessonStep(1), Action::Back].map(keys::label);
    let onward = if index + 1 == lesson.steps.len() { "finish" } else { "next" };
    ui.tag(
        &mut bottom_border(area),
        &format!("{back} back  {next} {onward}  {leave} leave"),
        PLAIN,
    );
    let mut text = Rect { width, ..inside.inner(Margin::new(1, 0)) };
    ui.paragraph(&mut text, &step.text, PLAIN);
    ui.paragraph(&mut text, &task, ui.theme.strong());
}
