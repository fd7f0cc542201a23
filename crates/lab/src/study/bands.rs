//! The spread of a race over many seeds, on one instance and with the same tweaks.

use zoview_base::quantiles::quantiles;
use zoview_engine::stream::Purpose;
use zoview_work::cancel::Cancel;

use crate::experiment::{Ending, Experiment, Instance, Runner};
use crate::trace::Signal;

/// The number of seeds on which each lane is run.
pub const SEEDS: u64 = 100;
/// The number of equal parts of the budget. The signals are read at the start and after each part.
const CHECKPOINTS: u64 = 64;
/// Above this many samples × variables in all, the work is slow enough to report partial results.
const QUICK: u64 = 20_000_000;

/// The 10%, 50% and 90% quantiles of a value over the seeds.
pub type Spread = [f64; 3];

/// How one lane's signals spread over the seeds, at evenly spaced points of the sample clock.
#[derive(Clone, Debug)]
pub struct Band {
    /// The sample clock at each checkpoint.
    clocks: Vec<u64>,
    /// For each checkpoint, the spread of each [`Signal`]. It is NaN where a signal has no value.
    spreads: Vec<[Spread; Signal::ALL.len()]>,
    /// The result on each seed so far: the final objective or, if the week changes, the mean
    /// regret.
    pub finals: Vec<f64>,
}

/// What is kept of one lane's run on one seed.
#[derive(Clone)]
struct SeedRun {
    /// The value of each [`Signal`] at each checkpoint.
    signals: Vec<[f64; Signal::ALL.len()]>,
    /// The final objective or, if the week changes, the mean regret.
    result: f64,
}

impl Band {
    fn of(runs: &[SeedRun], clocks: &[u64]) -> Self {
        let spread = |at: usize, signal: Signal| {
            quantiles(runs.iter().map(|run| run.signals[at][signal as usize]), [0.1, 0.5, 0.9])
        };
        let spreads = (0..clocks.len()).map(|at| Signal::ALL.map(|signal| spread(at, signal)));
        let finals = runs.iter().map(|run| run.result).collect();
        Self { clocks: clocks.to_vec(), spreads: spreads.collect(), finals }
    }

    /// Returns the sample clock at each checkpoint, with the spread of `signal` there.
    pub fn spreads(&self, signal: Signal) -> impl Iterator<Item = (u64, Spread)> {
        let spreads = self.spreads.iter().map(move |spreads| spreads[signal as usize]);
        self.clocks.iter().copied().zip(spreads)
    }

    /// Returns the median of `signal` over the seeds at the end of the run.
    pub fn median(&self, signal: Signal) -> f64 {
        self.spreads[self.spreads.len() - 1][signal as usize][1]
    }
}

/// Runs every lane on [`SEEDS`] seeds, and calls `report` with a band for each lane. If the work is
/// slow, `report` is also called earlier with the seeds finished so far. Nothing more is reported
/// once `cancel` is set.
///
/// A seed on which a simulator stopped answering is left out for every lane, so that the bands hold
/// only whole runs. Nothing is reported until some seed is whole.
pub async fn bands(experiment: &Experiment, cancel: &Cancel, mut report: impl FnMut(Vec<Band>)) {
    let instance = experiment.instance();
    let clocks: Vec<u64> =
        (0..=CHECKPOINTS).map(|i| experiment.settings.budget * i / CHECKPOINTS).collect();
    let mut all = vec![Vec::<SeedRun>::new(); experiment.settings.lanes.len()];
    let samples = SEEDS * experiment.settings.budget * all.len() as u64;
    let is_slow = experiment.problem.calls().is_some()
        || samples * experiment.problem.dimension() as u64 > QUICK;
    for seeds in [0..6, 6..16, 16..36, 36..66, 66..SEEDS] {
        let lanes = all.len();
        let pairs = seeds.clone().flat_map(|seed| (0..lanes).map(move |lane| (lane, seed)));
        let run = async |(lane, seed)| {
            checkpoints(experiment, &instance, lane, seed, &clocks, cancel).await
        };
        for on_seed in zoview_work::map(pairs, run).await.chunks(lanes) {
            if on_seed.iter().all(Option::is_some) {
                all.iter_mut().zip(on_seed).for_each(|(runs, run)| runs.extend(run.clone()));
            }
        }
        if cancel.is_set() {
            return;
        }
        if (is_slow || seeds.end == SEEDS) && !all[0].is_empty() {
            report(zoview_work::map(&all, async |runs| Band::of(runs, &clocks)).await);
        }
    }
}

/// Runs one lane on the seed with the index `seed`, and reads its signals at each of the `clocks`.
/// To save time, only the last iteration before each of them is scored. Returns None if a simulator
/// stopped answering.
async fn checkpoints(
    experiment: &Experiment,
    instance: &Instance,
    lane: usize,
    seed: u64,
    clocks: &[u64],
    cancel: &Cancel,
) -> Option<SeedRun> {
    let seed = instance.seed.branch(Purpose::Bands).child(seed);
    let mut runner = Runner::new(instance, seed, &experiment.settings, lane, &experiment.tweaks);
    let (mut latest, mut signals) = (None, Vec::new());
    for &clock in clocks {
        if cancel.is_set() {
            break;
        }
        latest = runner.advance_and_score(clock, cancel).await.or(latest);
        signals.push(Signal::ALL.map(|signal| match &latest {
            Some(point) => signal.of(point),
            None if signal == Signal::Objective => runner.objective().unwrap_or(f64::NAN),
            None => f64::NAN,
        }));
    }
    if experiment.problem.calls().is_some() && runner.outcome().ending == Ending::Stopped {
        return None;
    }
    let result = match latest {
        Some(point) => point.regrets.map_or(point.objective, |regrets| regrets.mean_regret),
        None => runner.objective().unwrap_or(f64::NAN),
    };
    Some(SeedRun { signals, result })
}
