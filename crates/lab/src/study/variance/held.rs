//! Runs a lane's own code with x held still, and collects its gradient estimates.
//!
//! The lane sees the problem in scaled coordinates and without bounds. A probe beyond a bound gets
//! the loss at that bound, as it does in the race.

use std::sync::Arc;

use zoview_base::error::{Error, ensure, invalid};
use zoview_base::limits;
use zoview_engine::method::{
    Baseline, Engine, Method, Param, Params, Protocol, Stop, Value, options_from,
};
use zoview_engine::space::{Space, Variable};
use zoview_engine::stream::Seed;
use zoview_work::end_slice;

use super::feed::Feed;
use super::gauge::Gauge;
use crate::own_method::{self, OwnMethod, OwnRun, RunPlan, Values};

/// A step size so small that a step changes nothing.
const STILL: f64 = 1e-250;
/// A budget that no measurement comes near.
const BUDGET: u64 = limits::BUDGET;
/// The most iterations that fill the window before the first estimate counts. A longer window
/// would hardly change the baseline, since x does not move.
const LONGEST_WINDOW: u64 = 200;
/// The iterations in which adaptive's moving averages settle.
const ADAPTIVE_SETTLES: u64 = 300;
/// The most requests that an own method may make before it sends its first gradient.
const MOST_REQUESTS: usize = 2 * limits::VARIABLES + 10;

/// The gradient estimates of one run.
pub struct Estimates {
    /// The estimates, one after another.
    pub values: Vec<f64>,
    /// The samples that they cost together.
    pub samples: u64,
    /// The probe radius μ that they used. It is NaN if an own method does not say.
    pub smoothing: f64,
}

/// Returns the error for a lane whose estimates are too large to measure.
pub fn diverged() -> Error {
    invalid!("its estimates overflow here")
}

fn variables(gauge: &Gauge) -> Vec<Variable> {
    gauge.point.iter().map(|&start| Variable::new(start).scale(1.0)).collect()
}

/// Returns `params` with every schedule stopped: x stays where it is, the probe radius stays at
/// `smoothing`, and each estimate takes as nearly `samples` samples as the method allows.
fn held_still(mut params: Params, smoothing: f64, samples: u64) -> Result<Params, Error> {
    let batch_size = match params.acts_as() {
        Method::TwoPoint | Method::Adaptive => samples / 2,
        // Surrogate draws many batches in an iteration, and each has a point of its own.
        Method::Surrogate => 1,
        _ => samples,
    };
    let values: [(Param, Value); 9] = [
        (Param::StepSize, STILL.into()),
        (Param::StepDecay, 1.into()),
        (Param::FinalStep, 1.into()),
        (Param::Smoothing, smoothing.into()),
        (Param::MinSmoothing, smoothing.into()),
        (Param::SmoothingDecay, 1.into()),
        (Param::FinalSmoothing, 1.into()),
        (Param::BatchSize, batch_size.max(1).into()),
        (Param::BatchGrowth, 0.into()),
    ];
    for (param, value) in values {
        if params.get(param).is_some() {
            params.set(param, value)?;
        }
    }
    Ok(params)
}

/// Returns the number of iterations after which a method's estimates no longer depend on its
/// having only just begun.
fn settling_iterations(params: &Params) -> u64 {
    match params.acts_as() {
        Method::OnePoint if params.has(Param::Baseline, Baseline::Window) => {
            let batches = params.number(Param::Window).unwrap_or(1.0) as u64;
            batches.min(LONGEST_WINDOW).div_ceil(params.probes())
        }
        Method::OnePoint => 1,
        Method::Adaptive => ADAPTIVE_SETTLES,
        _ => 0,
    }
}

