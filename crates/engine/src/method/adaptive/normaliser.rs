//! Turns a gradient estimate into a step whose length does not depend on the scale of f, by
//! dividing each coordinate by its running root mean square (RMS).

use super::average::{MovingAverage, WARM_UP, mean_of, ratio};

/// The weight of one iteration in the moving average of gᵢ². A higher weight follows a change of
/// scale sooner, but makes the steps noisier.
const RMS_RATE: f64 = 0.01;
/// The weight with which each coordinate's mean square is shrunk towards the mean over all
/// coordinates. This keeps a coordinate with a tiny gradient from taking huge steps.
const POOLED: f64 = 0.3;
/// The limit at which a coordinate of the gradient is clipped, as a multiple of its RMS.
const LONGEST: f64 = 10.0;
/// The weight of one iteration in the moving average of the normalised steps.
const DRIFT_RATE: f64 = 0.005;
/// How much the factor on the step grows for each unit of z² above [`BOOST_FROM`]. z² is the
/// squared moving average of the normalised steps, divided by its mean under pure noise.
const BOOST_GAIN: f64 = 1.5;
/// The z² above which steps are lengthened because they keep pointing one way. Pure noise gives 1.
const BOOST_FROM: f64 = 1.5;
/// The largest factor by which steps are lengthened.
const BOOST_MOST: f64 = 4.0;

/// The moving averages of one coordinate.
#[derive(Clone, Copy, Default)]
struct StepHistory {
    /// The moving average of gᵢ².
    square: MovingAverage,
    /// The moving average of the normalised steps.
    drift: MovingAverage,
}

/// The history of gradients and steps by which the next step is scaled.
#[derive(Clone)]
pub struct Normaliser {
    coordinates: Vec<StepHistory>,
    /// A buffer for the result of [`Self::direction`].
    direction: Vec<f64>,
    steps: u64,
}

impl Normaliser {
    pub fn new(dimension: usize) -> Self {
        let coordinates = vec![StepHistory::default(); dimension];
        Self { coordinates, direction: vec![0.0; dimension], steps: 0 }
    }

    /// Returns the vector h for the step x ← x − βh, and adds `gradient` to the history.
    ///
    /// With `normalise`, each coordinate is divided by its RMS. With `boost`, the step is
    /// lengthened while the recent steps keep pointing one way.
    pub fn direction(&mut self, gradient: &[f64], normalise: bool, boost: bool) -> &mut [f64] {
        // After the warm-up, g joins the RMS only after it has been divided by the RMS. Dividing g
        // by a number that depends on g would bias the step if the estimate's distribution is
        // skewed.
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

    /// Adds `gradient` to each coordinate's mean square.
    fn remember(&mut self, gradient: &[f64]) {
        for (coordinate, g) in self.coordinates.iter_mut().zip(gradient) {
            coordinate.square.add(g * g, RMS_RATE);
        }
    }
}
