//! One draw of a problem, and the same in the coordinates that the methods work in.

use std::sync::OnceLock;

use crate::cancel::Cancel;
use crate::problem::Exact;
use crate::problems::{Optimum, Sample, World};
use crate::space::Space;
use crate::stream::{Seed, Stream};

/// One draw of the problem in each of its weeks, and the seed of the runs on it.
#[derive(Clone, Debug)]
pub struct Instance {
    /// Never empty.
    pub worlds: Vec<World>,
    /// Each week's best known point, once somebody has needed it.
    best: Vec<OnceLock<Optimum>>,
    pub space: Space,
    pub seed: Seed,
}

impl PartialEq for Instance {
    fn eq(&self, other: &Self) -> bool {
        (self.seed, &self.worlds) == (other.seed, &other.worlds)
    }
}

impl Instance {
    pub fn new(worlds: Vec<World>, seed: Seed) -> Self {
        Self {
            space: Space::trusting(&worlds[0].variables()),
            best: vec![OnceLock::new(); worlds.len()],
            worlds,
            seed,
        }
    }

    pub fn best(&self, week: usize) -> &Optimum {
        self.best[week].get_or_init(|| self.worlds[week].best_known(&Cancel::default()))
    }

    /// F(x₀) in a week, apart from any fixed cost.
    pub fn start_objective(&self, week: usize) -> f64 {
        self.worlds[week].objective(&self.space.start())
    }

    /// `level` is added to every f.
    pub fn scaled(&self, week: usize, level: f64) -> ScaledProblem<'_> {
        ScaledProblem { world: &self.worlds[week], space: &self.space, level }
    }
}

/// The problem as a method meets it: each variable has a scale of 1, and a point beyond a bound
/// stands for the nearest one within.
#[derive(Clone, Copy)]
pub struct ScaledProblem<'a> {
    world: &'a World,
    pub space: &'a Space,
    level: f64,
}

impl ScaledProblem<'_> {
    /// The mean of f over a fresh batch.
    pub fn observe(&self, z: &[f64], size: u64, rng: &mut Stream) -> f64 {
        let room = &mut Vec::new();
        let x = self.space.outer(z, room);
        let sample: Sample = self.world.draw(x, size, rng);
        self.world.evaluate(x, &sample) + self.level
    }
}

impl Exact for ScaledProblem<'_> {
    fn objective(&self, z: &[f64]) -> f64 {
        self.world.objective(self.space.outer(z, &mut Vec::new())) + self.level
    }

    fn gradient(&self, z: &[f64]) -> Vec<f64> {
        let mut gradient = self.world.gradient(self.space.outer(z, &mut Vec::new()));
        self.space.pull_back(z, &mut gradient);
        gradient
    }
}
