//! Tells the extreme losses of some batches from the ordinary ones.

use crate::method::surrogate_guard::{EXTREME, USUAL_QUANTILE, quantile};

/// Losses that occur this many times are ordinary, however large they are. Their own spread then
/// gives a sound standard error.
const FREQUENT: f64 = 10.0;

/// The range in which the mean loss of a batch is ordinary.
#[derive(Clone, Copy)]
pub struct Ordinary {
    /// The median loss.
    pub level: f64,
    /// The distance from `level` beyond which a loss is extreme.
    pub reach: f64,
}

impl Ordinary {
    /// Finds the range of these `losses`, leaving out those that are not finite.
    pub fn among(losses: impl Iterator<Item = f64> + Clone) -> Self {
        let losses = losses.filter(|loss| loss.is_finite());
        let level = quantile(losses.clone(), 0.5);
        let share = USUAL_QUANTILE.max(1.0 - FREQUENT / losses.clone().count() as f64);
        let usual = quantile(losses.map(|loss| (loss - level).abs()), share);
        Self { level, reach: EXTREME * usual }
    }

    /// Returns how far `loss` lies above the level, if it is extreme.
    pub fn excess(self, loss: f64) -> Option<f64> {
        Some(loss - self.level).filter(|excess| excess.abs() > self.reach)
    }
}
