//! Algorithm 2 of Hikima and Takeda: a batch on each side of x.

use super::algorithm::{
    Algorithm, Descriptor, Draws, Feedback, StepContext, StepResult, Tuning, all_observed,
    parameters,
};
use super::listing::{GradientRule, Listing, Part};
use super::schedule::{Decaying, Rates, Schedule};
use super::{Batch, Protocol};

pub const DESCRIPTOR: Descriptor = Descriptor {
    name: "two-point",
    short_name: "2-point",
    look: 1,
    follows_batch: true,
    listing: Listing {
        title: "Algorithm 2",
        lines: &[
            ("1 for k = 0, 1, 2, ...", &[Part::Iterate]),
            ("2   draw u; sample at x ± μu", &[Part::Probe, Part::Samples]),
            ("3   g ← (f̄₊ − f̄₋) u / 2μ", &[Part::Mean, Part::Gradient]),
            ("4   x ← x − βg", &[Part::Step]),
            ("5   μ ← max(γμ, μ_min)", &[]),
        ],
        estimator: GradientRule::TwoPoint,
    },
};

parameters! {
    pub struct Params {
        common_seeds: bool = CommonSeeds,
        ..paper: Decaying,
    }
}

impl Tuning for Params {
    fn defaults(batch: Batch) -> Self {
        Self { common_seeds: false, paper: Decaying::proposed(batch) }
    }

    fn rates(&self, schedule: &Schedule, _: f64) -> Rates {
        self.paper.rates(schedule)
    }
}

#[derive(Clone)]
pub struct TwoPoint;

impl<B> Algorithm<B> for TwoPoint {
    type Params = Params;

    fn new(_: usize, _: Protocol) -> Self {
        Self
    }

    fn cost(&self, params: &Params, k: u64) -> u64 {
        2 * params.paper.batches.at(k)
    }

    fn ask(&mut self, params: &Params, context: StepContext, draws: &mut Draws<B>) {
        context.probe.new_direction(params.paper.directions);
        draws.add_pair(context, params.common_seeds);
    }

    fn tell(
        &mut self,
        _: &Params,
        context: StepContext,
        feedback: Feedback<B, impl FnMut(&[f64], &B) -> f64>,
    ) -> StepResult {
        let StepContext { x, rates, probe, .. } = context;
        let Some([ahead, behind]) = all_observed(feedback.draws) else { return StepResult::Failed };
        let multiple = probe.two_point(ahead.loss, behind.loss, rates.smoothing);
        probe.descend(feedback.next, x, rates.step_size, multiple, None)
    }
}
