//! Algorithm 2 of Hikima and Takeda, which draws a batch on each side of x.
//!
//! ```text
//! 1  for k = 0, 1, …, T:
//! 2      draw u_k from N(0, I), and m_k samples from each of D(x_k + μ_k u_k) and D(x_k − μ_k u_k)
//! 3      g_k ← (f̄(x_k + μ_k u_k) − f̄(x_k − μ_k u_k)) u_k / 2μ_k
//! 4      x_{k+1} ← x_k − β g_k
//! 5      μ_{k+1} ← max(γ μ_k, μ_min)
//! ```
//!
//! The comments below refer to these line numbers, which are the paper's. The engine runs line 1,
//! and `estimator.rs` has the formula of line 3. The default parameters give exactly this
//! algorithm.

use super::algorithm::{Algorithm, Feedback, StepContext, StepResult, Tuning};
use super::choices::Batch;
use super::draws::Draws;
use super::estimator::{Sides, Switches};
use super::schedule::{Decaying, Rates, Schedule};
use super::slots::parameters;

parameters! {
    /// The two-point method's parameters, which the paper's other two methods have too.
    pub struct Params {
        ..switches: Switches,
        ..paper: Decaying,
    }
}

impl Tuning for Params {
    fn defaults(batch: Batch) -> Self {
        Self { switches: Switches::PAPER, paper: Decaying::proposed(batch) }
    }

    fn rates(&self, schedule: &Schedule, _: f64) -> Rates {
        // Line 5.
        self.paper.rates(schedule)
    }
}

/// The two-point method, which keeps no state between iterations.
#[derive(Clone)]
pub struct TwoPoint;

impl<B> Algorithm<B> for TwoPoint {
    type Params = Params;

    fn new(_: usize, _: bool) -> Self {
        Self
    }

    #[inline]
    fn cost(&self, params: &Params, k: u64) -> u64 {
        params.switches.cost(Sides::Both, params.paper.batches.at(k))
    }

    #[inline]
    fn ask(&mut self, params: &Params, context: StepContext, draws: &mut Draws<B>) {
        let StepContext { x, rates, estimator, .. } = context;
        // Line 2.
        estimator.ask(params.switches, Sides::Both, x, rates, draws);
    }

    #[inline]
    fn tell(
        &mut self,
        _: &Params,
        context: StepContext,
        feedback: Feedback<B, impl FnMut(&[f64], &B) -> f64>,
    ) -> StepResult {
        let StepContext { x, rates, estimator, .. } = context;
        // Line 3.
        if estimator.two_point(feedback.draws, rates.smoothing).is_none() {
            return StepResult::Failed;
        }
        // Line 4.
        let gradient_norm = estimator.descend(feedback.next, x, rates.step_size);
        StepResult::Taken { gradient_norm, baseline: None }
    }
}