/// Makes `count` estimates with a built-in method, whose directions come from `seed`.
///
/// An iteration that takes no step counts as an estimate of zero. Surrogate has no step size that
/// could hold it still, so each of its estimates is the first of a new run.
pub async fn built_in(
    gauge: &Gauge<'_>,
    (params, smoothing): (Params, f64),
    (seed, count): (Seed, usize),
    feed: &mut Feed<'_>,
) -> Result<Estimates, Error> {
    let params = held_still(params, smoothing, gauge.samples)?;
    let can_hold_still = params.get(Param::StepSize).is_some();
    let space = Space::trusting(&variables(gauge));
    let start =
        |seed| Engine::new(space.clone(), &options_from(params, Protocol::EqualCost, BUDGET, seed));
    let mut engine = start(seed);
    for iteration in 0..settling_iterations(&params) {
        gauge.pace(iteration as usize).await;
        engine.attempt(feed).map_err(|_| diverged())?;
    }
    let (n, settled) = (gauge.point.len(), feed.samples);
    let mut values = vec![0.0; count * n];
    for (index, gradient) in values.chunks_mut(n).enumerate() {
        gauge.pace(index).await;
        if !can_hold_still {
            end_slice().await;
            engine = start(seed.child(index as u64));
        }
        if engine.attempt(feed).map_err(|_| diverged())?.is_some() {
            engine.write_gradient(gradient);
        }
    }
    Ok(Estimates { values, samples: feed.samples - settled, smoothing })
}

/// A user's own method, with the values of its parameters.
pub struct Program<'a> {
    method: &'a Arc<OwnMethod>,
    values: Values,
}

impl<'a> Program<'a> {
    /// Sets the parameter `mu0`, if the method has one, to `smoothing` unless that is 0.
    pub fn new(method: &'a Arc<OwnMethod>, values: &Values, smoothing: f64) -> Result<Self, Error> {
        ensure!(method.source.is_some(), "a recording has no program to measure");
        let mut values = values.clone();
        if values.get(Param::Smoothing.name()).is_some() && smoothing > 0.0 {
            values.set(own_method::name(Param::Smoothing.name())?, smoothing);
        }
        Ok(Self { method, values })
    }

    fn start(&self, gauge: &Gauge, seed: Seed) -> OwnRun<usize> {
        let variables = variables(gauge);
        let plan = RunPlan { variables, protocol: Protocol::EqualCost, budget: BUDGET, seed };
        let mut run = OwnRun::new(self.method.clone(), self.values.clone(), plan);
        run.is_trial = true;
        run
    }

    /// Returns the samples that the program draws for an estimate. They are counted for its second
    /// estimate, since the first may also pay for something that is needed only once, such as c₀.
    pub fn cost(&self, gauge: &Gauge, seed: Seed, feed: &mut Feed) -> Result<u64, Error> {
        let mut run = self.start(gauge, seed);
        feed.sets_sizes = true;
        next_estimate(&mut run, feed)?;
        let first = feed.samples;
        Ok(if next_estimate(&mut run, feed).is_ok() { feed.samples - first } else { first })
    }

    /// Makes `count` estimates of `cost` samples each, with seeds that come from `seed`. Nothing
    /// can stop a program's steps or its schedules, so each estimate is the first of a new run.
    pub fn estimates(
        &self,
        gauge: &Gauge,
        (seed, count): (Seed, usize),
        cost: u64,
        feed: &mut Feed,
    ) -> Result<Estimates, Error> {
        feed.sets_sizes = true;
        let samples = cost * count as u64;
        let mut all = Estimates { values: Vec::new(), samples, smoothing: f64::NAN };
        for index in 0..count as u64 {
            let (gradient, smoothing) =
                next_estimate(&mut self.start(gauge, seed.child(index)), feed)?;
            all.values.extend(gradient);
            all.smoothing = smoothing;
        }
        Ok(all)
    }
}

/// Runs a program until it sends a gradient. Returns that gradient, with the μ that the program
/// last reported on the way, or NaN if it reported none.
fn next_estimate(run: &mut OwnRun<usize>, feed: &mut Feed) -> Result<(Vec<f64>, f64), Error> {
    let mut smoothing = f64::NAN;
    for _ in 0..MOST_REQUESTS {
        let attempt = run.attempt(feed);
        if let Some(fault) = &run.fault {
            return Err(invalid!("{}", fault.lines().next().unwrap_or_default()));
        }
        match attempt {
            Ok(iteration) if iteration.smoothing > 0.0 => smoothing = iteration.smoothing,
            Ok(_) => {}
            Err(Stop::Diverged) => return Err(diverged()),
            Err(_) => break,
        }
        if let Some(gradient) = run.request().and_then(|request| request.gradient.clone()) {
            return Ok((gradient, smoothing));
        }
        if run.x != run.previous {
            break;
        }
    }
    Err(invalid!("it sends no gradient with its first step"))
}
