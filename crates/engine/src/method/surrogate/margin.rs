//! Keeps the iterate away from the bounds if the loss there is worse than the model predicts.
//!
//! Near a bound, x lies outside the region that the probes cover, so the model is extrapolated. F
//! is often singular there, as 1/x is at 0. So x itself is evaluated, and compared with the model.

/// The weight of one iteration in the moving average of the residual at x.
const RATE: f64 = 0.3;
/// The limit at which one residual is clipped, in standard deviations. A failure counts as this
/// much.
const MOST: f64 = 5.0;
/// The average residual, in standard deviations, above which the inset grows. Below this value the
/// inset shrinks, so under noise alone it returns to zero.
const TOLERATED: f64 = 0.7;
/// The change in the inset per iteration, for each standard deviation by which the average residual
/// exceeds [`TOLERATED`]. A higher gain reacts sooner, but overshoots.
const GAIN: f64 = 0.05;
/// The inset above which the ellipsoid is narrowed too. A smaller inset may be due to noise.
const ACTIVE_FROM: f64 = 0.05;

/// An integral controller for the distance that x keeps from the bounds.
#[derive(Clone, Default)]
pub struct BoundMargin {
    /// A moving average of the loss at x minus the model's prediction, in standard deviations.
    evidence: f64,
    /// The distance that x keeps from a bound, as a share of the distance that the centre keeps.
    pub inset: f64,
}

impl BoundMargin {
    /// Returns whether x is being kept from the bounds by more than noise would cause.
    pub fn is_active(&self) -> bool {
        self.inset > ACTIVE_FROM
    }

    /// Updates the inset. `excess` is the loss at x minus the model's prediction, in standard
    /// deviations, or `None` if the evaluation at x failed.
    pub fn record(&mut self, excess: Option<f64>) {
        let excess = excess.map_or(MOST, |excess| excess.clamp(-MOST, MOST));
        self.evidence += RATE * (excess - self.evidence);
        self.inset = (self.inset + GAIN * (self.evidence - TOLERATED)).clamp(0.0, 1.0);
    }
}
