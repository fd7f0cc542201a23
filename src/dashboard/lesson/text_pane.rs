//! The box that holds the text of the current lesson step, below the view that the step is about.

use ratatui::layout::{Margin, Rect};
use ratatui::style::Style;
use zoview_text::{cut, significant};

use crate::dashboard::homework::{Assignment, menu};
use crate::dashboard::keys::Action;
use crate::dashboard::knob::{sliders, taught, values};
use crate::dashboard::lesson::{progress, readings, setup};
use crate::dashboard::panes::slider;
use crate::dashboard::scene::Scene;
use crate::dashboard::ui::{PLAIN, Ui, bottom_border, take_bottom, take_left, take_right};
use crate::files::lesson::reading::Operand;
use crate::files::lesson::{Goal, Lesson, Step};

/// The greatest width of the text, in cells. Longer lines are hard to read from the back of a room.
const WIDEST: u16 = 116;
/// The greatest width of a slider, in cells, including its name and value.
const SLIDER_WIDTH: u16 = 48;

/// Draws the current step at the bottom of `body`, and shrinks `body` by the rows that it used.
/// Does nothing if no lesson is open.
pub fn draw(ui: &mut Ui, body: &mut Rect) {
    let (scene, lessons) = (ui.scene, &ui.scene.lessons);
    let Some((lesson, index)) = lessons.open() else { return };
    let (step, has_left) = (&lesson.steps[index], setup::has_left_step(scene));
    let width = body.width.saturating_sub(4).min(WIDEST);
    let height = |text: &str| ui.theme.wrap(text, width).len();
    let (text, task) = match lessons.question() {
        Some(_) if lessons.is_answered => ("Press → to see it happen.".to_owned(), String::new()),
        Some(_) if progress::needs_name(scene) => (name_request(scene), String::new()),
        Some(question) => {
            (format!("Press a number from 1 to {}.", question.choices.len()), String::new())
        }
        None => words(scene, step),
    };
    // A step's text can end in one of several cases, depending on the run. The box is sized for the
    // longest, so that the view above does not jump when the case changes.
    let mut text_lines = height(&text);
    if lessons.question().is_none() {
        for case in &step.cases {
            let whole = format!("{}{} {}", praise(scene, step), step.text, case.text);
            text_lines = text_lines.max(height(&readings::filled(scene, &whole)));
        }
    }
    let lines = text_lines + height(&task);
    let area = take_bottom(body, lines.min(200) as u16 + 2);
    let (inside, mut border) = frame(ui, area, lesson, index);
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

/// Draws the box's frame, with the number of the step at `index` and the state of any homework in
/// its top border. Returns the area inside the frame, and the part of that border that is free.
fn frame(ui: &mut Ui, area: Rect, lesson: &Lesson, index: usize) -> (Rect, Rect) {
    let theme = ui.theme;
    let mut title = lesson.title.to_string();
    let mut tags = vec![(format!("step {} of {}", index + 1, lesson.steps.len()), theme.strong())];
    if let Some(record) = progress::assignment(ui.scene).and_then(Assignment::current) {
        if record.is_edited && !record.is_saved() {
            tags.push(("NOT SAVED".to_owned(), theme.warning()));
        }
        tags.push((progress::score_text(lesson, record), PLAIN));
        // Each text has a space on either side, and the frame has its corners.
        let taken: u16 = tags.iter().map(|(text, _)| theme.width(text) + 2).sum();
        let room = area.width.saturating_sub(taken + 6);
        // Where both do not fit, it matters more whose work this is than what it is called.
        let student = menu::title_of(&record.answers);
        if theme.width(&title).saturating_add(theme.width(&student)) <= room {
            tags.push((student, theme.muted()));
        } else {
            title = cut(&student, room.into()).to_string();
        }
    }
    let (inside, mut border) = ui.frame(area, &[&title], None);
    for (text, style) in tags {
        ui.tag(&mut border, &text, style);
    }
    (inside, border)
}

/// Returns "Right. " if the student predicted this step correctly, and otherwise an empty string.
fn praise(scene: &Scene, step: &Step) -> &'static str {
    let said = step.ask.as_ref().zip(scene.lessons.guess);
    if said.is_some_and(|(question, guess)| question.answer == guess + 1) { "Right. " } else { "" }
}

