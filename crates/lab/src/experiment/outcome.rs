//! What a run reports: after each iteration, and at its end.
//!
//! A fixed cost does not move the optimum, so every `objective` here leaves it out. Runs with
//! different fixed costs can then be compared. Printed results add it back.

use std::sync::Arc;

use zoview_base::names::named_enum;
use zoview_engine::library::Verdict;
use zoview_engine::method::Iteration;

use super::validation::{Evidence, Validation};

/// The cap on a score. F can overflow where a run has diverged, and this cap is low enough that
/// means and variances of scores stay finite.
pub(super) const HIGHEST_SCORE: f64 = 1e150;

/// One iteration with its scores.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ScoredIteration {
    pub iteration: Iteration,
    /// The sample clock at the end of the iteration.
    pub charged: u64,
    /// The objective after the step.
    pub objective: f64,
    /// The fixed cost during the iteration, with the sign that it has in the objective.
    pub fixed_cost: f64,
    /// How far the baseline missed the mean loss at the iterate: F(x_k) − c_k, with the fixed cost
    /// included in F. None if the method subtracted no baseline.
    pub baseline_error: Option<f64>,
    /// None unless the week can change during the run.
    pub regrets: Option<Regrets>,
    /// The uncertainty of the estimated objective. None if F can be computed exactly.
    pub uncertainty: Option<Uncertainty>,
}

/// The noise around an objective that is estimated from samples.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Uncertainty {
    /// The mean value of the batches of the last iteration alone.
    pub seen: f64,
    /// The standard error of the objective. It is infinite for the first few iterations.
    pub error: f64,
}

/// How a lane has done so far on a problem that changes from week to week. The regret of a point is
/// F there minus the best known F of the current week.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Regrets {
    /// The regret of the lane's current position.
    pub regret: f64,
    /// The regret of the lane's position, averaged over all samples drawn so far.
    pub mean_regret: f64,
    /// The regret of the points at which the samples were drawn, averaged over all samples so far.
    pub posted_regret: f64,
    /// What probing has cost: F at the point sampled minus F at the lane's position, summed over
    /// all samples so far.
    pub probing_cost: f64,
}

named_enum! {
    /// How a run has gone. A run that is still under way counts as finished unless it has diverged.
    pub enum Ending as "status" {
        Finished = "finished",
        /// The run has ended at a point that is worse than its start.
        Worse = "worse",
        /// A step was not finite, or the iterate has left the region where the problem makes sense.
        Diverged = "diverged",
        /// Nearly all evaluations failed, or an own method's program went wrong.
        Failed = "failed",
        /// A program gave no more answers, as at a time limit, or at the end of a recording that
        /// was saved in mid-run.
        Stopped = "stopped",
    }
}

/// The result of one lane's run, at its end or so far.
#[derive(Clone, Debug, PartialEq)]
pub struct Outcome {
    pub iterations: u64,
    /// The number of samples really drawn, which may exceed the number charged.
    pub samples: u64,
    /// The objective at `x`. None if it has to be estimated and no loss has been seen.
    pub objective: Option<f64>,
    /// The standard error of an estimated objective. None if F is known, or too few losses are.
    pub standard_error: Option<f64>,
    /// The current fixed cost, with the sign that it has in the objective.
    pub fixed_cost: f64,
    /// The wandering disturbance that was added to the last batch's loss.
    pub shock: f64,
    /// The index of the week in which `objective` was scored.
    pub week: usize,
    /// None unless the week can change during the run.
    pub regrets: Option<Regrets>,
    /// The comparison of `x` with the start on fresh samples. It is made only if F is not known,
    /// once the run has ended.
    pub validation: Option<Box<Validation>>,
    /// While the answer has not been measured, how much of its gain could be undone by the rare,
    /// extreme losses that were seen. It is 0 afterwards.
    pub unmeasured_risk: f64,
    /// The n for which a loss that strikes once in n samples, or more seldom, could well have gone
    /// unseen. By the rule of three, it stays unseen in one run out of twenty.
    pub unseen_one_in: u64,
    /// Whether the run's own losses show a gain beyond their noise, if F is not known.
    pub shows_gain: bool,
    /// What the verdict rests on. It is None until the run has been measured or stopped, and for a
    /// run whose verdict does not count rare losses.
    pub evidence: Option<Arc<Evidence>>,
    /// The method's answer, with integer variables rounded.
    pub x: Vec<f64>,
    /// The standard error of each variable in `x`, if the method fits a model that gives one. It is
    /// infinite for a variable that has not settled.
    pub x_errors: Option<Vec<f64>>,
    /// About how much moving each variable by one scale changes the loss. None if F is known, or if
    /// the method's probes cannot show that.
    pub effects: Option<Vec<f64>>,
    /// The variables for which the evidence neither shows an effect nor speaks against one.
    pub unclear_effects: Vec<usize>,
    /// The best estimate of the objective at the starting point. None if F is known.
    pub start: Option<f64>,
    pub ending: Ending,
    /// Whether the run has ended at a point worse than its start. This can hold whatever `ending`
    /// is, and usually does for a run that diverged.
    pub is_worse: bool,
    /// The number of evaluations that gave no finite loss.
    pub failed: u64,
    /// The number of losses that the method treated as outliers.
    pub outliers: u64,
    /// The message that says how an own method's program went wrong, if it did. The text is safe to
    /// print on a terminal.
    pub fault: Option<String>,
}

impl Outcome {
    /// Replaces the validation by a new one, and with it everything that follows from it.
    pub(super) fn revalidate(&mut self, validation: Validation) {
        let Validation { start, answer, verdict, .. } = validation;
        self.start = self.start.and(Some(start.mean));
        self.objective = self.objective.and(Some(answer.mean.clamp(-HIGHEST_SCORE, HIGHEST_SCORE)));
        self.standard_error = self.standard_error.and(Some(answer.standard_error));
        self.is_worse = verdict == Verdict::Worse;
        if matches!(self.ending, Ending::Finished | Ending::Worse) {
            self.ending = if self.is_worse { Ending::Worse } else { Ending::Finished };
        }
        self.validation = Some(Box::new(validation));
    }

    /// Returns whether rare, extreme losses weigh heavily on the answer. Before it is measured,
    /// that is so if they could undo its gain.
    pub fn rare_losses_weigh(&self) -> bool {
        if let Some(validation) = &self.validation {
            return validation.rare_losses_weigh;
        }
        let change = self.start.zip(self.objective).map(|(start, now)| (start - now).abs());
        self.shows_gain && change.is_some_and(|gain| gain <= self.unmeasured_risk)
    }

    /// Returns by how much another lane must beat this one to be preferred. A method whose model
    /// has shown its gain is the likelier to be right, so it wins a near tie on the fresh samples.
    pub(super) fn head_start(&self) -> f64 {
        match self.validation.as_deref().filter(|_| self.evidence.is_some()) {
            Some(&Validation { has_gained: true, gain, answer, .. }) if gain.samples > 1 => {
                gain.standard_error.min(answer.standard_error)
            }
            _ => 0.0,
        }
    }

    /// Returns the objective with the fixed cost added back, as printed results show it. Returns
    /// None if the objective has to be estimated and no loss has been seen.
    pub fn gross_objective(&self) -> Option<f64> {
        Some(self.objective? + self.fixed_cost)
    }

    pub fn has_diverged(&self) -> bool {
        self.ending == Ending::Diverged
    }
}
