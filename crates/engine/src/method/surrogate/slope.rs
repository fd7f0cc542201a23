//! The slope along the ellipsoid's axes, and how much the width of the probes biases it.
//!
//! A pair's half difference is modelled as u·(g + r²b), where r is its ring's radius.

use super::kalman::KalmanFilter;
use super::pairs::{Pair, PairNoise};
use super::{Matrix, Vector};

/// The variance of a change in the slope, as a share of its square.
const TRANSPORT: f64 = 0.3;
/// What a move of one radius adds to the variance of g and b, as a share of a pair's noise. Without
/// it, a slope learned where F was flat would be believed for ever.
const NOVELTY: f64 = 0.006;
/// The first variances of g and of b, as multiples of the first pairs' mean square. They let the
/// data decide g, and assume little bias until there is evidence of it.
const SLOPE_PRIOR: f64 = 100.0;
const BIAS_PRIOR: f64 = 0.1;
/// Half of the bias is taken out at this evidence. Less would add noise, and more would leave bias.
const HALF_BELIEF: f64 = 2.0;
/// Keeps the evidence finite where there is no noise.
const MOST_EVIDENCE: f64 = 1e12;

#[derive(Clone)]
pub struct Slope {
    /// g, and then b.
    filter: KalmanFilter,
    /// How far the slope has moved since the pairs that it rests on.
    lag: Vector,
}

pub struct SlopeEstimate {
    pub mean: Vector,
    /// The variance of each coordinate of the mean.
    pub variance: f64,
    /// ‖b‖² over what noise alone would give.
    pub bias_evidence: f64,
}

fn features(pair: &Pair) -> Vector {
    let (n, squared) = (pair.u.len(), pair.ring.radius() * pair.ring.radius());
    Vector::from_fn(2 * n, |i, _| if i < n { pair.u[i] } else { squared * pair.u[i - n] })
}

impl Slope {
    pub fn new(n: usize) -> Self {
        Self { filter: KalmanFilter::new(2 * n), lag: Vector::zeros(n) }
    }

    /// How far a pair is from what the model expects.
    pub fn miss(&self, pair: &Pair) -> f64 {
        pair.odd - features(pair).dot(&self.filter.mean)
    }

    /// The variances of g and of b, and their covariance.
    fn moments(&self) -> [f64; 3] {
        let n = self.lag.len();
        let both = self.filter.covariance.view((0, n), (n, n)).trace() / n as f64;
        [self.filter.variance(0..n), self.filter.variance(n..2 * n), both]
    }

    /// The variance of the slope that a typical pair measures, g + 2b.
    fn typical_variance(&self) -> f64 {
        let [slope, bias, both] = self.moments();
        slope + 4.0 * (bias + both)
    }

    pub fn learn(&mut self, pairs: &[Pair], noise: PairNoise) {
        let n = self.lag.len();
        // The first pairs give the scale of f, and with it a prior that is wide enough.
        if self.typical_variance() <= 0.0 {
            let misses = pairs.iter().map(|pair| self.miss(pair) * self.miss(pair)).sum::<f64>()
                / pairs.len() as f64;
            self.filter.add_variance(0..n, SLOPE_PRIOR * misses / n as f64);
            self.filter.add_variance(n..2 * n, BIAS_PRIOR * misses / n as f64);
        }
        let before = self.typical_variance();
        for pair in pairs {
            self.filter.observe(&features(pair), pair.odd, noise.of(pair.ring));
        }
        let after = self.typical_variance();
        self.lag *= if before > 0.0 { (after / before).clamp(0.0, 1.0) } else { 0.0 };
    }

    /// Starts again from a slope that was fitted elsewhere, with the variances of g and of b.
    pub fn assume(&mut self, slope: &Vector, variance: f64, bias_variance: f64) {
        let n = slope.len();
        *self = Self::new(n);
        self.filter.mean.rows_mut(0, n).copy_from(slope);
        self.filter.add_variance(0..n, variance);
        self.filter.add_variance(n..2 * n, bias_variance);
    }

    /// The variance of each coordinate of g, with all of the bias taken out.
    pub fn unbiased_variance(&self) -> f64 {
        self.moments()[0]
    }

    /// The mean square of a coordinate of b, beyond what noise would give.
    pub fn squared_bias(&self) -> f64 {
        let n = self.lag.len();
        (self.filter.mean.rows(n, n).norm_squared() / n as f64 - self.moments()[1]).max(0.0)
    }

    /// With `debias`, the bias is taken out as far as there is evidence for it.
    pub fn estimate(&self, debias: bool) -> SlopeEstimate {
        let (n, [slope, bias, both]) = (self.lag.len(), self.moments());
        let (b, bias) = (self.filter.mean.rows(n, n), bias.max(f64::MIN_POSITIVE));
        let bias_evidence = (b.norm_squared() / n as f64 / bias).min(MOST_EVIDENCE);
        let belief = if debias { bias_evidence / (bias_evidence + HALF_BELIEF) } else { 0.0 };
        let mean = self.filter.mean.rows(0, n) - b * ((1.0 - belief) * both / bias);
        let variance = (slope - (1.0 - belief * belief) * both / bias * both).max(0.0);
        SlopeEstimate { mean, variance, bias_evidence }
    }

    /// Carries the slope to a new centre, where the curvature says that it differs by `change`.
    /// That is only roughly known, so as in the paper's window, far pairs come to count less.
    pub fn follow(&mut self, change: &Vector, squared_move: f64, noise: f64) {
        let (n, before) = (self.lag.len(), self.lag.norm_squared());
        self.filter.mean.rows_mut(0, n).axpy(1.0, change, 1.0);
        self.lag += change;
        // Steps that keep to one direction have errors that add up.
        let squared_change = change.norm_squared().max(self.lag.norm_squared() - before);
        self.filter.add_variance(0..n, TRANSPORT * squared_change / n as f64);
        self.filter.add_variance(0..2 * n, NOVELTY * squared_move * noise / n as f64);
    }

    /// Restates it for axes that were multiplied by `change`, which is `growth` on average.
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