/// Returns the step's two paragraphs: its explanation, and its task with the student's progress.
fn words(scene: &Scene, step: &Step) -> (String, String) {
    let mut lines = Vec::new();
    if !step.task.is_empty() {
        lines.push(format!("Try: {}", scene.keys.fill(&step.task)));
    }
    if step.is_exercise() && progress::needs_name(scene) {
        lines.push(name_request(scene));
    } else if let Some(goal) = &step.goal {
        lines.push(goal_status(scene, goal));
    } else if step.number.is_some() {
        lines.push(number_status(scene));
    }
    (praise(scene, step).to_owned() + &readings::text_of(scene, step), lines.join("\n"))
}

/// Returns the sentence that stands in place of a task until the student has given their name.
fn name_request(scene: &Scene) -> String {
    if scene.interface.overlay.is_some() {
        return "Say who you are, and then you can answer.".to_owned();
    }
    format!("To answer, first press {} and give your name.", scene.keys.spoken(Action::Name))
}

/// Returns a sentence that says whether the goal is reached, with both sides of its inequality.
fn goal_status(scene: &Scene, Goal { reach, .. }: &Goal) -> String {
    let side = |operand| match operand {
        Operand::Number(_) => readings::operand_text(scene, operand),
        // If the two sides round to the same text, more digits are shown to tell them apart.
        Operand::Reading(..)
            if readings::operand_text(scene, reach.left)
                == readings::operand_text(scene, reach.right) =>
        {
            format!(
                "{operand} {}",
                significant(readings::operand_value(scene, operand).unwrap_or(0.0), 5)
            )
        }
        Operand::Reading(..) => format!("{operand} {}", readings::operand_text(scene, operand)),
    };
    let (left, right, way) =
        (side(reach.left), side(reach.right), if reach.is_below { "below" } else { "above" });
    let is_kept = progress::answer(scene).is_some_and(|answer| answer.is_right);
    match progress::is_solved(scene) {
        None => "Checking, once the run has played out.".to_owned(),
        Some(true) if progress::answers(scene).is_some() && progress::answer(scene).is_none() => {
            format!("Already {left} is {way} {right}. For the point, find other values that do it.")
        }
        Some(true) => format!("Reached: {left} is {way} {right}."),
        Some(false) if is_kept => {
            format!("Now {left} is not {way} {right}, but your point and its values are kept.")
        }
        Some(false) => format!("Not yet: {left} is not {way} {right}."),
    }
}

/// Returns a sentence that asks for the step's number, or says whether the typed number is right.
fn number_status(scene: &Scene) -> String {
    let enter = scene.keys.spoken(Action::Enter);
    match (progress::answer(scene).and_then(|answer| answer.number), progress::is_solved(scene)) {
        (None, _) => format!("Press {enter} to type your answer."),
        (Some(number), None) => format!("Checking {number}, once the run has played out."),
        (Some(number), Some(true)) => format!("{number} is right."),
        (Some(number), Some(false)) => {
            format!("{number} is not right. Press {enter} to try again.")
        }
    }
}

/// Draws the step's knobs, the settings that the student may adjust, in the box's bottom border.
fn knobs(ui: &mut Ui, mut border: Rect) {
    let (scene, knobs) = (ui.scene, taught::all(ui.scene));
    let share = border.width / knobs.len().max(1) as u16;
    for knob in knobs {
        let text_width = ui.theme.width(&values::name(scene, knob))
            + ui.theme.width(&values::text(scene, knob)).max(6)
            + 3;
        let has_track = sliders::slider(scene, knob).is_some();
        let mut line =
            take_left(&mut border, if has_track { SLIDER_WIDTH } else { text_width }.min(share));
        ui.fill(line, " ", Style::reset());
        take_left(&mut line, 1);
        // The slider's track looks like the border, so a gap shows where the track ends.
        take_right(&mut line, if has_track { 3 } else { 0 });
        slider::draw(ui, line, knob);
    }
}
