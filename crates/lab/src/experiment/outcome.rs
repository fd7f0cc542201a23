//! What a run reports: after each iteration, and at its end.
//!
//! A fixed cost does not move the optimum, so every `objective` here leaves it out. Runs with
//! different fixed costs can then be compared. Printed results add it back.

use std::sync::Arc;

use zoview_base::names::named_enum;
use zoview_base::number::significant;
use zoview_engine::library::{ChanceLosses, Comparison, Estimate, Verdict};
use zoview_engine::method::Iteration;

/// The cap on a score. F can overflow where a run has diverged, and this cap is low enough that
/// means and variances of scores stay finite.
pub(super) const HIGHEST_SCORE: f64 = 1e150;

/// Rare losses are named as the reason for an unclear verdict if they could take this share of the
/// gain.
const DOUBT: f64 = 0.5;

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

/// A comparison of a lane's answer with the starting point on fresh samples, for a problem whose F
/// is not known.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Validation {
    /// The objective at the starting point.
    pub start: Estimate,
    /// The objective at the lane's answer.
    pub answer: Estimate,
    /// The paired difference between the two points. It is positive if the answer is better. Its
    /// standard error allows for `at_risk`.
    pub gain: Estimate,
    pub verdict: Verdict,
    /// How much of the gain could be undone by the rare, extreme losses that were seen.
    pub at_risk: f64,
    /// Whether the method's own losses show a gain.
    pub has_gained: bool,
    /// Whether the answer has beaten the start, and so may be recommended.
    pub beats_start: bool,
    /// The number of samples in which a rare loss could have been seen: the lane's own, and the
    /// fresh samples at its answer. Samples that share a seed count as one.
    pub samples: u64,
}

impl Validation {
    /// Returns the comparison of a `start` and an `answer` with this paired `gain`, before any
    /// allowance for rare losses.
    pub(super) fn new(
        [start, answer]: [Estimate; 2],
        gain: Estimate,
        has_gained: bool,
        samples: u64,
    ) -> Self {
        let (verdict, at_risk, beats_start) = (Verdict::Unclear, 0.0, false);
        Self { start, answer, gain, verdict, at_risk, has_gained, beats_start, samples }
            .allowing_for(0.0)
    }

    /// Raises the gain that is at risk to `at_risk`, if it is less, and judges the answer afresh.
    pub(super) fn allowing_for(mut self, at_risk: f64) -> Self {
        if at_risk > self.at_risk {
            // Standard errors add in squares, and these already allow for the former risk.
            let added = at_risk * (1.0 - (self.at_risk / at_risk).powi(2)).sqrt();
            self.gain = self.gain.allowing_for(added);
            self.answer = self.answer.allowing_for(added);
            self.at_risk = at_risk;
        }
        self.verdict = self.gain.verdict_as_gain();
        let comparison = Comparison::new(self.start, self.answer);
        self.beats_start =
            comparison.beats_start(self.verdict, self.has_gained, self.gain.mean, self.at_risk);
        self
    }

    /// Returns whether rare losses are why a gain on the fresh samples is not trusted.
    pub fn is_in_doubt(&self) -> bool {
        self.gain.mean > 0.0 && !self.beats_start && self.at_risk > DOUBT * self.gain.mean
    }

    /// Returns the n for which a loss that strikes once in n samples, or more seldom, could well
    /// have gone unseen. By the rule of three, it stays unseen in one run out of twenty.
    pub fn unseen_one_in(&self) -> u64 {
        (self.samples / 3).max(1)
    }

    /// Returns the verdict in words, with what else speaks for or against the answer.
    pub fn verdict_text(&self) -> String {
        match self.verdict {
            Verdict::Unclear if self.beats_start => "not proven, but the search agrees".to_owned(),
            Verdict::Unclear if self.is_in_doubt() => "rare losses could undo that".to_owned(),
            verdict => verdict.to_string(),
        }
    }

    /// Formats the gain with its standard error, as in `1.23 ± 0.45`.
    pub fn gain_text(&self) -> String {
        format!("{} ± {}", significant(self.gain.mean, 3), significant(self.gain.standard_error, 2))
    }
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
    /// For a run that was stopped before its answer could be measured, how much of its gain could
    /// be undone by the rare, extreme losses that it saw. It is 0 for any other run.
    pub unmeasured_risk: f64,
    /// The extreme losses that struck this lane by chance. None until its answer is measured.
    pub chance_losses: Option<Arc<ChanceLosses>>,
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
    /// Allows for rare losses that could undo `at_risk` of the lane's gain, unless the outcome
    /// already allows for as much.
    pub(super) fn allowing_for(mut self, at_risk: f64) -> Self {
        let Some(fresh) = &mut self.validation else {
            if self.ending == Ending::Stopped {
                self.unmeasured_risk = self.unmeasured_risk.max(at_risk);
            }
            return self;
        };
        if fresh.gain.mean > 0.0 && at_risk > fresh.at_risk {
            **fresh = fresh.allowing_for(at_risk);
            self.standard_error = self.standard_error.and(Some(fresh.answer.standard_error));
        }
        // A method's errors do not allow for losses that it has dropped or never seen.
        if let Some(errors) = &mut self.x_errors
            && fresh.is_in_doubt()
        {
            errors.fill(f64::INFINITY);
        }
        self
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
