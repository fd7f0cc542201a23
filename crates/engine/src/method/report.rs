//! What a run reports: an [`Iteration`] for each step, and a [`Stop`] at its end.

use std::fmt;

use super::schedule::Rates;

/// Why a run has ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Stop {
    /// The next iteration would not fit in the budget.
    Budget,
    /// A step was not finite, or took a coordinate past 10¹⁰⁰. That step was not taken.
    Diverged,
    /// Nearly all of the recent evaluations failed.
    Failed,
    /// The budget is spent, and the losses are clearly higher than they were at the start.
    Worse,
}

impl fmt::Display for Stop {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Budget => "the budget is spent",
            Self::Diverged => "the steps diverged",
            Self::Failed => "nearly all evaluations failed",
            Self::Worse => "the run ended worse than it started",
        })
    }
}

impl std::error::Error for Stop {}

/// What one iteration did.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Iteration {
    /// The iteration's number, counted from 0.
    pub k: u64,
    /// The number of samples drawn so far, including this iteration's.
    pub samples: u64,
    /// The length ‖g_k‖ of the gradient estimate.
    pub gradient_norm: f64,
    /// The baseline c_k, if the method used one.
    pub baseline: Option<f64>,
    /// The smoothing radius μ_k.
    pub smoothing: f64,
    /// The step size β_k.
    pub step_size: f64,
}

impl Iteration {
    /// Describes an iteration that ran with these `rates`. The lab needs this for a user's own
    /// method, which runs outside the engine.
    #[doc(hidden)]
    pub fn new(
        k: u64,
        samples: u64,
        gradient_norm: f64,
        baseline: Option<f64>,
        rates: Rates,
    ) -> Self {
        let Rates { smoothing, step_size, .. } = rates;
        Self { k, samples, gradient_norm, baseline, smoothing, step_size }
    }
}
