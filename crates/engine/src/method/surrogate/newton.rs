//! The step to the model's lowest point, within the bounds and within reach of the probes.

use super::curvature::Curvature;
use super::ellipsoid::{Ellipsoid, WIDE};
use super::{Matrix, Vector};

/// For the errors of x, each curvature is lowered by this many standard errors. Fewer would take the
/// floor of a long valley for a dip, since the fit draws the curvatures towards their mean.
const DOUBT: f64 = 3.0;
/// One that may then be zero counts as this share of the floored one.
const LEAST_DOUBTED: f64 = 0.05;
/// Each iteration takes this power of the stretch that would make all curvatures equal.
const TURNING: f64 = 0.15;
/// No axis is stretched more than this at once, since a curvature near zero may be noise.
const MOST_STRETCH: f64 = 1.5;
/// So that H inverts, no curvature is below a share of the largest, or an absolute floor.
const RELATIVE_FLOOR: f64 = 1e-6;
const ABSOLUTE_FLOOR: f64 = 1e-150;
/// In the standard errors, a fitted curvature counts as at least this share of the floored one.
const LEAST_FITTED: f64 = 0.25;
/// The tolerance of the eigenvalues, and the iterations after which they are given up.
const EIGEN_TOLERANCE: f64 = 1e-12;
const EIGEN_ITERATIONS: usize = 10_000;
/// Limits on the excess length that the damping answers to, and the damping's least growth. Smaller
/// steps would end nearer to the edge of the reach, but take more solves.
const EXCESS: (f64, f64) = (0.1, 1e6);
const DAMPING_GROWTH: f64 = 0.5;

/// The curvature, made to bend upwards in every direction.
pub struct ConvexHessian {
    directions: Matrix,
    curvatures: Vector,
    /// The curvatures as they were fitted, which may be negative.
    raw: Vector,
}

impl ConvexHessian {
    /// A curvature that is within noise of zero counts as `floor` of its standard errors, which
    /// keeps steps short.
    pub fn of(curvature: &Curvature, stiffness: f64, floor: f64) -> Option<Self> {
        let matrix = Some(curvature.matrix()).filter(|matrix| matrix.norm().is_finite())?;
        let eigen = matrix.try_symmetric_eigen(EIGEN_TOLERANCE, EIGEN_ITERATIONS)?;
        let least = (RELATIVE_FLOOR * eigen.eigenvalues.amax()).max(ABSOLUTE_FLOOR);
        let floor = (floor * curvature.standard_error()).max(least);
        Some(Self {
            curvatures: eigen.eigenvalues.map(|value| stiffness * libm::hypot(value, floor)),
            raw: eigen.eigenvalues,
            directions: eigen.eigenvectors,
        })
    }

    /// The least that the curvatures may well be, given their standard `error`.
    pub fn doubted(&self, error: f64) -> Self {
        let least = |raw: f64, floored: f64| (raw - DOUBT * error).max(LEAST_DOUBTED * floored);
        let curvatures = self.raw.zip_map(&self.curvatures, least);
        Self { curvatures, directions: self.directions.clone(), raw: self.raw.clone() }
    }

    /// The matrix with its directions, and a function of each curvature.
    pub fn map(&self, function: impl Fn(f64) -> f64) -> Matrix {
        self.with(self.curvatures.map(function))
    }

    /// The matrix without the floor, which would keep x from a bound that the centre cannot reach.
    pub fn fitted(&self) -> Matrix {
        self.with(self.raw.map(|curvature| curvature.max(0.0)))
    }

    fn with(&self, values: Vector) -> Matrix {
        let mut scaled = self.directions.clone();
        for (mut direction, &value) in scaled.column_iter_mut().zip(&values) {
            direction *= value;
        }
        scaled * self.directions.transpose()
    }

    /// The largest curvature, as it was fitted.
    pub fn largest(&self) -> f64 {
        self.raw.max()
    }

    /// About how many times too high the floor has made the curvatures.
    pub fn inflation(&self) -> f64 {
        let ratio = |(floored, raw): (&f64, &f64)| floored / raw.max(LEAST_FITTED * floored);
        self.curvatures.iter().zip(&self.raw).map(ratio).sum::<f64>() / self.raw.len() as f64
    }

