//! One draw of a problem, and the same in the coordinates that the methods work in.

use crate::problem::Exact;
use crate::problems::{Sample, World};
use crate::space::Space;
use crate::stream::{Seed, Stream};

/// One draw of the problem, and the seed of the runs on it.
#[derive(Clone, Debug, PartialEq)]
pub struct Instance {
    pub world: World,
    pub space: Space,
    pub seed: Seed,
}

impl Instance {
    pub fn new(world: World, seed: Seed) -> Self {
        Self { space: Space::trusting(&world.variables()), world, seed }
    }

    /// F(x₀), apart from any fixed cost.
    pub fn start_objective(&self) -> f64 {
        self.world.objective(&self.space.start())
    }

    pub fn inner(&self, fixed_cost: f64) -> Inner<'_> {
        Inner { world: &self.world, space: &self.space, fixed_cost }
    }
}

/// The problem as a method meets it: each variable has a scale of 1, and a point beyond a bound
/// stands for the nearest one within.
#[derive(Clone, Copy)]
pub struct Inner<'a> {
    world: &'a World,
    pub space: &'a Space,
    fixed_cost: f64,
}

impl Inner<'_> {
    /// The mean of f over a fresh batch.
    pub fn observe(&self, z: &[f64], size: u64, rng: &mut Stream) -> f64 {
        let room = &mut Vec::new();
        let x = self.space.outer(z, room);
        let sample: Sample = self.world.draw(x, size, rng);
        self.world.evaluate(x, &sample) + self.fixed_cost
    }
}

impl Exact for Inner<'_> {
    fn objective(&self, z: &[f64]) -> f64 {
        self.world.objective(self.space.outer(z, &mut Vec::new())) + self.fixed_cost
    }

    fn gradient(&self, z: &[f64]) -> Vec<f64> {
        let mut gradient = self.world.gradient(self.space.outer(z, &mut Vec::new()));
        self.space.pull_back(z, &mut gradient);
        gradient
    }
}
