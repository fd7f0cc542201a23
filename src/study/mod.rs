//! Measurements that take many runs or many draws.

pub mod bands;
pub mod draws;
pub mod landscape;
pub mod paper;
pub mod stats;
pub mod sweep;
pub mod table;
#[cfg(test)]
mod tests;
pub mod variance;

use rayon::prelude::*;

use crate::cancel::Cancel;
use crate::error::{Error, ensure};
use crate::experiment::{Experiment, Runner, Settings};
use crate::limits;
use crate::text::grouped;

/// How long work reports its progress and learns that it is no longer wanted.
#[derive(Clone, Copy)]
pub struct Watch<'a> {
    pub cancel: &'a Cancel,
    /// Called after each run.
    pub tick: &'a (dyn Fn() + Sync),
}

/// All that is kept of one run.
#[derive(Clone, Copy)]
struct Score {
    /// NaN if every evaluation failed.
    objective: f64,
    /// In a season, the mean over it. None where F is not known.
    regret: Option<f64>,
    /// What lanes are compared by: obj as a loss, or in a season that mean.
    merit: f64,
    samples: u64,
    diverged: bool,
}

/// Runs every entrant, which is a lane of some settings, on the same instances. The result is indexed by entrant, then by instance,
/// and does not depend on the number of threads.
fn compete(
    experiment: &Experiment,
    entrants: &[(usize, &Settings)],
    instances: u64,
    watch: Watch,
) -> Vec<Vec<Score>> {
    let on_instance = |index: usize| -> Option<Vec<Score>> {
        if watch.cancel.is_set() {
            return None;
        }
        let instance = experiment.nth_instance(index as u64);
        // A season measures against each week's best by itself.
        let best = instance.exact(0).map(|model| {
            if experiment.is_changing() { 0.0 } else { model.best_known(watch.cancel).objective }
        });
        let score = |&(lane, settings): &(usize, &Settings)| {
            let outcome =
                Runner::new(&instance, instance.seed, settings, lane, &[]).finish(watch.cancel);
            (watch.tick)();
            let (objective, mean) = (
                outcome.gross_objective().unwrap_or(f64::NAN),
                outcome.regrets.map(|regrets| regrets.mean_regret),
            );
            Score {
                objective,
                regret: mean.or_else(|| Some(outcome.objective? - best?)),
                merit: mean.unwrap_or(experiment.problem.sign() * objective),
                samples: outcome.samples,
                diverged: outcome.has_diverged(),
            }
        };
        Some(entrants.par_iter().map(score).collect())
    };
    let by_instance: Vec<Vec<Score>> =
        (0..instances as usize).into_par_iter().with_max_len(1).filter_map(on_instance).collect();
    (0..entrants.len())
        .map(|entrant| by_instance.iter().map(|scores| scores[entrant]).collect())
        .collect()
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
