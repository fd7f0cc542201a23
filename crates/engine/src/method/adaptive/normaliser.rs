//! From a gradient estimate to a step whose length does not depend on the scale of f.

use super::average::{MovingAverage, WARM_UP, mean_of, ratio};

/// The weight of one iteration in the RMS. More follows a change sooner, but makes steps noisier.
const RMS_RATE: f64 = 0.01;
/// The share of each RMS that is pooled over the coordinates, so a quiet one takes no wild steps.
const POOLED: f64 = 0.3;
/// The longest step in one coordinate, in RMS.
const LONGEST: f64 = 10.0;
/// The weight of one step in the drift, from which the boost is worked out.
const DRIFT_RATE: f64 = 0.005;
/// The boost is 1 + `BOOST_GAIN`·(z² − `BOOST_FROM`), from 1 to `BOOST_MOST`.
const BOOST_GAIN: f64 = 1.5;
const BOOST_FROM: f64 = 1.5;
const BOOST_MOST: f64 = 4.0;

#[derive(Clone, Copy, Default)]
struct StepHistory {
    square: MovingAverage,
    /// The recent normalised steps.
    drift: MovingAverage,
}

#[derive(Clone)]
pub struct Normaliser {
    coordinates: Vec<StepHistory>,
    direction: Vec<f64>,
    steps: u64,
}

impl Normaliser {
    pub fn new(dimension: usize) -> Self {
        let coordinates = vec![StepHistory::default(); dimension];
        Self { coordinates, direction: vec![0.0; dimension], steps: 0 }
    }

    pub fn direction(&mut self, gradient: &[f64], normalise: bool, boost: bool) -> &mut [f64] {
        // Once there is a past, g stays out of its own divisor, where it would bias a skewed estimate.
        let warming = self.steps < WARM_UP;
        self.steps += 1;
        if warming {
            self.remember(gradient);
        }
        let pooled = mean_of(&self.coordinates, |coordinate| coordinate.square.mean());
        // The drift is larger than pure noise would give only while the optimum is far away.
        let z_squared = mean_of(&self.coordinates, |coordinate| coordinate.drift.sum.powi(2))
            / (DRIFT_RATE / 2.0);
        let factor = (1.0 + BOOST_GAIN * (z_squared - BOOST_FROM)).clamp(1.0, BOOST_MOST);
        let factor = if boost { factor } else { 1.0 };
        for ((coordinate, out), &g) in
            self.coordinates.iter_mut().zip(&mut self.direction).zip(gradient)
        {
            let rms = ((1.0 - POOLED) * coordinate.square.mean() + POOLED * pooled).sqrt();
            let normalised = ratio(g, rms).clamp(-LONGEST, LONGEST);
            coordinate.drift.add(normalised, DRIFT_RATE);
            *out = factor * if normalise { normalised } else { g };
        }
        if !warming {
            self.remember(gradient);
        }
        &mut self.direction
    }

    fn remember(&mut self, gradient: &[f64]) {
        for (coordinate, g) in self.coordinates.iter_mut().zip(gradient) {
            coordinate.square.add(g * g, RMS_RATE);
        }
    }
}
