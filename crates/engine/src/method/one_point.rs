//! Algorithm 1 of Hikima and Takeda: one batch an iteration, less a baseline from past batches.

use super::algorithm::{Algorithm, Draws, Feedback, StepContext, StepResult, Tuning, parameters};
use super::schedule::{Decaying, Rates, Schedule};
use super::window::{Weighing, Window};
use super::{Baseline, Batch, Protocol};

parameters! {
    pub struct Params {
        baseline: Baseline = Baseline,
        baseline_samples: u64 = BaselineSamples,
        ..weighing: Weighing,
        ..paper: Decaying,
    }
}

impl Tuning for Params {
    fn defaults(batch: Batch) -> Self {
        Self {
            baseline: Baseline::Window,
            baseline_samples: 20,
            weighing: Weighing { distance_weight: 0.1, most: 10 },
            paper: Decaying::proposed(batch),
        }
    }

    /// Line 5.
    fn rates(&self, schedule: &Schedule, _: f64) -> Rates {
        self.paper.rates(schedule)
    }
}

#[derive(Clone)]
pub struct OnePoint<B>(Window<B>);

impl<B> OnePoint<B> {
    /// True for c₀, when there is no past yet, and always for the naive baseline.
    fn needs_fresh_samples(&self, params: &Params) -> bool {
        match params.baseline {
            Baseline::Window => self.0.is_empty(),
            Baseline::Fresh => true,
            Baseline::None => false,
        }
    }
}

impl<B> Algorithm<B> for OnePoint<B> {
    type Params = Params;

    fn new(_: usize, protocol: Protocol) -> Self {
        Self(Window::new(protocol.window_lags()))
    }

    fn cost(&self, params: &Params, k: u64) -> u64 {
        let fresh = if self.needs_fresh_samples(params) { params.baseline_samples } else { 0 };
        params.paper.batches.at(k) + fresh
    }

    /// Line 2.
    fn ask(&mut self, params: &Params, context: StepContext, draws: &mut Draws<B>) {
        if self.needs_fresh_samples(params) {
            draws.add(context.x, params.baseline_samples);
        }
        context.probe.new_direction(params.paper.directions);
        draws
            .add(context.probe.point(context.x, context.rates.smoothing), context.rates.batch_size);
    }

    fn tell(
        &mut self,
        params: &Params,
        context: StepContext,
        mut feedback: Feedback<B, impl FnMut(&[f64], &B) -> f64>,
    ) -> StepResult {
        let (StepContext { x, rates, probe, .. }, window) = (context, &mut self.0);
        let [fresh @ .., ahead] = feedback.draws else { return StepResult::Failed };
        let Some(loss) = ahead.observed.as_ref().map(|seen| seen.loss) else {
            return StepResult::Failed;
        };
        // Lines 6 to 8. The paper runs them at the end of the iteration before. Doing so here gives
        // the same c_k, and lets a change to M or s_max count from the next iteration.
        let baseline = match (fresh, params.baseline) {
            ([fresh], _) => {
                let Some(seen) = &fresh.observed else { return StepResult::Failed };
                let mean = seen.loss;
                window.open_with(fresh, params.weighing);
                Some(mean)
            }
            (_, Baseline::None) => None,
            _ => Some(window.baseline(x, params.weighing, &mut feedback.again)),
        };
        window.push(ahead, params.weighing);
        // Lines 3 and 4.
        let multiple = probe.one_point(loss, baseline.unwrap_or(0.0), rates.smoothing);
        probe.descend(feedback.next, x, rates.step_size, multiple, baseline)
    }

    fn window(
        &self,
        params: &Params,
        x: &[f64],
        mut again: impl FnMut(&[f64], &B) -> f64,
    ) -> Vec<super::Weighted> {
        self.0.weights(x, params.weighing, &mut again)
    }
}
