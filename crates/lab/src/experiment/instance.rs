//! One draw of a problem, and the same in the coordinates that the methods work in.

use std::sync::{Arc, OnceLock};

use super::outcome::Outcome;
use super::summary::Summary;
use crate::problems::{AnyProblem, Environment, KnownModel, Optimum};
use zoview_engine::problem::Exact;
use zoview_engine::space::Space;
use zoview_engine::stream::{Seed, Stream};
use zoview_work::cancel::Cancel;

/// One draw of the problem in each of its weeks, and the seed of the runs on it.
#[derive(Clone, Debug)]
pub struct Instance {
    /// The first week's.
    pub problem: AnyProblem,
    /// Never empty.
    pub weeks: Vec<Arc<dyn Environment>>,
    /// Each week's best known point, once somebody has needed it.
    best: Vec<OnceLock<Optimum>>,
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
    pub fn new(problem: AnyProblem, weeks: Vec<Arc<dyn Environment>>, seed: Seed) -> Self {
        Self {
            space: Space::trusting(&weeks[0].variables()),
            best: vec![OnceLock::new(); weeks.len()],
            problem,
            weeks,
            seed,
        }
    }

    /// This and all that follow are None if F is not known.
    pub fn exact(&self, week: usize) -> Option<&dyn KnownModel> {
        self.weeks[week].exact()
    }

    pub fn best(&self, week: usize) -> Option<&Optimum> {
        let model = self.exact(week)?;
        Some(self.best[week].get_or_init(|| model.best_known(&Cancel::default())))
    }

    pub fn summary<'a>(&self, outcomes: impl IntoIterator<Item = &'a Outcome>) -> Summary<'a> {
        Summary::new(self.weeks[0].variables(), outcomes.into_iter().collect(), self.problem.sign())
    }

    /// F(x₀) in a week, apart from any fixed cost.
    pub fn start_objective(&self, week: usize) -> Option<f64> {
        Some(self.exact(week)?.objective(&self.space.start()))
    }

    /// `level` is added to every f.
    pub fn scaled(&self, week: usize, level: f64) -> Option<ScaledProblem<'_>> {
        Some(ScaledProblem { model: self.exact(week)?, space: &self.space, level })
    }
}

/// The problem as a method meets it: each variable has a scale of 1, and a point beyond a bound
/// stands for the nearest one within.
#[derive(Clone, Copy)]
pub struct ScaledProblem<'a> {
    pub model: &'a dyn KnownModel,
    pub space: &'a Space,
    level: f64,
}

impl ScaledProblem<'_> {
    /// The mean of f over a fresh batch.
    pub fn observe(&self, z: &[f64], size: u64, rng: &mut Stream) -> f64 {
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
