//! A Kalman filter for the coefficients of a linear model: recursive least squares, with process
//! noise for coefficients that drift.

use std::ops::Range;

use super::linalg::{Matrix, Vector};

/// The floor on an observation's noise variance, as a share of the variance of its prediction. A
/// more precise observation would let rounding error make the covariance indefinite.
const LEAST_NOISE: f64 = 1e-6;

/// A Gaussian belief about a vector of coefficients.
#[derive(Clone)]
pub struct KalmanFilter {
    pub mean: Vector,
    pub covariance: Matrix,
}

impl KalmanFilter {
    /// Creates a filter whose mean and covariance are zero. It learns nothing until variance is
    /// added.
    pub fn new(size: usize) -> Self {
        Self { mean: Vector::zeros(size), covariance: Matrix::zeros(size, size) }
    }

    /// Updates the belief with the observation that `features` · coefficients = `value`. `noise` is
    /// the variance of the observation's error.
    ///
    /// With mean m, covariance P, features h and s = h·Ph + noise, the update is
    /// m ← m + Ph (value − h·m) / s and P ← P − (Ph)(Ph)ᵀ / s.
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

    /// Adds `variance` to the variance of each coefficient in the range `which`.
    pub fn add_variance(&mut self, which: Range<usize>, variance: f64) {
        which.for_each(|i| self.covariance[(i, i)] += variance);
    }

    /// Returns the mean variance of the coefficients in the range `which`, or 0 if it is empty.
    pub fn variance(&self, which: Range<usize>) -> f64 {
        let count = which.len().max(1) as f64;
        which.map(|i| self.covariance[(i, i)]).sum::<f64>().max(0.0) / count
    }

    /// Multiplies the coefficients in the range `which` by `factor`, and their covariances to
    /// match.
    pub fn scale(&mut self, which: Range<usize>, factor: f64) {
        self.mean.rows_range_mut(which.clone()).scale_mut(factor);
        self.covariance.rows_range_mut(which.clone()).scale_mut(factor);
        self.covariance.columns_range_mut(which).scale_mut(factor);
    }
}
