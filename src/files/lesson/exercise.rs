//! What a step may ask of the student: a choice, a number, or settings that reach a goal.
//!
//! Each type checks its own fields here. `step.rs` checks that they suit the rest of their step.

use serde::Deserialize;
use zoview_base::error::{Error, ensure};
use zoview_text::Label;

use super::knobs::{KnobValue, Taught};
use super::reading::{Condition, Operand};

/// A multiple-choice question, which the student answers before the step is shown.
#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Question {
    pub text: Label,
    pub choices: Vec<Label>,
    /// The number of the right choice, counted from 1.
    pub answer: usize,
    /// For each choice, why it is right or wrong. The list is empty if the lesson gives no reasons.
    #[serde(default)]
    pub reasons: Vec<Label>,
}

impl Question {
    /// Checks the number of choices, and that the answer and the reasons match the choices.
    pub(super) fn check(&self) -> Result<(), Error> {
        let count = self.choices.len();
        ensure!((2..=5).contains(&count), "a question needs from 2 to 5 choices");
        let is_choice = (1..=count).contains(&self.answer);
        ensure!(is_choice, "the answer must be a choice's number, from 1");
        let has_all = self.reasons.is_empty() || self.reasons.len() == count;
        ensure!(has_all, "give one of the `reasons` for each choice, in their order");
        Ok(())
    }
}

/// An exercise in which the student types a number.
#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct NumberTask {
    /// The right answer: a fixed number, or one that is read from the screen.
    pub answer: Operand,
    /// The absolute tolerance: how far the student's number may be from the right answer.
    pub within: f64,
    /// An explanation of the answer, which only the handout with answers shows.
    #[serde(default)]
    pub why: Label,
}

impl NumberTask {
    /// Checks that the tolerance is finite and not negative.
    pub(super) fn check(&self) -> Result<(), Error> {
        ensure!((0.0..f64::INFINITY).contains(&self.within), "`within` must be 0 or more");
        Ok(())
    }

    /// Returns whether the student's number `given` is within the tolerance of the right `answer`.
    pub fn accepts(&self, given: f64, answer: f64) -> bool {
        // A decimal that is exactly at the tolerance may be just beyond it in binary.
        (given - answer).abs() <= self.within + 1e-12 * answer.abs()
    }
}

/// An exercise in which the student changes settings until a condition holds.
#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Goal {
    /// The condition that the student must make true.
    pub reach: Condition,
    /// The only knobs (settings) that the student may change.
    pub by: Vec<Taught>,
    /// Values of the knobs that reach the goal, which only the handout with answers shows.
    #[serde(default)]
    pub solution: Vec<KnobValue>,
    /// An explanation of the solution, which only the handout with answers shows.
    #[serde(default)]
    pub why: Label,
}

impl Goal {
    /// Checks that `values` set only knobs that the goal allows, and that there are no more values
    /// than knobs.
    pub fn check_values(&self, values: &[KnobValue]) -> Result<(), Error> {
        for KnobValue { knob, .. } in values {
            ensure!(self.by.contains(knob), "the goal does not allow a change to '{knob}'");
        }
        ensure!(values.len() <= self.by.len(), "a knob is set twice");
        Ok(())
    }
}
