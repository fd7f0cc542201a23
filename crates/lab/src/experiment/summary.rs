//! A race's answer as its user wants it: which lane to believe, its x, and which variables matter.

use super::outcome::Outcome;
use crate::problems::show_value;
use zoview_base::names::named_enum;
use zoview_engine::space::Variable;

/// A variable matters much, or a little, from these shares of the largest effect on.
const MUCH: f64 = 0.1;
const LITTLE: f64 = 0.005;

named_enum! {
    /// How much a variable moves the loss, beside the one that moves it most.
    pub enum Importance as "importance" {
        Much = "much",
        Little = "a little",
        Unseen = "none seen",
        Fixed = "fixed",
    }
}

pub const KEEP_START: &str = "Keep the start: no lane's answer was measured to be as good.";
pub const SURROGATE_WORSE: &str = "the start is near the best, or --budget is too small";
pub const STILL_MOVING: &str = "still moving";

/// How well a lane knows the best value of one variable.
#[derive(Clone, Copy, PartialEq)]
pub enum Precision {
    /// It has settled, with this standard error.
    Error(f64),
    Moving,
    NoEffect,
}

pub struct Summary<'a> {
    pub variables: Vec<Variable>,
    pub outcomes: Vec<&'a Outcome>,
    /// For each variable, unless no lane's probes can tell.
    pub importances: Option<Vec<Importance>>,
    /// 1 if a lower obj is better, and otherwise −1.
    sign: f64,
}

impl<'a> Summary<'a> {
    pub fn new(variables: Vec<Variable>, outcomes: Vec<&'a Outcome>, sign: f64) -> Self {
        // A gain that no variable is seen to have made shows only that the probes cannot tell.
        let can_tell = |outcome: &&&Outcome| {
            let has_gained = outcome
                .validation
                .as_ref()
                .is_some_and(|it| it.gain.mean > 2.0 * it.gain.standard_error);
            !has_gained || outcome.effects.iter().flatten().any(|&effect| effect > 0.0)
        };
        let effects = outcomes.iter().filter(can_tell).find_map(|it| it.effects.as_ref());
        let importances = effects.map(|effects| importances(&variables, effects));
        Self { variables, outcomes, importances, sign }
    }

    /// The lane with the best obj, among those that have taken a step and not lost to the start.
    pub fn best(&self) -> Option<usize> {
        let loss = |(lane, outcome): (usize, &&Outcome)| {
            let counts = outcome.iterations > 0 && !outcome.has_diverged() && !has_lost(outcome);
            Some((lane, self.sign * outcome.objective.filter(|_| counts)?))
        };
        let losses = self.outcomes.iter().enumerate().filter_map(loss);
        losses.min_by(|a, b| a.1.total_cmp(&b.1)).map(|(lane, _)| lane)
    }

    /// Whether the start is the answer, since no lane can be recommended and one has lost to it.
    pub fn keeps_start(&self) -> bool {
        self.best().is_none() && self.outcomes.iter().any(|outcome| has_lost(outcome))
    }

    /// Positive if the lane has done better than the start. It is rough until the lane is measured.
    pub fn gain(&self, lane: usize) -> Option<f64> {
        let outcome = self.outcomes[lane];
        let rough = || Some(self.sign * (outcome.start? - outcome.objective?));
        outcome
            .validation
            .as_ref()
            .map(|fresh| fresh.gain.mean)
            .or_else(rough)
            .filter(|it| it.is_finite())
    }

    pub fn start_text(&self, index: usize) -> String {
        show_value(&self.variables[index], self.variables[index].start, None)
    }

    /// None if the lane has no errors to give.
    pub fn precision(&self, lane: usize, index: usize) -> Option<Precision> {
        let error = self.outcomes[lane].x_errors.as_ref()?[index];
        Some(match self.importances.as_ref().map(|all| all[index]) {
            Some(Importance::Unseen) => Precision::NoEffect,
            _ if error.is_finite() => Precision::Error(error),
            _ => Precision::Moving,
        })
    }

    /// With its standard error, or with why it has none.
    pub fn value_text(&self, lane: usize, index: usize) -> String {
        let is_fixed = self.variables[index].min == self.variables[index].max;
        match self.precision(lane, index).filter(|_| !is_fixed) {
            Some(Precision::Error(error)) => self.text(lane, index, Some(error)),
            Some(Precision::Moving) => format!("{}, {STILL_MOVING}", self.bare_text(lane, index)),
            Some(Precision::NoEffect) => format!("{}, no effect seen", self.bare_text(lane, index)),
            None => self.bare_text(lane, index),
        }
    }

    /// The same without any error.
    pub fn bare_text(&self, lane: usize, index: usize) -> String {
        self.text(lane, index, None)
    }

    fn text(&self, lane: usize, index: usize, error: Option<f64>) -> String {
        match &self.variables[index] {
            variable if variable.min == variable.max => Importance::Fixed.to_string(),
            variable => show_value(variable, self.outcomes[lane].x[index], error),
        }
    }
}

/// Whether its answer is worse than the start, or leans that way by more than a standard error, or
/// fails where the start does not.
fn has_lost(outcome: &Outcome) -> bool {
    outcome.is_worse
        || outcome.validation.as_ref().is_some_and(|fresh| {
            fresh.gain.mean < -fresh.gain.standard_error
                || fresh.answer.samples == 0 && fresh.start.samples > 0
        })
}

fn importances(variables: &[Variable], effects: &[f64]) -> Vec<Importance> {
    let pairs = || variables.iter().map(|it| it.min == it.max).zip(effects.iter().copied());
    let largest = pairs().filter(|(is_fixed, _)| !is_fixed).map(|it| it.1).fold(0.0, f64::max);
    let importance = |(is_fixed, effect): (bool, f64)| match effect / largest {
        _ if is_fixed => Importance::Fixed,
        MUCH.. => Importance::Much,
        LITTLE.. => Importance::Little,
        _ => Importance::Unseen,
    };
    pairs().map(importance).collect()
}
