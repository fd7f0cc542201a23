//! A drift for the coordinates that f has stopped responding to.
//!
//! On a plateau every gradient estimate is zero, so nothing would ever bring such a coordinate
//! back. It is moved towards the side on which the other coordinates' slopes grow.

use super::average::{MovingAverage, mean_of, ratio};

/// The weight of one iteration in the growth of a slope.
const GROWTH_RATE: f64 = 0.01;
/// A coordinate is half quiet when its slope grows at this share of the usual rate.
const QUIET: f64 = 0.035;
/// The drift of a wholly quiet coordinate at the start, in normalised steps.
const GAIN: f64 = 0.75;

/// For each coordinate, ∂|φᵢ|/∂xᵢ.
#[derive(Clone)]
pub struct PlateauDrift(Vec<MovingAverage>);

impl PlateauDrift {
    pub fn new(dimension: usize) -> Self {
        Self(vec![MovingAverage::default(); dimension])
    }

    pub fn observe(&mut self, coordinate: usize, growth: f64) {
        self.0[coordinate].add(growth, GROWTH_RATE);
    }

    /// Adds the drift to `direction`, which the step subtracts. It fades out with the budget.
    pub fn add_drift(&self, direction: &mut [f64], progress: f64) {
        let usual = mean_of(&self.0, |growth| growth.sum.abs());
        // From −1 to 1, and near 0 where the coordinates do not agree on a side.
        let side = ratio(mean_of(&self.0, |growth| growth.sum), usual);
        for (out, growth) in direction.iter_mut().zip(&self.0) {
            let quiet = ratio(QUIET * usual, QUIET * usual + growth.sum.abs());
            *out -= GAIN * (1.0 - progress) * quiet * side;
        }
    }
}
