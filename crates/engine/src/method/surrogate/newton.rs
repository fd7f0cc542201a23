//! The Newton step to the model's minimiser, limited by the bounds and by a trust region.

use super::curvature::Curvature;
use super::ellipsoid::{Ellipsoid, WIDE};
use super::linalg::{Bounds, Matrix, Vector};

/// The number of standard errors that are subtracted from each eigenvalue of the Hessian to get its
/// lower confidence bound. With fewer, the flat floor of a long valley would pass for a minimum,
/// because the fit shrinks the eigenvalues towards their mean.
const LOWER_BOUND_ERRORS: f64 = 3.0;
/// The floor on an eigenvalue's lower confidence bound, as a share of the regularised eigenvalue.
const LEAST_LOWER_BOUND: f64 = 0.05;
/// The exponent in the factor (mean eigenvalue / eigenvalue)^`TURNING`, by which one iteration
/// stretches the ellipsoid along an eigenvector. An exponent of ½ would equalise the eigenvalues.
const TURNING: f64 = 0.15;
/// The largest stretch along an eigenvector in one iteration. An eigenvalue near zero may be noise.
const MOST_STRETCH: f64 = 1.5;
/// The floor on the Hessian's eigenvalues, as a share of the largest. It limits the condition
/// number.
const RELATIVE_FLOOR: f64 = 1e-6;
/// The absolute floor on the Hessian's eigenvalues, which keeps a zero Hessian invertible.
const ABSOLUTE_FLOOR: f64 = 1e-150;
/// In [`ConvexHessian::inflation`], a fitted eigenvalue counts as at least this share of the
/// regularised eigenvalue.
const LEAST_FITTED: f64 = 0.25;
/// The convergence tolerance of the eigendecomposition.
const EIGEN_TOLERANCE: f64 = 1e-12;
/// The number of iterations after which the eigendecomposition gives up.
const EIGEN_ITERATIONS: usize = 10_000;
/// The limits on the relative amount by which a step exceeds the trust region, when that amount is
/// used to raise the damping. A smaller lower limit would end nearer to the edge of the region, but
/// would take more solves.
const EXCESS: (f64, f64) = (0.1, 1e6);
/// The smallest relative increase of the damping from one solve to the next.
const DAMPING_GROWTH: f64 = 0.5;

/// The eigendecomposition of the fitted Hessian, regularised to be positive definite.
pub struct ConvexHessian {
    /// The eigenvectors, as columns.
    directions: Matrix,
    /// The regularised eigenvalues, which are all positive.
    curvatures: Vector,
    /// The eigenvalues as they were fitted, which may be negative.
    raw: Vector,
}

impl ConvexHessian {
    /// Regularises the fitted Hessian. Each eigenvalue λ becomes `stiffness`·√(λ² + (`floor`·σ)²),
    /// where σ is the standard error of an eigenvalue, so that steps stay short where λ is lost in
    /// noise. Returns `None` if the Hessian is not finite or cannot be decomposed.
    pub fn of(curvature: &Curvature, stiffness: f64, floor: f64) -> Option<Self> {
        let matrix = curvature.matrix();
        if !matrix.norm().is_finite() {
            return None;
        }
        let eigen = matrix.try_symmetric_eigen(EIGEN_TOLERANCE, EIGEN_ITERATIONS)?;
        let least = (RELATIVE_FLOOR * eigen.eigenvalues.amax()).max(ABSOLUTE_FLOOR);
        let floor = (floor * curvature.standard_error()).max(least);
        Some(Self {
            curvatures: eigen.eigenvalues.map(|value| stiffness * libm::hypot(value, floor)),
            raw: eigen.eigenvalues,
            directions: eigen.eigenvectors,
        })
    }

    /// Returns this Hessian with each eigenvalue replaced by a positive lower confidence bound.
    /// `error` is the standard error of an eigenvalue.
    pub fn lower_bound(&self, error: f64) -> Self {
        let least = |raw: f64, regularised: f64| {
            (raw - LOWER_BOUND_ERRORS * error).max(LEAST_LOWER_BOUND * regularised)
        };
        let curvatures = self.raw.zip_map(&self.curvatures, least);
        Self { curvatures, directions: self.directions.clone(), raw: self.raw.clone() }
    }

    /// Returns the matrix with the same eigenvectors, and with `function` applied to each
    /// regularised eigenvalue.
    pub fn map(&self, function: impl Fn(f64) -> f64) -> Matrix {
        self.with(self.curvatures.map(function))
    }

    /// Returns the Hessian as it was fitted, except that negative eigenvalues become zero. It
    /// serves to extrapolate from the centre to x, where the regularised Hessian would overstate
    /// the curvature and so keep x from reaching a bound.
    pub fn fitted(&self) -> Matrix {
        self.with(self.raw.map(|curvature| curvature.max(0.0)))
    }

