//! The gradient estimators side by side at one point, at equal sample cost.

use rand::RngExt;

use super::draws::{ProbeDraw, Totals};
use crate::experiment::ScaledProblem;
use zoview_base::moments::Moments;
use zoview_base::names::named_enum;
use zoview_engine::method::{Directions, Probe};
use zoview_engine::problem::Exact;
use zoview_engine::stream::{Purpose, Seed};
use zoview_engine::vector::{dot, norm};
use zoview_work::cancel::Cancel;
use zoview_work::end_slice;

/// What one estimate usually costs: the paper's first batch. Two-point splits it in two.
pub const SAMPLES: u64 = 30;

named_enum! {
    /// One-point with c = 0, c = c_k and c = F(x), and two-point.
    pub enum Estimator as "estimator" {
        NoBaseline = "no-baseline",
        WindowBaseline = "window-baseline",
        ExactBaseline = "exact-baseline",
        TwoPoint = "two-point",
    }
}

/// Where and how to measure.
#[derive(Clone, Debug, PartialEq)]
pub struct Site {
    /// In the variables' own units. Gradients are per unit of each one's scale.
    pub x: Vec<f64>,
    pub smoothing: f64,
    /// What one estimate costs. It is even.
    pub samples: u64,
    /// c_k, if the method has a window.
    pub baseline: Option<f64>,
    pub directions: Directions,
    /// The measurement has its own streams, so it leaves the race as it was.
    pub seed: Seed,
}

/// The draws of one estimator.
#[derive(Clone, Debug)]
pub struct Cloud {
    pub estimator: Estimator,
    /// ‖g‖².
    pub second_moment: Moments,
    /// The components of g along the true gradient and across it.
    pub along: Moments,
}

/// The most draws that a [`Measurement`] keeps.
const KEPT: usize = 50_000;
/// The draws in one slice of work.
const SLICE: u64 = 64;

#[derive(Clone, Debug)]
pub struct Measurement {
    pub site: Site,
    /// F(x).
    pub objective: f64,
    /// ∇F_μ(x) along the first axis: its length, unless that axis is a stand-in.
    pub true_gradient: f64,
    /// The gradient is too small to give a direction, so the axes are the first two variables.
    pub flat: bool,
    pub clouds: Vec<Cloud>,
    pub draws: Vec<ProbeDraw>,
    pub totals: Vec<Totals>,
    pub parabola: Parabola,
}

/// E‖g‖² of the one-point estimator as a function of c.
#[derive(Clone, Copy, Debug)]
pub struct Parabola {
    /// c* = E\[f̄ ‖u‖²\] / E‖u‖².
    pub best_constant: f64,
    pub least: f64,
    curvature: f64,
}

impl Parabola {
    pub fn at(&self, baseline: f64) -> f64 {
        self.least + self.curvature * (baseline - self.best_constant).powi(2)
    }
}

impl Measurement {
    pub fn cloud(&self, estimator: Estimator) -> Option<&Cloud> {
        self.clouds.iter().find(|cloud| cloud.estimator == estimator)
    }

    /// The components of g along the true gradient: one-point's with this c, or else two-point's.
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

    /// The two parts of one-point's least E‖g‖²: the sampling noise, and the random direction.
    /// The third, the baseline's miss, is the parabola's height above its lowest point.
    pub async fn irreducible(&self, problem: ScaledProblem<'_>, cancel: &Cancel) -> [f64; 2] {
        let (site, z) = (&self.site, problem.space.inner(&self.site.x));
        // The same directions again, for the exact F at each probe.
        let seed = site.seed.branch(Purpose::Variance);
        let mut probe = Probe::new(z.len(), seed.stream(Purpose::Directions));
        let mut parts = [Moments::default(); 2];
        for (index, draw) in (0..).zip(&self.draws).take_while(|_| !cancel.is_set()) {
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

    /// E‖g − ∇F_μ‖²: one-point's with this c, or else two-point's.
    pub fn variance(&self, baseline: Option<f64>) -> f64 {
        let of_two = || self.cloud(Estimator::TwoPoint).map_or(0.0, |it| it.second_moment.mean());
        baseline.map_or_else(of_two, |c| self.parabola.at(c)) - self.true_gradient.powi(2)
    }

    /// How many times less variance one-point has with this c than with none.
    pub fn gain(&self, baseline: f64) -> Option<f64> {
        let ratio = self.variance(Some(0.0)) / self.variance(Some(baseline));
        Some(ratio).filter(|ratio| ratio.is_finite() && *ratio > 0.0)
    }

    /// E‖g − ∇F_μ‖² without a baseline, over the same for `estimator`.
    pub fn variance_ratio(&self, estimator: Estimator) -> Option<f64> {
        let variance = |estimator| {
            Some(self.cloud(estimator)?.second_moment.mean() - self.true_gradient.powi(2))
        };
        Some(variance(Estimator::NoBaseline)? / variance(estimator)?)
            .filter(|ratio| ratio.is_finite() && *ratio > 0.0)
    }
}

async fn pace(draw: u64) {
    if draw.is_multiple_of(SLICE) {
        end_slice().await;
    }
}

/// Draws each estimator `draws` times. The one-point estimators share their directions and
/// samples, so they differ by c alone.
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

/// E‖g‖² of each estimator at each μ in `smoothings`, with the same directions at every μ.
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
    // With d = f̄ − F(x) and s = ‖g‖² per unit of (f̄ − c)²: the means of s, s·d and s·d².
    let (mut sums, mut kept) = ([empty; 3], Vec::new());
    for index in (0..draws).take_while(|_| !cancel.is_set()) {
        pace(index).await;
        probe.new_direction(site.directions);
        let [ahead, more, behind] = [mu, mu, -mu]
            .map(|distance| problem.observe(probe.point(x, distance), site.samples / 2, &mut rng));
        let whole = 0.5 * (ahead + more);
        let (length, along, across) =
            (dot(&probe.u, &probe.u), dot(&probe.u, &axes.along), dot(&probe.u, &axes.across));
        for cloud in &mut clouds {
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

/// ∇F_μ(x), the mean of every estimator, from exact gradients at `pairs` mirrored points.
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
    for index in (0..pairs).take_while(|_| !cancel.is_set()) {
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

/// Two unit vectors at a right angle. In one dimension `across` is zero.
struct Axes {
    along: Vec<f64>,
    across: Vec<f64>,
    flat: bool,
}

impl Axes {
    fn new(gradient: &[f64]) -> Self {
        let unit =
            |index: usize| (0..gradient.len()).map(|i| f64::from(i == index)).collect::<Vec<f64>>();
        let length = norm(gradient);
        let flat = !(1e-3..f64::INFINITY).contains(&length);
        let along =
            if flat { unit(0) } else { gradient.iter().map(|slope| slope / length).collect() };
        // The coordinate that leans least on the gradient, less its part along it.
        let least = (0..along.len()).min_by(|&a, &b| along[a].abs().total_cmp(&along[b].abs()));
        let least = least.unwrap_or(0);
        let rest = (1.0 - along[least].powi(2)).sqrt();
        let turn = |(unit, leaning): (f64, &f64)| {
            if along.len() > 1 { (unit - along[least] * leaning) / rest } else { 0.0 }
        };
        Self { across: unit(least).into_iter().zip(&along).map(turn).collect(), along, flat }
    }
}
