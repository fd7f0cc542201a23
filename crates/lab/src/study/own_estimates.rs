//! Checks whether the gradient estimates of a user's own method are unbiased, and compares their
//! variance with that of the paper's estimators.
//!
//! The test problem is a market stall whose F is a quadratic. Smoothing does not change the
//! gradient of a quadratic, so a sound estimate has the same mean for any μ, and for any directions
//! with E\[uuᵀ\] = I.

use std::sync::Arc;

use zoview_base::moments::Moments;
use zoview_engine::draw::normal;
use zoview_engine::method::{
    Batch, Engine, Method, Options, Param, Params, Protocol, options_from,
};
use zoview_engine::problem::{Draw, Halted, Observation, Oracle, SampleStream};
use zoview_engine::space::{Space, Variable};
use zoview_engine::stream::{Purpose, Seed};
use zoview_engine::vector::{dot, squared_distance};

use crate::own_method::{OwnMethod, OwnRun, RunPlan};

/// The number of runs. They are many and short, so that a decaying μ stays near the size that the
/// method was designed for.
const RUNS: u64 = 1000;
/// The number of iterations in each run.
const ITERATIONS: usize = 12;
/// A budget that no run comes near.
const BUDGET: u64 = 1_000_000_000;
/// A step size so small that x stays at the start, where all the estimators are compared.
const STILL: f64 = 1e-12;

/// At the price xᵢ, product i sells `DEMAND[i] − xᵢ` units on average.
const DEMAND: [f64; 3] = [4.0, 1.0, 3.0];
/// The prices at which every run begins.
const START: [f64; 3] = [1.0; 3];
/// The standard deviation of one product's sales in one sample.
const NOISE: f64 = 0.2;
/// A fixed cost that keeps F away from 0, so that an estimator without a baseline has more
/// variance.
const RENT: f64 = 7.0;

/// The mean sales of each product over a batch.
type Sales = [f64; 3];

/// The test problem, whose loss is `RENT` − x·sales.
struct Stall(SampleStream);

impl Stall {
    fn new(seed: Seed) -> Self {
        Self(SampleStream::new(seed.stream(Purpose::Samples)))
    }

    /// Returns the exact ∇F(x).
    fn gradient(x: &[f64]) -> [f64; 3] {
        std::array::from_fn(|i| 2.0 * x[i] - DEMAND[i])
    }
}

impl Oracle for Stall {
    type Batch = Sales;

    fn answer(&mut self, draws: &mut [Draw<Sales>]) -> Result<(), Halted> {
        for draw in draws {
            let (x, sd) = (draw.x(), NOISE / (draw.size as f64).sqrt());
            let rng = self.0.for_draw(draw.seed_source);
            let batch = std::array::from_fn(|i| DEMAND[i] - x[i] + sd * normal(rng));
            draw.observed = Some(Observation { loss: self.evaluate(x, &batch), batch });
        }
        Ok(())
    }

    fn evaluate(&mut self, x: &[f64], sales: &Sales) -> f64 {
        RENT - dot(x, sales)
    }
}

/// Statistics of the gradient estimates g that an own method reports on the test problem.
#[derive(Default)]
pub struct Estimates {
    /// For each variable, the moments of the error gᵢ − ∂F/∂xᵢ.
    pub misses: [Moments; 3],
    /// The moments of g·∇F / ‖∇F‖², whose mean is 1 for an unbiased estimate.
    pub along: Moments,
    /// The moments of the squared error ‖g − ∇F‖².
    pub variance: Moments,
    /// Whether two runs with different seeds asked for the same probes.
    pub ignores_seed: bool,
    /// For each estimate in the first run, its μ if that is known, and the samples that it took.
    schedule: Vec<(Option<f64>, u64)>,
}

impl Estimates {
    /// Runs `method` many times on the test problem. If its program goes wrong, the error is the
    /// message that says how.
    pub fn of(method: &Arc<OwnMethod>) -> Result<Self, String> {
        let mut values = method.defaults.clone();
        for (name, value) in &mut values.0 {
            if name.as_str() == "beta" {
                *value = STILL;
            }
        }
        let seed_of = |index| Seed(Options::DEFAULT_SEED).child(index);
        let mut all = Self::default();
        let mut first_probes = Vec::new();
        for index in 0..RUNS {
            let (seed, protocol) = (seed_of(index), Protocol::EqualCost);
            let plan = RunPlan { variables: variables(), protocol, budget: BUDGET, seed };
            let mut run = OwnRun::new(method.clone(), values.clone(), plan);
            // The second run gets the same noise as the first, so that only the seed which the
            // program is given sets the two apart.
            let mut stall = Stall::new(if index == 1 { seed_of(0) } else { seed });
            let (mut drawn, mut probes) = (0, Vec::new());
            for _ in 0..ITERATIONS {
                let Ok(iteration) = run.attempt(&mut stall) else { break };
                let samples = iteration.samples - drawn;
                drawn = iteration.samples;
                let Some(request) = run.request() else { continue };
                probes.push(request.probes.clone());
                let Some(g) = &request.gradient else { continue };
                all.add(g, &Stall::gradient(&run.previous));
                if index == 0 {
                    let reported = iteration.smoothing;
                    let smoothing = if reported > 0.0 { Some(reported) } else { values.get("mu0") };
                    all.schedule.push((smoothing, samples));
                }
            }
            if let Some(fault) = run.fault.take() {
                return Err(fault);
            }
            match index {
                0 => first_probes = probes,
                1 => all.ignores_seed = probes == first_probes,
                // More runs would add nothing.
                _ if all.schedule.is_empty() || all.ignores_seed => break,
                _ => {}
            }
        }
        Ok(all)
    }

    /// Adds the estimate `g` of the exact gradient `truth`.
    fn add(&mut self, g: &[f64], truth: &[f64; 3]) {
        for (i, miss) in self.misses.iter_mut().enumerate() {
            miss.add(g[i] - truth[i]);
        }
        self.along.add(dot(g, truth) / dot(truth, truth));
        self.variance.add(squared_distance(g, truth));
    }

    /// Measures the variance of the estimates of `method`, one of the paper's, with the same μ and
    /// the same number of samples as the own method used. Returns None if that μ is not known.
    pub fn variance_of(&self, method: Method) -> Option<f64> {
        let (mut squares, truth) = (Moments::default(), Stall::gradient(&START));
        for index in 0..RUNS {
            let (seed, mut params) = (Seed(1).child(index), Params::new(method, Batch::Single));
            let options = options_from(params, Protocol::EqualCost, BUDGET, seed);
            let (mut engine, mut stall) =
                (Engine::new(Space::trusting(&variables()), &options), Stall::new(seed));
            for &(smoothing, samples) in &self.schedule {
                let batch = if method == Method::TwoPoint { samples.div_ceil(2) } else { samples };
                for (param, value) in [
                    (Param::StepSize, STILL),
                    (Param::SmoothingDecay, 1.0),
                    (Param::MinSmoothing, smoothing?),
                    (Param::Smoothing, smoothing?),
                    (Param::BatchSize, batch as f64),
                ] {
                    params.set(param, value.into()).ok()?;
                }
                engine.retune(params);
                squares.add(engine.attempt(&mut stall).ok()??.gradient_norm.powi(2));
            }
        }
        if squares.count() == 0 {
            return None;
        }
        Some(squares.mean() - dot(&truth, &truth))
    }
}

fn variables() -> Vec<Variable> {
    START.map(|start| Variable::new(start).scale(1.0)).into()
}
