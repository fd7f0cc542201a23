//! A record of everything that the engine used in one iteration, for explaining that iteration.

use zoview_engine::method::{Estimator, Weighted};

use super::outcome::ScoredIteration;
use crate::problems::Sample;

/// A batch of samples, with the point at which it was drawn.
#[derive(Clone)]
pub struct DrawnBatch {
    pub point: Vec<f64>,
    /// The number of samples in the batch.
    pub size: u64,
    /// The batch's mean loss, with the fixed cost and the shock included.
    pub loss: f64,
    pub sample: Sample,
}

/// What went into iteration k of a built-in method, and what came of it.
#[derive(Clone)]
pub struct IterationDetail {
    /// The sample clock at the start of iteration k − 1. None if this is the first iteration.
    pub earlier: Option<u64>,
    /// The iterate x_k, before the step.
    pub x: Vec<f64>,
    /// F(x_k) without any fixed cost. None if F is not known.
    pub objective: Option<f64>,
    /// The estimator, with the random directions along which the iteration probed.
    pub estimator: Estimator,
    /// The gradient estimate g_k, per scale of each variable.
    pub gradient: Vec<f64>,
    /// The batches in the order drawn: first any batch that only sets the baseline, and then the
    /// batches at the probes.
    pub draws: Vec<DrawnBatch>,
    /// The past batches that the method had kept for its baseline before this iteration.
    pub window: Vec<Weighted>,
    /// The iteration's own figures and its scores after the step.
    pub point: ScoredIteration,
    /// The iterate x_{k+1}, after the step.
    pub next: Vec<f64>,
    /// The index of the week in which the iteration's last batch was drawn.
    pub week: usize,
    /// Whether the run ends with this iteration.
    pub is_last: bool,
}
