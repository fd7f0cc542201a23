//! The `adaptive` method: two-point estimates blended with a learned model, normalised steps and
//! iterate averaging. It is not from the paper.
//!
//! Every rule here is a ratio of differences of f, so scaling or shifting f changes nothing.
//!
//! Below, ⟨·⟩_r is a moving average that gives each new value the weight r, and t is the share of
//! the budget spent. The constants were tuned on the pricing problem, with its eight built-in
//! weeks of prices and with random price lists.
//!
//! 1. **Schedules.** β = β₀·0.06ᵗ and μ = μ₀·0.4ᵗ, with a batch of one.
//! 2. **Signs.** Each uᵢ is ±1, and d is the two-point estimate.
//! 3. **Slopes.** Evaluating the two batches again at x ± μeᵢ gives the slope φᵢ = ∂f/∂xᵢ on each
//!    batch, with no new samples. A linear model takes the score ∂ ln D/∂xᵢ of the distribution to
//!    be aᵢ(φᵢ − φ̄ᵢ), which gives a second estimate m. The gradient g is a blend of m and d:
//!
//!    ```text
//!    mᵢ = mean over the two batches of  φᵢ + aᵢ(φᵢ − φ̄ᵢ)(f − f̄)
//!    aᵢ = ⟨(φᵢ⁺ − φᵢ⁻)uᵢ / 2μ⟩_0.03 / ⟨(φᵢ⁺ + φᵢ⁻ − 2φ̄ᵢ)² / 2⟩_0.03
//!    gᵢ = mᵢ + wᵢ(dᵢ − mᵢ),   wᵢ = eᵢ / (eᵢ + ⟨d²⟩_0.01),   eᵢ = 1.5⟨mᵢ²⟩_0.01 + bᵢ
//!    ```
//!
//!    φ̄ᵢ and f̄ are moving averages with r = 0.08. bᵢ = 0.7⟨d²⟩·max(z² − 2, zᵢ² − 5, 0), where zᵢ²
//!    is the squared moving average of dᵢ − mᵢ (r = 0.002) divided by its mean under pure noise,
//!    and z² is that ratio for all coordinates together. So a model that keeps disagreeing with d
//!    loses its weight. g = d for the first 20 iterations, and for as long as the slopes have not
//!    been seen to respond to u.
//! 4. **Normalise.** The step is hᵢ = gᵢ / √(0.7⟨gᵢ²⟩_0.01 + 0.3 of its mean over i), clipped to
//!    ±10.
//! 5. **Boost.** The step is multiplied by 1 + 1.5(z² − 1.5), kept from 1 to 4, where z² is the
//!    square of ⟨h⟩_0.005 divided by its mean under pure noise.
//! 6. **Explore.** With vᵢ = ⟨(|φᵢ⁺| − |φᵢ⁻|)uᵢ / 2μ⟩_0.01 and V the mean of |vᵢ|, each xᵢ also
//!    moves by 0.75β(1 − t)·(mean of v / V)·0.035V / (0.035V + |vᵢ|). A coordinate that f has
//!    stopped responding to has no gradient, so it drifts in the direction in which the other
//!    coordinates' slopes get steeper. This needs `slopes` and `normalise`.
//! 7. **Average.** The answer is the mean of the iterates from the last 10% of the budget.
//! 8. **Guard.** A pair is skipped if one loss has jumped up so far that the difference is over 20
//!    times that of 85% of the last 64 pairs. One such loss would dominate the divisor of rule 4
//!    and freeze the run. An unusually low loss is never skipped. If rare large losses are part of
//!    the real objective, set `guard=off`.
//!
//! Two ideas are left out because they gain too little: scaling μ or the step by an estimate of
//! curvature, and subtracting a fitted linear model of F from d.

mod average;
mod explore;
mod guard;
mod normaliser;
mod slopes;

use guard::{LossCheck, OutlierGuard};
use normaliser::Normaliser;
use slopes::SlopeModel;

use super::algorithm::{Algorithm, Feedback, StepContext, StepResult, Tuning, is_sound};
use super::choices::{Batch, Directions};
use super::draws::{Draws, all_observed};
use super::estimator::{Sides, Switches};
use super::schedule::{Batches, Rates, Schedule};
use super::slots::parameters;
use crate::vector::{norm, offset};

