//! A problem that is defined by a few lines of formula, with the code that all such problems share.

use std::sync::Arc;

use argmin::core::{CostFunction, Error, Executor};
use argmin::solver::neldermead::NelderMead;
use rand::{Rng, SeedableRng};
use zoview_engine::method::{Assignment, Batch};
use zoview_engine::problem::{Draw, Exact, Halted};
use zoview_engine::space::{Space, Variable};
use zoview_engine::stream::{Seed, Stream};
use zoview_work::cancel::Cancel;

use super::constants::ModelConstants;
use super::environment::{Environment, KnownModel, Optimum};
use super::sample::{Kept, Reevaluate, RunState, Sample};
use super::spec::{MethodDefaults, ProblemSpec, Profile};
use super::value_text::show_value;

/// The margin of a map, in scales of the variable, when the best point is the start itself.
const MAP_MARGIN: f64 = 1.3;
/// The margin shrinks by this share of the distance from the start to the best point. A short path
/// then has room around it, and a long path fills the map.
const MAP_MARGIN_SHRINK: f64 = 0.4;
/// The smallest margin of a map, in scales of the variable.
const LEAST_MAP_MARGIN: f64 = 0.6;

/// The definition of a built-in problem. Such a problem draws nothing when an instance is made, so
/// it is also its own only instance.
#[derive(Clone, Copy, Debug)]
pub struct Formula {
    /// The name, as `--problem` and files spell it.
    pub name: &'static str,
    /// A few words that follow the name in titles and lists.
    pub description: &'static str,
    /// A few sentences that explain what is being minimised.
    pub story: &'static str,
    /// Whom the problem is credited to.
    pub source: &'static str,
    /// The unit of the loss, or an empty string.
    pub unit: &'static str,
    pub variables: fn() -> Vec<Variable>,
    /// Draws one sample ξ from the distribution at `drawn_at`, and returns its loss f(x, ξ) at `x`.
    pub loss: fn(drawn_at: &[f64], x: &[f64], rng: &mut Stream) -> f64,
    /// Computes F(x), the mean of `loss(x, x, _)`. F must have only one local minimum, because a
    /// local search finds the best known point.
    pub objective: fn(&[f64]) -> f64,
    /// The value of [`KnownModel::effort`]: 1 for a cheap formula, and less for a costly one.
    pub effort: f64,
    /// The batch schedule of the paper's methods when the user names none.
    pub usual_batch: Batch,
    /// The method parameters that suit the problem under either batch schedule.
    pub defaults: &'static [Assignment],
    /// Further method parameters for growing batches.
    pub growing_defaults: &'static [Assignment],
    /// Further method parameters for batches of a single sample.
    pub single_defaults: &'static [Assignment],
}

impl PartialEq for Formula {
    fn eq(&self, other: &Self) -> bool {
        self.name == other.name
    }
}

impl ProblemSpec for Formula {
    fn profile(&self) -> Profile {
        Profile {
            source: self.source.to_owned(),
            unit: self.unit,
            ..Profile::new(self.name, self.description, self.variables().len())
        }
    }

    fn story(&self, _: u32) -> String {
        self.story.to_owned()
    }

    fn variable_name(&self, index: usize) -> String {
        self.variables()[index].name().to_owned()
    }

    fn show(&self, index: usize, x: f64) -> String {
        show_value(&self.variables()[index], x, None)
    }

    fn environment(&self, _: &ModelConstants, _: u32, _: Seed) -> Arc<dyn Environment> {
        Arc::new(*self)
    }

    fn defaults(&self) -> MethodDefaults {
        MethodDefaults {
            usual_batch: Some(self.usual_batch),
            growing: [self.defaults, self.growing_defaults].concat(),
            single: [self.defaults, self.single_defaults].concat(),
            tracking: None,
        }
    }
}

/// A batch that is kept as its seed and drawn again when needed, so that its size costs no memory.
struct Seeded {
    loss: fn(&[f64], &[f64], &mut Stream) -> f64,
    drawn_at: Vec<f64>,
    size: u64,
    seed: u64,
}

