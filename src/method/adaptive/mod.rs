//! The `adaptive` method. It is not from the paper; `docs/methods.md` gives its formulas.
//!
//! Every rule here is a ratio of differences of f, so scaling or shifting f changes nothing.

mod average;
mod explore;
mod guard;
mod normaliser;
mod slopes;
#[cfg(all(test, feature = "app"))]
mod tests;

use super::algorithm::{
    Algorithm, Draws, Feedback, StepContext, StepResult, Tuning, all_observed, is_sound, parameters,
};
use super::schedule::{Batches, Rates, Schedule};
use super::{Batch, Directions, Protocol};
use crate::vector::{norm, offset};
use guard::{LossCheck, OutlierGuard};
use normaliser::Normaliser;
use slopes::SlopeModel;

parameters! {
    pub struct Params {
        step_size: f64 = StepSize,
        final_step: f64 = FinalStep,
        smoothing: f64 = Smoothing,
        final_smoothing: f64 = FinalSmoothing,
        directions: Directions = Directions,
        normalise: bool = Normalise,
        slopes: bool = Slopes,
        explore: bool = Explore,
        boost: bool = Boost,
        average: f64 = Average,
        guard: bool = Guard,
        common_seeds: bool = CommonSeeds,
        ..batches: Batches,
    }
}

impl Tuning for Params {
    fn defaults(_: Batch) -> Self {
        Self {
            step_size: 0.005,
            final_step: 0.06,
            smoothing: 0.1,
            final_smoothing: 0.4,
            directions: Directions::Signs,
            normalise: true,
            slopes: true,
            explore: true,
            boost: true,
            average: 0.1,
            guard: true,
            common_seeds: false,
            batches: Batches::of(Batch::Single),
        }
    }

    fn rates(&self, schedule: &Schedule, progress: f64) -> Rates {
        Rates {
            step_size: self.step_size * libm::pow(self.final_step, progress),
            smoothing: self.smoothing * libm::pow(self.final_smoothing, progress),
            batch_size: self.batches.at(schedule.k),
        }
    }
}

#[derive(Clone)]
pub struct Adaptive {
    gradient: Vec<f64>,
    guard: Box<OutlierGuard>,
    slopes: SlopeModel,
    normaliser: Normaliser,
    /// The mean of the late iterates, and how many they are.
    average: Vec<f64>,
    averaged: f64,
}

impl<B> Algorithm<B> for Adaptive {
    type Params = Params;

    fn new(dimension: usize, _: Protocol) -> Self {
        Self {
            gradient: vec![0.0; dimension],
            guard: Box::new(OutlierGuard::new()),
            slopes: SlopeModel::new(dimension),
            normaliser: Normaliser::new(dimension),
            average: vec![0.0; dimension],
            averaged: 0.0,
        }
    }

    fn cost(&self, params: &Params, k: u64) -> u64 {
        2 * params.batches.at(k)
    }

    fn ask(&mut self, params: &Params, context: StepContext, draws: &mut Draws<B>) {
        context.probe.new_direction(params.directions);
        draws.add_pair(context, params.common_seeds);
    }

    fn tell(
        &mut self,
        params: &Params,
        context: StepContext,
        mut feedback: Feedback<B, impl FnMut(&[f64], &B) -> f64>,
    ) -> StepResult {
        let StepContext { x, rates, progress, probe, .. } = context;
        let Some(pair @ [ahead, behind]) = all_observed(feedback.draws) else {
            return StepResult::Failed;
        };
        match params.guard.then(|| self.guard.judge([ahead.loss, behind.loss])) {
            Some(LossCheck::Outlier) => return StepResult::Outlier,
            Some(LossCheck::StartAgain) => {
                (self.slopes, self.normaliser) =
                    (SlopeModel::new(x.len()), Normaliser::new(x.len()));
                return StepResult::Outlier;
            }
            Some(LossCheck::Usual) | None => {}
        }

        // g_k is the two-point estimate, blended with the one from the slopes of f.
        let multiple = probe.two_point(ahead.loss, behind.loss, rates.smoothing);
        self.gradient.iter_mut().zip(&probe.u).for_each(|(g, u)| *g = multiple * u);
        if params.slopes {
            let again = &mut feedback.again;
            self.slopes.blend(&mut self.gradient, again, probe, x, pair, rates.smoothing);
        }
        let direction = self.normaliser.direction(&self.gradient, params.normalise, params.boost);
        // The drift is learnt from the slopes, and is measured in normalised steps.
        if params.explore && params.slopes && params.normalise && self.slopes.responds() {
            self.slopes.explore.add_drift(direction, progress);
        }
        offset(feedback.next, x, -rates.step_size, direction);
        let gradient_norm = norm(&self.gradient);
        if is_sound(gradient_norm, feedback.next) {
            let is_late = progress > 1.0 - params.average && params.average > 0.0;
            self.averaged = if is_late { self.averaged + 1.0 } else { 0.0 };
            for (mean, x) in self.average.iter_mut().zip(&*feedback.next).filter(|_| is_late) {
                *mean += (x - *mean) / self.averaged;
            }
        }
        StepResult::Taken { gradient_norm, baseline: None }
    }

    fn answer(&self) -> Option<&[f64]> {
        (self.averaged > 0.0).then_some(&self.average)
    }
}
