//! One iteration laid open: everything that the engine used in it.

use super::outcome::ScoredIteration;
use crate::problems::Sample;
use zoview_engine::method::{Probe, Weighted};

/// A batch, and where it was drawn.
#[derive(Clone)]
pub struct DrawnBatch {
    pub point: Vec<f64>,
    pub size: u64,
    /// The mean of f over it.
    pub loss: f64,
    pub sample: Sample,
}

#[derive(Clone)]
pub struct IterationDetail {
    /// The clock at the start of the iteration before.
    pub earlier: Option<u64>,
    /// x_k, and F there apart from any fixed cost, if F is known.
    pub x: Vec<f64>,
    pub objective: Option<f64>,
    pub probe: Probe,
    /// The batch for c₀ or for a fresh baseline, if there is one, and then the probes'.
    pub draws: Vec<DrawnBatch>,
    /// The past batches as they stood before this iteration.
    pub window: Vec<Weighted>,
    pub point: ScoredIteration,
    pub next: Vec<f64>,
    pub week: usize,
    pub is_last: bool,
}
