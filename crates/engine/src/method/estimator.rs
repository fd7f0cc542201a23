//! The one gradient estimator, of which the paper's three methods are settings:
//!
//! ```text
//! g = (1/N) Σⱼ wⱼ (f̄(x + μuⱼ) − cⱼ) uⱼ / μ
//! ```
//!
//! It is the score-function (REINFORCE) estimator for a Gaussian around x, so the usual ways to
//! reduce variance apply to it. The paper has N = 1 and w = 1. Two-point is the case in which each
//! uⱼ comes with −uⱼ, so that any c cancels.
//!
//! | Switch | What it sets | Technique |
//! |---|---|---|
//! | `baseline` | cⱼ; see `baseline.rs` | Control variates |
//! | `mirror` | Whether −uⱼ is probed too | Antithetic variates |
//! | `probes` | N | Averaging |
//! | `directions` | How the uⱼ are drawn; see `probe.rs` | Stratification |
//! | `common-seeds` | Whether the probes share their random numbers | Common random numbers |
//! | `widen` | The spread of the uⱼ, and so wⱼ | Importance sampling |

use super::choices::Directions;
use super::draws::Draws;
use super::probe::Probe;
use super::schedule::Rates;
use super::slots::parameters;
use crate::problem::Draw;
use crate::stream::Stream;
use crate::vector::{dot, norm, offset};

parameters! {
    /// The switches that every form of the estimator has.
    pub struct Switches {
        probes: u64 = Probes,
        directions: Directions = Directions,
        widen: f64 = Widen,
        common_seeds: bool = CommonSeeds,
    }
}

impl Switches {
    /// The paper's setting: one Gaussian direction, with samples of its own.
    pub const PAPER: Self =
        Self { probes: 1, directions: Directions::Gaussian, widen: 1.0, common_seeds: false };

    /// Returns the samples that each direction gets of a batch of `batch_size`. The directions
    /// share the batch evenly, with at least one sample each.
    #[inline]
    fn share_of(self, batch_size: u64) -> u64 {
        // A division takes long enough to slow a run of single samples.
        if self.probes == 1 { batch_size } else { (batch_size / self.probes).max(1) }
    }

    /// Returns the samples that one estimate draws on these `sides` of x.
    #[inline]
    pub fn cost(self, sides: Sides, batch_size: u64) -> u64 {
        sides.signs().len() as u64 * self.probes * self.share_of(batch_size)
    }
}

/// On which sides of x each direction is probed.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Sides {
    /// At x + μu only.
    One,
    /// At x + μu and then at x − μu.
    Both,
}

impl Sides {
    #[inline]
    fn signs(self) -> &'static [f64] {
        match self {
            Self::One => &[1.0],
            Self::Both => &[1.0, -1.0],
        }
    }
}

/// What is subtracted from each probe's loss: the cⱼ of the formula.
#[derive(Clone, Copy)]
pub enum Centre {
    /// The same number for every probe.
    Constant(f64),
    /// For each probe, the mean loss of the other probes.
    Others,
}

/// One direction's term in the estimate.
#[derive(Clone, Copy)]
pub struct Term {
    /// The importance weight wⱼ.
    pub weight: f64,
    /// The number that multiplies uⱼ in g. It is 0 if the direction's evaluation failed.
    pub multiple: f64,
}

/// One gradient estimate in the making. [`ask`](Self::ask) draws its directions, and
/// [`one_point`](Self::one_point) or [`two_point`](Self::two_point) completes it.
#[derive(Clone)]
pub struct Estimator {
    /// The directions uⱼ.
    pub probe: Probe,
    /// The term of each direction.
    pub terms: Vec<Term>,
}

impl Estimator {
    pub fn new(dimension: usize, rng: Stream) -> Self {
        Self { probe: Probe::new(dimension, rng), terms: Vec::new() }
    }

    /// Draws new directions, and asks for a batch on the given `sides` of `x` along each.
    #[inline(always)]
    pub fn ask<B>(
        &mut self,
        switches: Switches,
        sides: Sides,
        x: &[f64],
        rates: Rates,
        draws: &mut Draws<B>,
    ) {
        let count = switches.probes as usize;
        self.probe.new_directions(switches.directions, count);
        self.terms.clear();
        self.terms.extend((0..count).map(|_| Term { weight: 1.0, multiple: 0.0 }));
        if switches.widen != 1.0 {
            self.widen(switches.widen, x.len());
        }
        let size = switches.share_of(rates.batch_size);
        for index in 0..count {
            for sign in sides.signs() {
                draws.add_along(x, sign * rates.smoothing, self.probe.direction(index), size);
            }
        }
        if switches.common_seeds {
            draws.share_seed(count * sides.signs().len());
        }
    }

