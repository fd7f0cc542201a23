//! The curvature H along the ellipsoid's axes. A pair's mean is modelled as level + ½ u·Hu.

use super::design::Ring;
use super::kalman::KalmanFilter;
use super::pairs::{Pair, PairNoise};
use super::{Matrix, Vector};

/// With more variables than this, only the diagonal of H is fitted.
const MOST_IN_FULL: usize = 20;
/// What a move of one radius adds to the variance of H, as shares of its square and of the scatter.
const DRIFT: f64 = 0.05;
const NOVELTY: f64 = 0.02;
/// The weight of one iteration in the dip.
const DIP_RATE: f64 = 0.1;
/// The weight of one iteration in the scatter, and the share of the pairs' variance that counts,
/// since the rest is the model's own error. That is most of it at first.
const SCATTER_RATE: f64 = 0.3;
const SCATTER_SHARE: f64 = 0.5;
const FIRST_SCATTER_SHARE: f64 = 0.1;
/// The share of new variance off the diagonal. More learns couplings sooner, but is noisier.
const OFF_DIAGONAL: f64 = 0.6;
/// The first variances of H and of a level, as multiples of the pairs'. Nothing is known of a level.
const PRIOR: f64 = 0.5;
const LEVEL_PRIOR: f64 = 1e3;

#[derive(Clone)]
pub struct Curvature {
    n: usize,
    /// The level, and then the entries of H.
    filter: KalmanFilter,
    /// Each entry's row and column, the diagonal first.
    entries: Vec<(usize, usize)>,
    /// A running mean of how far the centre's loss is from the level, in standard deviations.
    dip: f64,
    /// The variance of the pairs' means about the model: the noise that common seeds leave.
    scatter: f64,
    /// The standard deviation of the last pairs' means.
    spread: f64,
}

impl Curvature {
    pub fn new(n: usize) -> Self {
        let below = (0..n).filter(|_| n <= MOST_IN_FULL).flat_map(|i| (0..i).map(move |j| (i, j)));
        let entries: Vec<_> = (0..n).map(|i| (i, i)).chain(below).collect();
        let filter = KalmanFilter::new(1 + entries.len());
        Self { n, filter, entries, dip: 0.0, scatter: 0.0, spread: 0.0 }
    }

    pub fn is_full(&self) -> bool {
        self.n <= MOST_IN_FULL
    }

    fn features(&self, u: &Vector) -> Vector {
        let terms = self.entries.iter().map(|&(i, j)| u[i] * u[j] * if i == j { 0.5 } else { 1.0 });
        Vector::from_iterator(self.filter.mean.len(), [1.0].into_iter().chain(terms))
    }

    /// What a pair says that F is at the centre.
    pub fn level_of(&self, pair: &Pair) -> f64 {
        pair.even - (self.features(pair.u).dot(&self.filter.mean) - self.filter.mean[0])
    }

    pub fn matrix(&self) -> Matrix {
        let mut matrix = Matrix::zeros(self.n, self.n);
        for (&(i, j), &value) in self.entries.iter().zip(&self.filter.mean.as_slice()[1..]) {
            (matrix[(i, j)], matrix[(j, i)]) = (value, value);
        }
        matrix
    }

    /// How far a pair's mean at the centre is above the latest level, in standard deviations.
    pub fn surprise(&self, loss: f64) -> f64 {
        (loss - self.filter.mean[0]) / self.spread
    }

    /// The evidence that no quadratic passes through the centre and both rings. Noise gives 1.
    pub fn misfit(&self) -> f64 {
        self.dip * self.dip * 2.0 / DIP_RATE
    }

    /// The standard error of an eigenvalue of H.
    pub fn standard_error(&self) -> f64 {
        let (diagonal, rest) = (1..1 + self.n, 1 + self.n..self.filter.mean.len());
        (self.filter.variance(diagonal) + self.filter.variance(rest) * (self.n - 1) as f64).sqrt()
    }

    /// Adds to the variance of each eigenvalue, more of it on the diagonal than off it.
    fn add_variance(&mut self, variance: f64) {
        let (n, end) = (self.n, self.filter.mean.len());
        self.filter.add_variance(1..1 + n, variance);
        self.filter.add_variance(1 + n..end, OFF_DIAGONAL * variance / n as f64);
    }

    /// After a move, H may differ by a share of itself, and of what the model has been missing.
    pub fn follow(&mut self, squared_move: f64) {
        let (n, squares) = (self.n as f64, self.matrix().norm_squared());
        self.add_variance(squared_move * (DRIFT * (squares / n) + NOVELTY * self.scatter / n));
    }

    /// Fits the model to the pairs' means, and returns its F at the centre.
    pub fn learn(&mut self, pairs: &[Pair], noise: PairNoise) -> f64 {
        let groups: Vec<&[Pair]> = pairs.chunk_by(|a, b| a.group == b.group).collect();
        let (mut squares, mut means) = (0.0, Vec::new());
        for group in &groups {
            let levels =
                Vector::from_iterator(group.len(), group.iter().map(|pair| self.level_of(pair)));
            means.push(levels.mean());
            squares += levels.variance() * group.len() as f64;
        }
        let (scatter, is_first) =
            (squares / (pairs.len() - groups.len()).max(1) as f64, self.standard_error() == 0.0);
        self.scatter += match is_first {
            true => FIRST_SCATTER_SHARE * scatter,
            false => SCATTER_RATE * (SCATTER_SHARE * scatter - self.scatter),
        };
        // What a diagonal model leaves out is noise to it too.
        let least = if self.is_full() { 0.0 } else { scatter };
        let [narrow, wide] =
            if groups.len() > 1 { [self.scatter; 2] } else { [noise.narrow, noise.wide] }
                .map(|noise| noise.max(least));
        let noise = PairNoise { narrow, wide };
        let usual = noise.pooled().max(f64::MIN_POSITIVE);
        if is_first {
            self.add_variance(PRIOR * (scatter + usual) / self.n as f64);
        }
        self.spread = usual.max(scatter).sqrt();
        let mut level = 0.0;
        for (group, mean) in groups.into_iter().zip(means) {
            // Nothing is known of a new group's level.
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
            self.dip += DIP_RATE * (self.surprise(centre.even) - self.dip);
        }
        level
    }

    /// Starts again from a curvature that was fitted elsewhere, with the variance of each entry.
    pub fn assume(&mut self, level: f64, matrix: &Matrix, variances: &Matrix, noise: PairNoise) {
        *self = Self::new(self.n);
        (self.filter.mean[0], self.scatter, self.spread) =
            (level, noise.pooled(), noise.pooled().sqrt());
        for (index, &entry) in (1..).zip(&self.entries) {
            self.filter.mean[index] = matrix[entry];
            self.filter.covariance[(index, index)] = variances[entry];
        }
    }

    /// Restates it for axes that were multiplied by `change`, which is `growth` on average.
    pub fn transform(&mut self, change: &Matrix, growth: f64) {
        let turned = change.tr_mul(&self.matrix()) * change;
        self.filter.scale(1..self.filter.mean.len(), growth * growth);
        for (value, &entry) in self.filter.mean.as_mut_slice()[1..].iter_mut().zip(&self.entries) {
            *value = turned[entry];
        }
    }
}
