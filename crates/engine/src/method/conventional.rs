//! The conventional one-point method, which the paper calls CZO-1: g = f̄(x + μu) u / μ, and
//! x ← x − βg. It is the one-point method without a baseline, and with other schedules.

use super::algorithm::{Algorithm, Feedback, StepContext, StepResult, Tuning};
use super::choices::{Baseline, Batch};
use super::draws::Draws;
use super::one_point::{self, OnePoint};
use super::schedule::{Decaying, Rates, Schedule};
use super::slots::parameters;
use super::window::Weighted;

parameters! {
    /// The conventional method's parameters, which are one-point's with other defaults.
    pub struct Params {
        ..one_point: one_point::Params,
    }
}

impl Tuning for Params {
    fn defaults(batch: Batch) -> Self {
        let mut one_point = one_point::Params::defaults(batch);
        one_point.baseline.source = Baseline::None;
        // μ is constant. μ_min is tiny, so that it stays below any μ₀ that a user is likely to try.
        one_point.shared.paper = Decaying {
            step_size: 1e-5,
            smoothing: 1e-3,
            smoothing_decay: 1.0,
            min_smoothing: 1e-9,
            ..Decaying::proposed(batch)
        };
        Self { one_point }
    }

    fn rates(&self, schedule: &Schedule, progress: f64) -> Rates {
        self.one_point.rates(schedule, progress)
    }
}

/// The conventional method. It keeps no past batches unless it is given the window baseline.
#[derive(Clone)]
pub struct Conventional<B>(OnePoint<B>);

impl<B> Algorithm<B> for Conventional<B> {
    type Params = Params;

    fn new(dimension: usize, window_lags: bool) -> Self {
        let mut one_point = OnePoint::new(dimension, window_lags);
        one_point.always_keeps_batches = false;
        Self(one_point)
    }

    #[inline]
    fn cost(&self, params: &Params, k: u64) -> u64 {
        self.0.cost(&params.one_point, k)
    }

    #[inline]
    fn ask(&mut self, params: &Params, context: StepContext, draws: &mut Draws<B>) {
        self.0.ask(&params.one_point, context, draws);
    }

    #[inline]
    fn tell(
        &mut self,
        params: &Params,
        context: StepContext,
        feedback: Feedback<B, impl FnMut(&[f64], &B) -> f64>,
    ) -> StepResult {
        self.0.tell(&params.one_point, context, feedback)
    }

    fn window(
        &self,
        params: &Params,
        x: &[f64],
        evaluate: impl FnMut(&[f64], &B) -> f64,
    ) -> Vec<Weighted> {
        self.0.window(&params.one_point, x, evaluate)
    }
}
