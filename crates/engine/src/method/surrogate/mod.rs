//! The `surrogate` method, which fits a quadratic model of F and takes Newton steps on it within a
//! trust region. It is not from the paper. Shifting or scaling f, or changing a variable's unit,
//! leaves its path the same.
//!
//! **Sampling.** An iteration evaluates mirrored pairs of *probes*, centre ± rAu. The columns of A
//! are the axes of the sampling `ellipsoid`, and u is a random direction. The centre is the iterate
//! x, unless x is too near a bound. The *ring* r is 2 for a third of the pairs (wide), 0 for one
//! pair, and otherwise 1 (narrow). A vector v in *axis coordinates* stands for the point
//! centre + Av, and a *radius* is a length of 1 in each of those coordinates.
//!
//! **The model** has a level c, a slope (gradient) g and a curvature (Hessian) H, in axis
//! coordinates. It also has a cubic term b, which absorbs the bias that wide probes would give g.
//! It is estimated in two phases:
//!
//! 1. The `survey` keeps the first losses, and fits a regression to all of them in each iteration.
//! 2. Two Kalman filters then take over. `slope` learns from (f₊ − f₋)/2 = ru·(g + r²b), and
//!    `curvature` from (f₊ + f₋)/2 = c + r²u·Hu/2. Each move of the centre makes g and H less
//!    certain, so distant pairs count less, as they do in the paper's baseline.
//!
//! **The step** is x ← x − AH⁻¹g in both phases. A is then resized, and reshaped a little towards
//! AH^−½, along whose axes F would curve equally. `fit` runs an iteration, and `steering` chooses
//! its step.
//!
//! Recordings are replayed through this code, so a change in its behaviour needs a parameter that
//! turns the change off.

mod curvature;
mod design;
mod ellipsoid;
mod fit;
mod growth;
mod guard;
mod kalman;
mod linalg;
mod local_model;
mod margin;
mod newton;
mod noise;
mod pairs;
mod params;
mod polynomial;
mod regression;
mod settling;
mod slope;
mod steering;
mod survey;

use fit::Fit;
pub use params::Params;

use super::algorithm::{Algorithm, Feedback, StepContext, StepResult};
use super::draws::Draws;
use super::quadratic::Quadratic;

/// The surrogate method, as the engine runs it.
#[derive(Clone)]
pub struct Surrogate {
    fit: Box<Fit>,
    /// The value of μ₀ in the last iteration, or `None` before the first iteration.
    first_radius: Option<f64>,
}

impl<B> Algorithm<B> for Surrogate {
    type Params = Params;

    fn new(dimension: usize, _: bool) -> Self {
        Self { fit: Box::new(Fit::new(dimension)), first_radius: None }
    }

    fn plan_for(&mut self, budget: u64) {
        self.fit.budget = budget;
    }

    fn cost(&self, params: &Params, _: u64) -> u64 {
        2 * self.fit.pair_count(params) as u64 * params.batch_size
    }

    fn ask(&mut self, params: &Params, context: StepContext, draws: &mut Draws<B>) {
        let (fit, bounds) = (&mut *self.fit, context.space.inner_bounds());
        // Changing μ₀ in the middle of a run rescales the radius, as it does for the other methods.
        // The ellipsoid starts with a radius of 1.
        let last_radius = self.first_radius.replace(params.first_radius).unwrap_or(1.0);
        let factor = params.first_radius / last_radius;
        if factor != 1.0 || fit.reported.is_none() {
            fit.resize(factor, context.x, &bounds);
        }
        fit.plan(params, context.x, &bounds, &mut context.probe.rng);
        for (index, pair) in fit.points(params, context.x, &bounds).iter().enumerate() {
            pair.iter().for_each(|point| draws.add(point.as_slice(), params.batch_size));
            // A wide pair and a narrow pair share a seed, so that the seed's noise cancels in the
            // curvature as well as in the slope.
            if params.common_seeds && index % 2 == 1 {
                draws.share_seed(design::SHARING_A_SEED);
            }
        }
    }

    fn tell(
        &mut self,
        params: &Params,
        context: StepContext,
        feedback: Feedback<B, impl FnMut(&[f64], &B) -> f64>,
    ) -> StepResult {
        let draws = &*feedback.draws;
        let points: Vec<&[f64]> = draws.iter().map(|draw| draw.point.as_slice()).collect();
        let losses: Vec<Option<f64>> =
            draws.iter().map(|draw| Some(draw.observed.as_ref()?.loss)).collect();
        let bounds = context.space.inner_bounds();
        let step = self.fit.conclude(params, &points, &losses, context.x, &bounds);
        *feedback.outliers = self.fit.guard.outliers;
        let Some((next, step)) = step else { return StepResult::Failed };
        feedback.next.copy_from_slice(next.as_slice());
        step
    }

    fn answer(&self) -> Option<&[f64]> {
        self.fit.proven.as_deref()
    }

    fn radius(&self) -> Option<f64> {
        // There is no radius before the first iteration has set it from μ₀.
        if self.first_radius.is_some() { Some(self.fit.ellipsoid.radius()) } else { None }
    }

    fn quadratic(&self) -> Option<&Quadratic> {
        self.fit.reported.as_ref()
    }
}

/// Returns the number of samples in surrogate's first iteration, for `dimension` variables and the
/// default parameters.
pub fn iteration_size(dimension: usize) -> u64 {
    2 * design::count(dimension, 0, survey::suits(dimension)) as u64
}
