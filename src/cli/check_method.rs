//! `zoview methods check`, which runs a user's own method on known problems. It reports whether the
//! method honours its seed, whether it improves on the start, and how good its gradient estimates
//! are.

use std::io::Write;
use std::path::Path;
use std::sync::Arc;
use std::time::Instant;

use zoview_base::error::ensure;
use zoview_base::moments::Moments;
use zoview_base::quantiles::median;
use zoview_engine::method::Method;
use zoview_lab::experiment::{Experiment, LaneMethod, LaneSpec, Outcome, Patch};
use zoview_lab::problems::SimulatorError;
use zoview_lab::study::own_estimates::Estimates;
use zoview_text::{counted, duration, grouped, score, significant};
use zoview_work::Wait;
use zoview_work::cancel::Cancel;

use super::failure::Failure;
use super::methods::show_output;
use super::table::{Field, Format, PrintedTable, Rounding};
use crate::files::catalog::Catalog;
use crate::files::disk::Disk;
use crate::files::method_file;

/// The number of problem instances that each method is run on.
const INSTANCES: u64 = 5;
/// A gradient estimator counts as biased if its mean is more than this many standard errors from
/// the true gradient.
const BIASED: f64 = 4.0;
/// The largest standard error, as a fraction of the true gradient, at which an estimator is
/// reported as unbiased. With more noise than this, even a large bias could go unnoticed.
const TOO_NOISY: f64 = 0.15;

/// Checks the method file at `path`, and prints the report to `out`.
pub fn run(path: &Path, catalog: &Catalog, out: &mut dyn Write) -> Result<(), Failure> {
    let is_method_file = path.extension().is_some_and(|end| end.eq_ignore_ascii_case("ron"));
    ensure!(is_method_file, "name the method's FILE.ron, and not its program");
    let method = Arc::new(method_file::load(&Disk, path)?);
    let lanes = vec![LaneSpec::parse_for(LaneMethod::Own(method.clone()), "")?];
    let user = Patch { methods: Some(Method::PAPER.into()), lanes, ..Patch::default() };
    let experiment = catalog.open(Catalog::default_name(), Path::new(""))?.experiment(&user)?;
    let (own, fault) = (Method::PAPER.len(), |what| Failure::Simulator(SimulatorError::new(what)));
    let run = |lane: usize, index: u64| {
        let instance = experiment.nth_instance(index);
        let mut outcome = experiment.runner(&instance, lane).finish(&Cancel::default()).wait();
        outcome.fault.take().map_or(Ok(outcome), |what| Err(fault(what)))
    };
    let runs = |lane| (0..INSTANCES).map(|index| run(lane, index)).collect::<Result<Vec<_>, _>>();
    let all: Vec<Vec<Outcome>> = (0..=own).map(runs).collect::<Result<_, _>>()?;
    let began = Instant::now();
    let again = run(own, 0)?;
    let (seconds, estimates) =
        (began.elapsed().as_secs_f64(), Estimates::of(&method).map_err(fault)?);

    let (name, budget) = (experiment.problem.name(), grouped(experiment.settings.budget));
    let seed = if again.x != all[own][0].x {
        "not honoured: the same seed gave another run. Take all randomness from \"seed\", and \
         begin afresh at each \"start\""
    } else if estimates.ignores_seed {
        "makes no difference: either the method is not random, or it always uses one seed"
    } else {
        "honoured"
    };
    let mut heading = vec![
        format!("{}: on {INSTANCES} instances of {name}, with {budget} samples each", method.name),
        format!(
            "time      {} for a run of {}",
            duration(seconds),
            counted(again.iterations as usize, "iteration")
        ),
        format!("seed      {seed}"),
        format!("improves  {}", improvement(&experiment, &all[own])),
        format!("estimate  {}", bias(&estimates)),
    ];
    if method.restarts() > 0 {
        heading.push(format!(
            "restarts  {}: it does not answer a \"start\" that comes after another, so each run \
             starts it again",
            grouped(method.restarts().into())
        ));
    }
    show_output(&method);
    let row = |(lane, outcomes): (usize, &Vec<Outcome>)| {
        let own_variance =
            if estimates.variance.count() > 0 { Some(estimates.variance.mean()) } else { None };
        let variance =
            Method::PAPER.get(lane).map_or(own_variance, |&method| estimates.variance_of(method));
        let ends = outcomes.iter().filter_map(|outcome| outcome.objective);
        let ratio = own_variance.zip(variance).map(|(own, other)| own / other);
        vec![
            Field::text("", "method", experiment.settings.lanes[lane].label()),
            Field::number("", "median obj", median(ends), Rounding::Decimals(2)),
            Field::number("", "variance", variance, Rounding::Digits(3)),
            Field::number("", "yours / this", ratio, Rounding::Digits(2)),
        ]
    };
    let note = "variance: the mean of ‖g − ∇F‖² on a quadratic of three prices. The paper's three \
         get your μ and samples.";
    let groups = vec![all.iter().enumerate().map(row).collect()];
    let table =
        PrintedTable { heading, groups, notes: vec![note.to_owned()], ..PrintedTable::default() };
    Ok(table.write(Format::Table, out)?)
}

/// Returns a sentence that says in how many of the runs the method ended better than it started.
fn improvement(experiment: &Experiment, outcomes: &[Outcome]) -> String {
    let start_of = |index| experiment.nth_instance(index).start_objective(0);
    let starts: Vec<f64> = (0..INSTANCES).filter_map(start_of).collect();
    let ends: Vec<f64> = outcomes.iter().filter_map(|outcome| outcome.objective).collect();
    let better = starts.iter().zip(&ends).filter(|(start, end)| end < start).count() as u64;
    let word = match better {
        INSTANCES => "yes",
        0 => "no",
        _ => "sometimes",
    };
    let (start, end) = (score(median(starts)), score(median(ends)));
    format!("{word}, in {better} of {INSTANCES} runs: the median obj goes from {start} to {end}")
}

/// Returns a sentence that says whether the method's gradient estimates are biased, or why that
/// could not be tested.
fn bias(Estimates { misses, along, ignores_seed, .. }: &Estimates) -> String {
    if *ignores_seed && along.count() > 0 {
        return "not tested: every run has the same directions".to_owned();
    }
    let Some(error) = along.standard_error() else {
        return "not tested: send each step's estimate as \"gradient\"".to_owned();
    };
    // The small constant allows for rounding, since a method without noise has no standard error.
    let is_off = |mean: f64, moments: &Moments| {
        mean.abs() > BIASED * moments.standard_error().unwrap_or(0.0) + 1e-9
    };
    let word = if !along.mean().is_finite() || !error.is_finite() {
        "not finite"
    } else if is_off(along.mean() - 1.0, along) {
        "biased"
    } else if misses.iter().any(|miss| is_off(miss.mean(), miss)) {
        "biased across the gradient"
    } else if error > TOO_NOISY {
        "too noisy to tell"
    } else {
        "unbiased"
    };
    let (mean, count) = (significant(along.mean(), 3), grouped(along.count()));
    format!(
        "{word}: along the gradient, the mean of {count} is {mean} ± {} times the true one",
        significant(error, 2)
    )
}
