//! The `adaptive` method. It is not from the paper; `docs/methods.md` gives its formulas.
//!
//! Every rule here is a ratio of differences of f, so scaling or shifting f changes nothing.

mod explore;
mod pace;
mod slopes;
#[cfg(test)]
mod tests;

use super::Params;
use super::paper::Probe;
use super::params::Switch;
use super::schedule::Rates;
use crate::problem::{Oracle, Problem};
use pace::Pace;
use slopes::Slopes;

/// The iterations before the running means are trusted.
const WARM_UP: u64 = 20;

pub struct Adaptive {
    gradient: Vec<f64>,
    slopes: Slopes,
    pace: Pace,
    average: Vec<f64>,
    averaged: f64,
}

impl Adaptive {
    pub fn new(dimension: usize) -> Self {
        let zeros = vec![0.0; dimension];
        Self {
            gradient: zeros.clone(),
            slopes: Slopes::new(dimension),
            pace: Pace::new(dimension),
            average: zeros,
            averaged: 0.0,
        }
    }

    /// g_k: the two-point estimate, blended with the one from the slopes of f.
    pub fn estimate<P: Problem>(
        &mut self,
        oracle: &mut Oracle<P>,
        probe: &mut Probe,
        x: &[f64],
        rates: Rates,
        params: &Params,
    ) -> &[f64] {
        let pair = [rates.smoothing, -rates.smoothing].map(|distance| {
            let point = probe.point(x, distance);
            let batch = oracle.draw(point, rates.batch_size);
            (oracle.evaluate(point, &batch), batch)
        });
        let multiple = probe.two_point(pair[0].0, pair[1].0, rates.smoothing);
        self.gradient.iter_mut().zip(&probe.u).for_each(|(g, u)| *g = multiple * u);
        if params.slopes == Switch::On {
            self.slopes.blend(&mut self.gradient, oracle, probe, x, &pair, rates.smoothing);
        }
        &self.gradient
    }

    /// What β multiplies, for the estimate just made.
    pub fn direction(&mut self, params: &Params, progress: f64) -> &[f64] {
        let direction = self.pace.direction(&self.gradient, params);
        // The drift is learnt from the slopes, and is measured in normalised steps.
        if [params.explore, params.slopes, params.normalise] == [Switch::On; 3]
            && self.slopes.respond()
        {
            self.slopes.explore.add_drift(direction, progress);
        }
        direction
    }

    /// Takes note of a new iterate, which is part of the answer if it is `late`.
    pub fn visit(&mut self, x: &[f64], late: bool) {
        self.averaged = if late { self.averaged + 1.0 } else { 0.0 };
        if late {
            self.average
                .iter_mut()
                .zip(x)
                .for_each(|(mean, x)| *mean += (x - *mean) / self.averaged);
        }
    }

    pub fn average(&self) -> Option<&[f64]> {
        (self.averaged > 0.0).then_some(&self.average)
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
