//! What a run reports: after each iteration, and at its end.
//!
//! A fixed cost moves no optimum, so every `objective` here leaves it out, and runs with different
//! ones can share an axis. Printed results add it back.

use zoview_base::names::named_enum;
use zoview_base::number::significant;
use zoview_engine::library::{Estimate, Verdict};
use zoview_engine::method::Iteration;

/// F can overflow where a run has diverged. Means and spreads of this stay finite.
pub(super) const HIGHEST_SCORE: f64 = 1e150;

/// One iteration with its scores.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ScoredIteration {
    pub iteration: Iteration,
    /// Where it stands on the sample clock.
    pub charged: u64,
    /// obj after the step.
    pub objective: f64,
    pub fixed_cost: f64,
    /// F(x_k) − c_k.
    pub baseline_error: Option<f64>,
    pub regrets: Option<Regrets>,
    pub uncertainty: Option<Uncertainty>,
}

/// What goes with an obj that is only an estimate.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Uncertainty {
    /// The mean of the last iteration's batches.
    pub seen: f64,
    /// The standard error of obj, which is infinite for the first few iterations.
    pub error: f64,
}

/// The start and a lane's answer on fresh samples, where F is not known.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Validation {
    pub start: Estimate,
    pub answer: Estimate,
    /// Positive if the answer is the better.
    pub gain: Estimate,
    pub verdict: Verdict,
}

impl Validation {
    /// The gain with its standard error.
    pub fn gain_text(&self) -> String {
        format!("{} ± {}", significant(self.gain.mean, 3), significant(self.gain.standard_error, 2))
    }
}

/// How a lane has done so far in a world that changes. Means are over the sample clock.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Regrets {
    /// Against the best known obj of the week that it is.
    pub regret: f64,
    pub mean_regret: f64,
    /// The same at the points that were really tried, instead of at the iterate.
    pub posted_regret: f64,
    /// F at the points tried minus F at the iterate, summed over every sample.
    pub probing_cost: f64,
}

named_enum! {
    /// How a run has gone. One that is still under way counts as finished unless it has diverged.
    pub enum Ending as "status" {
        Finished = "finished",
        Worse = "worse",
        Diverged = "diverged",
        Failed = "failed",
        /// A simulator gave no more answers, as at a time limit, or at the end of a recording that was
        /// saved mid-run.
        Stopped = "stopped",
    }
}

/// What a run returns.
#[derive(Clone, Debug, PartialEq)]
pub struct Outcome {
    pub iterations: u64,
    /// The samples really drawn.
    pub samples: u64,
    /// None if it is an estimate, and there is no loss to make one from.
    pub objective: Option<f64>,
    /// Of an obj that is an estimate, once there are losses enough.
    pub standard_error: Option<f64>,
    pub fixed_cost: f64,
    pub shock: f64,
    /// The week that `objective` is of.
    pub week: usize,
    pub regrets: Option<Regrets>,
    pub validation: Option<Box<Validation>>,
    pub x: Vec<f64>,
    /// The standard error of each, if the method has a model to tell by. It is infinite for a
    /// variable that has not settled.
    pub x_errors: Option<Vec<f64>>,
    /// Where F is not known and its probes can tell, about what one scale of each changes the loss by.
    pub effects: Option<Vec<f64>>,
    /// Where F is not known, the best estimate of obj at the start.
    pub start: Option<f64>,
    pub ending: Ending,
    /// Whether it has ended above its start, as a run that diverged usually has too.
    pub is_worse: bool,
    /// Evaluations that gave no finite number.
    pub failed: u64,
    /// Losses that were too large to believe.
    pub outliers: u64,
    /// Why a program of the user's has ended its lane. It is fit for a terminal.
    pub fault: Option<String>,
}

impl Outcome {
    /// obj as printed results have it.
    pub fn gross_objective(&self) -> Option<f64> {
        Some(self.objective? + self.fixed_cost)
    }

    pub fn has_diverged(&self) -> bool {
        self.ending == Ending::Diverged
    }
}
