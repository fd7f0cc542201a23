//! Estimates the Hessian H in axis coordinates, with a Kalman filter. The mean loss of a pair at ±u
//! is modelled as level + ½ u·Hu.

use super::kalman::KalmanFilter;
use super::linalg::{Matrix, Vector};
use super::pairs::{Pair, PairNoise, Ring};

/// With more variables than this, only the diagonal of H is fitted.
const MOST_IN_FULL: usize = 20;
/// Process noise: a move of one radius adds this share of the mean squared eigenvalue of H to the
/// variance of each eigenvalue.
const DRIFT: f64 = 0.05;
/// Process noise: a move of one radius adds this share of the residual variance, divided by n, to
/// the variance of each eigenvalue. It lets H change even where it was estimated as zero.
const NOVELTY: f64 = 0.02;
/// The weight of one iteration in the moving average of the standardised residual at the centre.
const CENTRE_RESIDUAL_RATE: f64 = 0.1;
/// The weight of one iteration in the moving average of the residual variance.
const SCATTER_RATE: f64 = 0.3;
/// The share of the pairs' residual variance that is put down to noise. The rest is put down to
/// error in the estimate of H.
const SCATTER_SHARE: f64 = 0.5;
/// The share of the residual variance that is put down to noise in the first update. It is small
/// because H is still unknown then, and causes most of the residuals.
const FIRST_SCATTER_SHARE: f64 = 0.1;
/// The variance that is added to an off-diagonal entry of H, as a multiple of 1/n of the variance
/// added to a diagonal entry. A higher value learns interactions sooner, but is noisier.
const OFF_DIAGONAL: f64 = 0.6;
/// The prior variance of a diagonal entry of H, as a multiple of 1/n of the first pairs' variance.
const PRIOR: f64 = 0.5;
/// The prior variance of the level, as a multiple of the pairs' variance. It is large, so that the
/// prior is uninformative.
const LEVEL_PRIOR: f64 = 1e3;

/// The estimate of the Hessian H and of the level of F at the centre, with their uncertainty.
#[derive(Clone)]
pub struct Curvature {
    /// The number of variables.
    n: usize,
    /// The filter. Its coefficients are the level, followed by the fitted entries of H.
    filter: KalmanFilter,
    /// The row and column of each fitted entry of H: first the diagonal, then the entries below it.
    entries: Vec<(usize, usize)>,
    /// A moving average of the loss at the centre minus the level, in standard deviations.
    centre_residual: f64,
    /// The residual variance of the pairs' means within a group. With common seeds, it measures the
    /// noise that a shared seed does not cancel.
    scatter: f64,
    /// The standard deviation of a pair's mean about the model, in the last iteration.
    spread: f64,
}

impl Curvature {
    pub fn new(n: usize) -> Self {
        let mut entries: Vec<_> = (0..n).map(|i| (i, i)).collect();
        if n <= MOST_IN_FULL {
            entries.extend((0..n).flat_map(|i| (0..i).map(move |j| (i, j))));
        }
        let filter = KalmanFilter::new(1 + entries.len());
        Self { n, filter, entries, centre_residual: 0.0, scatter: 0.0, spread: 0.0 }
    }

    /// Returns whether the off-diagonal entries of H are fitted too.
    pub fn is_full(&self) -> bool {
        self.n <= MOST_IN_FULL
    }

    /// Returns the regressors of level + ½ u·Hu, in the order of the filter's coefficients.
    fn features(&self, u: &Vector) -> Vector {
        let terms = self.entries.iter().map(|&(i, j)| u[i] * u[j] * if i == j { 0.5 } else { 1.0 });
        Vector::from_iterator(self.filter.mean.len(), [1.0].into_iter().chain(terms))
    }

    /// Returns the estimate of F at the centre that `pair` gives: its mean loss minus ½ u·Hu.
    pub fn level_of(&self, pair: &Pair) -> f64 {
        pair.even - (self.features(pair.u).dot(&self.filter.mean) - self.filter.mean[0])
    }

    /// Returns the estimate of H as a symmetric matrix.
    pub fn matrix(&self) -> Matrix {
        let mut matrix = Matrix::zeros(self.n, self.n);
        for (&(i, j), &value) in self.entries.iter().zip(&self.filter.mean.as_slice()[1..]) {
            (matrix[(i, j)], matrix[(j, i)]) = (value, value);
        }
        matrix
    }

    /// Returns how far `loss`, the mean of a pair at the centre, is above the model's level, in
    /// standard deviations.
    pub fn z_score(&self, loss: f64) -> f64 {
        (loss - self.filter.mean[0]) / self.spread
    }

    /// Returns a lack-of-fit statistic: the squared z-score of the average residual at the centre.
    /// Noise alone gives about 1. A high value means that no quadratic fits the centre and both
    /// rings.
    pub fn misfit(&self) -> f64 {
        self.centre_residual * self.centre_residual * 2.0 / CENTRE_RESIDUAL_RATE
    }

