//! Algorithm 2 of Hikima and Takeda: a batch on each side of x.

use super::algorithm::{
    Algorithm, Draws, Feedback, StepContext, StepResult, Tuning, all_observed, parameters,
};
use super::schedule::{Decaying, Rates, Schedule};
use super::{Batch, Protocol};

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
