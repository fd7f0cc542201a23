//! The quadratic model of F around the ellipsoid's centre, in axis coordinates.

use super::curvature::Curvature;
use super::ellipsoid::WIDE;
use super::linalg::{Matrix, Vector};
use super::noise::measure_noise;
use super::pairs::{Pair, PairNoise};
use super::polynomial::Polynomial;
use super::slope::Slope;

/// The smallest and the largest factor by which one iteration may change the stiffness. It may rise
/// faster than it falls, because a step that is too long does more harm than one that is too short.
const STIFFNESS_CHANGE: (f64, f64) = (0.7, 4.0);

/// The estimates of the gradient, the Hessian and the noise at the ellipsoid's centre.
///
/// During the survey they are copied from the survey's regression in each iteration. Otherwise
/// they are updated from each iteration's pairs.
#[derive(Clone)]
pub struct LocalModel {
    pub slope: Slope,
    pub curvature: Curvature,
    /// The noise of a pair. It is `None` until it has been measured.
    pub noise: Option<PairNoise>,
    /// The positive definite Hessian that the last step used.
    pub step_hessian: Matrix,
    /// The factor on a diagonal Hessian that makes up for its missing off-diagonal entries. It is
    /// from 1 to n, and stays 1 if the full Hessian is fitted.
    pub stiffness: f64,
    /// The last move of the centre.
    moved: Vector,
}

impl LocalModel {
    pub fn new(n: usize) -> Self {
        Self {
            slope: Slope::new(n),
            curvature: Curvature::new(n),
            noise: None,
            step_hessian: Matrix::zeros(n, n),
            stiffness: 1.0,
            moved: Vector::zeros(n),
        }
    }

    /// Discards the estimates of the gradient, the Hessian and the noise. The stiffness is kept.
    pub fn forget(&mut self) {
        let n = self.moved.len();
        self.slope = Slope::new(n);
        self.curvature = Curvature::new(n);
        self.noise = None;
        self.step_hessian.fill(0.0);
    }

    /// Carries the model to a centre that has `moved` by this much. This is the prediction step of
    /// the Kalman filters, so it makes both estimates less certain.
    pub fn recentre(&mut self, moved: Vector) {
        self.moved = moved;
        let squared_move = self.moved.norm_squared() / self.moved.len() as f64;
        let noise = self.noise.map_or(0.0, |noise| noise.narrow);
        self.slope.recentre(&(&self.step_hessian * &self.moved), squared_move, noise);
        self.curvature.recentre(squared_move);
    }

    /// Replaces the estimates by those of the survey's regression.
    pub fn restart_from(&mut self, fitted: &Polynomial) {
        // The half sum or half difference of two losses has half the variance of one loss.
        let noise = PairNoise { narrow: 0.5 * fitted.noise(1.0), wide: 0.5 * fitted.noise(WIDE) };
        self.noise = Some(noise);
        let (hessian, variances) = fitted.curvature();
        self.curvature.restart_from(fitted.level(), &hessian, &variances, noise);
        let (slope, variance) = fitted.slope();
        let (_, bias_variance) = fitted.squared_bias();
        self.slope.restart_from(&slope, variance, bias_variance);
    }

    /// Updates the estimates from one iteration's `pairs`. Returns the model's F at the centre, and
    /// the new estimate of the noise.
    ///
    /// `debias` is the parameter of that name. With `is_steady`, the noise estimate falls slowly.
    pub fn learn(&mut self, pairs: &[Pair], debias: bool, is_steady: bool) -> (f64, PairNoise) {
        let noise = measure_noise(pairs, &self.slope, self.noise, is_steady);
        self.noise = Some(noise);
        let expected = self.slope.estimate(debias).mean;
        self.slope.learn(pairs, noise);
        if !self.curvature.is_full() {
            self.update_stiffness(&(self.slope.estimate(debias).mean - expected));
        }
        (self.curvature.learn(pairs, noise), noise)
    }

    /// Rescales the stiffness by a secant condition along the last move. `surprise` is the measured
    /// gradient minus the gradient that the Hessian predicted.
    ///
    /// Variables that move together can make F curve far more than a diagonal Hessian shows.
    fn update_stiffness(&mut self, surprise: &Vector) {
        let predicted = self.moved.dot(&(&self.step_hessian * &self.moved));
        let ratio = 1.0 + surprise.dot(&self.moved) / predicted;
        if ratio.is_finite() {
            let change = ratio.clamp(STIFFNESS_CHANGE.0, STIFFNESS_CHANGE.1);
            self.stiffness = (self.stiffness * change).clamp(1.0, self.moved.len() as f64);
        }
    }

    /// Expresses the model in new axis coordinates, after the axes were multiplied by `change`.
    pub fn transform(&mut self, change: &Matrix) {
        let growth = (change.norm_squared() / self.moved.len() as f64).sqrt();
        self.step_hessian = change.tr_mul(&self.step_hessian) * change;
        self.curvature.transform(change, growth);
        self.slope.transform(change, growth);
    }
}
