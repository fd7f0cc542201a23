//! The built-in problems that are a few lines of formula, and what they share.

use argmin::core::{CostFunction, Error, Executor};
use argmin::solver::neldermead::NelderMead;
use rand::SeedableRng;

use super::{Optimum, credit, newsvendor, valley};
use crate::names::named_enum;
use crate::space::{Space, Variable};
use crate::stream::Stream;

named_enum! {
    /// `docs/problems.md` gives their definitions.
    pub enum BuiltIn as "problem" {
        Credit = "credit",
        Newsvendor = "newsvendor",
        Valley = "valley",
    }
}

impl BuiltIn {
    pub fn formula(self) -> &'static Formula {
        match self {
            Self::Credit => &credit::CREDIT,
            Self::Newsvendor => &newsvendor::NEWSVENDOR,
            Self::Valley => &valley::VALLEY,
        }
    }
}

/// All that defines one of them.
pub struct Formula {
    /// A few words, and a few sentences.
    pub description: &'static str,
    pub story: &'static str,
    pub source: &'static str,
    /// Of f.
    pub unit: &'static str,
    pub variables: fn() -> Vec<Variable>,
    /// f(x, ξ) for one ξ from D(`drawn_at`).
    pub loss: fn(drawn_at: &[f64], x: &[f64], rng: &mut Stream) -> f64,
    /// F(x).
    pub objective: fn(&[f64]) -> f64,
    /// The share of the usual number of draws and grid points that keeps a view quick.
    pub effort: f64,
    /// Whether the paper's methods take single samples unless told otherwise.
    pub prefers_single: bool,
    /// Parameters that suit it, as for `--set`: always, with growing batches, with single ones.
    pub tuning: [&'static [&'static str]; 3],
}

/// A batch is kept as its seed and drawn again when needed, so its size costs no memory.
#[derive(Clone)]
pub struct Seeded {
    pub drawn_at: Vec<f64>,
    pub size: u64,
    pub seed: u64,
}

impl Formula {
    pub fn evaluate(&self, x: &[f64], batch: &Seeded) -> f64 {
        let mut rng = Stream::seed_from_u64(batch.seed);
        let losses = (0..batch.size).map(|_| (self.loss)(&batch.drawn_at, x, &mut rng));
        losses.sum::<f64>() / batch.size as f64
    }

    /// By central differences, which are good to about ten digits.
    pub fn gradient(&self, x: &[f64]) -> Vec<f64> {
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

    /// Each of these has one minimum, which Nelder and Mead's method finds from the start.
    pub fn optimum(&self) -> Optimum {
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
