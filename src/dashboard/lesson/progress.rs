//! How far the student has got with the open lesson, according to their stored answers.

use super::marking;
use crate::dashboard::scene::Scene;
use crate::files::answers::{Answers, StepAnswer};

/// Returns the student's answers to the open lesson. Returns None if no lesson is open, or if the
/// host (the terminal program or the web page) is not storing this lesson's answers as homework.
pub fn answers<'a>(scene: &Scene<'a>) -> Option<&'a Answers> {
    scene.homework.kept(scene.lessons.open()?.0)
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

/// Returns the number of steps that the student has got right in the open homework, and the number
/// of steps that are worth a point. Returns None if no lesson is open as homework.
pub fn score(scene: &Scene) -> Option<(usize, usize)> {
    let (steps, answers) = (&scene.lessons.open()?.0.steps, answers(scene)?);
    let marked = || (0..steps.len()).filter(|&number| steps[number].is_marked());
    let is_right = |&number: &usize| answers.to(number).is_some_and(|answer| answer.is_right);
    Some((marked().filter(is_right).count(), marked().count()))
}

/// Returns the message for a student who leaves homework: their score, and where their work is
/// stored. Returns None if the open lesson's answers are not being stored.
pub fn parting_message(scene: &Scene) -> Option<String> {
    let place = scene.homework.of(scene.lessons.open()?.0)?.place.as_ref()?;
    let (right, all) = score(scene)?;
    Some(format!("{right} of {all} right so far. Your work is kept {place}."))
}
