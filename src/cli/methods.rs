//! `zoview methods` and `zoview methods check`.

use std::io::Write;
use std::path::Path;
use std::sync::Arc;
use std::time::Instant;

use super::failure::Failure;
use super::listings;
use super::output::{notify, notify_in_lines};
use super::table::{Field, Format, PrintedTable, Rounding};
use crate::cancel::Cancel;
use crate::error::ensure;
use crate::experiment::{Experiment, LaneMethod, LaneSpec, Outcome, Patch, Settings};
use crate::files::catalog::Catalog;
use crate::files::method_file;
use crate::method::Method;
use crate::moments::Moments;
use crate::own_method::OwnMethod;
use crate::problems::SimulatorError;
use crate::study::estimator::Estimates;
use crate::study::stats::median;
use crate::text::{counted, duration, grouped, score, significant};
use crate::work::Wait;

/// The instances that each method is run on.
const INSTANCES: u64 = 5;
/// A mean is off once it is this many standard errors from the gradient.
const BIASED: f64 = 4.0;
/// With a larger standard error, as a share of the gradient, even a gross bias could hide.
const TOO_NOISY: f64 = 0.15;

pub fn list(out: &mut dyn Write) -> Result<(), Failure> {
    let row = |method: &Method| {
        vec![
            Field::text("name", "name", method),
            Field::text("summary", "what it does", method.descriptor().summary),
        ]
    };
    let note = "Race one with --methods NAME. `zoview methods new NAME` starts one of your own.";
    listings::print(Method::ALL.iter().map(row).collect(), vec![note.to_owned()], out)
}

/// For a command with many runs, whose table only counts them.
pub fn report_faults(settings: &Settings) {
    for method in settings.own_methods() {
        if let Some((count, first)) = method.faults() {
            let (name, runs) = (method.name, counted(count as usize, "run"));
            notify_in_lines(&format!("{name} failed in {runs}. The first: {first}"));
        }
    }
}

/// What a program has printed for debugging.
pub fn show_output(method: &OwnMethod) {
    notify(method.recent_words().iter().map(|line| format!("{} wrote: {line}", method.name)));
}

pub fn check(path: &Path, catalog: &Catalog, out: &mut dyn Write) -> Result<(), Failure> {
    let is_method_file = path.extension().is_some_and(|end| end.eq_ignore_ascii_case("ron"));
    ensure!(is_method_file, "name the method's FILE.ron, and not its program");
    let method = Arc::new(method_file::load(path)?);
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
    let seed = match again.x == all[own][0].x {
        true if estimates.ignores_seed => {
            "makes no difference: either the method is not random, or it always uses one seed"
        }
        true => "honoured",
        false => {
            "not honoured: the same seed gave another run. Take all randomness from \"seed\", and begin afresh at each \"start\""
        }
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
    heading.extend((method.restarts() > 0).then(|| {
        format!("restarts  {}: it does not answer a \"start\" that comes after another, so each run starts it again", grouped(method.restarts().into()))
    }));
    show_output(&method);
    let row = |(lane, outcomes): (usize, &Vec<Outcome>)| {
        let own_variance = (estimates.variance.count() > 0).then(|| estimates.variance.mean());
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
    let note = "variance: the mean of ‖g − ∇F‖² on a quadratic of three prices. The paper's three get your μ and samples.";
    let groups = vec![all.iter().enumerate().map(row).collect()];
    let table =
        PrintedTable { heading, groups, notes: vec![note.to_owned()], ..PrintedTable::default() };
    Ok(table.write(Format::Table, out)?)
}

fn improvement(experiment: &Experiment, outcomes: &[Outcome]) -> String {
    let starts = Vec::from_iter(
        (0..INSTANCES).filter_map(|index| experiment.nth_instance(index).start_objective(0)),
    );
    let ends = Vec::from_iter(outcomes.iter().filter_map(|outcome| outcome.objective));
    let better = starts.iter().zip(&ends).filter(|(start, end)| end < start).count() as u64;
    let word = match better {
        INSTANCES => "yes",
        0 => "no",
        _ => "sometimes",
    };
    let (start, end) = (score(median(starts)), score(median(ends)));
    format!("{word}, in {better} of {INSTANCES} runs: the median obj goes from {start} to {end}")
}

fn bias(Estimates { misses, along, ignores_seed, .. }: &Estimates) -> String {
    if *ignores_seed && along.count() > 0 {
        return "not tested: every run has the same directions".to_owned();
    }
    let Some(error) = along.standard_error() else {
        return "not tested: send each step's estimate as \"gradient\"".to_owned();
    };
    // A method without noise may miss by rounding alone.
    let is_off = |mean: f64, moments: &Moments| {
        mean.abs() > BIASED * moments.standard_error().unwrap_or(0.0) + 1e-9
    };
    let is_biased =
        is_off(along.mean() - 1.0, along) || misses.iter().any(|miss| is_off(miss.mean(), miss));
    let word = match () {
        () if !along.mean().is_finite() || !error.is_finite() => "not finite",
        () if is_biased && !is_off(along.mean() - 1.0, along) => "biased across the gradient",
        () if is_biased => "biased",
        () if error > TOO_NOISY => "too noisy to tell",
        () => "unbiased",
    };
    let (mean, count) = (significant(along.mean(), 3), grouped(along.count()));
    format!(
        "{word}: along the gradient, the mean of {count} is {mean} ± {} times the true one",
        significant(error, 2)
    )
}
