//! A problem of one's own, solved by four methods: `cargo run --example linear_demand`.
//!
//! Demand is z ~ N(a − 1.5x, I), and f = −xᵀz is minus the revenue. The best prices are a / 3.

use rand_distr::StandardNormal;
use zoview::rand::{Rng, RngExt};
use zoview::{Error, Method, Options, Param, Problem, Solver};

/// The demand at a price of zero.
pub const A: [f64; 5] = [1.5, 2.0, 3.0, 4.0, 4.5];
/// The methods that `solve` has settings for.
pub const METHODS: [Method; 4] =
    [Method::OnePoint, Method::TwoPoint, Method::Conventional, Method::Adaptive];

struct LinearDemand;

impl Problem for LinearDemand {
    /// f is linear in z, so the mean demand is all that a batch has to keep.
    type Batch = Vec<f64>;

    fn start(&self) -> Vec<f64> {
        vec![0.5; A.len()]
    }

    fn draw(&self, x: &[f64], size: usize, rng: &mut impl Rng) -> Vec<f64> {
        let mut noise = || (0..size).map(|_| rng.sample::<f64, _>(StandardNormal)).sum::<f64>();
        A.iter().zip(x).map(|(a, x)| a - 1.5 * x + noise() / size as f64).collect()
    }

    fn evaluate(&self, x: &[f64], demand: &Vec<f64>) -> f64 {
        -x.iter().zip(demand).map(|(x, z)| x * z).sum::<f64>()
    }
}

/// The prices that `method` finds.
pub fn solve(method: Method, seed: u64) -> Result<Vec<f64>, Error> {
    // F is quadratic, so a wide probe cuts the noise and adds no bias.
    let mut options = Options::new(method).budget(20_000).seed(seed).with(Param::Smoothing, 0.8)?;
    // The paper's schedules were chosen for the paper's problem, and would stop too soon here.
    if method != Method::Adaptive {
        options = options.with(Param::StepSize, 0.01)?.with(Param::StepDecay, 0.997)?;
        options = options.with(Param::SmoothingDecay, 1)?;
        options = options.with(Param::BatchSize, 10)?.with(Param::BatchGrowth, 0)?;
    }
    let mut solver = Solver::new(&LinearDemand, &options)?;
    solver.run();
    Ok(solver.answer().to_vec())
}

fn main() -> Result<(), Error> {
    println!("{:<13}{:.2?}", "optimum", A.map(|a| a / 3.0));
    for method in METHODS {
        println!("{method:<13}{:.2?}", solve(method, 1)?);
    }
    Ok(())
}
