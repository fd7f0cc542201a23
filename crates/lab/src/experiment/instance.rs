//! One random draw of a problem, and a view of it in the scaled coordinates that methods work in.

use std::sync::{Arc, OnceLock};

use zoview_engine::problem::Exact;
use zoview_engine::space::Space;
use zoview_engine::stream::{Seed, Stream};
use zoview_work::cancel::Cancel;

use super::outcome::Outcome;
use super::summary::Summary;
use crate::problems::{AnyProblem, Environment, KnownModel, Optimum};

/// One random draw of the problem in each of its weeks, with the seed of the runs on it.
#[derive(Clone, Debug)]
pub struct Instance {
    /// The problem of the first week.
    pub problem: AnyProblem,
    /// The environment of each week. There is at least one.
    pub weeks: Vec<Arc<dyn Environment>>,
    /// The best known point of each week, which is searched for when it is first needed.
    best: Vec<OnceLock<Optimum>>,
    /// The variables' scales and bounds, which are taken from the first week.
    pub space: Space,
    pub seed: Seed,
}

impl PartialEq for Instance {
    fn eq(&self, other: &Self) -> bool {
        (self.seed, self.weeks.len()) == (other.seed, other.weeks.len())
            && self.weeks.iter().zip(&other.weeks).all(|(own, other)| own.is_same(&**other))
    }
}

impl Instance {
    pub(super) fn new(problem: AnyProblem, weeks: Vec<Arc<dyn Environment>>, seed: Seed) -> Self {
        Self {
            space: Space::trusting(&weeks[0].variables()),
            best: vec![OnceLock::new(); weeks.len()],
            problem,
            weeks,
            seed,
        }
    }

    /// Returns the exact model of a week, or None if the problem's F can only be sampled.
    pub fn exact(&self, week: usize) -> Option<&dyn KnownModel> {
        self.weeks[week].exact()
    }

    /// Returns the best known point of a week, or None if F is not known. The first call for each
    /// week runs a search, which cannot be cancelled.
    pub fn best(&self, week: usize) -> Option<&Optimum> {
        let model = self.exact(week)?;
        Some(self.best[week].get_or_init(|| model.best_known(&Cancel::default())))
    }

    /// Summarises a race on this instance from the `outcomes` of its lanes, in their order.
    pub fn summary<'a>(&self, outcomes: impl IntoIterator<Item = &'a Outcome>) -> Summary<'a> {
        let outcomes = outcomes.into_iter().collect();
        Summary::new(self.weeks[0].variables(), outcomes, self.problem.sign())
    }

    /// Returns F at the starting point in a week, without any fixed cost. None if F is not known.
    pub fn start_objective(&self, week: usize) -> Option<f64> {
        Some(self.exact(week)?.objective(&self.space.start()))
    }

    /// Returns a week's problem in scaled coordinates, with the constant `level` added to every
    /// loss. None if F is not known.
    pub fn scaled(&self, week: usize, level: f64) -> Option<ScaledProblem<'_>> {
        let (environment, model) = (&*self.weeks[week], self.exact(week)?);
        Some(ScaledProblem { environment, model, space: &self.space, level })
    }
}

/// A problem with a known F, as a method meets it. Points are in scaled coordinates z, in which
/// each variable has a scale of 1, and a point beyond a bound stands for the nearest one within
/// bounds.
#[derive(Clone, Copy)]
pub struct ScaledProblem<'a> {
    pub environment: &'a dyn Environment,
    pub model: &'a dyn KnownModel,
    pub space: &'a Space,
    /// A constant that is added to every loss, such as a fixed cost.
    pub level: f64,
}

impl ScaledProblem<'_> {
    /// Draws a fresh batch of `size` samples at the scaled point `z`, and returns its mean loss.
    pub(crate) fn observe(&self, z: &[f64], size: u64, rng: &mut Stream) -> f64 {
        self.model.mean_loss(self.space.outer(z, &mut Vec::new()), size, rng) + self.level
    }
}

impl Exact for ScaledProblem<'_> {
    fn objective(&self, z: &[f64]) -> f64 {
        self.model.objective(self.space.outer(z, &mut Vec::new())) + self.level
    }

    fn gradient(&self, z: &[f64]) -> Vec<f64> {
        let mut gradient = self.model.gradient(self.space.outer(z, &mut Vec::new()));
        self.space.pull_back(z, &mut gradient);
        gradient
    }
}
