//! Measurements that take many runs or many draws.

pub mod bands;
pub mod draws;
pub mod estimator;
pub mod first_instance;
pub mod landscape;
pub mod paper;
pub mod section;
pub mod stats;
pub mod sweep;
pub mod table;
pub mod variance;

use crate::experiment::{Experiment, Runner, Settings};
use zoview_base::error::{Error, ensure};
use zoview_base::limits;
use zoview_text::grouped;
use zoview_work::cancel::Cancel;

/// How long work reports its progress and learns that it is no longer wanted.
#[derive(Clone, Copy)]
pub struct Monitor<'a> {
    pub cancel: &'a Cancel,
    /// Called after each run.
    pub tick: &'a (dyn Fn() + Sync),
}

/// All that is kept of one run.
#[derive(Clone, Copy)]
pub struct Score {
    /// NaN if every evaluation failed.
    pub objective: f64,
    /// In a season, the mean over it. None where F is not known.
    regret: Option<f64>,
    /// What lanes are compared by: obj as a loss, or in a season that mean.
    merit: f64,
    samples: u64,
    diverged: bool,
    failed: bool,
}

/// Runs every entrant, which is a lane of some settings, on the same instances. The result is
/// indexed by entrant, then by instance, and does not depend on the number of threads.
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
        // A season measures against each week's best by itself.
        let best = instance.exact(0).map(|model| {
            if experiment.is_changing() { 0.0 } else { model.best_known(monitor.cancel).objective }
        });
        let score = async |&(lane, settings): &(usize, &Settings)| {
            let runner = Runner::new(&instance, instance.seed, settings, lane, &[]);
            let outcome = runner.finish(monitor.cancel).await;
            (monitor.tick)();
            let objective = outcome.gross_objective().unwrap_or(f64::NAN);
            let mean = outcome.regrets.map(|regrets| regrets.mean_regret);
            Score {
                objective,
                regret: mean.or_else(|| Some(outcome.objective? - best?)),
                merit: mean.unwrap_or(experiment.problem.sign() * objective),
                samples: outcome.samples,
                diverged: outcome.has_diverged(),
                failed: outcome.fault.is_some(),
            }
        };
        Some(zoview_work::map(entrants, score).await)
    };
    let by_instance = zoview_work::map(0..instances, on_instance).await;
    let of_entrant = |i: usize| by_instance.iter().flatten().map(|scores| scores[i]).collect();
    (0..entrants.len()).map(of_entrant).collect()
}

fn check_runs(runs: u64) -> Result<(), Error> {
    ensure!(
        runs <= limits::RUNS,
        "that makes {} runs, and the limit is {}; lower --instances",
        grouped(runs),
        grouped(limits::RUNS)
    );
    Ok(())
}
