//! The spread of a race over many seeds, on one instance and with the same tweaks.

use super::stats::quantiles;
use crate::experiment::{Experiment, Instance, Runner};
use crate::trace::Signal;
use zoview_engine::stream::Purpose;
use zoview_work::cancel::Cancel;

pub const SEEDS: u64 = 100;
/// Evenly spaced over the budget, after the one at zero.
const CHECKPOINTS: u64 = 64;
/// Bands of more samples × variables than this take long enough to be shown as they fill in.
const QUICK: u64 = 20_000_000;

/// The 10%, 50% and 90% points over the seeds.
pub type Spread = [f64; 3];

#[derive(Clone, Debug)]
pub struct Band {
    clocks: Vec<u64>,
    /// For each clock, the spread of each [`Signal`]. NaN where there is nothing to show.
    spreads: Vec<[Spread; Signal::ALL.len()]>,
    /// For each seed so far, its last obj or, if the week changes, its mean regret.
    pub finals: Vec<f64>,
}

/// One seed's signals at each clock, and its final value.
type SeedRun = (Vec<[f64; Signal::ALL.len()]>, f64);

impl Band {
    fn of(runs: &[SeedRun], clocks: &[u64]) -> Self {
        let spread = |at: usize, signal: Signal| {
            quantiles(runs.iter().map(|run| run.0[at][signal as usize]), [0.1, 0.5, 0.9])
        };
        let spreads = (0..clocks.len()).map(|at| Signal::ALL.map(|signal| spread(at, signal)));
        let finals = runs.iter().map(|run| run.1).collect();
        Self { clocks: clocks.to_vec(), spreads: spreads.collect(), finals }
    }

    pub fn spreads(&self, signal: Signal) -> impl Iterator<Item = (u64, Spread)> {
        let spreads = self.spreads.iter().map(move |spreads| spreads[signal as usize]);
        self.clocks.iter().copied().zip(spreads)
    }

    /// The median at the end of the run.
    pub fn median(&self, signal: Signal) -> f64 {
        self.spreads[self.spreads.len() - 1][signal as usize][1]
    }
}

/// Hands `report` a band for each lane: with all seeds, and before that with fewer if they are slow.
pub async fn bands(experiment: &Experiment, cancel: &Cancel, mut report: impl FnMut(Vec<Band>)) {
    let instance = experiment.instance();
    let clocks: Vec<u64> =
        (0..=CHECKPOINTS).map(|i| experiment.settings.budget * i / CHECKPOINTS).collect();
    let mut all = vec![Vec::<SeedRun>::new(); experiment.settings.lanes.len()];
    let samples = SEEDS * experiment.settings.budget * all.len() as u64;
    let is_slow = experiment.problem.calls().is_some()
        || samples * experiment.problem.dimension() as u64 > QUICK;
    for seeds in [0..6, 6..16, 16..36, 36..66, 66..SEEDS] {
        let pairs = (0..all.len()).flat_map(|lane| seeds.clone().map(move |seed| (lane, seed)));
        let run = async |(lane, seed)| {
            (lane, checkpoints(experiment, &instance, lane, seed, &clocks, cancel).await)
        };
        zoview_work::map(pairs, run).await.into_iter().for_each(|(lane, run)| all[lane].push(run));
        if cancel.is_set() {
            return;
        }
        if is_slow || seeds.end == SEEDS {
            report(zoview_work::map(&all, async |runs| Band::of(runs, &clocks)).await);
        }
    }
}

/// Only the iterations shown are scored.
async fn checkpoints(
    experiment: &Experiment,
    instance: &Instance,
    lane: usize,
    seed: u64,
    clocks: &[u64],
    cancel: &Cancel,
) -> SeedRun {
    let seed = instance.seed.branch(Purpose::Bands).child(seed);
    let mut runner = Runner::new(instance, seed, &experiment.settings, lane, &experiment.tweaks);
    let (mut latest, mut signals) = (None, Vec::new());
    for &clock in clocks.iter().take_while(|_| !cancel.is_set()) {
        latest = runner.advance_and_score(clock, cancel).await.or(latest);
        signals.push(Signal::ALL.map(|signal| match &latest {
            Some(point) => signal.of(point),
            None if signal == Signal::Objective => runner.objective().unwrap_or(f64::NAN),
            None => f64::NAN,
        }));
    }
    let last = match latest {
        Some(point) => point.regrets.map_or(point.objective, |regrets| regrets.mean_regret),
        None => runner.objective().unwrap_or(f64::NAN),
    };
    (signals, last)
}