parameters! {
    /// The adaptive method's parameters.
    pub struct Params {
        step_size: f64 = StepSize,
        final_step: f64 = FinalStep,
        smoothing: f64 = Smoothing,
        final_smoothing: f64 = FinalSmoothing,
        directions: Directions = Directions,
        probes: u64 = Probes,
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

impl Params {
    /// Returns the estimator's switches. The slope model cannot use importance weights.
    fn switches(&self) -> Switches {
        let Self { probes, directions, common_seeds, .. } = *self;
        Switches { probes, directions, common_seeds, widen: 1.0 }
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
            probes: 1,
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

/// The state of the adaptive method.
#[derive(Clone)]
pub struct Adaptive {
    /// A buffer for the gradient estimate g_k.
    gradient: Vec<f64>,
    /// A buffer for the estimate from one pair of probes.
    of_pair: Vec<f64>,
    guard: Box<OutlierGuard>,
    slopes: SlopeModel,
    normaliser: Normaliser,
    /// The mean of the iterates from the last part of the budget.
    average: Vec<f64>,
    /// The number of iterates in `average`. It is 0 until the last part of the budget begins.
    averaged: f64,
}

impl Adaptive {
    /// Adds `iterate` to the average if it is from the last part of the budget. Otherwise it resets
    /// the average, which matters when the budget has been extended.
    fn update_average(&mut self, iterate: &[f64], is_late: bool) {
        if !is_late {
            self.averaged = 0.0;
            return;
        }
        self.averaged += 1.0;
        add_to_mean(&mut self.average, iterate, self.averaged);
    }

    /// Returns whether the guard rejects a pair with these `losses`. If the guard finds that the
    /// level of the losses has changed for good, what was learned from them is forgotten.
    fn is_outlier(&mut self, losses: [f64; 2]) -> bool {
        match self.guard.judge(losses) {
            LossCheck::Usual => false,
            LossCheck::Outlier => true,
            LossCheck::StartAgain => {
                self.slopes = SlopeModel::new(self.gradient.len());
                self.normaliser = Normaliser::new(self.gradient.len());
                true
            }
        }
    }
}

/// Updates the running `mean` of some vectors with the `next` one, which makes `count` in all.
fn add_to_mean(mean: &mut [f64], next: &[f64], count: f64) {
    for (mean, next) in mean.iter_mut().zip(next) {
        *mean += (next - *mean) / count;
    }
}

impl<B> Algorithm<B> for Adaptive {
    type Params = Params;

    fn new(dimension: usize, _: bool) -> Self {
        Self {
            gradient: vec![0.0; dimension],
            of_pair: vec![0.0; dimension],
            guard: Box::new(OutlierGuard::new()),
            slopes: SlopeModel::new(dimension),
            normaliser: Normaliser::new(dimension),
            average: vec![0.0; dimension],
            averaged: 0.0,
        }
    }

    fn cost(&self, params: &Params, k: u64) -> u64 {
        params.switches().cost(Sides::Both, params.batches.at(k))
    }

    fn ask(&mut self, params: &Params, context: StepContext, draws: &mut Draws<B>) {
        let StepContext { x, rates, estimator, .. } = context;
        estimator.ask(params.switches(), Sides::Both, x, rates, draws);
    }

    fn tell(
        &mut self,
        params: &Params,
        context: StepContext,
        mut feedback: Feedback<B, impl FnMut(&[f64], &B) -> f64>,
    ) -> StepResult {
        let StepContext { x, rates, progress, estimator, .. } = context;
        let probe = &estimator.probe;
        // g_k is the mean over the usable pairs of their two-point estimates, each blended with the
        // estimate from the slopes of f.
        let (mut used, mut has_outlier) = (0.0, false);
        for (index, draws) in feedback.draws.chunks(2).enumerate() {
            let Some(pair @ [ahead, behind]) = all_observed(draws) else { continue };
            if params.guard && self.is_outlier([ahead.loss, behind.loss]) {
                has_outlier = true;
                continue;
            }
            let multiple = probe.two_point(ahead.loss, behind.loss, rates.smoothing);
            self.of_pair
                .iter_mut()
                .zip(probe.direction(index))
                .for_each(|(g, u)| *g = multiple * u);
            if params.slopes {
                let (g, evaluate) = (&mut self.of_pair, &mut feedback.evaluate);
                self.slopes.blend(g, evaluate, (probe, index), x, pair, rates.smoothing);
            }
            used += 1.0;
            if used == 1.0 {
                std::mem::swap(&mut self.gradient, &mut self.of_pair);
            } else {
                add_to_mean(&mut self.gradient, &self.of_pair, used);
            }
        }
        if used == 0.0 {
            return if has_outlier { StepResult::Outlier } else { StepResult::Failed };
        }
        let direction = self.normaliser.direction(&self.gradient, params.normalise, params.boost);
        // The drift is learned from the slopes and measured in normalised steps, so it needs both.
        if params.explore && params.slopes && params.normalise && self.slopes.responds() {
            self.slopes.explore.add_drift(direction, progress);
        }
        offset(feedback.next, x, -rates.step_size, direction);
        let gradient_norm = norm(&self.gradient);
        if is_sound(gradient_norm, feedback.next) {
            let is_late = progress > 1.0 - params.average && params.average > 0.0;
            self.update_average(feedback.next, is_late);
        }
        StepResult::Taken { gradient_norm, baseline: None }
    }

    fn gradient(&self) -> Option<&[f64]> {
        Some(&self.gradient)
    }

    fn answer(&self) -> Option<&[f64]> {
        if self.averaged > 0.0 { Some(&self.average) } else { None }
    }
}
