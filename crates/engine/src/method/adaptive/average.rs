//! The exponential moving average that every part of the adaptive method uses.

/// The number of iterations before the moving averages are trusted.
pub const WARM_UP: u64 = 20;
/// An average that is smaller than this in absolute value is set to 0. A long run of zeros, as from
/// a price that nobody pays, would otherwise make it subnormal, and subnormal arithmetic is slow.
const NEGLIGIBLE: f64 = 1e-250;

/// An exponential moving average with bias correction.
#[derive(Clone, Copy, Default)]
pub struct MovingAverage {
    /// The average without bias correction. It starts at 0, so it is too small at first.
    pub sum: f64,
    /// The total weight of the values so far, which rises from 0 towards 1.
    weight: f64,
}

impl MovingAverage {
    /// Adds `value` with the weight `rate`. The average remembers about the last 1 / `rate` values.
    #[inline]
    pub fn add(&mut self, value: f64, rate: f64) {
        self.sum += rate * (value - self.sum);
        self.weight += rate * (1.0 - self.weight);
        if self.sum.abs() < NEGLIGIBLE {
            self.sum = 0.0;
        }
    }

    /// Returns the bias-corrected average, or 0 before the first value.
    #[inline]
    pub fn mean(self) -> f64 {
        ratio(self.sum, self.weight)
    }
}

/// Returns a / b, or 0 if `b` is not positive.
#[inline]
pub fn ratio(a: f64, b: f64) -> f64 {
    if b > 0.0 { a / b } else { 0.0 }
}

/// Returns the arithmetic mean of `value` over `items`.
pub fn mean_of<T>(items: &[T], value: impl Fn(&T) -> f64) -> f64 {
    items.iter().map(value).sum::<f64>() / items.len() as f64
}
