//! Estimates the gradient g in axis coordinates with a Kalman filter, together with the bias b that
//! the width of the probes causes.
//!
//! Half the difference of a pair's losses at ±u is modelled as u·(g + r²b), where r is the radius
//! of the pair's ring. Having two rings is what lets g and b be told apart.

use super::kalman::KalmanFilter;
use super::linalg::{Matrix, Vector};
use super::pairs::{Pair, PairNoise};

/// Process noise: when the Hessian predicts a change in g after a move, the variance of the
/// prediction's error is this share of the squared change.
const TRANSPORT: f64 = 0.3;
/// Process noise: a move of one radius adds this share of a pair's noise variance, divided by n, to
/// the variance of each coordinate of g and b. Without it, a gradient that was learned where F is
/// flat would never be revised.
const NOVELTY: f64 = 0.006;
/// The prior variance of g, summed over its coordinates, as a multiple of the first pairs' mean
/// squared residual. It is large, so that the data decide g.
const SLOPE_PRIOR: f64 = 100.0;
/// The prior variance of b, summed over its coordinates, as a multiple of the first pairs' mean
/// squared residual. It is small, so that little bias is assumed until there is evidence of it.
const BIAS_PRIOR: f64 = 0.1;
/// The value of the bias statistic at which half of the bias correction is applied. A lower value
/// would add noise to the gradient, and a higher value would leave more bias in it.
const HALF_BELIEF: f64 = 2.0;
/// The cap on the bias statistic, which keeps it finite when there is no noise.
const MOST_EVIDENCE: f64 = 1e12;

/// The estimate of the gradient g and its bias b, with their uncertainty.
#[derive(Clone)]
pub struct Slope {
    /// The filter. Its coefficients are the n coordinates of g, followed by the n coordinates of b.
    filter: KalmanFilter,
    /// The sum of the predicted changes in g that new pairs have not yet confirmed.
    lag: Vector,
}

/// The gradient that a step uses.
pub struct SlopeEstimate {
    pub mean: Vector,
    /// The variance of each coordinate of `mean`.
    pub variance: f64,
    /// The bias statistic: ‖b‖² divided by its mean under pure noise.
    pub bias_evidence: f64,
}

/// Returns the regressors of a pair's half difference: u, followed by r²u.
fn features(pair: &Pair) -> Vector {
    let (n, squared) = (pair.u.len(), pair.ring.radius() * pair.ring.radius());
    Vector::from_fn(2 * n, |i, _| if i < n { pair.u[i] } else { squared * pair.u[i - n] })
}

impl Slope {
    pub fn new(n: usize) -> Self {
        Self { filter: KalmanFilter::new(2 * n), lag: Vector::zeros(n) }
    }

    /// Returns a pair's half difference minus the model's prediction of it.
    pub fn residual(&self, pair: &Pair) -> f64 {
        pair.odd - features(pair).dot(&self.filter.mean)
    }

    /// Returns the variance of g, the variance of b and their covariance, each averaged over the
    /// coordinates.
    fn moments(&self) -> [f64; 3] {
        let n = self.lag.len();
        let both = self.filter.covariance.view((0, n), (n, n)).trace() / n as f64;
        [self.filter.variance(0..n), self.filter.variance(n..2 * n), both]
    }

    /// Returns the variance of a coordinate of g + 2b. That is the slope which an average pair
    /// measures, since the mean of r² over the rings is 2.
    fn typical_variance(&self) -> f64 {
        let [slope, bias, both] = self.moments();
        slope + 4.0 * (bias + both)
    }

