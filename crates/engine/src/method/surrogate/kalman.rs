//! Least squares, one observation at a time, for coefficients that drift: a Kalman filter.

use std::ops::Range;

use super::{Matrix, Vector};

/// No noise counts as less than this share of the predicted variance. If one value were believed
/// much more, rounding would wreck the covariance.
const LEAST_NOISE: f64 = 1e-6;

#[derive(Clone)]
pub struct KalmanFilter {
    pub mean: Vector,
    pub covariance: Matrix,
}

impl KalmanFilter {
    pub fn new(size: usize) -> Self {
        Self { mean: Vector::zeros(size), covariance: Matrix::zeros(size, size) }
    }

    /// Learns that `features` · coefficients is `value`, give or take a noise of this variance.
    pub fn observe(&mut self, features: &Vector, value: f64, noise: f64) {
        let spread = &self.covariance * features;

        let predicted = features.dot(&spread).max(0.0);
        let variance = predicted + noise.max(LEAST_NOISE * predicted);
        if variance > 0.0 {
            self.mean.axpy((value - features.dot(&self.mean)) / variance, &spread, 1.0);
            // In this form the covariance stays symmetric to the last bit.
            let root = spread / variance.sqrt();
            self.covariance.ger(-1.0, &root, &root, 1.0);
        }
    }

    /// Makes these coefficients less certain.
    pub fn add_variance(&mut self, which: Range<usize>, variance: f64) {
        which.for_each(|i| self.covariance[(i, i)] += variance);
    }

    /// The mean variance of these coefficients.
    pub fn variance(&self, which: Range<usize>) -> f64 {
        let count = which.len().max(1) as f64;
        which.map(|i| self.covariance[(i, i)]).sum::<f64>().max(0.0) / count
    }

    /// Multiplies these coefficients, and so their errors, by `factor`.
    pub fn scale(&mut self, which: Range<usize>, factor: f64) {
        self.mean.rows_range_mut(which.clone()).scale_mut(factor);
        self.covariance.rows_range_mut(which.clone()).scale_mut(factor);
        self.covariance.columns_range_mut(which).scale_mut(factor);
    }
}