    /// Turns each direction from N(0, I) into one from N(0, s²I), where s is `widen`. Its weight is
    /// the ratio of the two densities, w = sⁿ exp(−‖u‖²(1 − 1/s²)/2), which keeps the mean of g.
    fn widen(&mut self, widen: f64, n: usize) {
        let (log_factor, fall) = (n as f64 * libm::log(widen), 1.0 - 1.0 / (widen * widen));
        for (u, term) in self.probe.u.chunks_exact_mut(n).zip(&mut self.terms) {
            u.iter_mut().for_each(|u| *u *= widen);
            term.weight = libm::exp(log_factor - 0.5 * fall * dot(u, u));
        }
    }

    /// Completes the estimate from one answered draw for each direction. Returns the mean of their
    /// losses, or None if too many of them failed.
    #[inline(always)]
    pub fn one_point<B>(
        &mut self,
        draws: &[Draw<B>],
        centre: Centre,
        smoothing: f64,
    ) -> Option<f64> {
        let losses = draws.iter().filter_map(Draw::loss);
        let (count, sum) = losses.fold((0.0, 0.0), |(count, sum), loss| (count + 1.0, sum + loss));
        if count == 1.0 && matches!(centre, Centre::Others) {
            return None;
        }
        let slope = |probe: &Probe, index: usize| {
            let loss = draws[index].loss()?;
            let baseline = match centre {
                Centre::Constant(baseline) => baseline,
                Centre::Others => (sum - loss) / (count - 1.0),
            };
            Some(probe.one_point(loss, baseline, smoothing))
        };
        self.average(slope)?;
        Some(sum / count)
    }

    /// Completes the estimate from two answered draws for each direction. Returns None if no
    /// direction has both of its losses.
    #[inline]
    pub fn two_point<B>(&mut self, draws: &[Draw<B>], smoothing: f64) -> Option<()> {
        self.average(|probe, index| {
            let (ahead, behind) = (draws[2 * index].loss()?, draws[2 * index + 1].loss()?);
            Some(probe.two_point(ahead, behind, smoothing))
        })
    }

    /// Makes g the weighted mean of slope·u over the directions. `slope` is given the index of a
    /// direction. A direction for which it returns None is left out of the mean, and the result is
    /// None if that leaves no direction.
    #[inline]
    fn average(&mut self, slope: impl Fn(&Probe, usize) -> Option<f64>) -> Option<()> {
        let mut count = 0;
        for (index, term) in self.terms.iter_mut().enumerate() {
            if let Some(slope) = slope(&self.probe, index) {
                term.multiple = term.weight * slope;
                count += 1;
            }
        }
        if count > 1 {
            self.terms.iter_mut().for_each(|term| term.multiple /= f64::from(count));
        }
        if count > 0 { Some(()) } else { None }
    }

    /// Writes the completed estimate g to `gradient`.
    pub fn write_gradient(&self, gradient: &mut [f64]) {
        gradient.fill(0.0);
        for (index, term) in self.terms.iter().enumerate() {
            let u = self.probe.direction(index);
            gradient.iter_mut().zip(u).for_each(|(g, u)| *g += term.multiple * u);
        }
    }

    /// Sets `next` to x − βg for the completed estimate g, and returns ‖g‖.
    #[inline(always)]
    pub(super) fn descend(&self, next: &mut [f64], x: &[f64], step_size: f64) -> f64 {
        // With one direction, g need not be written out. Recordings depend on this rounding.
        if let [Term { multiple, .. }] = self.terms[..] {
            offset(next, x, -step_size * multiple, &self.probe.u);
            return multiple.abs() * norm(&self.probe.u);
        }
        self.write_gradient(next);
        let gradient_norm = norm(next);
        next.iter_mut().zip(x).for_each(|(next, x)| *next = x - step_size * *next);
        gradient_norm
    }
}
