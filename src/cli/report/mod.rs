//! Runs one race without the dashboard and prints its results. `zoview run` uses it, and so do
//! `zoview` and `zoview replay` when they print instead of opening the dashboard.

mod json;
pub mod kept;
mod repeats;
mod tables;

use std::io::Write;

use rayon::prelude::*;
use zoview_base::error::Error;
use zoview_engine::method::{Method, Param};
use zoview_lab::experiment::{
    Ending, Experiment, Instance, Lane, Outcome, Runner, SURROGATE_WORSE, Settings, pool_losses,
};
use zoview_lab::problems::Constant;
use zoview_text::{counted, significant};
use zoview_work::Wait;
use zoview_work::cancel::Cancel;

use super::args::RunFormat;
use super::failure::Failure;
use super::output::{notify, notify_in_lines};
use super::{connection, estimates, methods};
use crate::files::trace_csv;

/// The notice for a run on a simulator that was stopped before any lane's first iteration ended.
const NO_ANSWER: &str = "the simulator had not got far enough for an answer";

/// The results of a finished race.
struct Report<'a> {
    experiment: &'a Experiment,
    /// The settings at the end of the race, after any changes during it.
    settings: Settings,
    instance: Instance,
    outcomes: Vec<Outcome>,
}

/// Runs `experiment`, prints the results to `out`, and prints notices about anything that went
/// wrong. If a simulator fails part way, the results so far are still printed before the error is
/// returned.
pub fn print(
    experiment: &Experiment,
    format: RunFormat,
    out: &mut dyn Write,
) -> Result<(), Failure> {
    let (instance, settings) = (experiment.instance(), &experiment.settings);
    let calls = experiment.problem.calls();
    // A simulator's lanes are always run together first. A CSV then runs them again, one by one,
    // with the answers taken from the journal.
    let together = calls.map(|calls| side_by_side(experiment, &instance, calls.status().jobs));
    let finish = |lane| experiment.runner(&instance, lane).finish(&Cancel::default()).wait();
    let outcomes = match format {
        RunFormat::Csv => {
            trace_csv::write(experiment, settings.budget, calls.is_some(), out).wait()?
        }
        RunFormat::Json | RunFormat::Table => {
            together.unwrap_or_else(|| (0..settings.lanes.len()).map(finish).collect())
        }
    };
    let checked = connection::check(&experiment.problem, true);
    let report = Report::new(experiment, instance, outcomes)?;
    if is_spoilt(&checked) || (checked.is_err() && !report.has_results()) {
        return checked;
    }
    match format {
        RunFormat::Csv => {}
        RunFormat::Json => writeln!(out, "{:#}", report.to_json())?,
        RunFormat::Table if report.was_stopped_at_once() => {}
        RunFormat::Table => report.write_tables(out)?,
    }
    out.flush()?;
    report.notify_of_lanes();
    report.notify_of_programs();
    checked
}

/// Returns whether `checked` says that the simulator's replies may belong to the wrong requests.
/// An answer that rests on them would mislead, so none is printed.
pub fn is_spoilt(checked: &Result<(), Failure>) -> bool {
    matches!(checked, Err(Failure::Simulator(error)) if error.is_out_of_step)
}

/// Runs all lanes together, so that each has got about equally far if the simulator's calls are
/// halted. With several `jobs`, each lane gets a thread. Otherwise the lane that is furthest behind
/// steps next.
fn side_by_side(experiment: &Experiment, instance: &Instance, jobs: usize) -> Vec<Outcome> {
    let (count, never) = (experiment.settings.lanes.len(), Cancel::default());
    let mut runners: Vec<_> = (0..count).map(|lane| experiment.runner(instance, lane)).collect();
    let finish = |runner: Runner| runner.finish(&never).wait();
    if jobs > 1
        && let Ok(threads) = rayon::ThreadPoolBuilder::new().num_threads(count).build()
    {
        return threads.install(|| runners.into_par_iter().with_max_len(1).map(finish).collect());
    }
    let mut running: Vec<_> = runners.iter_mut().collect();
    while let Some(last) = (0..running.len()).min_by_key(|&lane| running[lane].driver().charged()) {
        if running[last].step(u64::MAX, &never).is_none() {
            running.remove(last);
        }
    }
    runners.into_iter().map(finish).collect()
}