impl Seeded {
    fn draw(formula: &Formula, x: &[f64], size: u64, rng: &mut Stream) -> Self {
        Self { loss: formula.loss, drawn_at: x.to_vec(), size, seed: rng.next_u64() }
    }

    /// Returns the batch's mean loss at `x`.
    fn mean(&self, x: &[f64]) -> f64 {
        let mut rng = Stream::seed_from_u64(self.seed);
        let losses = (0..self.size).map(|_| (self.loss)(&self.drawn_at, x, &mut rng));
        losses.sum::<f64>() / self.size as f64
    }
}

impl Reevaluate for Seeded {
    fn loss_at(&self, x: &[f64], _: &mut RunState, _: &Cancel) -> f64 {
        self.mean(x)
    }
}

impl Environment for Formula {
    fn variables(&self) -> Vec<Variable> {
        (self.variables)()
    }

    fn answer(
        &self,
        draws: &mut [Draw<Sample>],
        run: &mut RunState,
        _: &Cancel,
    ) -> Result<(), Halted> {
        for draw in draws {
            let batch =
                Seeded::draw(self, draw.x(), draw.size, run.stream.for_draw(draw.seed_source));
            let loss = batch.mean(draw.x());
            draw.observed = Some(Kept::Data(Arc::new(batch)).with_loss(loss));
        }
        Ok(())
    }

    fn exact(&self) -> Option<&dyn KnownModel> {
        Some(self)
    }
}

impl Exact for Formula {
    fn objective(&self, x: &[f64]) -> f64 {
        (self.objective)(x)
    }

    /// Computes ∇F by central differences, which are good to about ten digits.
    fn gradient(&self, x: &[f64]) -> Vec<f64> {
        let mut point = x.to_vec();
        let slope = |i: usize| {
            let step = 1e-5 * x[i].abs().max(1.0);
            let [ahead, behind] = [step, -step].map(|step| {
                point[i] = x[i] + step;
                (self.objective)(&point)
            });
            point[i] = x[i];
            (ahead - behind) / (2.0 * step)
        };
        (0..x.len()).map(slope).collect()
    }
}

impl KnownModel for Formula {
    fn mean_loss(&self, x: &[f64], size: u64, rng: &mut Stream) -> f64 {
        Seeded::draw(self, x, size, rng).mean(x)
    }

    fn effort(&self) -> f64 {
        self.effort
    }

    fn map_range(&self, index: usize, best: f64) -> (f64, f64) {
        let variable = &self.variables()[index];
        let (start, scale) = (variable.start(), variable.scale_in_use());
        let margin = (MAP_MARGIN * scale - MAP_MARGIN_SHRINK * (best - start).abs())
            .max(LEAST_MAP_MARGIN * scale);
        (
            (start.min(best) - margin).max(variable.min()),
            (start.max(best) + margin).min(variable.max()),
        )
    }

    /// Minimises F by the Nelder–Mead method, beginning at the problem's start.
    fn best_known(&self, _: &Cancel) -> Optimum {
        let space = Space::trusting(&self.variables());
        let start = space.inner(&space.start());
        // The first simplex has a corner half a scale along each axis, and then the start itself.
        let corner =
            |axis| (0..).zip(&start).map(|(i, z)| z + 0.5 * f64::from(i == axis)).collect();
        let cost = ScaledObjective { formula: self, space: &space };
        let found = NelderMead::new((0..=start.len()).map(corner).collect())
            .with_sd_tolerance(1e-13)
            .and_then(|solver| {
                Executor::new(cost, solver).configure(|state| state.max_iters(3000)).run()
            });
        let z = found.ok().and_then(|found| found.state.best_param).unwrap_or(start);
        let x = space.outer(&z, &mut Vec::new()).to_vec();
        Optimum { objective: (self.objective)(&x), x }
    }
}

/// A formula's F as a cost function for argmin, in coordinates where each variable has a scale of
/// 1.
struct ScaledObjective<'a> {
    formula: &'a Formula,
    space: &'a Space,
}

impl CostFunction for ScaledObjective<'_> {
    type Param = Vec<f64>;
    type Output = f64;

    fn cost(&self, z: &Vec<f64>) -> Result<f64, Error> {
        Ok((self.formula.objective)(self.space.outer(z, &mut Vec::new())))
    }
}
