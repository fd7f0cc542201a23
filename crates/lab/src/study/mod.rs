//! Measurements that take many runs or many draws.
//!
//! `table` and `sweep` compare lanes over many instances, and share the code in this file. `bands`
//! repeats one race over many seeds. `variance`, `section` and `landscape` examine a problem around
//! one point, and `own_estimates` checks the gradient estimates of a user's own method.

pub mod bands;
pub mod first_instance;
pub mod landscape;
pub mod own_estimates;
pub mod paper;
pub mod section;
pub mod stats;
pub mod sweep;
pub mod table;
pub mod variance;

use zoview_base::error::{Error, ensure};
use zoview_base::limits;
use zoview_text::grouped;
use zoview_work::cancel::Cancel;

use crate::experiment::{Ending, Experiment, Runner, Settings};

/// The caller's hold on a long study, through which it sees progress and can cancel the work.
#[derive(Clone, Copy)]
pub struct Monitor<'a> {
    pub cancel: &'a Cancel,
    /// Is called after each run, possibly from several threads at once.
    pub tick: &'a (dyn Fn() + Sync),
}

/// The few figures that a study keeps of one run.
#[derive(Clone, Copy)]
pub struct Score {
    /// The final objective, with any fixed cost included. NaN if every evaluation failed.
    pub objective: f64,
    /// The final objective minus the best known one or, in a season, the mean of that over the run.
    /// None if F is not known.
    regret: Option<f64>,
    /// The figure by which lanes are compared, where lower is better: the final objective with the
    /// sign of a loss or, in a season, the mean regret.
    merit: f64,
    /// The number of samples that the run really drew.
    samples: u64,
    diverged: bool,
    /// Whether the run ended because an own method's program went wrong.
    failed: bool,
}

/// Runs every entrant on the first `instances` instances of `experiment`. An entrant is the index
/// of a lane with the settings to run it under.
///
/// The result is indexed by entrant and then by instance, and does not depend on the number of
/// threads. Instances that had not begun when the study was cancelled are left out. So is an
/// instance on which a simulator stopped answering, so that the entrants are always compared on
/// the same whole runs.
async fn compete(
    experiment: &Experiment,
    entrants: &[(usize, &Settings)],
    instances: u64,
    monitor: Monitor<'_>,
) -> Vec<Vec<Score>> {
    let on_instance = async |index: u64| -> Option<Vec<Score>> {
        if monitor.cancel.is_set() {
            return None;
        }
        let instance = experiment.nth_instance(index);
        // When the week changes, the runner measures regret itself and this value is not needed.
        let best = instance.exact(0).map(|model| {
            if experiment.is_changing() { 0.0 } else { model.best_known(monitor.cancel).objective }
        });
        let score = async |&(lane, settings): &(usize, &Settings)| {
            let runner = Runner::new(&instance, instance.seed, settings, lane, &[]);
            let outcome = runner.finish(monitor.cancel).await;
            (monitor.tick)();
            if outcome.ending == Ending::Stopped && experiment.problem.calls().is_some() {
                return None;
            }
            let objective = outcome.gross_objective().unwrap_or(f64::NAN);
            let mean_regret = outcome.regrets.map(|regrets| regrets.mean_regret);
            Some(Score {
                objective,
                regret: mean_regret.or_else(|| Some(outcome.objective? - best?)),
                merit: mean_regret.unwrap_or(experiment.problem.sign() * objective),
                samples: outcome.samples,
                diverged: outcome.has_diverged(),
                failed: outcome.fault.is_some(),
            })
        };
        zoview_work::map(entrants, score).await.into_iter().collect()
    };
    let by_instance = zoview_work::map(0..instances, on_instance).await;
    let of_entrant = |i: usize| by_instance.iter().flatten().map(|scores| scores[i]).collect();
    (0..entrants.len()).map(of_entrant).collect()
}

/// Refuses a study or a sweep that would take more runs than the limit.
fn check_runs(runs: u64) -> Result<(), Error> {
    ensure!(
        runs <= limits::RUNS,
        "that makes {} runs, and the limit is {}; lower --instances",
        grouped(runs),
        grouped(limits::RUNS)
    );
    Ok(())
}