/// Returns the notices about one lane: a bad ending with its remedy, failed evaluations, and
/// outliers.
fn remarks((lane, outcome): (&Lane, &Outcome)) -> impl Iterator<Item = String> {
    let (label, method, param) = (lane.label(), lane.method(), Param::StepSize);
    let step_size = lane.params.built_in().and_then(|params| params.number(param));
    let remedy = match step_size.map(|step_size| significant(step_size / 10.0, 2)) {
        _ if method == Method::Surrogate => SURROGATE_WORSE.to_owned(),
        Some(smaller) if label == method.name() => {
            format!("a smaller step, as with --set {method}.{param}={smaller}, may prevent that")
        }
        _ if lane.params.get(param).is_some() => format!("a smaller {param} may prevent that"),
        _ => "a smaller step may prevent that".to_owned(),
    };
    let ending = match outcome.ending {
        Ending::Diverged => Some(format!("{label} diverged; {remedy}")),
        Ending::Worse => Some(format!("{label} ended worse than it started; {remedy}")),
        Ending::Failed if outcome.fault.is_some() => None,
        Ending::Failed => {
            Some(format!("{label} stopped, because nearly all of its evaluations failed"))
        }
        Ending::Finished if outcome.samples == 0 => {
            Some(format!("the budget is too small for one iteration of {label}"))
        }
        Ending::Finished | Ending::Stopped => None,
    };
    let mut remarks: Vec<String> = ending.into_iter().collect();
    if outcome.failed > 0 {
        let failed = counted(outcome.failed as usize, "failed evaluation");
        remarks.push(format!("{label} skipped {failed}"));
    }
    if outcome.outliers > 0 {
        let outliers = counted(outcome.outliers as usize, "outlier");
        remarks.push(format!(
            "{label} skipped {outliers} in its search; --set guard=off makes the search count them"
        ));
    }
    remarks.into_iter()
}

impl<'a> Report<'a> {
    fn new(
        experiment: &'a Experiment,
        instance: Instance,
        mut outcomes: Vec<Outcome>,
    ) -> Result<Self, Error> {
        pool_losses(&instance, &mut outcomes);
        Ok(Self { experiment, settings: experiment.settings_at(u64::MAX)?, instance, outcomes })
    }

    /// Returns whether any lane has completed an iteration.
    fn has_results(&self) -> bool {
        self.outcomes.iter().any(|outcome| outcome.iterations > 0)
    }

    fn was_stopped(&self) -> bool {
        self.outcomes.iter().any(|outcome| outcome.ending == Ending::Stopped)
    }

    /// Returns whether a live simulator was stopped before any lane had completed an iteration.
    fn was_stopped_at_once(&self) -> bool {
        self.was_stopped() && self.has_live_simulator() && !self.has_results()
    }

    fn has_live_simulator(&self) -> bool {
        self.experiment.problem.calls().is_some_and(|calls| calls.status().is_live)
    }

    /// Prints the notices about lanes that were stopped, ended badly or skipped evaluations.
    fn notify_of_lanes(&self) {
        if self.was_stopped_at_once() {
            notify([format!("stopped early, and {NO_ANSWER}")]);
        } else if self.was_stopped() {
            notify([if self.has_live_simulator() {
                "stopped early, so these are the answers so far. Only a run that was begun with \
                 --journal can go on from there"
            } else {
                "the recording was saved before every lane had ended"
            }]);
        }
        notify(self.lanes().flat_map(remarks));
        for (lane, outcome) in self.lanes() {
            if let Some(fault) = &outcome.fault {
                notify_in_lines(&format!("{} stopped: {fault}", lane.label()));
            }
        }
    }

    /// Prints the notices about how the simulator behaved, and what the user's methods wrote.
    fn notify_of_programs(&self) {
        if let Some(calls) = self.experiment.problem.calls() {
            notify(estimates::remarks(calls.status()));
        }
        for method in self.settings.own_methods() {
            methods::show_output(method);
        }
    }

    fn lanes(&self) -> impl Iterator<Item = (&Lane, &Outcome)> {
        self.settings.lanes.iter().zip(&self.outcomes)
    }

    /// Returns the index of the week in which the run ends. It is 0 if the problem never changes.
    fn week(&self) -> usize {
        self.experiment.calendar().week_at(self.settings.budget - 1)
    }

    /// Returns how far a lane's final objective is above the best known, if both are known.
    fn regret(&self, outcome: &Outcome) -> Option<f64> {
        Some(outcome.objective? - self.instance.best(outcome.week)?.objective)
    }

    /// Returns the objective at the start and at the last week's best known point, both including
    /// the fixed cost. Returns `None` if the exact F is not known.
    fn ends(&self) -> Option<[f64; 2]> {
        let ends = [self.instance.start_objective(0)?, self.instance.best(self.week())?.objective];
        Some(ends.map(|net| net + self.settings.model[Constant::FixedCost]))
    }
}
