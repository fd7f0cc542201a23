//! The random direction u, and the paper's two gradient estimators. Each estimate is a multiple
//! of u.

use rand::RngExt;

use super::choices::Directions;
use crate::draw::normal;
use crate::stream::Stream;
use crate::vector::{norm, offset};

/// A random direction u, with a buffer for the point x ± μu at which a batch is drawn.
#[derive(Clone)]
pub struct Probe {
    /// The current direction.
    pub u: Vec<f64>,
    /// The factor on a gradient estimate that makes E\[factor·uuᵀ\] the identity. It is the number
    /// of variables if u is on the unit sphere, and otherwise 1.
    pub factor: f64,
    point: Vec<f64>,
    /// The run's random stream for directions.
    pub(super) rng: Stream,
}

impl Probe {
    pub fn new(dimension: usize, rng: Stream) -> Self {
        Self { u: vec![0.0; dimension], factor: 1.0, point: vec![0.0; dimension], rng }
    }

    /// Draws a new direction u from the distribution `directions`.
    #[inline]
    pub fn new_direction(&mut self, directions: Directions) {
        self.factor = 1.0;
        match directions {
            Directions::Signs => self.u.fill_with(|| if self.rng.random() { 1.0 } else { -1.0 }),
            Directions::Gaussian | Directions::Sphere => {
                // A local copy of the generator can stay in registers, which is faster.
                let mut rng = self.rng.clone();
                self.u.fill_with(|| normal(&mut rng));
                self.rng = rng;
            }
        }
        if directions == Directions::Sphere {
            let length = norm(&self.u);
            self.u.iter_mut().for_each(|u| *u /= length);
            self.factor = self.u.len() as f64;
        }
    }

    /// Returns the point x + distance·u.
    #[inline]
    pub fn point(&mut self, x: &[f64], distance: f64) -> &[f64] {
        offset(&mut self.point, x, distance, &self.u);
        &self.point
    }

    /// Returns the one-point estimate g = (f̄(x + μu) − c) u / μ, as the number that multiplies u.
    /// `ahead` is f̄(x + μu), `baseline` is c, and `smoothing` is μ.
    #[inline]
    pub fn one_point(&self, ahead: f64, baseline: f64, smoothing: f64) -> f64 {
        self.factor * (ahead - baseline) / smoothing
    }

    /// Returns the two-point estimate g = (f̄(x + μu) − f̄(x − μu)) u / 2μ, as the number that
    /// multiplies u. `ahead` and `behind` are the two losses, and `smoothing` is μ.
    #[inline]
    pub fn two_point(&self, ahead: f64, behind: f64, smoothing: f64) -> f64 {
        self.factor * (ahead - behind) / (2.0 * smoothing)
    }

    /// Sets `next` to x − βg for the gradient estimate g = `multiple`·u, and returns ‖g‖.
    #[inline]
    pub(super) fn descend(
        &self,
        next: &mut [f64],
        x: &[f64],
        step_size: f64,
        multiple: f64,
    ) -> f64 {
        offset(next, x, -step_size * multiple, &self.u);
        multiple.abs() * norm(&self.u)
    }
}
