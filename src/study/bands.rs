//! The spread of a race over many seeds, on one instance and with the same tweaks.

use rayon::prelude::*;

use super::stats::quantiles;
use crate::cancel::Cancel;
use crate::experiment::{Experiment, Instance, Runner};
use crate::race::Signal;
use crate::stream::Purpose;

pub const SEEDS: u64 = 100;
/// Evenly spaced over the budget, after the one at zero.
const CHECKPOINTS: u64 = 64;

/// The 10%, 50% and 90% points over the seeds.
pub type Spread = [f64; 3];

#[derive(Clone, Debug)]
pub struct Band {
    pub clocks: Vec<u64>,
    /// For each clock, the spread of each [`Signal`]. NaN where there is nothing to show.
    spreads: Vec<[Spread; Signal::ALL.len()]>,
}

impl Band {
    pub fn spreads(&self, signal: Signal) -> impl Iterator<Item = (u64, Spread)> {
        self.clocks
            .iter()
            .copied()
            .zip(self.spreads.iter().map(move |spreads| spreads[signal as usize]))
    }
}

/// A band for each lane.
pub fn bands(experiment: &Experiment, cancel: &Cancel) -> Vec<Band> {
    let instance = experiment.instance();
    let clocks: Vec<u64> =
        (0..=CHECKPOINTS).map(|i| experiment.settings.budget * i / CHECKPOINTS).collect();
    let band = |lane: usize| {
        let run = |seed| checkpoints(experiment, &instance, lane, seed, &clocks, cancel);
        let runs: Vec<_> = (0..SEEDS).into_par_iter().map(run).collect();
        let spread = |at: usize, signal: Signal| {
            quantiles(
                runs.iter().filter_map(|run| Some(run.get(at)?[signal as usize])),
                [0.1, 0.5, 0.9],
            )
        };
        let spreads =
            (0..clocks.len()).map(|at| Signal::ALL.map(|signal| spread(at, signal))).collect();
        Band { clocks: clocks.clone(), spreads }
    };
    (0..experiment.settings.lanes.len()).into_par_iter().map(band).collect()
}

/// One seed's signals at each clock. Only the iterations shown are scored.
fn checkpoints(
    experiment: &Experiment,
    instance: &Instance,
    lane: usize,
    seed: u64,
    clocks: &[u64],
    cancel: &Cancel,
) -> Vec<[f64; Signal::ALL.len()]> {
    let seed = instance.seed.branch(Purpose::Bands).child(seed);
    let mut runner = Runner::new(instance, seed, &experiment.settings, lane, &experiment.tweaks);
    let mut latest = None;
    let at = |&clock: &u64| {
        latest = runner.advance_and_score(clock, cancel).or(latest);
        match &latest {
            Some(point) => Signal::ALL.map(|signal| signal.of(point)),
            None => Signal::ALL.map(|signal| {
                if signal == Signal::Objective { runner.objective() } else { f64::NAN }
            }),
        }
    };
    clocks.iter().take_while(|_| !cancel.is_set()).map(at).collect()
}
