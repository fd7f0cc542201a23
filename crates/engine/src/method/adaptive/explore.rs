//! A drift for the coordinates that f has stopped responding to.
//!
//! On a plateau every gradient estimate is zero, so nothing would ever bring such a coordinate
//! back. It is moved in the direction in which the other coordinates' slopes get steeper. Here a
//! slope φᵢ is the partial derivative ∂f/∂xᵢ on one batch.

use super::average::{MovingAverage, mean_of, ratio};

/// The weight of one iteration in the moving average of ∂|φᵢ|/∂xᵢ.
const GROWTH_RATE: f64 = 0.01;
/// A coordinate gets half of the full drift when the size of its ∂|φᵢ|/∂xᵢ is this share of the
/// mean size over all coordinates. A smaller size gets more of the drift.
const QUIET: f64 = 0.035;
/// The full drift per iteration at the start of a run, as a multiple of the step size β.
const GAIN: f64 = 0.75;

/// For each coordinate, a moving average of ∂|φᵢ|/∂xᵢ: how fast its slope steepens as it increases.
#[derive(Clone)]
pub struct PlateauDrift(Vec<MovingAverage>);

impl PlateauDrift {
    pub fn new(dimension: usize) -> Self {
        Self(vec![MovingAverage::default(); dimension])
    }

    /// Records one estimate `growth` of ∂|φᵢ|/∂xᵢ for this `coordinate`.
    #[inline]
    pub fn observe(&mut self, coordinate: usize, growth: f64) {
        self.0[coordinate].add(growth, GROWTH_RATE);
    }

    /// Adds the drift to `direction`, for the step x ← x − β·direction. The drift falls linearly to
    /// zero as `progress`, the share of the budget spent, reaches 1.
    pub fn add_drift(&self, direction: &mut [f64], progress: f64) {
        let usual = mean_of(&self.0, |growth| growth.sum.abs());
        // `side` is from −1 to 1. It is near 0 if the coordinates disagree about the direction.
        let side = ratio(mean_of(&self.0, |growth| growth.sum), usual);
        for (out, growth) in direction.iter_mut().zip(&self.0) {
            let quiet = ratio(QUIET * usual, QUIET * usual + growth.sum.abs());
            *out -= GAIN * (1.0 - progress) * quiet * side;
        }
    }
}