    /// Returns the approximate standard error of an eigenvalue of H.
    pub fn standard_error(&self) -> f64 {
        let (diagonal, rest) = (1..1 + self.n, 1 + self.n..self.filter.mean.len());
        (self.filter.variance(diagonal) + self.filter.variance(rest) * (self.n - 1) as f64).sqrt()
    }

    /// Adds `variance` to each diagonal entry of H, and a smaller share of it to each other entry.
    fn add_variance(&mut self, variance: f64) {
        let (n, end) = (self.n, self.filter.mean.len());
        self.filter.add_variance(1..1 + n, variance);
        self.filter.add_variance(1 + n..end, OFF_DIAGONAL * variance / n as f64);
    }

    /// Makes H less certain after a move of the centre. `squared_move` is the mean square of the
    /// move's axis coordinates.
    pub fn recentre(&mut self, squared_move: f64) {
        let (n, squares) = (self.n as f64, self.matrix().norm_squared());
        self.add_variance(squared_move * (DRIFT * (squares / n) + NOVELTY * self.scatter / n));
    }

    /// Updates the model from the pairs' mean losses, and returns its estimate of F at the centre.
    /// `noise` is the variance of a pair that was measured from the slope's residuals.
    pub fn learn(&mut self, pairs: &[Pair], noise: PairNoise) -> f64 {
        let groups: Vec<&[Pair]> = pairs.chunk_by(|a, b| a.group == b.group).collect();
        let (mut squares, mut means) = (0.0, Vec::new());
        for group in &groups {
            let levels =
                Vector::from_iterator(group.len(), group.iter().map(|pair| self.level_of(pair)));
            means.push(levels.mean());
            squares += levels.variance() * group.len() as f64;
        }
        let scatter = squares / (pairs.len() - groups.len()).max(1) as f64;
        let is_first = self.standard_error() == 0.0;
        self.scatter += if is_first {
            FIRST_SCATTER_SHARE * scatter
        } else {
            SCATTER_RATE * (SCATTER_SHARE * scatter - self.scatter)
        };
        // A diagonal model must treat the terms that it leaves out as noise.
        let least = if self.is_full() { 0.0 } else { scatter };
        // With common seeds there are several groups, and the slope's noise does not apply here.
        let [narrow, wide] =
            if groups.len() > 1 { [self.scatter; 2] } else { [noise.narrow, noise.wide] };
        let noise = PairNoise { narrow: narrow.max(least), wide: wide.max(least) };
        let usual = noise.pooled().max(f64::MIN_POSITIVE);
        if is_first {
            self.add_variance(PRIOR * (scatter + usual) / self.n as f64);
        }
        self.spread = usual.max(scatter).sqrt();
        let mut level = 0.0;
        for (group, mean) in groups.into_iter().zip(means) {
            // Each group has a level of its own, so the level restarts from an uninformative prior.
            self.filter.covariance.row_mut(0).fill(0.0);
            self.filter.covariance.column_mut(0).fill(0.0);
            self.filter.covariance[(0, 0)] = LEVEL_PRIOR * (scatter + usual);
            self.filter.mean[0] = mean;
            for pair in group {
                self.filter.observe(&self.features(pair.u), pair.even, noise.of(pair.ring));
            }
            level += self.filter.mean[0] * group.len() as f64 / pairs.len() as f64;
        }
        if let Some(centre) = pairs.last().filter(|pair| pair.ring == Ring::Centre) {
            let residual = self.z_score(centre.even);
            self.centre_residual += CENTRE_RESIDUAL_RATE * (residual - self.centre_residual);
        }
        level
    }

    /// Restarts the filter from a `level` and a Hessian `matrix` that were fitted elsewhere.
    /// `variances` holds the variance of each entry on or below the diagonal.
    pub fn restart_from(
        &mut self,
        level: f64,
        matrix: &Matrix,
        variances: &Matrix,
        noise: PairNoise,
    ) {
        *self = Self::new(self.n);
        self.filter.mean[0] = level;
        self.scatter = noise.pooled();
        self.spread = noise.pooled().sqrt();
        for (index, &entry) in (1..).zip(&self.entries) {
            self.filter.mean[index] = matrix[entry];
            self.filter.covariance[(index, index)] = variances[entry];
        }
    }

    /// Expresses H in new axis coordinates, after the axes were multiplied by `change`. The
    /// covariance is only rescaled, by `growth`, the root mean square stretch of `change`.
    pub fn transform(&mut self, change: &Matrix, growth: f64) {
        let turned = change.tr_mul(&self.matrix()) * change;
        self.filter.scale(1..self.filter.mean.len(), growth * growth);
        for (value, &entry) in self.filter.mean.as_mut_slice()[1..].iter_mut().zip(&self.entries) {
            *value = turned[entry];
        }
    }
}
