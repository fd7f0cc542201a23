//! Compares the paper's plain estimators at one point, for every constant baseline at once.
//!
//! With a random direction u, a smoothing radius μ and a batch's mean loss f̄, the estimators are:
//!
//! - one-point with the baseline c: g = (f̄(x + μu) − c) u / μ;
//! - two-point: g = (f̄(x + μu) − f̄(x − μu)) u / 2μ.
//!
//! They all have the same mean, the gradient of the smoothed objective F_μ. That mean is called the
//! *true gradient* here. Each estimate has one direction, and none of the other switches.

use rand::RngExt;
use zoview_base::moments::Moments;
use zoview_base::names::named_enum;
use zoview_engine::method::{Directions, Probe};
use zoview_engine::problem::Exact;
use zoview_engine::stream::{Purpose, Seed};
use zoview_engine::vector::dot;
use zoview_work::cancel::Cancel;
use zoview_work::end_slice;

use super::axes::Axes;
use super::plain_draws::{ProbeDraw, Totals};
use crate::experiment::ScaledProblem;

named_enum! {
    /// The estimators that are compared.
    pub enum Estimator as "estimator" {
        /// One-point with c = 0.
        NoBaseline = "no-baseline",
        /// One-point with the c_k that a lane has computed from its window of past batches.
        WindowBaseline = "window-baseline",
        /// One-point with c = F(x). A real method cannot use this baseline, since it cannot compute
        /// F.
        ExactBaseline = "exact-baseline",
        TwoPoint = "two-point",
    }
}

/// The point at which to measure the estimators, and their settings there.
#[derive(Clone, Debug, PartialEq)]
pub struct Site {
    /// The point, in the variables' own units. Gradients are per scale of each variable.
    pub x: Vec<f64>,
    /// The smoothing radius μ.
    pub smoothing: f64,
    /// The number of samples for one estimate. It is rounded down to an even number, or up to 2.
    pub samples: u64,
    /// The baseline c_k for [`Estimator::WindowBaseline`]. With None, that estimator is left out.
    pub baseline: Option<f64>,
    pub directions: Directions,
    /// The seed from which the measurement derives streams of its own, so that it does not disturb
    /// the race.
    pub seed: Seed,
}

/// Statistics of many estimates g from one estimator.
#[derive(Clone, Debug)]
pub struct Cloud {
    pub estimator: Estimator,
    /// The moments of ‖g‖².
    pub second_moment: Moments,
    /// The moments of the component of g along the true gradient.
    pub along: Moments,
}

/// The most draws that a [`Measurement`] keeps individually.
const KEPT: usize = 50_000;
/// The number of draws between two chances for a host with one thread to do something else.
const SLICE: u64 = 64;

/// The result of drawing every estimator many times at one [`Site`].
#[derive(Clone, Debug)]
pub struct Measurement {
    pub site: Site,
    /// The exact F(x).
    pub objective: f64,
    /// The length of the true gradient ∇F_μ(x) or, if `flat` is set, its first component.
    pub true_gradient: f64,
    /// Whether the true gradient is too small to give a direction. "Along" and "across" then mean
    /// the axes of the first two variables.
    pub flat: bool,
    /// The statistics of each estimator that was measured.
    pub clouds: Vec<Cloud>,
    /// The first draws, up to a limit, from which the estimates for any baseline can be computed.
    pub draws: Vec<ProbeDraw>,
    /// Running totals of `draws`, which show how the mean estimate converges.
    pub totals: Vec<Totals>,
    pub parabola: Parabola,
}

/// The second moment E‖g‖² of the one-point estimator as a function of its baseline c. It equals
/// `least + curvature·(c − best_constant)²`.
#[derive(Clone, Copy, Debug)]
pub struct Parabola {
    /// The baseline with the lowest second moment, c* = E\[f̄ ‖u‖²\] / E‖u‖².
    pub best_constant: f64,
    /// The second moment with that baseline.
    pub least: f64,
    /// E‖u / μ‖².
    curvature: f64,
}

impl Parabola {
    /// Returns E‖g‖² of the one-point estimator with this `baseline`.
    pub fn at(&self, baseline: f64) -> f64 {
        self.least + self.curvature * (baseline - self.best_constant).powi(2)
    }
}

impl Measurement {
    pub fn cloud(&self, estimator: Estimator) -> Option<&Cloud> {
        self.clouds.iter().find(|cloud| cloud.estimator == estimator)
    }

