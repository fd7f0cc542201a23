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
//! It is estimated in one of two ways:
//!
//! - The `survey` keeps the latest losses, and fits a regression to them in each iteration.
//! - With many variables, or with `survey=0`, two Kalman filters update it. `slope` learns from
//!   (f₊ − f₋)/2 = ru·(g + r²b), and `curvature` from (f₊ + f₋)/2 = c + r²u·Hu/2. Each move of the
//!   centre makes g and H less certain, so distant pairs count less, as they do in the paper's
//!   baseline.
//!
//! **The step** is x ← x − AH⁻¹g in both cases. A is then resized, and reshaped a little towards
//! AH^−½, along whose axes F would curve equally. `fit` runs an iteration, and `steering` chooses
//! its step.
//!
//! **Integer variables** are searched as if they were continuous, and then settled by a `contest`
//! between whole points. `integers` takes turns between the two.
//!
//! Recordings are replayed through this code, so a change in its behaviour needs a new value of the
//! parameter `revision`.

mod contest;
mod curvature;
mod descent;
mod design;
mod dropped;
mod ellipsoid;
mod fit;
mod growth;
pub(crate) mod guard;
mod integers;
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
mod seen;
mod settling;
mod slope;
mod steering;
mod survey;

use descent::Descent;
use integers::IntegerSearch;
pub use params::Params;

use super::algorithm::{Algorithm, Feedback, StepContext, StepResult};
use super::draws::Draws;
use super::quadratic::Quadratic;

/// The surrogate method, as the engine runs it.
#[derive(Clone)]
pub struct Surrogate {
    descent: Box<Descent>,
    /// What interrupts the descent to settle the integer variables. It is `None` if there are no
    /// such variables, and before the first iteration.
    integers: Option<Box<IntegerSearch>>,
    budget: u64,
}

impl<B> Algorithm<B> for Surrogate {
    type Params = Params;

    fn new(dimension: usize, _: bool) -> Self {
        Self {
            descent: Box::new(Descent::new((0..dimension).collect())),
            integers: None,
            budget: 0,
        }
    }

    fn plan_for(&mut self, budget: u64) {
        (self.budget, self.descent.fit.budget) = (budget, budget);
    }

    fn cost(&self, params: &Params, _: u64) -> u64 {
        let contest =
            self.integers.as_ref().and_then(|integers| integers.cost(params, self.budget));
        contest.unwrap_or_else(|| self.descent.fit.cost(params))
    }

    fn ask(&mut self, params: &Params, context: StepContext, draws: &mut Draws<B>) {
        if self.descent.radius().is_none() && self.integers.is_none() && !params.is_first_revision()
        {
            self.integers = IntegerSearch::new(context.space).map(Box::new);
        }
        match &mut self.integers {
            Some(integers) if integers.is_contesting() => {
                integers.ask(params, self.budget, context.space, draws);
            }
            _ => self.descent.ask(params, context, draws),
        }
    }

    fn tell(
        &mut self,
        params: &Params,
        context: StepContext,
        feedback: Feedback<B, impl FnMut(&[f64], &B) -> f64>,
    ) -> StepResult {
        let (descent, draws) = (&mut *self.descent, &*feedback.draws);
        let step = match &mut self.integers {
            Some(integers) => integers.tell(params, self.budget, descent, &context, draws),
            None => descent.tell(params, &context, draws),
        };
        *feedback.outliers = descent.fit.guard.outliers;
        let Some((next, step)) = step else { return StepResult::Failed };
        feedback.next.copy_from_slice(next.as_slice());
        step
    }

    fn answer(&self) -> Option<&[f64]> {
        match &self.integers {
            Some(integers) if integers.is_contesting() => None,
            _ => self.descent.proven.as_deref(),
        }
    }

    fn gradient(&self) -> Option<&[f64]> {
        Algorithm::<B>::quadratic(self).map(|model| model.gradient.as_slice())
    }

    fn radius(&self) -> Option<f64> {
        self.descent.radius()
    }

    fn quadratic(&self) -> Option<&Quadratic> {
        match &self.integers {
            Some(integers) => integers.reported.as_ref(),
            None => self.descent.fit.reported.as_ref(),
        }
    }
}

/// Returns the number of samples in surrogate's first iteration, for `dimension` variables and the
/// default parameters.
pub fn iteration_size(dimension: usize) -> u64 {
    2 * design::count(dimension, 0, survey::suits(dimension)) as u64
}
