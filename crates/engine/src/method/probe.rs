//! The paper's gradient estimators. Both are a number times the direction u.

use rand::RngExt;

use super::Directions;
use super::algorithm::StepResult;
use crate::draw::normal;
use crate::stream::Stream;
use crate::vector::{norm, offset};

/// A random direction u, and room for the point x ± μu at which a batch is drawn.
#[derive(Clone)]
pub struct Probe {
    pub u: Vec<f64>,
    /// Makes E\[factor·uuᵀ\] the identity: n on the unit sphere, otherwise 1.
    pub factor: f64,
    point: Vec<f64>,
    pub(super) rng: Stream,
}

impl Probe {
    pub fn new(dimension: usize, rng: Stream) -> Self {
        Self { u: vec![0.0; dimension], factor: 1.0, point: vec![0.0; dimension], rng }
    }

    /// Draws the next direction.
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

    /// x + distance·u.
    pub fn point(&mut self, x: &[f64], distance: f64) -> &[f64] {
        offset(&mut self.point, x, distance, &self.u);
        &self.point
    }

    /// g₁ = (f̄(x + μu) − c) u / μ, as a multiple of u.
    pub fn one_point(&self, ahead: f64, baseline: f64, smoothing: f64) -> f64 {
        self.factor * (ahead - baseline) / smoothing
    }

    /// g₂ = (f̄(x + μu) − f̄(x − μu)) u / 2μ, as a multiple of u.
    pub fn two_point(&self, ahead: f64, behind: f64, smoothing: f64) -> f64 {
        self.factor * (ahead - behind) / (2.0 * smoothing)
    }

    /// Sets `next` to x − βg, for the estimate g = `multiple`·u.
    #[inline]
    pub(super) fn descend(
        &self,
        next: &mut [f64],
        x: &[f64],
        step_size: f64,
        multiple: f64,
        baseline: Option<f64>,
    ) -> StepResult {
        offset(next, x, -step_size * multiple, &self.u);
        StepResult::Taken { gradient_norm: multiple.abs() * norm(&self.u), baseline }
    }
}
