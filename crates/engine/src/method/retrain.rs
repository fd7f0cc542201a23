//! Repeated gradient descent (Perdomo and others, 2020): follow ∂f/∂x on today's data, as if the
//! data would stay where they are. It is here to show why that is not enough.

use super::algorithm::{
    Algorithm, Draws, Feedback, StepContext, StepResult, Tuning, all_observed, parameters,
};
use super::schedule::{Batches, Rates, Schedule};
use super::{Batch, Protocol};
use crate::vector::{norm, offset};

parameters! {
    /// μ is the half-width of the difference that stands for ∂f/∂x.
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

#[derive(Clone)]
pub struct Retrain {
    gradient: Vec<f64>,
}

impl<B> Algorithm<B> for Retrain {
    type Params = Params;

    fn new(dimension: usize, _: Protocol) -> Self {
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
        let (StepContext { x, rates, .. }, point) = (context, &mut *feedback.next);
        point.copy_from_slice(x);
        for (i, slope) in self.gradient.iter_mut().enumerate() {
            let [ahead, behind] = [rates.smoothing, -rates.smoothing].map(|distance| {
                point[i] = x[i] + distance;
                seen.at(point, &mut feedback.again)
            });
            point[i] = x[i];
            *slope = (ahead - behind) / (2.0 * rates.smoothing);
        }
        offset(feedback.next, x, -rates.step_size, &self.gradient);
        StepResult::Taken { gradient_norm: norm(&self.gradient), baseline: None }
    }
}
