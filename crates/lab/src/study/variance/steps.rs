//! Finds the step size that suits each rung of the ladder, for a race of the rungs against each
//! other.
//!
//! Every rung has the same samples for an estimate, the same constant μ and the same decay of β, so
//! that only its switches decide how long a step it can take. The search halves and doubles β for
//! as long as that improves some short races. It finds μ in the same way, for one of the rungs.

use std::collections::BTreeMap;

use zoview_base::error::{Error, invalid};
use zoview_engine::method::{Batch, Method, Options, Param, Protocol, Value};
use zoview_engine::stream::Purpose;
use zoview_text::{Label, round_to};
use zoview_work::cancel::Cancel;

use super::ladder::{Rung, SAMPLES};
use crate::experiment::{Experiment, Instance, LaneSpec, Metric, Patch, Runner, Settings};

/// The budget of a trial race, unless the real race is shorter.
const TRIAL_BUDGET: u64 = Options::DEFAULT_BUDGET;
/// The factor on β in each iteration of a race of [`TRIAL_BUDGET`] samples. A longer race decays
/// more slowly, so that its last step is as long.
const DECAY: f64 = 0.98;
/// The number of races that try each β and μ, on a problem as cheap as the paper's.
const SEEDS: f64 = 16.0;
const FEWEST_SEEDS: f64 = 4.0;
/// The most moves of the search for one rung.
const MOST_MOVES: usize = 40;

/// The step size β₀ and the probe radius μ of one rung.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Step {
    pub size: f64,
    pub smoothing: f64,
}

/// A step as the number of times that the problem's usual β and μ are doubled.
type Doublings = (i32, i32);

/// The rung whose best μ all rungs use.
const SETS_SMOOTHING: Rung = Rung::Orthogonal;
/// The moves of a search for β alone, and of a search for β and μ. Each begins with staying put.
const SIZE_MOVES: [Doublings; 3] = [(0, 0), (1, 0), (-1, 0)];
const BOTH_MOVES: [Doublings; 5] = [(0, 0), (1, 0), (-1, 0), (0, 1), (0, -1)];

/// Returns the lane that races `rung` with `step`, in a race that has these `settings`.
pub fn lane(rung: Rung, step: Step, settings: &Settings) -> LaneSpec {
    let batch_size = if rung.method() == Method::TwoPoint { SAMPLES / 2 } else { SAMPLES };
    let share = (TRIAL_BUDGET as f64 / settings.budget as f64).min(1.0);
    let schedules: [(Param, Value); 4] = [
        (Param::StepDecay, round_to(libm::pow(DECAY, share), 9).into()),
        (Param::SmoothingDecay, 1.into()),
        (Param::BatchSize, batch_size.into()),
        (Param::BatchGrowth, 0.into()),
    ];
    let shared = settings.shared(rung.method());
    let mut own =
        vec![(Param::StepSize, step.size.into()), (Param::Smoothing, step.smoothing.into())];
    if shared.number(Param::MinSmoothing).is_some_and(|least| least > step.smoothing) {
        own.push((Param::MinSmoothing, step.smoothing.into()));
    }
    let all = schedules.into_iter().chain(rung.switches());
    own.extend(all.filter(|&(param, value)| !shared.has(param, value)));
    LaneSpec { own, label: Label::new(rung.name()), ..LaneSpec::of(rung.method()) }
}

/// The trial races on one instance.
struct Trials<'a> {
    instance: &'a Instance,
    settings: Settings,
    /// The step that the problem's defaults give two-point.
    usual: Step,
    seeds: u64,
    cancel: &'a Cancel,
}

