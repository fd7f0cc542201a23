//! From a gradient estimate to a step whose length does not depend on the scale of f.

use super::{Fading, Params, WARM_UP, mean_of, ratio};

const RMS_RATE: f64 = 0.01;
/// The share of each RMS that is pooled over the coordinates, so a quiet one takes no wild steps.
const POOLED: f64 = 0.3;
/// The longest step in one coordinate, in RMS.
const LONGEST: f64 = 10.0;
const DRIFT_RATE: f64 = 0.005;
/// The boost is 1 + `BOOST_GAIN`·(z² − `BOOST_FROM`), from 1 to `BOOST_MOST`.
const BOOST_GAIN: f64 = 1.5;
const BOOST_FROM: f64 = 1.5;
const BOOST_MOST: f64 = 4.0;

#[derive(Clone, Copy, Default)]
struct Coordinate {
    square: Fading,
    /// The recent normalised steps.
    drift: Fading,
}

#[derive(Clone)]
pub struct Pace {
    coordinates: Vec<Coordinate>,
    direction: Vec<f64>,
    steps: u64,
}

impl Pace {
    pub fn new(dimension: usize) -> Self {
        Self {
            coordinates: vec![Coordinate::default(); dimension],
            direction: vec![0.0; dimension],
            steps: 0,
        }
    }

    pub fn direction(&mut self, gradient: &[f64], params: &Params) -> &mut [f64] {
        // Once there is a past, g stays out of its own divisor, where it would bias a skewed estimate.
        let warming = self.steps < WARM_UP;
        self.steps += 1;
        if warming {
            self.remember(gradient);
        }
        let pooled = mean_of(&self.coordinates, |coordinate| coordinate.square.mean());
        // The drift against what pure noise would give: large only while far from the optimum.
        let z_squared = mean_of(&self.coordinates, |coordinate| coordinate.drift.sum.powi(2))
            / (DRIFT_RATE / 2.0);
        let boost = match params.boost {
            true => (1.0 + BOOST_GAIN * (z_squared - BOOST_FROM)).clamp(1.0, BOOST_MOST),
            false => 1.0,
        };
        for ((coordinate, out), &g) in
            self.coordinates.iter_mut().zip(&mut self.direction).zip(gradient)
        {
            let rms = ((1.0 - POOLED) * coordinate.square.mean() + POOLED * pooled).sqrt();
            let normalised = ratio(g, rms).clamp(-LONGEST, LONGEST);
            coordinate.drift.add(normalised, DRIFT_RATE);
            *out = boost * if params.normalise { normalised } else { g };
        }
        if !warming {
            self.remember(gradient);
        }
        &mut self.direction
    }

    fn remember(&mut self, gradient: &[f64]) {
        self.coordinates
            .iter_mut()
            .zip(gradient)
            .for_each(|(coordinate, g)| coordinate.square.add(g * g, RMS_RATE));
    }
}
