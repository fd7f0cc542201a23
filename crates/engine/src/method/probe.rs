//! The random directions u, and the slopes that the losses along one of them give.

use rand::RngExt;

use super::choices::Directions;
use crate::draw::normal;
use crate::stream::Stream;
use crate::vector::{dot, norm, offset};

/// Random directions u, with a buffer for the point x ± μu at which a batch is drawn.
#[derive(Clone)]
pub struct Probe {
    /// The current direction or, if several were drawn together, all of them one after another.
    pub u: Vec<f64>,
    /// The factor on a gradient estimate that makes E\[factor·uuᵀ\] the identity. It is the number
    /// of variables if u is on the unit sphere, and otherwise 1.
    pub factor: f64,
    point: Vec<f64>,
    /// The axis of the last direction that lay along one. None if there has been no such direction.
    last_axis: Option<usize>,
    /// The run's random stream for directions.
    pub(super) rng: Stream,
}

impl Probe {
    pub fn new(dimension: usize, rng: Stream) -> Self {
        let zeros = vec![0.0; dimension];
        Self { u: zeros.clone(), factor: 1.0, point: zeros, last_axis: None, rng }
    }

    /// Draws a new direction u from the distribution `directions`.
    #[inline]
    pub fn new_direction(&mut self, directions: Directions) {
        self.new_directions(directions, 1);
    }

    /// Draws `count` new directions from the distribution `directions`.
    #[inline(always)]
    pub(super) fn new_directions(&mut self, directions: Directions, count: usize) {
        let n = self.point.len();
        self.u.resize(count * n, 0.0);
        self.factor = 1.0;
        match directions {
            Directions::Gaussian => self.draw_gaussians(),
            Directions::Signs => self.u.fill_with(|| if self.rng.random() { 1.0 } else { -1.0 }),
            Directions::Sphere => {
                self.draw_gaussians();
                for u in self.u.chunks_exact_mut(n) {
                    let length = norm(u);
                    u.iter_mut().for_each(|u| *u /= length);
                }
                self.factor = n as f64;
            }
            Directions::Orthogonal => {
                self.draw_gaussians();
                self.u.chunks_mut(n * n).for_each(|block| turn_to_right_angles(block, n));
            }
            Directions::Coordinates => self.draw_axes(),
        }
    }

    #[inline(never)]
    fn draw_gaussians(&mut self) {
        // A local copy of the generator can stay in registers, which is faster.
        let mut rng = self.rng.clone();
        self.u.fill_with(|| normal(&mut rng));
        self.rng = rng;
    }

    /// Makes each direction ±√n along the next axis in turn. The run's first axis is chosen at
    /// random, so that every direction by itself has E\[uuᵀ\] = I.
    fn draw_axes(&mut self) {
        let n = self.point.len();
        self.u.fill(0.0);
        for u in self.u.chunks_exact_mut(n) {
            let axis = match self.last_axis {
                Some(last) => (last + 1) % n,
                None => self.rng.random_range(0..n as u64) as usize,
            };
            let sign = if self.rng.random() { 1.0 } else { -1.0 };
            u[axis] = sign * (n as f64).sqrt();
            self.last_axis = Some(axis);
        }
    }

    /// Returns the current direction with this `index`, from 0.
    #[inline]
    pub fn direction(&self, index: usize) -> &[f64] {
        let n = self.point.len();
        &self.u[index * n..][..n]
    }

    /// Returns the point x + distance·u, for the first or only direction u.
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
}

/// Turns up to n vectors of n coordinates, which `block` holds one after another, so that they are
/// at right angles to each other and keep their lengths. This is the Gram–Schmidt process.
///
/// The length of a Gaussian vector is independent of its direction, and each new direction is
/// uniform on the sphere. So each vector by itself is still N(0, I).
fn turn_to_right_angles(block: &mut [f64], n: usize) {
    for start in (n..block.len()).step_by(n) {
        let (earlier, rest) = block.split_at_mut(start);
        let u = &mut rest[..n];
        let length = norm(u);
        for other in earlier.chunks_exact(n) {
            let share = dot(u, other) / dot(other, other);
            u.iter_mut().zip(other).for_each(|(u, other)| *u -= share * other);
        }
        let stretch = length / norm(u);
        u.iter_mut().for_each(|u| *u *= stretch);
    }
}
