//! How far the student has got with the open lesson, according to their stored answers.

use super::marking;
use crate::dashboard::homework::{Assignment, Record};
use crate::dashboard::keys::Action;
use crate::dashboard::scene::Scene;
use crate::dashboard::state::Message;
use crate::files::answers::{Answers, StepAnswer};
use crate::files::lesson::Lesson;

/// Returns the work on the open lesson. Returns None if no lesson is open, or if its answers are
/// not kept as homework.
pub fn assignment<'a>(scene: &Scene<'a>) -> Option<&'a Assignment> {
    scene.homework.of(scene.stage.lessons.open()?.0)
}

/// Returns the answers to the open homework of the student at this window, once it is known who
/// that is.
pub fn answers<'a>(scene: &Scene<'a>) -> Option<&'a Answers> {
    Some(&assignment(scene)?.current()?.answers)
}

/// Returns whether homework is open, and the student must give their name before they can answer.
pub fn needs_name(scene: &Scene) -> bool {
    assignment(scene).is_some_and(|assignment| assignment.student().is_none())
}

/// Returns the student's stored answer to the open step, if there is one.
pub fn answer<'a>(scene: &Scene<'a>) -> Option<&'a StepAnswer> {
    answers(scene)?.to(scene.lessons.open()?.1)
}

/// Returns whether the open step's goal is reached, or the student's number is right. Returns None
/// while that cannot be decided, as when the run is still going or no number has been typed.
pub fn is_solved(scene: &Scene) -> Option<bool> {
    let number = answer(scene).and_then(|answer| answer.number);
    marking::solution(scene)?.judge(scene.lessons.step()?, number)
}

/// Returns the number of steps of `lesson` whose answers are marked right, and the number of steps
/// that are worth a point.
pub fn score(lesson: &Lesson, answers: &Answers) -> (usize, usize) {
    let marked = || (0..lesson.steps.len()).filter(|&number| lesson.steps[number].is_marked());
    let is_right = |&number: &usize| answers.to(number).is_some_and(|answer| answer.is_right);
    (marked().filter(is_right).count(), marked().count())
}

/// Returns the score of `record` in words, such as "3 of 5 right". There is no score until every
/// answer has been marked.
pub fn score_text(lesson: &Lesson, record: &Record) -> String {
    let (right, all) = score(lesson, &record.answers);
    if record.is_checked { format!("{right} of {all} right") } else { "checking…".to_owned() }
}

/// Returns the message that says where the student's work is kept, or why it is not. Returns None
/// if no student is at work.
pub fn keeping_message(scene: &Scene) -> Option<Message> {
    let assignment = assignment(scene)?;
    let name = &assignment.student()?.answers.name;
    let save = scene.keys.spoken(Action::SaveAnswers);
    Some(match (assignment.place(), assignment.failure()) {
        (Some(place), _) => Message::news(format!("{name}'s work is kept {place}.")),
        (None, Some(failure)) => Message::error(format!(
            "Your work is not being kept: {failure}. zoview will keep trying. Before you leave, \
             press {save} for a copy."
        )),
        (None, None) => Message::news(format!("{name}'s work will be saved after each answer.")),
    })
}

/// Returns `message` under a warning, if some stored answers to the open lesson cannot be read.
pub fn with_damage(scene: &Scene, message: Message) -> Message {
    match assignment(scene).and_then(|assignment| assignment.unreadable().first()) {
        Some(error) => {
            let warning =
                format!("Some stored answers cannot be read, and are left alone: {error}");
            Message::error(format!("{warning}\n{}", message.text).trim_end())
        }
        None => message,
    }
}

/// Returns the message for a student who leaves homework: their score, and where their work is
/// kept. Returns None if no student is at work.
pub fn parting_message(scene: &Scene) -> Option<Message> {
    let (assignment, mut message) = (assignment(scene)?, keeping_message(scene)?);
    let student = assignment.student()?;
    if student.is_checked {
        let score = score_text(&assignment.lesson, student);
        message.text = format!("{score} so far. {}", message.text);
    }
    Some(message)
}
