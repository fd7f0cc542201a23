//! The paper's CZO-1: one batch an iteration, with no baseline.

use super::algorithm::{
    Algorithm, Draws, Feedback, StepContext, StepResult, Tuning, all_observed, parameters,
};
use super::schedule::{Decaying, Rates, Schedule};
use super::{Batch, Protocol};

parameters! {
    pub struct Params {
        ..paper: Decaying,
    }
}

impl Tuning for Params {
    fn defaults(batch: Batch) -> Self {
        // μ is constant, and its floor is out of the way of any μ₀ worth trying.
        let paper = Decaying {
            step_size: 1e-5,
            smoothing: 1e-3,
            smoothing_decay: 1.0,
            min_smoothing: 1e-9,
            ..Decaying::proposed(batch)
        };
        Self { paper }
    }

    fn rates(&self, schedule: &Schedule, _: f64) -> Rates {
        self.paper.rates(schedule)
    }
}

#[derive(Clone)]
pub struct Conventional;

impl<B> Algorithm<B> for Conventional {
    type Params = Params;

    fn new(_: usize, _: Protocol) -> Self {
        Self
    }

    fn cost(&self, params: &Params, k: u64) -> u64 {
        params.paper.batches.at(k)
    }

    fn ask(&mut self, params: &Params, context: StepContext, draws: &mut Draws<B>) {
        context.probe.new_direction(params.paper.directions);
        draws
            .add(context.probe.point(context.x, context.rates.smoothing), context.rates.batch_size);
    }

    fn tell(
        &mut self,
        _: &Params,
        context: StepContext,
        feedback: Feedback<B, impl FnMut(&[f64], &B) -> f64>,
    ) -> StepResult {
        let StepContext { x, rates, probe, .. } = context;
        let Some([ahead]) = all_observed(feedback.draws) else { return StepResult::Failed };
        let multiple = probe.one_point(ahead.loss, 0.0, rates.smoothing);
        probe.descend(feedback.next, x, rates.step_size, multiple, None)
    }
}
