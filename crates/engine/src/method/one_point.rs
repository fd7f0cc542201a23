//! Algorithm 1 of Hikima and Takeda, which draws one batch in each iteration and subtracts a
//! baseline that comes from past batches.
//!
//! ```text
//! 1  for k = 0, 1, …, T:
//! 2      draw u_k from N(0, I), and m_k samples from D(x_k + μ_k u_k)
//! 3      g_k ← (f̄_k(x_k + μ_k u_k) − c_k) u_k / μ_k
//! 4      x_{k+1} ← x_k − β g_k
//! 5      μ_{k+1} ← max(γ μ_k, μ_min)
//! 6      s ← min(s_max, k + 1)
//! 7      a_i ← (1 / b_i) / Σ_j (1 / b_j) for the last s batches,
//!            where b_i = M‖x_{k+1} − x_i − μ_i u_i‖² + 1 / m_i
//! 8      c_{k+1} ← Σ_i a_i f̄_i(x_{k+1})
//! ```
//!
//! f̄_i is the mean of f over the batch of iteration i. The comments below refer to these line
//! numbers, which are the paper's. The engine runs line 1, and `window.rs` has lines 6 to 8.

use super::algorithm::{Algorithm, Feedback, StepContext, StepResult, Tuning};
use super::choices::{Baseline, Batch};
use super::draws::Draws;
use super::schedule::{Decaying, Rates, Schedule};
use super::slots::parameters;
use super::window::{Weighing, Weighted, Window};

parameters! {
    /// The one-point method's parameters.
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

    fn rates(&self, schedule: &Schedule, _: f64) -> Rates {
        // Line 5.
        self.paper.rates(schedule)
    }
}

/// The one-point method, whose state is its past batches.
#[derive(Clone)]
pub struct OnePoint<B> {
    window: Window<B>,
}

impl<B> OnePoint<B> {
    /// Returns whether this iteration must draw an extra batch at x_k for its baseline. The window
    /// baseline needs that only for c₀, and the fresh baseline needs it in every iteration.
    fn needs_fresh_samples(&self, params: &Params) -> bool {
        match params.baseline {
            Baseline::Window => self.window.is_empty(),
            Baseline::Fresh => true,
            Baseline::None => false,
        }
    }
}

impl<B> Algorithm<B> for OnePoint<B> {
    type Params = Params;

    fn new(_: usize, window_lags: bool) -> Self {
        Self { window: Window::new(window_lags) }
    }

    fn cost(&self, params: &Params, k: u64) -> u64 {
        let fresh = if self.needs_fresh_samples(params) { params.baseline_samples } else { 0 };
        params.paper.batches.at(k) + fresh
    }

    fn ask(&mut self, params: &Params, context: StepContext, draws: &mut Draws<B>) {
        let StepContext { x, rates, probe, .. } = context;
        if self.needs_fresh_samples(params) {
            draws.add(x, params.baseline_samples);
        }
        // Line 2.
        probe.new_direction(params.paper.directions);
        draws.add(probe.point(x, rates.smoothing), rates.batch_size);
    }

    fn tell(
        &mut self,
        params: &Params,
        context: StepContext,
        mut feedback: Feedback<B, impl FnMut(&[f64], &B) -> f64>,
    ) -> StepResult {
        let StepContext { x, rates, probe, .. } = context;
        let [fresh @ .., ahead] = feedback.draws else { return StepResult::Failed };
        let Some(loss) = ahead.observed.as_ref().map(|seen| seen.loss) else {
            return StepResult::Failed;
        };
        // Lines 6 to 8. The paper runs them at the end of the previous iteration. Running them here
        // gives the same c_k, and lets a change to M or s_max take effect in the next iteration.
        let baseline = match (fresh, params.baseline) {
            ([fresh], _) => {
                let Some(seen) = &fresh.observed else { return StepResult::Failed };
                let mean = seen.loss;
                self.window.open_with(fresh, params.weighing);
                Some(mean)
            }
            (_, Baseline::None) => None,
            _ => Some(self.window.baseline(x, params.weighing, &mut feedback.evaluate)),
        };
        self.window.push(ahead, params.weighing);
        // Line 3: g_k = multiple·u_k.
        let multiple = probe.one_point(loss, baseline.unwrap_or(0.0), rates.smoothing);
        // Line 4.
        let gradient_norm = probe.descend(feedback.next, x, rates.step_size, multiple);
        StepResult::Taken { gradient_norm, baseline }
    }

    fn window(
        &self,
        params: &Params,
        x: &[f64],
        mut evaluate: impl FnMut(&[f64], &B) -> f64,
    ) -> Vec<Weighted> {
        self.window.weights(x, params.weighing, &mut evaluate)
    }
}