    /// Returns the matrix with the same eigenvectors and the eigenvalues `values`.
    fn with(&self, values: Vector) -> Matrix {
        let mut scaled = self.directions.clone();
        for (mut direction, &value) in scaled.column_iter_mut().zip(&values) {
            direction *= value;
        }
        scaled * self.directions.transpose()
    }

    /// Returns the largest eigenvalue before regularisation.
    pub fn largest(&self) -> f64 {
        self.raw.max()
    }

    /// Returns the mean ratio of a regularised eigenvalue to its fitted value, with each ratio
    /// capped at 1 / `LEAST_FITTED`. Standard errors that come from the regularised Hessian are too
    /// small by about this factor.
    pub fn inflation(&self) -> f64 {
        let ratio = |(floored, raw): (&f64, &f64)| floored / raw.max(LEAST_FITTED * floored);
        self.curvatures.iter().zip(&self.raw).map(ratio).sum::<f64>() / self.raw.len() as f64
    }

    /// Returns a change of the ellipsoid's axes that brings the eigenvalues nearer to each other.
    /// It is scaled to keep the Hessian's trace, so F rises as much on average across the
    /// ellipsoid.
    pub fn equalising_stretch(&self) -> Matrix {
        let mean = self.curvatures.mean();
        let stretch = |curvature: f64| libm::pow(mean / curvature, TURNING).min(MOST_STRETCH);
        let rise: f64 = self.curvatures.iter().map(|&c| c * stretch(c) * stretch(c)).sum();
        self.map(stretch) * (self.curvatures.sum() / rise).sqrt()
    }
}

/// A step towards the model's minimiser.
pub struct NewtonStep {
    /// The point that the step reaches, in inner coordinates.
    pub next: Vector,
    /// Whether the step was shortened because the minimiser lies beyond the trust region.
    pub is_cut_short: bool,
    /// The indices of the variables that end on a bound: the active constraints.
    pub held: Vec<usize>,
    /// The sensitivity of the minimiser to the gradient, up to its sign. Row i is for variable i.
    response: Matrix,
    /// The offset from the end of the step to the minimiser. It is zero unless the step is cut
    /// short.
    rest: Vector,
}

impl NewtonStep {
    /// Computes the step from `x`, where the gradient in axis coordinates is `slope`.
    ///
    /// The step is −(H + λI)⁻¹g within the bounds. As in the Levenberg–Marquardt method, the
    /// damping λ rises from 0 until the step is in the trust region, which reaches as far as the
    /// wide probes.
    pub fn new(
        convex: &ConvexHessian,
        slope: &Vector,
        ellipsoid: &Ellipsoid,
        x: &[f64],
        bounds: &Bounds,
    ) -> Self {
        let (x, axes) = (Vector::from_column_slice(x), &ellipsoid.axes);
        let reach = WIDE * (x.len() as f64).sqrt();
        let solve = |damping: f64| {
            let inverse = convex.map(|curvature| 1.0 / (curvature + damping));
            within_bounds(inverse, slope, axes, &x, bounds)
        };
        let (whole, inverse, mut held) = solve(0.0);
        let mut damping = 0.0;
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

    /// Returns the standard deviation of one `variable` of the minimiser, if each coordinate of the
    /// gradient has an independent error with a variance of 1.
    pub fn response(&self, variable: usize) -> f64 {
        self.response.row(variable).norm()
    }

    /// Returns the standard error of each coordinate of `next` under the model. It combines the
    /// distance that is left to the minimiser with the effect of noise in the gradient, whose
    /// coordinates each have this `variance`. That effect is multiplied by `inflation`.
    pub fn errors(&self, variance: f64, inflation: f64) -> Vec<f64> {
        let error = |(i, rest): (usize, &f64)| {
            libm::hypot(self.response(i) * variance.sqrt() * inflation, *rest)
        };
        self.rest.iter().enumerate().map(error).collect()
    }
}

/// Computes the Newton step for the inverse Hessian `inverse`, with a greedy active-set method.
/// While the step crosses a bound, the variable that crosses farthest is fixed on its bound.
///
/// Returns the step in axis coordinates, the inverse Hessian restricted to the free variables, and
/// the indices of the fixed variables.
fn within_bounds(
    mut inverse: Matrix,
    slope: &Vector,
    axes: &Matrix,
    x: &Vector,
    bounds: &Bounds,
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
        // Project the step and the inverse onto the constraint, with a rank-one update.
        let normal = axes.row(worst).transpose();
        let correction = &inverse * &normal;
        let compliance = normal.dot(&correction);
        if compliance > 0.0 {
            step.axpy(-beyond(worst) / compliance, &correction, 1.0);
            inverse.ger(-1.0 / compliance, &correction, &correction, 1.0);
        }
        held.push(worst);
    }
}
