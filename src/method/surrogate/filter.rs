//! Least squares, one observation at a time, for coefficients that drift: a Kalman filter.

use nalgebra::{DMatrix, DVector};

#[derive(Clone)]
pub struct Filter {
    pub mean: DVector<f64>,
    pub covariance: DMatrix<f64>,
}

impl Filter {
    pub fn new(size: usize) -> Self {
        Self { mean: DVector::zeros(size), covariance: DMatrix::zeros(size, size) }
    }

    /// Learns that `features` · coefficients is `value`, give or take a noise of this variance.
    pub fn observe(&mut self, features: &DVector<f64>, value: f64, noise: f64) {
        let spread = &self.covariance * features;
        // Rounding would wreck the covariance if one value were believed much more than this.
        let predicted = features.dot(&spread).max(0.0);
        let variance = predicted + noise.max(1e-6 * predicted);
        if variance > 0.0 {
            self.mean.axpy((value - features.dot(&self.mean)) / variance, &spread, 1.0);
            // In this form the covariance stays symmetric to the last bit.
            let root = spread / variance.sqrt();
            self.covariance.ger(-1.0, &root, &root, 1.0);
        }
    }

    /// Makes these coefficients less certain.
    pub fn doubt(&mut self, which: std::ops::Range<usize>, variance: f64) {
        which.for_each(|i| self.covariance[(i, i)] += variance);
    }

    pub fn variance(&self, which: std::ops::Range<usize>) -> f64 {
        let count = which.len().max(1) as f64;
        which.map(|i| self.covariance[(i, i)]).sum::<f64>().max(0.0) / count
    }

    /// Multiplies these coefficients, and so their errors, by `factor`.
    pub fn scale(&mut self, which: std::ops::Range<usize>, factor: f64) {
        self.mean.rows_range_mut(which.clone()).scale_mut(factor);
        self.covariance.rows_range_mut(which.clone()).scale_mut(factor);
        self.covariance.columns_range_mut(which).scale_mut(factor);
    }
}
