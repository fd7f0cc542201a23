//! Surrogate's parameters and their defaults.

use crate::method::algorithm::Tuning;
use crate::method::choices::Batch;
use crate::method::param::LATEST_REVISION;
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
        revision: u64 = Revision,
    }
}

impl Params {
    /// Returns whether the run follows revision 1, as older recordings and journals do. That
    /// revision ends its survey early in a long run, never takes back a loss that it has dropped,
    /// and only rounds its integer variables.
    pub fn is_first_revision(&self) -> bool {
        self.revision == 1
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
            survey: 2500,
            fault_share: 0.02,
            steady: true,
            settle: true,
            revision: LATEST_REVISION,
        }
    }

    fn rates(&self, _: &Schedule, _: f64) -> Rates {
        Rates { step_size: 1.0, smoothing: self.first_radius, batch_size: self.batch_size }
    }
}