/// Returns the step of each of [`Rung::LANES`] for a race of `experiment` on `instance`. The trials
/// have seeds of their own, so the race itself is not one that the steps were chosen on. The result
/// is of no use if `cancel` is set.
pub async fn find(
    experiment: &Experiment,
    instance: &Instance,
    cancel: &Cancel,
) -> Result<Vec<Step>, Error> {
    let model = instance.exact(0).ok_or_else(|| invalid!("the steps need an exact F"))?;
    let patch = Patch {
        batch: Some(Batch::Growing),
        protocol: Some(Protocol::EqualCost),
        metric: Some(Metric::Exact),
        ..Patch::default()
    };
    let mut settings = Settings::resolve(&patch, &experiment.problem, 1)?;
    settings.budget = experiment.settings.budget.min(TRIAL_BUDGET);
    settings.model = experiment.settings.model;
    let usual = |param| round_to(settings.shared(Method::TwoPoint).number(param).unwrap_or(1.0), 1);
    let usual = Step { size: usual(Param::StepSize), smoothing: usual(Param::Smoothing) };
    let seeds = (SEEDS * model.effort()).max(FEWEST_SEEDS) as u64;
    let trials = Trials { instance, settings, usual, seeds, cancel };

    let first = trials.search(SETS_SMOOTHING, (0, -1), &BOTH_MOVES).await;
    // Each rung begins from the step of the rung below it, which has less variance.
    let (mut steps, mut best) = (Vec::new(), first);
    for &rung in Rung::LANES.iter().rev() {
        best = if rung == SETS_SMOOTHING {
            first
        } else {
            trials.search(rung, best, &SIZE_MOVES).await
        };
        steps.insert(0, trials.step(best));
    }
    Ok(steps)
}

impl Trials<'_> {
    fn step(&self, (size, smoothing): Doublings) -> Step {
        let doubled = |usual: f64, times: i32| round_to(usual * 2f64.powi(times), 3);
        Step {
            size: doubled(self.usual.size, size),
            smoothing: doubled(self.usual.smoothing, smoothing),
        }
    }

    /// Climbs from `best` to a step for `rung` that none of the `moves` improves on.
    async fn search(&self, rung: Rung, mut best: Doublings, moves: &[Doublings]) -> Doublings {
        let at_start = self.instance.start_objective(0).unwrap_or(f64::INFINITY);
        let mut scores: BTreeMap<Doublings, f64> = BTreeMap::new();
        for _ in 0..MOST_MOVES {
            let near =
                moves.iter().map(move |(size, smoothing)| (best.0 + size, best.1 + smoothing));
            let untried: Vec<_> = near.clone().filter(|at| !scores.contains_key(at)).collect();
            let score = async |at| (at, self.score(rung, self.step(at)).await);
            scores.extend(zoview_work::map(untried, score).await);
            let lowest = near.min_by(|a, b| scores[a].total_cmp(&scores[b]));
            let lowest = lowest.unwrap_or(best);
            if self.cancel.is_set() || (lowest == best && scores[&best] <= at_start) {
                break;
            }
            // Races that all end worse than they began say nothing but that the step is too long.
            best = if scores[&lowest] > at_start { (best.0 - 2, best.1) } else { lowest };
        }
        best
    }

    /// Returns the mean final objective of the trial races with `step`, without their worst
    /// quarter. That leaves out the few runs that a good step also loses.
    async fn score(&self, rung: Rung, step: Step) -> f64 {
        let mut settings = self.settings.clone();
        if settings.set_lanes(&[lane(rung, step, &self.settings)]).is_err() {
            return f64::INFINITY;
        }
        let mut ends = Vec::new();
        for index in 0..self.seeds {
            let seed = self.instance.seed.branch(Purpose::Calibration).child(index);
            let runner = Runner::new(self.instance, seed, &settings, 0, &[]);
            ends.push(runner.finish(self.cancel).await.objective.unwrap_or(f64::INFINITY));
            zoview_work::end_slice().await;
        }
        ends.sort_by(f64::total_cmp);
        ends.truncate(ends.len() * 3 / 4);
        ends.iter().sum::<f64>() / ends.len() as f64
    }
}
