//! A problem that is a few lines of formula.

use std::sync::Arc;

use argmin::core::{CostFunction, Error, Executor};
use argmin::solver::neldermead::NelderMead;
use rand::{Rng, SeedableRng};

use super::constants::ModelConstants;
use super::environment::{Environment, KnownModel, Optimum};
use super::sample::{Kept, Reevaluate, RunState, Sample};
use super::spec::{ProblemSpec, show_value};
use zoview_engine::method::{Assignment, Batch};
use zoview_engine::problem::{Draw, Exact, Halted};
use zoview_engine::space::{Space, Variable};
use zoview_engine::stream::{Seed, Stream};
use zoview_work::cancel::Cancel;

/// A map's margin, in scales: this much, less a share of the way to the best point, and no less
/// than the last. So a short way gets room around it, and a long one fills the map.
const MAP_MARGIN: f64 = 1.3;
const MAP_MARGIN_SHRINK: f64 = 0.4;
const LEAST_MAP_MARGIN: f64 = 0.6;

#[derive(Clone, Copy, Debug)]
pub struct Formula {
    /// As `--problem` and files spell it.
    pub name: &'static str,

    /// A few words, and a few sentences.
    pub description: &'static str,
    pub story: &'static str,
    pub source: &'static str,
    /// Of f.
    pub unit: &'static str,
    pub variables: fn() -> Vec<Variable>,
    /// f(x, ξ) for one ξ from D(`drawn_at`).
    pub loss: fn(drawn_at: &[f64], x: &[f64], rng: &mut Stream) -> f64,
    /// F(x), the mean of `loss(x, x, _)`. It must have one minimum.
    pub objective: fn(&[f64]) -> f64,
    /// The share of the usual number of draws and grid points that keeps a view quick.
    pub effort: f64,
    /// The batch of the paper's methods unless one is asked for.
    pub usual_batch: Batch,
    /// Parameters that suit it: always, and then with each kind of batch. Any may be empty.
    pub defaults: &'static [Assignment],
    pub growing_defaults: &'static [Assignment],
    pub single_defaults: &'static [Assignment],
}

impl PartialEq for Formula {
    fn eq(&self, other: &Self) -> bool {
        self.name == other.name
    }
}

impl ProblemSpec for Formula {
    fn name(&self) -> &str {
        self.name
    }

    fn description(&self) -> &str {
        self.description
    }

    fn story(&self, _: u32) -> String {
        self.story.to_owned()
    }

    fn dimension(&self) -> usize {
        self.variables().len()
    }

    fn variable_name(&self, index: usize) -> String {
        self.variables().swap_remove(index).name
    }

    fn show(&self, index: usize, x: f64) -> String {
        show_value(&self.variables()[index], x, None)
    }

    fn environment(&self, _: &ModelConstants, _: u32, _: Seed) -> Arc<dyn Environment> {
        Arc::new(*self)
    }

    fn source(&self) -> &str {
        self.source
    }

    fn unit(&self) -> &str {
        self.unit
    }

    fn usual_batch(&self) -> Option<Batch> {
        Some(self.usual_batch)
    }

    fn defaults(&self, batch: Batch) -> Vec<Assignment> {
        let own = if batch == Batch::Single { self.single_defaults } else { self.growing_defaults };
        [self.defaults, own].concat()
    }
}

/// A batch is kept as its seed and drawn again when needed, so its size costs no memory.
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

    /// By central differences, which are good to about ten digits.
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
        let (start, scale) = (variable.start, variable.scale_in_use());
        let margin = (MAP_MARGIN * scale - MAP_MARGIN_SHRINK * (best - start).abs())
            .max(LEAST_MAP_MARGIN * scale);
        ((start.min(best) - margin).max(variable.min), (start.max(best) + margin).min(variable.max))
    }

    /// By Nelder and Mead's method, from the start.
    fn best_known(&self, _: &Cancel) -> Optimum {
        let search = Objective(self, Space::trusting(&(self.variables)()));
        let start = search.1.inner(&search.1.start());
        let corner =
            |axis| (0..).zip(&start).map(|(i, z)| z + 0.5 * f64::from(i == axis)).collect();
        let found = NelderMead::new((0..=start.len()).map(corner).collect())
            .with_sd_tolerance(1e-13)
            .and_then(|solver| {
                Executor::new(&search, solver).configure(|state| state.max_iters(3000)).run()
            });
        let z = found.ok().and_then(|found| found.state.best_param).unwrap_or(start);
        let x = search.1.outer(&z, &mut Vec::new()).to_vec();
        Optimum { objective: (self.objective)(&x), x }
    }
}

struct Objective<'a>(&'a Formula, Space);

impl CostFunction for &Objective<'_> {
    type Param = Vec<f64>;
    type Output = f64;

    fn cost(&self, z: &Vec<f64>) -> Result<f64, Error> {
        Ok((self.0.objective)(self.1.outer(z, &mut Vec::new())))
    }
}
