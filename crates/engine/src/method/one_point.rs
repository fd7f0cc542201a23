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
//! numbers, which are the paper's. The engine runs line 1, `estimator.rs` has the formula of line
//! 3, and `window.rs` has lines 6 to 8. The default parameters give exactly this algorithm.

use super::algorithm::{Algorithm, Feedback, StepContext, StepResult, Tuning};
use super::baseline::{BaselineParams, Memory};
use super::choices::{Baseline, Batch};
use super::draws::Draws;
use super::estimator::{Centre, Sides};
use super::schedule::{Rates, Schedule};
use super::slots::parameters;
use super::two_point::{self, TwoPoint};
use super::window::Weighted;

parameters! {
    /// The one-point method's parameters. With `mirror`, its iterations are those of two-point.
    pub struct Params {
        mirror: bool = Mirror,
        ..baseline: BaselineParams,
        ..shared: two_point::Params,
    }
}

impl Tuning for Params {
    fn defaults(batch: Batch) -> Self {
        Self { mirror: false, baseline: BaselineParams::PAPER, shared: Tuning::defaults(batch) }
    }

    fn rates(&self, schedule: &Schedule, progress: f64) -> Rates {
        // Line 5.
        self.shared.rates(schedule, progress)
    }
}

/// The one-point method, whose state is what it remembers for its baseline.
#[derive(Clone)]
pub struct OnePoint<B> {
    memory: Memory<B>,
    /// Whether batches are kept even while the baseline does not use them, so that turning the
    /// window on in the middle of a run takes effect at once.
    pub(super) always_keeps_batches: bool,
}

impl<B> Algorithm<B> for OnePoint<B> {
    type Params = Params;

    fn new(_: usize, window_lags: bool) -> Self {
        Self { memory: Memory::new(window_lags), always_keeps_batches: true }
    }

    #[inline]
    fn cost(&self, params: &Params, k: u64) -> u64 {
        if params.mirror {
            return Algorithm::<B>::cost(&TwoPoint, &params.shared, k);
        }
        let two_point::Params { paper, switches } = params.shared;
        let fresh = self.memory.fresh_samples(&params.baseline).unwrap_or(0);
        switches.cost(Sides::One, paper.batches.at(k)) + fresh
    }

    #[inline]
    fn ask(&mut self, params: &Params, context: StepContext, draws: &mut Draws<B>) {
        if params.mirror {
            return TwoPoint.ask(&params.shared, context, draws);
        }
        let StepContext { x, rates, estimator, .. } = context;
        if let Some(samples) = self.memory.fresh_samples(&params.baseline) {
            draws.add(x, samples);
        }
        // Line 2.
        estimator.ask(params.shared.switches, Sides::One, x, rates, draws);
    }

    #[inline(always)]
    fn tell(
        &mut self,
        params: &Params,
        context: StepContext,
        mut feedback: Feedback<B, impl FnMut(&[f64], &B) -> f64>,
    ) -> StepResult {
        if params.mirror {
            self.memory.last_loss = None;
            return TwoPoint.tell(&params.shared, context, feedback);
        }
        let StepContext { x, rates, estimator, .. } = context;
        let first_probe = feedback.draws.len() - estimator.terms.len();
        let (fresh, probes) = feedback.draws.split_at_mut(first_probe);
        if probes.iter().all(|probe| probe.observed.is_none()) {
            return StepResult::Failed;
        }
        // Lines 6 to 8. The paper runs them at the end of the previous iteration. Running them here
        // gives the same c_k, and lets a change to M or s_max take effect in the next iteration.
        let Some(centre) = self.memory.centre(&params.baseline, x, fresh, &mut feedback.evaluate)
        else {
            return StepResult::Failed;
        };
        // Line 3.
        let Some(mean_loss) = estimator.one_point(probes, centre, rates.smoothing) else {
            return StepResult::Failed;
        };
        // Line 4.
        let gradient_norm = estimator.descend(feedback.next, x, rates.step_size);

        let BaselineParams { source, weighing, .. } = params.baseline;
        self.memory.last_loss = Some(mean_loss);
        if self.always_keeps_batches || source == Baseline::Window {
            probes.iter_mut().for_each(|probe| self.memory.window.push(probe, weighing));
        }
        let baseline = match centre {
            _ if source == Baseline::None => None,
            Centre::Constant(baseline) => Some(baseline),
            // Each probe has a baseline of its own, and this is their mean.
            Centre::Others => Some(mean_loss),
        };
        StepResult::Taken { gradient_norm, baseline }
    }

    fn window(
        &self,
        params: &Params,
        x: &[f64],
        mut evaluate: impl FnMut(&[f64], &B) -> f64,
    ) -> Vec<Weighted> {
        self.memory.window.weights(x, params.baseline.weighing, &mut evaluate)
    }
}