    /// Returns the moments of the estimate's component along the true gradient. With a `baseline`
    /// it is the one-point estimate, and with None the two-point estimate.
    pub fn along(&self, baseline: Option<f64>) -> Moments {
        let measured = match baseline {
            None => self.cloud(Estimator::TwoPoint),
            Some(0.0) => self.cloud(Estimator::NoBaseline),
            Some(_) if baseline == self.site.baseline => self.cloud(Estimator::WindowBaseline),
            Some(_) => None,
        };
        let from_draws = || Moments::of(self.draws.iter().map(|draw| draw.estimate(baseline).0));
        measured.map_or_else(from_draws, |cloud| cloud.along)
    }

    /// Splits the part of one-point's E‖g‖² that no baseline can remove, `parabola.least`, into two
    /// causes, and returns them in this order:
    ///
    /// - the noise of the samples, E\[(f̄ − F(x + μu))² ‖u / μ‖²\];
    /// - the randomness of the direction, E\[(F(x + μu) − c*)² ‖u / μ‖²\].
    pub async fn irreducible(&self, problem: ScaledProblem<'_>, cancel: &Cancel) -> [f64; 2] {
        let (site, z) = (&self.site, problem.space.inner(&self.site.x));
        // The same seed gives the same directions again, so that F can be computed at each probe.
        let seed = site.seed.branch(Purpose::Variance);
        let mut probe = Probe::new(z.len(), seed.stream(Purpose::Directions));
        let mut parts = [Moments::default(); 2];
        for (index, draw) in (0..).zip(&self.draws) {
            if cancel.is_set() {
                break;
            }
            pace(index).await;
            probe.new_direction(site.directions);
            let exact = problem.objective(probe.point(&z, site.smoothing));
            let gaps = [draw.loss - exact, exact - self.parabola.best_constant];
            for (part, gap) in parts.iter_mut().zip(gaps) {
                part.add(gap * gap * draw.square);
            }
        }
        parts.map(|part| part.mean())
    }

    /// Returns the variance E‖g − ∇F_μ‖². With a `baseline` it is that of the one-point estimate,
    /// and with None that of the two-point estimate.
    pub fn variance(&self, baseline: Option<f64>) -> f64 {
        let second_moment = match baseline {
            Some(baseline) => self.parabola.at(baseline),
            None => self.cloud(Estimator::TwoPoint).map_or(0.0, |cloud| cloud.second_moment.mean()),
        };
        second_moment - self.true_gradient.powi(2)
    }

    /// Returns one-point's variance without a baseline divided by its variance with this
    /// `baseline`. Returns None if that is not a positive, finite number.
    pub fn gain(&self, baseline: f64) -> Option<f64> {
        positive_ratio(self.variance(Some(0.0)), self.variance(Some(baseline)))
    }

    /// Returns one-point's variance without a baseline divided by the variance of `estimator`.
    /// Returns None if that estimator was not measured, or the ratio is not a positive, finite
    /// number.
    pub fn variance_ratio(&self, estimator: Estimator) -> Option<f64> {
        let variance = |estimator| {
            Some(self.cloud(estimator)?.second_moment.mean() - self.true_gradient.powi(2))
        };
        positive_ratio(variance(Estimator::NoBaseline)?, variance(estimator)?)
    }
}

fn positive_ratio(numerator: f64, denominator: f64) -> Option<f64> {
    let ratio = numerator / denominator;
    (ratio.is_finite() && ratio > 0.0).then_some(ratio)
}

/// Lets a host with one thread do something else, if the draw with this index begins a slice of
/// work.
async fn pace(draw: u64) {
    if draw.is_multiple_of(SLICE) {
        end_slice().await;
    }
}

/// Draws `draws` estimates from each estimator at `site`. The one-point estimators share their
/// directions and samples, so they differ only by their baselines.
pub async fn measure(
    problem: ScaledProblem<'_>,
    site: &Site,
    draws: u64,
    cancel: &Cancel,
) -> Measurement {
    let gradient = smoothed_gradient(problem, site, draws.div_ceil(4), cancel).await;
    let axes = Axes::new(&gradient);
    let mut measurement = draw_clouds(problem, site, &axes, draws, cancel).await;
    measurement.true_gradient = dot(&gradient, &axes.along);
    measurement
}

/// Measures the estimators at each smoothing radius μ in `smoothings`, with the same directions at
/// every μ. The true gradient is not computed, so only the second moments of the results are of
/// use.
pub async fn against_smoothing(
    problem: ScaledProblem<'_>,
    site: &Site,
    smoothings: &[f64],
    draws: u64,
    cancel: &Cancel,
) -> Vec<Measurement> {
    let axes = Axes::new(&vec![0.0; site.x.len()]);
    let mut all = Vec::new();
    for &smoothing in smoothings {
        let site = Site { smoothing, ..site.clone() };
        all.push(draw_clouds(problem, &site, &axes, draws, cancel).await);
    }
    all
}

