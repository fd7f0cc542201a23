//! Repeated gradient descent (Perdomo and others, 2020). It draws a batch at x and follows ∂f̄/∂x
//! on that batch, as if the distribution did not depend on x. The method is included to show that
//! ignoring the dependence can lead to the wrong point.

use super::algorithm::{Algorithm, Feedback, StepContext, StepResult, Tuning};
use super::choices::Batch;
use super::draws::{Draws, all_observed};
use super::schedule::{Batches, Rates, Schedule};
use super::slots::parameters;
use crate::vector::{norm, offset};

parameters! {
    /// Retrain's parameters. `smoothing` is the half-width μ of the central difference
    /// (f̄(x + μeᵢ) − f̄(x − μeᵢ)) / 2μ that approximates ∂f̄/∂xᵢ.
    pub struct Params {
        step_size: f64 = StepSize,
        step_decay: f64 = StepDecay,
        smoothing: f64 = Smoothing,
        ..batches: Batches,
    }
}

impl Tuning for Params {
    fn defaults(_: Batch) -> Self {
        let batches = Batches { size: 30, growth: 0 };
        Self { step_size: 0.01, step_decay: 1.0, smoothing: 0.01, batches }
    }

    fn rates(&self, schedule: &Schedule, _: f64) -> Rates {
        Rates {
            step_size: schedule.step_size(self.step_size),
            smoothing: self.smoothing,
            batch_size: self.batches.at(schedule.k),
        }
    }
}

/// Repeated gradient descent. Its only state is a buffer for the gradient.
#[derive(Clone)]
pub struct Retrain {
    gradient: Vec<f64>,
}

impl<B> Algorithm<B> for Retrain {
    type Params = Params;

    fn new(dimension: usize, _: bool) -> Self {
        Self { gradient: vec![0.0; dimension] }
    }

    fn cost(&self, params: &Params, k: u64) -> u64 {
        params.batches.at(k)
    }

    fn ask(&mut self, _: &Params, context: StepContext, draws: &mut Draws<B>) {
        draws.add(context.x, context.rates.batch_size);
    }

    fn tell(
        &mut self,
        _: &Params,
        context: StepContext,
        mut feedback: Feedback<B, impl FnMut(&[f64], &B) -> f64>,
    ) -> StepResult {
        let Some([seen]) = all_observed(feedback.draws) else { return StepResult::Failed };
        let StepContext { x, rates, .. } = context;
        // `next` serves as scratch space until the step is written to it.
        let point = &mut *feedback.next;
        point.copy_from_slice(x);
        for (i, slope) in self.gradient.iter_mut().enumerate() {
            let [ahead, behind] = [rates.smoothing, -rates.smoothing].map(|distance| {
                point[i] = x[i] + distance;
                seen.at(point, &mut feedback.evaluate)
            });
            point[i] = x[i];
            *slope = (ahead - behind) / (2.0 * rates.smoothing);
        }
        offset(feedback.next, x, -rates.step_size, &self.gradient);
        StepResult::Taken { gradient_norm: norm(&self.gradient), baseline: None }
    }

    fn gradient(&self) -> Option<&[f64]> {
        Some(&self.gradient)
    }
}
