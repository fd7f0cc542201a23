//! The paper's gradient estimators. Both are a number times the direction u.

use rand::RngExt;
use rand_distr::StandardNormal;

use super::schedule::Rates;
use super::window::Window;
use super::{Baseline, Directions, Params};
use crate::problem::{Oracle, Problem};
use crate::stream::Stream;
use crate::vector::{norm, offset};

/// A random direction u, and room for the point x ± μu at which a batch is drawn.
pub struct Probe {
    pub u: Vec<f64>,
    /// Makes E\[factor·uuᵀ\] the identity: n on the unit sphere, otherwise 1.
    pub factor: f64,
    point: Vec<f64>,
    rng: Stream,
}

impl Probe {
    pub fn new(dimension: usize, rng: Stream) -> Self {
        Self { u: vec![0.0; dimension], factor: 1.0, point: vec![0.0; dimension], rng }
    }

    /// Draws the next direction.
    pub fn turn(&mut self, directions: Directions) {
        self.factor = 1.0;
        match directions {
            Directions::Signs => self.u.fill_with(|| if self.rng.random() { 1.0 } else { -1.0 }),
            Directions::Gaussian | Directions::Sphere => {
                self.u.fill_with(|| self.rng.sample(StandardNormal))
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
}

/// Algorithm 1's estimate, and the c_k in it. Without a baseline it is the conventional estimate.
///
/// The paper computes c_k at the end of iteration k − 1. Doing so here gives the same number, and
/// lets a change to M or s_max count from the next iteration.
pub(super) fn one_point<P: Problem>(
    oracle: &mut Oracle<P>,
    probe: &mut Probe,
    mut window: Option<&mut Window<P::Batch>>,
    x: &[f64],
    rates: Rates,
    params: &Params,
) -> (f64, Option<f64>) {
    let baseline = match &mut window {
        Some(window) if needs_fresh_samples(window, params) => {
            let batch = oracle.draw(x, params.baseline_samples);
            let mean = oracle.evaluate(x, &batch);
            window.open_with(x, params.baseline_samples, batch, params);
            Some(mean)
        }
        Some(window) if params.baseline == Baseline::Window => {
            Some(window.baseline(oracle, x, params))
        }
        _ => None,
    };
    let point = probe.point(x, rates.smoothing);
    let batch = oracle.draw(point, rates.batch_size);
    let ahead = oracle.evaluate(point, &batch);
    if let Some(window) = window {
        window.push(point, rates.batch_size, batch, params);
    }
    (probe.one_point(ahead, baseline.unwrap_or(0.0), rates.smoothing), baseline)
}

/// True for c₀, when there is no past yet, and always for the naive baseline.
pub(super) fn needs_fresh_samples<B>(window: &Window<B>, params: &Params) -> bool {
    params.baseline == Baseline::Fresh || (params.baseline == Baseline::Window && window.is_empty())
}

/// Algorithm 2's estimate.
pub(super) fn two_point<P: Problem>(
    oracle: &mut Oracle<P>,
    probe: &mut Probe,
    x: &[f64],
    rates: Rates,
) -> f64 {
    let ahead = oracle.observe(probe.point(x, rates.smoothing), rates.batch_size);
    let behind = oracle.observe(probe.point(x, -rates.smoothing), rates.batch_size);
    probe.two_point(ahead, behind, rates.smoothing)
}
