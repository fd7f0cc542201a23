//! The keys that the footer names while a lesson is open.

use super::setup::has_left_step;
use crate::dashboard::hints::{Hint, one, pair};
use crate::dashboard::keys::Action;
use crate::dashboard::knob::{taught, values};
use crate::dashboard::state::Stage;
use crate::dashboard::views;
use crate::files::lesson::Step;

/// Returns the hints for the open `step`, the most needed first.
pub fn of_step(stage: &Stage, step: &Step) -> Vec<Hint> {
    let turn_page = pair(Action::Adjust, "step");
    if has_left_step(stage) {
        return vec![one(Action::Back, "return to the step"), turn_page];
    }
    let mut hints = vec![turn_page];
    if stage.lessons.question().is_none() {
        if let Some(knob) = taught::active(stage) {
            hints.push(pair(Action::Select, &values::name(stage, knob)));
        }
        if step.is_exercise() {
            hints.push(one(Action::Enter, if step.goal.is_some() { "type" } else { "answer" }));
        } else {
            hints.extend(views::of(step.view).lesson_hint());
        }
    }
    hints.push(if taught::all(stage).len() > 1 {
        one(Action::Aim(1), "other knob")
    } else {
        one(Action::Back, "leave")
    });
    hints
}
