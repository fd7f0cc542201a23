//! The open lesson's text, below the view that it is about.

use ratatui::layout::{Margin, Rect};
use ratatui::style::Style;

use super::strips::slider;
use crate::dashboard::keys::Action;
use crate::dashboard::scene::Scene;
use crate::dashboard::ui::{PLAIN, Ui, bottom_border, take_bottom, take_left, take_right};
use crate::files::lesson::reading::Operand;
use crate::files::lesson::{Goal, Step};
use crate::text::significant;

/// Longer lines are hard to read from the back of a room.
const WIDEST: u16 = 116;
const SLIDER_WIDTH: u16 = 48;

/// Takes the rows that it needs off the bottom of `body`.
pub fn draw(ui: &mut Ui, body: &mut Rect) {
    let (scene, lessons) = (ui.scene, ui.scene.lessons);
    let Some((lesson, index)) = lessons.open() else { return };
    let (step, has_left) = (&lesson.steps[index], scene.has_left_step());
    let width = body.width.saturating_sub(4).min(WIDEST);
    let height = |text: &str| ui.theme.wrap(text, width).len();
    let (text, task) = match lessons.question() {
        Some(_) if lessons.is_answered => ("Press → to see it happen.".to_owned(), String::new()),
        Some(question) => {
            (format!("Press a number from 1 to {}.", question.choices.len()), String::new())
        }
        None => words(scene, step),
    };
    // There is room for the longest case, so that the view holds still as they change.
    let cases = step.cases.iter().filter(|_| lessons.question().is_none());
    let cases = cases.map(|case| {
        height(&scene.filled(&format!("{}{} {}", praise(scene, step), step.text, case.text)))
    });
    let lines = cases.fold(height(&text), usize::max) + height(&task);
    let area = take_bottom(body, lines.min(200) as u16 + 2);
    let (inside, mut border) = ui.frame(area, &[&lesson.title], None);
    ui.tag(
        &mut border,
        &format!("step {} of {}", index + 1, lesson.steps.len()),
        ui.theme.strong(),
    );
    if let Some((right, all)) = scene.score() {
        ui.tag(&mut border, &format!("{right} of {all} right"), PLAIN);
    }
    if let Some(answers) = scene.answers() {
        ui.tag(&mut border, &answers.name, ui.theme.muted());
    }
    let mut rest = Rect { width, ..inside.inner(Margin::new(1, 0)) };
    if has_left && lesson.keeps_text_true() {
        let back = scene.keys.spoken(Action::Back);
        let notice =
            format!("This is no longer the screen that the step is about. {back} returns to it.");
        return ui.paragraph(&mut rest, &notice, ui.theme.strong());
    } else if has_left {
        let forms = ["changed: the numbers follow you, the words do not", "changed"];
        let tag = ui.theme.fitting(&forms, border.width.saturating_sub(2));
        ui.tag(&mut border, tag, ui.theme.muted());
    }
    if lessons.question().is_none() {
        knobs(ui, bottom_border(area));
    }
    ui.paragraph(&mut rest, &text, PLAIN);
    ui.paragraph(&mut rest, &task, ui.theme.strong());
}

fn praise(scene: &Scene, step: &Step) -> &'static str {
    let said = step.ask.as_ref().zip(scene.lessons.guess);
    if said.is_some_and(|(question, guess)| question.answer == guess + 1) { "Right. " } else { "" }
}

/// What to read, and what to do or how it has gone.
fn words(scene: &Scene, step: &Step) -> (String, String) {
    let task = (!step.task.is_empty()).then(|| format!("Try: {}", scene.keys.fill(&step.task)));
    let status = match (&step.goal, &step.number) {
        (Some(goal), _) => Some(goal_status(scene, goal)),
        (_, Some(_)) => Some(number_status(scene)),
        _ => None,
    };
    let lines = Vec::from_iter(task.into_iter().chain(status));
    (praise(scene, step).to_owned() + &scene.text_of(step), lines.join("\n"))
}

fn goal_status(scene: &Scene, Goal { reach, .. }: &Goal) -> String {
    let side = |operand| match operand {
        Operand::Number(_) => scene.operand_text(operand),
        // Rounded, the two sides may read alike.
        Operand::Reading(..)
            if scene.operand_text(reach.left) == scene.operand_text(reach.right) =>
        {
            format!("{operand} {}", significant(scene.operand_value(operand).unwrap_or(0.0), 5))
        }
        Operand::Reading(..) => format!("{operand} {}", scene.operand_text(operand)),
    };
    let (left, right, way) =
        (side(reach.left), side(reach.right), if reach.is_below { "below" } else { "above" });
    let is_kept = scene.answer().is_some_and(|answer| answer.is_right);
    match scene.is_solved() {
        None => "Checking, once the run has played out.".to_owned(),
        Some(true) => format!("Reached: {left} is {way} {right}."),
        Some(false) if is_kept => {
            format!("Now {left} is not {way} {right}, but your point and its values are kept.")
        }
        Some(false) => format!("Not yet: {left} is not {way} {right}."),
    }
}

fn number_status(scene: &Scene) -> String {
    let enter = scene.keys.spoken(Action::Enter);
    match (scene.answer().and_then(|answer| answer.number), scene.is_solved()) {
        (None, _) => format!("Press {enter} to type your answer."),
        (Some(number), None) => format!("Checking {number}, once the run has played out."),
        (Some(number), Some(true)) => format!("{number} is right."),
        (Some(number), Some(false)) => {
            format!("{number} is not right. Press {enter} to try again.")
        }
    }
}

/// The step's knobs, in its bottom border.
fn knobs(ui: &mut Ui, mut border: Rect) {
    let (scene, knobs) = (ui.scene, ui.scene.lesson_knobs());
    let share = border.width / knobs.len().max(1) as u16;
    for knob in knobs {
        let words = ui.theme.width(&scene.knob_name(knob))
            + ui.theme.width(&scene.knob_value(knob)).max(6)
            + 3;
        let has_track = scene.slider(knob).is_some();
        let mut line =
            take_left(&mut border, if has_track { SLIDER_WIDTH } else { words }.min(share));
        ui.fill(line, " ", Style::reset());
        take_left(&mut line, 1);
        // A gap tells the end of the track from the frame.
        take_right(&mut line, if has_track { 3 } else { 0 });
        slider(ui, line, knob);
    }
}