    /// Stretches the axes a little towards an equal rise along each, and keeps the total rise.
    pub fn equalising_stretch(&self) -> Matrix {
        let mean = self.curvatures.mean();
        let stretch = |curvature: f64| libm::pow(mean / curvature, TURNING).min(MOST_STRETCH);
        let rise: f64 = self.curvatures.iter().map(|&c| c * stretch(c) * stretch(c)).sum();
        self.map(stretch) * (self.curvatures.sum() / rise).sqrt()
    }
}

pub struct NewtonStep {
    pub next: Vector,
    /// Whether the lowest point was out of reach.
    pub is_cut_short: bool,
    /// The variables that a bound holds.
    pub held: Vec<usize>,
    /// How x would answer to an error in the slope, and how far it still is from the lowest point.
    response: Matrix,
    rest: Vector,
}

impl NewtonStep {
    /// `slope` is at `x`.
    pub fn new(
        convex: &ConvexHessian,
        slope: &Vector,
        ellipsoid: &Ellipsoid,
        x: &[f64],
        bounds: &[(f64, f64)],
    ) -> Self {
        let (x, axes, reach) =
            (Vector::from_column_slice(x), &ellipsoid.axes, WIDE * (x.len() as f64).sqrt());
        let solve = |damping: f64| {
            let inverse = convex.map(|curvature| 1.0 / (curvature + damping));
            within_bounds(inverse, slope, axes, &x, bounds)
        };
        let ((whole, inverse, mut held), mut damping) = (solve(0.0), 0.0);
        let mut step = whole.clone();
        while step.norm() > reach && damping < f64::INFINITY {
            let excess = (step.norm() / reach - 1.0).clamp(EXCESS.0, EXCESS.1);
            damping += ((convex.curvatures.min() + damping) * excess).max(DAMPING_GROWTH * damping);
            (step, _, held) = solve(damping);
        }
        let mut next = &x + axes * &step;
        for (i, &(low, high)) in bounds.iter().enumerate() {
            let nearer = if next[i] - low < high - next[i] { low } else { high };
            next[i] = if held.contains(&i) { nearer } else { next[i].clamp(low, high) };
        }
        let (response, rest) = (axes * inverse, axes * (whole - step));
        Self { next, is_cut_short: damping > 0.0, held, response, rest }
    }

    /// How far a variable would move for a unit of error in each coordinate of the slope.
    pub fn response(&self, variable: usize) -> f64 {
        self.response.row(variable).norm()
    }

    /// What noise alone gives as the standard error of each coordinate, if each of the slope's has
    /// this variance.
    pub fn errors(&self, variance: f64, inflation: f64) -> Vec<f64> {
        let error = |(i, rest): (usize, &f64)| {
            libm::hypot(self.response(i) * variance.sqrt() * inflation, *rest)
        };
        self.rest.iter().enumerate().map(error).collect()
    }
}

/// The Newton step for this inverse curvature. Variables that it takes past a bound are held on it,
/// the worst first. Also returns the inverse among the others, and those held.
fn within_bounds(
    mut inverse: Matrix,
    slope: &Vector,
    axes: &Matrix,
    x: &Vector,
    bounds: &[(f64, f64)],
) -> (Vector, Matrix, Vec<usize>) {
    let (mut step, mut held) = (-(&inverse * slope), Vec::new());
    loop {
        let end = x + axes * &step;
        let beyond = |i: usize| end[i] - end[i].clamp(bounds[i].0, bounds[i].1);
        let depth = |i: usize| beyond(i).abs() / axes.row(i).norm();
        let free = (0..x.len()).filter(|i| beyond(*i).abs() > 0.0 && !held.contains(i));
        let Some(worst) = free.max_by(|&a, &b| depth(a).total_cmp(&depth(b))) else {
            return (step, inverse, held);
        };
        let normal = axes.row(worst).transpose();
        let give = &inverse * &normal;
        let softness = normal.dot(&give);
        if softness > 0.0 {
            step.axpy(-beyond(worst) / softness, &give, 1.0);
            inverse.ger(-1.0 / softness, &give, &give, 1.0);
        }
        held.push(worst);
    }
}
