//! The open lesson's text, below the view that it is about.

use ratatui::layout::{Margin, Rect};
use ratatui::style::Style;

use super::strips::slider;
use crate::dashboard::keys::Action;
use crate::dashboard::ui::{PLAIN, Ui, bottom_border, take_bottom, take_left};

/// Longer lines are hard to read from the back of a room.
const WIDEST: u16 = 116;

/// Takes the rows that it needs off the bottom of `body`.
pub fn draw(ui: &mut Ui, body: &mut Rect) {
    let (scene, lessons) = (ui.scene, ui.scene.lessons);
    let Some((lesson, index)) = lessons.open() else { return };
    let step = &lesson.steps[index];
    let (text, task, knob) = match (lessons.question(), step.ask.as_ref().zip(lessons.guess)) {
        (Some(question), _) => {
            let last = question.choices.len();
            (format!("Press a number from 1 to {last} to see what happens."), String::new(), None)
        }
        (None, guess) => {
            let verdict = match guess.map(|(question, guess)| (guess + 1, question.answer)) {
                Some((said, answer)) if said == answer => "Right. ".to_owned(),
                Some((said, answer)) => format!("You said {said}; it is {answer}. "),
                None => String::new(),
            };
            let task = if step.task.is_empty() {
                String::new()
            } else {
                format!("Try: {}", scene.keys.fill(&step.task))
            };
            (verdict + &scene.text_of(step), task, scene.taught())
        }
    };
    let width = body.width.saturating_sub(4).min(WIDEST);
    let lines = ui.theme.wrap(&text, width).len() + ui.theme.wrap(&task, width).len();
    let area = take_bottom(body, lines.min(200) as u16 + 2);
    let (inside, mut border) = ui.frame(area, &[&lesson.title], None);
    let (number, count) = (index + 1, lesson.steps.len());
    ui.tag(&mut border, &format!("step {number} of {count}"), ui.theme.strong());
    if lessons.is_changed(scene.settings()) {
        let forms = ["changed: the numbers follow you, the words do not", "changed"];
        let tag = ui.theme.fitting(&forms, border.width.saturating_sub(2));
        ui.tag(&mut border, tag, ui.theme.muted());
    }
    let (mut bottom, leave) = (bottom_border(area), scene.keys.label(Action::Back));
    let onward = if number == count && lessons.question().is_none() { "finish" } else { "next" };
    ui.tag(&mut bottom, &format!("← back  → {onward}  {leave} leave"), PLAIN);
    if let Some(knob) = knob {
        let room = if scene.slider(knob).is_some() { bottom.width.min(48) } else { bottom.width };
        let mut line = take_left(&mut bottom, room);
        ui.write(&mut line, " ↑ ↓ ", Style::reset().bold());
        let width = line.width.min(ui.theme.width(&scene.knob_name(knob)) + 9);
        ui.buffer.set_style(Rect { width, ..line }, Style::reset());
        slider(ui, line, knob);
    }
    let mut rest = Rect { width, ..inside.inner(Margin::new(1, 0)) };
    ui.paragraph(&mut rest, &text, PLAIN);
    ui.paragraph(&mut rest, &task, ui.theme.strong());
}
