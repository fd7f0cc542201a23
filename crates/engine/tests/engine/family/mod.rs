//! Black-box problems with a known best value, for judging `surrogate`. The benchmarks use them
//! too.

mod awkward;
mod held_out;
mod lopsided;
mod published;
mod traps;
mod tuning;
mod wild;

pub use awkward::awkward;
pub use held_out::held_out;
pub use lopsided::lopsided;
pub use published::published;
use rand_distr::StandardNormal;
pub use traps::traps;
pub use tuning::tuning;
pub use wild::{BOX, wild_by_valleys, wild_held_out, wild_tuning};
use zoview_engine::rand::rngs::Xoshiro256PlusPlus;
use zoview_engine::rand::{RngExt, SeedableRng};
use zoview_engine::{Method, Options, Search, Variable};

pub type Generator = Xoshiro256PlusPlus;

/// The share of the start's regret below which a problem counts as solved.
const SOLVED: f64 = 1e-4;

/// A test problem.
#[derive(Clone)]
pub struct Case {
    pub name: &'static str,
    pub variables: Vec<Variable>,
    /// Returns F(x) minus the lowest value of F.
    pub regret: fn(&[f64]) -> f64,
    /// Draws one noisy loss, given x and the regret at x.
    pub sample: fn(&[f64], f64, &mut Generator) -> f64,
}

fn case(
    name: &'static str,
    variables: Vec<Variable>,
    regret: fn(&[f64]) -> f64,
    sample: fn(&[f64], f64, &mut Generator) -> f64,
) -> Case {
    Case { name, variables, regret, sample }
}

/// Returns variables with these start values, no bounds and default scales.
fn starts(starts: &[f64]) -> Vec<Variable> {
    starts.iter().map(Variable::from).collect()
}

/// Draws a number from N(0, 1).
pub fn normal(rng: &mut Generator) -> f64 {
    rng.sample(StandardNormal)
}

/// Returns `count` equal variables without bounds.
pub fn free(count: usize, start: f64, scale: f64) -> Vec<Variable> {
    vec![Variable::new(start).scale(scale); count]
}

/// Returns Σ term(i, xᵢ), where i counts from 0.
pub fn sum(x: &[f64], term: impl Fn(f64, f64) -> f64) -> f64 {
    x.iter().enumerate().map(|(i, &x)| term(i as f64, x)).sum()
}

/// Applies the discrete Hartley transform, an orthogonal map that mixes the variables. It makes a
/// separable function non-separable.
pub fn turned(x: &[f64]) -> Vec<f64> {
    let n = x.len() as f64;
    let angle = |i: f64, j: usize| std::f64::consts::TAU * i * j as f64 / n;
    (0..x.len())
        .map(|j| sum(x, |i, x| x * (angle(i, j).cos() + angle(i, j).sin())) / n.sqrt())
        .collect()
}

/// Returns E\[max(0, Z)\] for Z ~ N(`mean`, 1).
pub fn excess(mean: f64) -> f64 {
    (-0.5 * mean * mean).exp() / std::f64::consts::TAU.sqrt()
        + mean * 0.5 * libm::erfc(-mean / std::f64::consts::SQRT_2)
}

impl Case {
    /// Returns the start point.
    pub fn start(&self) -> Vec<f64> {
        Search::new(self.variables.clone(), &Options::new(Method::Surrogate)).unwrap().answer()
    }

    /// Returns `regret` as a share of the start's regret, but at least [`SOLVED`].
    pub fn share_left(&self, regret: f64) -> f64 {
        (regret / (self.regret)(&self.start())).max(SOLVED)
    }

    /// Runs a search to its end. Each loss passes through `spoil`, which may replace it by an
    /// outlier or a failure. `spoil` has its own random stream, so it does not change the other
    /// losses.
    pub fn search(&self, options: &Options, spoil: fn(f64, &mut Generator) -> f64) -> Search {
        let mut search = Search::new(self.variables.clone(), options).unwrap();
        while let Ok(requests) = search.ask() {
            for request in requests {
                let rng = &mut Generator::seed_from_u64(request.seed.into());
                let regret = (self.regret)(&request.x);
                let spoil_rng =
                    &mut Generator::seed_from_u64(request.id << 32 | u64::from(request.seed));
                let total: f64 = (0..request.samples)
                    .map(|_| spoil((self.sample)(&request.x, regret, rng), spoil_rng))
                    .sum();
                search.tell(request.id, total / request.samples as f64).unwrap();
            }
        }
        search
    }

    /// Runs a search with each of the `seeds`, and returns the final regrets in rising order.
    pub fn regrets(
        &self,
        options: &Options,
        seeds: std::ops::Range<u64>,
        spoil: fn(f64, &mut Generator) -> f64,
    ) -> Vec<f64> {
        let mut regrets: Vec<f64> = seeds
            .map(|seed| (self.regret)(&self.search(&options.clone().seed(seed), spoil).answer()))
            .collect();
        regrets.sort_by(f64::total_cmp);
        regrets
    }
}

/// The `spoil` function that leaves every loss as it is.
pub fn unspoilt(loss: f64, _: &mut Generator) -> f64 {
    loss
}

pub fn geometric_mean(values: impl IntoIterator<Item = f64>) -> f64 {
    let logs: Vec<f64> = values.into_iter().map(f64::ln).collect();
    (logs.iter().sum::<f64>() / logs.len() as f64).exp()
}
