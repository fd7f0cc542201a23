//! The mean, standard deviation and standard error of a series of numbers.

/// The running mean and variance of a series of numbers, updated by Welford's algorithm.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Moments {
    count: f64,
    mean: f64,
    /// The sum of the squared differences between the values and their mean.
    squares: f64,
}

impl Moments {
    /// Computes the moments of `values` in two passes. This is several times faster than adding
    /// the values one by one, and may round differently.
    pub fn of(values: impl ExactSizeIterator<Item = f64> + Clone) -> Self {
        let count = values.len() as f64;
        let mean = values.clone().sum::<f64>() / count.max(1.0);
        Self { count, mean, squares: values.map(|value| (value - mean) * (value - mean)).sum() }
    }

    #[inline]
    pub fn add(&mut self, value: f64) {
        self.count += 1.0;
        let gap = value - self.mean;
        self.mean += gap / self.count;
        self.squares += gap * (value - self.mean);
    }

    #[inline]
    pub fn count(&self) -> u64 {
        self.count as u64
    }

    /// Returns the mean of the values, or 0 if there are none.
    #[inline]
    pub fn mean(&self) -> f64 {
        self.mean
    }

    /// Returns the sample standard deviation, or None if there are fewer than two values.
    #[inline]
    pub fn sd(&self) -> Option<f64> {
        (self.count > 1.0).then(|| (self.squares / (self.count - 1.0)).sqrt())
    }

    /// Returns the standard error of the mean, or None if there are fewer than two values.
    #[inline]
    pub fn standard_error(&self) -> Option<f64> {
        self.sd().map(|sd| sd / self.count.sqrt())
    }
}

impl FromIterator<f64> for Moments {
    fn from_iter<I: IntoIterator<Item = f64>>(values: I) -> Self {
        let mut moments = Self::default();
        values.into_iter().for_each(|value| moments.add(value));
        moments
    }
}
