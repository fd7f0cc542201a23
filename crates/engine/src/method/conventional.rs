//! The conventional one-point method, which the paper calls CZO-1. It draws one batch in each
//! iteration and subtracts no baseline: g = f̄(x + μu) u / μ, and x ← x − βg.

use super::algorithm::{Algorithm, Feedback, StepContext, StepResult, Tuning};
use super::choices::Batch;
use super::draws::{Draws, all_observed};
use super::schedule::{Decaying, Rates, Schedule};
use super::slots::parameters;

parameters! {
    /// The conventional method's parameters.
    pub struct Params {
        ..paper: Decaying,
    }
}

impl Tuning for Params {
    fn defaults(batch: Batch) -> Self {
        // μ is constant. μ_min is tiny, so that it stays below any μ₀ that a user is likely to try.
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

/// The conventional method, which keeps no state between iterations.
#[derive(Clone)]
pub struct Conventional;

impl<B> Algorithm<B> for Conventional {
    type Params = Params;

    fn new(_: usize, _: bool) -> Self {
        Self
    }

    fn cost(&self, params: &Params, k: u64) -> u64 {
        params.paper.batches.at(k)
    }

    fn ask(&mut self, params: &Params, context: StepContext, draws: &mut Draws<B>) {
        let StepContext { x, rates, probe, .. } = context;
        probe.new_direction(params.paper.directions);
        draws.add(probe.point(x, rates.smoothing), rates.batch_size);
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
        let gradient_norm = probe.descend(feedback.next, x, rates.step_size, multiple);
        StepResult::Taken { gradient_norm, baseline: None }
    }
}
