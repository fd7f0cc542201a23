//! The running means that every part of the method keeps.

/// The iterations before the running means are trusted.
pub const WARM_UP: u64 = 20;
/// A smaller sum becomes 0. A price that nobody pays adds zeros for ever, which would otherwise end
/// in slow subnormal numbers.
const NEGLIGIBLE: f64 = 1e-250;

/// A mean in which old values fade. Dividing by the total weight removes the bias of starting at 0.
#[derive(Clone, Copy, Default)]
pub struct MovingAverage {
    pub sum: f64,
    weight: f64,
}

impl MovingAverage {
    /// The mean forgets over about 1 / `rate` values.
    pub fn add(&mut self, value: f64, rate: f64) {
        self.sum += rate * (value - self.sum);
        self.weight += rate * (1.0 - self.weight);
        if self.sum.abs() < NEGLIGIBLE {
            self.sum = 0.0;
        }
    }

    pub fn mean(self) -> f64 {
        ratio(self.sum, self.weight)
    }
}

/// a / b, or 0 where there is no evidence at all.
pub fn ratio(a: f64, b: f64) -> f64 {
    if b > 0.0 { a / b } else { 0.0 }
}

pub fn mean_of<T>(items: &[T], value: impl Fn(&T) -> f64) -> f64 {
    items.iter().map(value).sum::<f64>() / items.len() as f64
}
