//! Surrogate's parameters and their defaults.

use crate::method::algorithm::Tuning;
use crate::method::choices::Batch;
use crate::method::schedule::{Rates, Schedule};
use crate::method::slots::parameters;

parameters! {
    /// Surrogate's parameters. Each is described at its variant of `Param`.
    pub struct Params {
        first_radius: f64 = Smoothing,
        batch_size: u64 = BatchSize,
        guard: bool = Guard,
        common_seeds: bool = CommonSeeds,
        resize: bool = Resize,
        reshape: bool = Reshape,
        debias: bool = Debias,
        survey: u64 = Survey,
        fault_share: f64 = FaultShare,
        steady: bool = Steady,
        settle: bool = Settle,
    }
}

impl Tuning for Params {
    fn defaults(_: Batch) -> Self {
        Self {
            first_radius: 0.5,
            batch_size: 1,
            guard: true,
            common_seeds: false,
            resize: true,
            reshape: true,
            debias: true,
            survey: 500,
            fault_share: 0.02,
            steady: true,
            settle: true,
        }
    }

    fn rates(&self, _: &Schedule, _: f64) -> Rates {
        Rates { step_size: 1.0, smoothing: self.first_radius, batch_size: self.batch_size }
    }
}