/// Draws `draws` estimates from each estimator, and resolves them along `axes`. The result's
/// `true_gradient` is left at 0.
async fn draw_clouds(
    problem: ScaledProblem<'_>,
    site: &Site,
    axes: &Axes,
    draws: u64,
    cancel: &Cancel,
) -> Measurement {
    let seed = site.seed.branch(Purpose::Variance);
    let mut rng = seed.stream(Purpose::Samples);
    let mut probe = Probe::new(site.x.len(), seed.stream(Purpose::Directions));
    let z = problem.space.inner(&site.x);
    let (x, mu, objective) = (&z, site.smoothing, problem.objective(&z));
    let wanted = Estimator::ALL
        .iter()
        .filter(|&&estimator| estimator != Estimator::WindowBaseline || site.baseline.is_some());
    let empty = Moments::default();
    let cloud = |&estimator| Cloud { estimator, second_moment: empty, along: empty };
    let mut clouds: Vec<Cloud> = wanted.map(cloud).collect();
    // With d = f̄ − F(x) and s = ‖u / μ‖², these hold s, s·d and s·d². Their means give the
    // parabola.
    let mut sums = [empty; 3];
    let (mut kept, half) = (Vec::new(), (site.samples / 2).max(1));
    for index in 0..draws {
        if cancel.is_set() {
            break;
        }
        pace(index).await;
        probe.new_direction(site.directions);
        // There are three half batches. One-point uses the two ahead, and two-point one on each
        // side.
        let [ahead, more, behind] =
            [mu, mu, -mu].map(|distance| problem.observe(probe.point(x, distance), half, &mut rng));
        let whole = 0.5 * (ahead + more);
        let (length, along, across) =
            (dot(&probe.u, &probe.u), dot(&probe.u, &axes.along), dot(&probe.u, &axes.across));
        for cloud in &mut clouds {
            // The estimate is this multiple of u.
            let multiple = match cloud.estimator {
                Estimator::NoBaseline => probe.one_point(whole, 0.0, mu),
                Estimator::WindowBaseline => {
                    probe.one_point(whole, site.baseline.unwrap_or(0.0), mu)
                }
                Estimator::ExactBaseline => probe.one_point(whole, objective, mu),
                Estimator::TwoPoint => probe.two_point(ahead, behind, mu),
            };
            cloud.second_moment.add(multiple * multiple * length);
            cloud.along.add(multiple * along);
        }
        let unit = probe.one_point(1.0, 0.0, mu);
        let scale = unit.powi(2) * length;
        if kept.len() < KEPT {
            kept.push(ProbeDraw {
                loss: whole,
                half_gap: 0.5 * (ahead - behind),
                along: unit * along,
                across: unit * across,
                square: scale,
            });
        }
        for (power, sum) in (0..3).zip(&mut sums) {
            sum.add(scale * (whole - objective).powi(power));
        }
    }
    let [curvature, first, second] = sums.map(|sum| sum.mean());
    let shift = first / curvature;
    let least = (second - shift * first).max(0.0);
    Measurement {
        site: site.clone(),
        objective,
        true_gradient: 0.0,
        flat: axes.flat,
        clouds,
        totals: Totals::running(&kept),
        draws: kept,
        parabola: Parabola { best_constant: objective + shift, least, curvature },
    }
}

/// Returns ∇F_μ(x), which is the mean of every estimator. It averages the exact gradient of F over
/// `pairs` mirrored pairs of points around x.
async fn smoothed_gradient(
    problem: ScaledProblem<'_>,
    site: &Site,
    pairs: u64,
    cancel: &Cancel,
) -> Vec<f64> {
    let (n, z) = (site.x.len(), problem.space.inner(&site.x));
    let seed = site.seed.branch(Purpose::Landscape);
    let mut rng = seed.stream(Purpose::Samples);
    let mut probe = Probe::new(n, seed.stream(Purpose::Directions));
    let mut mean = vec![0.0; n];
    for index in 0..pairs {
        if cancel.is_set() {
            break;
        }
        pace(index).await;
        probe.new_direction(site.directions);
        // Directions on the sphere estimate the gradient of F averaged over the ball inside it.
        let in_ball = site.directions == Directions::Sphere;
        let radius = if in_ball { libm::pow(rng.random(), 1.0 / n as f64) } else { 1.0 };
        for side in [1.0, -1.0] {
            let gradient = problem.gradient(probe.point(&z, side * radius * site.smoothing));
            for (mean, slope) in mean.iter_mut().zip(gradient) {
                *mean += slope / (2 * pairs) as f64;
            }
        }
    }
    mean
}