    /// Updates the filter from the half differences of `pairs`, whose variance is `noise`.
    pub fn learn(&mut self, pairs: &[Pair], noise: PairNoise) {
        let n = self.lag.len();
        // The first pairs show the scale of f, which sets the variance of the prior.
        if self.typical_variance() <= 0.0 {
            let squares = pairs.iter().map(|pair| self.residual(pair) * self.residual(pair));
            let mean_square = squares.sum::<f64>() / pairs.len() as f64;
            self.filter.add_variance(0..n, SLOPE_PRIOR * mean_square / n as f64);
            self.filter.add_variance(n..2 * n, BIAS_PRIOR * mean_square / n as f64);
        }
        let before = self.typical_variance();
        for pair in pairs {
            self.filter.observe(&features(pair), pair.odd, noise.of(pair.ring));
        }
        let after = self.typical_variance();
        self.lag *= if before > 0.0 { (after / before).clamp(0.0, 1.0) } else { 0.0 };
    }

    /// Restarts the filter from a gradient `slope` that was fitted elsewhere, and a bias of zero.
    /// Each coordinate of g gets `variance`, and each coordinate of b gets `bias_variance`.
    pub fn restart_from(&mut self, slope: &Vector, variance: f64, bias_variance: f64) {
        let n = slope.len();
        *self = Self::new(n);
        self.filter.mean.rows_mut(0, n).copy_from(slope);
        self.filter.add_variance(0..n, variance);
        self.filter.add_variance(n..2 * n, bias_variance);
    }

    /// Returns the variance of a coordinate of g when the full bias correction is applied.
    pub fn unbiased_variance(&self) -> f64 {
        self.moments()[0]
    }

    /// Returns the mean square of a coordinate of b, less the part that noise explains.
    pub fn squared_bias(&self) -> f64 {
        let n = self.lag.len();
        (self.filter.mean.rows(n, n).norm_squared() / n as f64 - self.moments()[1]).max(0.0)
    }

    /// Returns the gradient to step by. Without `debias`, it is the estimate of g given that b = 0,
    /// which has less noise but may be biased. With `debias`, it moves towards the unbiased
    /// estimate as the evidence of bias grows.
    pub fn estimate(&self, debias: bool) -> SlopeEstimate {
        let (n, [slope, bias, both]) = (self.lag.len(), self.moments());
        let (b, bias) = (self.filter.mean.rows(n, n), bias.max(f64::MIN_POSITIVE));
        let bias_evidence = (b.norm_squared() / n as f64 / bias).min(MOST_EVIDENCE);
        let belief = if debias { bias_evidence / (bias_evidence + HALF_BELIEF) } else { 0.0 };
        let mean = self.filter.mean.rows(0, n) - b * ((1.0 - belief) * both / bias);
        let variance = (slope - (1.0 - belief * belief) * both / bias * both).max(0.0);
        SlopeEstimate { mean, variance, bias_evidence }
    }

    /// Carries g to a new centre, by adding the `change` that the Hessian predicts. The prediction
    /// is uncertain, so the variance grows, and pairs from distant centres come to count less.
    ///
    /// `squared_move` is the mean square of the move's axis coordinates, and `noise` is the
    /// variance of a narrow pair.
    pub fn recentre(&mut self, change: &Vector, squared_move: f64, noise: f64) {
        let (n, before) = (self.lag.len(), self.lag.norm_squared());
        self.filter.mean.rows_mut(0, n).axpy(1.0, change, 1.0);
        self.lag += change;
        // Successive moves in one direction have correlated errors, so their variance adds up
        // faster.
        let squared_change = change.norm_squared().max(self.lag.norm_squared() - before);
        self.filter.add_variance(0..n, TRANSPORT * squared_change / n as f64);
        self.filter.add_variance(0..2 * n, NOVELTY * squared_move * noise / n as f64);
    }

    /// Expresses g and b in new axis coordinates, after the axes were multiplied by `change`. The
    /// covariance is only rescaled, by `growth`, the root mean square stretch of `change`.
    pub fn transform(&mut self, change: &Matrix, growth: f64) {
        let n = self.lag.len();
        for (first, factor) in [(0, 1.0), (n, growth * growth)] {
            let turned = change.tr_mul(&self.filter.mean.rows(first, n)) * factor;
            self.filter.scale(first..first + n, growth * factor);
            self.filter.mean.rows_mut(first, n).copy_from(&turned);
        }
        self.lag *= growth;
    }
}
