//! Whether a program's gradient estimates are right on average, and how they scatter beside the paper's.
//!
//! They are made on a stall whose F is a quadratic. Smoothing does not change its gradient, so a
//! sound estimate has the same mean for any μ, and for any directions with E\[uuᵀ\] = I.

use std::sync::Arc;

use crate::own_method::{OwnMethod, OwnRun, RunPlan};
use zoview_base::moments::Moments;
use zoview_engine::draw::normal;
use zoview_engine::method::{Batch, Engine, Method, Options, Param, Params, Protocol};
use zoview_engine::problem::{Draw, Halted, Observation, Oracle, SampleStream};
use zoview_engine::space::{Space, Variable};
use zoview_engine::stream::{Purpose, Seed};
use zoview_engine::vector::{dot, squared_distance};

/// Many short runs, so that a μ which shrinks stays of a size that the method is meant for.
const RUNS: u64 = 1000;
const ITERATIONS: usize = 12;
const BUDGET: u64 = 1_000_000_000;
/// A step this short leaves x where the paper's estimators are measured.
const STILL: f64 = 1e-12;

/// Product i sells `DEMAND[i] − xᵢ`, give or take `NOISE`, and the rent keeps F away from 0.
const DEMAND: [f64; 3] = [4.0, 1.0, 3.0];
const START: [f64; 3] = [1.0; 3];
const NOISE: f64 = 0.2;
const RENT: f64 = 7.0;

type Sales = [f64; 3];

struct Stall(SampleStream);

impl Stall {
    fn new(seed: Seed) -> Self {
        Self(SampleStream::new(seed.stream(Purpose::Samples)))
    }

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

#[derive(Default)]
pub struct Estimates {
    /// g − ∇F for each variable, g·∇F / ‖∇F‖², and ‖g − ∇F‖².
    pub misses: [Moments; 3],
    pub along: Moments,
    pub variance: Moments,
    /// Whether two seeds gave the same probes.
    pub ignores_seed: bool,
    /// The μ and the samples behind each estimate of the first run.
    schedule: Vec<(Option<f64>, u64)>,
}

impl Estimates {
    /// The error is the program's fault.
    pub fn of(method: &Arc<OwnMethod>) -> Result<Self, String> {
        let (mut all, mut values) = (Self::default(), method.defaults.clone());
        values.0.iter_mut().filter(|(name, _)| name == "beta").for_each(|(_, beta)| *beta = STILL);
        let mut first_probes = Vec::new();
        for index in 0..RUNS {
            let (seed, protocol) = (Seed(Options::DEFAULT_SEED).child(index), Protocol::EqualCost);
            let plan = RunPlan { variables: variables(), protocol, budget: BUDGET, seed };
            // The second run meets the first one's noise, so only the program's seed sets them apart.
            let (mut run, mut stall) = (
                OwnRun::new(method.clone(), values.clone(), plan),
                Stall::new(if index == 1 { Seed(Options::DEFAULT_SEED).child(0) } else { seed }),
            );
            let (mut drawn, mut probes) = (0, Vec::new());
            for _ in 0..ITERATIONS {
                let Ok(iteration) = run.attempt(&mut stall) else { break };
                probes.extend(run.request().map(|request| request.probes.clone()));
                let samples = iteration.samples - std::mem::replace(&mut drawn, iteration.samples);
                let Some(g) = run.request().and_then(|request| request.gradient.as_ref()) else {
                    continue;
                };
                all.add(g, &Stall::gradient(&run.previous));
                let smoothing =
                    Some(iteration.smoothing).filter(|mu| *mu > 0.0).or(values.get("mu0"));
                all.schedule.extend((index == 0).then_some((smoothing, samples)));
            }
            run.fault.take().map_or(Ok(()), Err)?;
            match index {
                0 => first_probes = probes,
                1 => all.ignores_seed = probes == first_probes,
                _ if all.schedule.is_empty() || all.ignores_seed => break,
                _ => {}
            }
        }
        Ok(all)
    }

    fn add(&mut self, g: &[f64], truth: &[f64; 3]) {
        (0..truth.len()).for_each(|i| self.misses[i].add(g[i] - truth[i]));
        self.along.add(dot(g, truth) / dot(truth, truth));
        self.variance.add(squared_distance(g, truth));
    }

    /// The variance of one of the paper's estimators with the program's μ and samples, if it says its μ.
    pub fn variance_of(&self, method: Method) -> Option<f64> {
        let (mut squares, truth) = (Moments::default(), Stall::gradient(&START));
        for index in 0..RUNS {
            let (seed, mut params) = (Seed(1).child(index), Params::new(method, Batch::Single));
            let options = Options { params, protocol: Protocol::EqualCost, budget: BUDGET, seed };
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
        (squares.count() > 0).then(|| squares.mean() - dot(&truth, &truth))
    }
}

fn variables() -> Vec<Variable> {
    START.map(|start| Variable::new(start).scale(1.0)).into()
}
