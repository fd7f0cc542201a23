//! The `adaptive` method. It is not from the paper; `docs/methods.md` gives its formulas.
//!
//! Every rule here is a ratio of differences of f, so scaling or shifting f changes nothing.

mod explore;
mod guard;
mod pace;
mod slopes;
#[cfg(all(test, feature = "app"))]
mod tests;

use super::algorithm::{
    Algorithm, Descriptor, Draws, Step, Told, Tuning, Turn, all_seen, is_sound, parameters,
};
use super::listing::{GradientRule, Listing, Part};
use super::schedule::{Batches, Rates, Schedule};
use super::{Batch, Directions, Protocol};
use crate::vector::{norm, offset};
use guard::{Guard, Verdict};
use pace::Pace;
use slopes::Slopes;

pub const DESCRIPTOR: Descriptor = Descriptor {
    name: "adaptive",
    short_name: "adapt.",
    look: 3,
    follows_batch: false,
    listing: Listing {
        title: "Adaptive, not from the paper",
        lines: &[
            ("1 for k = 0, 1, 2, ...", &[Part::Iterate]),
            ("2   draw u; sample at x ± μu", &[Part::Probe, Part::Samples]),
            ("3   d ← (f̄₊ − f̄₋) u / 2μ", &[Part::Mean]),
            ("4   g ← d, blended with slopes", &[Part::Gradient]),
            ("5   x ← x − β g / RMS(g)", &[Part::Step]),
        ],
        estimator: GradientRule::Other(
            "the two-point estimate, blended with one from the slopes of f",
        ),
    },
};

/// The iterations before the running means are trusted.
const WARM_UP: u64 = 20;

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
    guard: Box<Guard>,
    slopes: Slopes,
    pace: Pace,
    average: Vec<f64>,
    averaged: f64,
}

impl<B> Algorithm<B> for Adaptive {
    type Params = Params;

    fn new(dimension: usize, _: Protocol) -> Self {
        Self {
            gradient: vec![0.0; dimension],
            guard: Box::new(Guard::new()),
            slopes: Slopes::new(dimension),
            pace: Pace::new(dimension),
            average: vec![0.0; dimension],
            averaged: 0.0,
        }
    }

    fn cost(&self, params: &Params, k: u64) -> u64 {
        2 * params.batches.at(k)
    }

    fn ask(&mut self, params: &Params, turn: Turn, draws: &mut Draws<B>) {
        turn.probe.turn(params.directions);
        draws.add_pair(turn, params.common_seeds);
    }

    fn tell(
        &mut self,
        params: &Params,
        turn: Turn,
        mut told: Told<B, impl FnMut(&[f64], &B) -> f64>,
    ) -> Step {
        let Turn { x, rates, progress, probe, .. } = turn;
        let Some(pair @ [ahead, behind]) = all_seen(told.draws) else { return Step::Failed };
        match params.guard.then(|| self.guard.judge([ahead.loss, behind.loss])) {
            Some(Verdict::Outlier) => return Step::Outlier,
            Some(Verdict::StartAgain) => {
                (self.slopes, self.pace) = (Slopes::new(x.len()), Pace::new(x.len()));
                return Step::Outlier;
            }
            Some(Verdict::Usual) | None => {}
        }

        // g_k is the two-point estimate, blended with the one from the slopes of f.
        let multiple = probe.two_point(ahead.loss, behind.loss, rates.smoothing);
        self.gradient.iter_mut().zip(&probe.u).for_each(|(g, u)| *g = multiple * u);
        if params.slopes {
            self.slopes.blend(&mut self.gradient, &mut told.again, probe, x, pair, rates.smoothing);
        }
        let direction = self.pace.direction(&self.gradient, params);
        // The drift is learnt from the slopes, and is measured in normalised steps.
        if params.explore && params.slopes && params.normalise && self.slopes.respond() {
            self.slopes.explore.add_drift(direction, progress);
        }
        offset(told.next, x, -rates.step_size, direction);
        let gradient_norm = norm(&self.gradient);
        if is_sound(gradient_norm, told.next) {
            self.visit(told.next, progress > 1.0 - params.average && params.average > 0.0);
        }
        Step::Taken { gradient_norm, baseline: None }
    }

    fn answer(&self) -> Option<&[f64]> {
        (self.averaged > 0.0).then_some(&self.average)
    }
}

impl Adaptive {
    /// Takes note of a new iterate, which is part of the answer if it is `late`.
    fn visit(&mut self, x: &[f64], late: bool) {
        self.averaged = if late { self.averaged + 1.0 } else { 0.0 };
        if late {
            self.average
                .iter_mut()
                .zip(x)
                .for_each(|(mean, x)| *mean += (x - *mean) / self.averaged);
        }
    }
}

/// A mean in which old values fade. Dividing by the total weight removes the bias of starting at 0.
#[derive(Clone, Copy, Default)]
struct Fading {
    sum: f64,
    weight: f64,
}

impl Fading {
    /// The mean forgets over about 1 / `rate` values.
    fn add(&mut self, value: f64, rate: f64) {
        self.sum += rate * (value - self.sum);
        self.weight += rate * (1.0 - self.weight);
        // A price that nobody pays adds zeros for ever, which would end in slow subnormal numbers.
        if self.sum.abs() < 1e-250 {
            self.sum = 0.0;
        }
    }

    fn mean(self) -> f64 {
        ratio(self.sum, self.weight)
    }
}

/// a / b, or 0 where there is no evidence at all.
fn ratio(a: f64, b: f64) -> f64 {
    if b > 0.0 { a / b } else { 0.0 }
}

fn mean_of<T>(items: &[T], value: impl Fn(&T) -> f64) -> f64 {
    items.iter().map(value).sum::<f64>() / items.len() as f64
}
