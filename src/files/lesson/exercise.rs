//! What a step may ask of the student: a choice, a number, or settings that reach a goal.

use serde::Deserialize;

use super::knobs::{KnobValue, Taught};
use super::reading::{Condition, Operand};
use super::step::Step;
use crate::error::{Error, ensure};
use crate::experiment::Settings;
use crate::text::Label;

#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Question {
    pub text: Label,
    pub choices: Vec<Label>,
    /// From 1.
    pub answer: usize,
    /// Why each choice is wrong or right, if the lesson says.
    #[serde(default)]
    pub reasons: Vec<Label>,
}

impl Question {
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

#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct NumberTask {
    pub answer: Operand,
    /// How far from the answer a student's may be.
    pub within: f64,
    /// For the handout with answers.
    #[serde(default)]
    pub why: Label,
}

impl NumberTask {
    pub(super) fn check(&self, step: &Step) -> Result<(), Error> {
        ensure!((0.0..f64::INFINITY).contains(&self.within), "`within` must be 0 or more");
        let is_fixed = step.knob.is_none() || matches!(self.answer, Operand::Number(_));
        ensure!(is_fixed, "an answer that is read from the screen would move with the `knob`");
        Ok(())
    }

    pub fn accepts(&self, given: f64, answer: f64) -> bool {
        // A decimal on the very edge may be a rounding error beyond it.
        (given - answer).abs() <= self.within + 1e-12 * answer.abs()
    }
}

#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Goal {
    pub reach: Condition,
    /// All that may be changed.
    pub by: Vec<Taught>,
    /// These two are for the handout with answers.
    #[serde(default)]
    pub solution: Vec<KnobValue>,
    #[serde(default)]
    pub why: Label,
}

impl Goal {
    pub(super) fn check(&self, step: &Step, settings: &Settings) -> Result<(), Error> {
        ensure!(step.knob.is_none(), "a goal names its knobs in `by`, so leave `knob` out");
        ensure!((1..=6).contains(&self.by.len()), "a goal needs from 1 to 6 knobs in `by`");
        // Stored values say nothing of lanes, so there must be no doubt whose they are.
        let lane = step.aim(settings).or((settings.lanes.len() == 1).then_some(0));
        for &knob in &self.by {
            if let Taught::Param(param) = knob {
                let has = lane.is_some_and(|lane| settings.lanes[lane].params.get(param).is_some());
                ensure!(has, "with several lanes, a goal must `aim` at one that has '{param}'");
            }
        }
        self.check_values(&self.solution)
    }

    pub fn check_values(&self, values: &[KnobValue]) -> Result<(), Error> {
        for KnobValue { knob, .. } in values {
            ensure!(self.by.contains(knob), "the goal does not allow a change to '{knob}'");
        }
        ensure!(values.len() <= self.by.len(), "a knob is set twice");
        Ok(())
    }
}
