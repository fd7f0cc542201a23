//! A study, which makes a table like the paper's Table 1 for any settings. It runs every variant (a
//! lane with a batch schedule) on several random instances of every preset.

use zoview_base::error::Error;
use zoview_base::moments::Moments;
use zoview_base::quantiles::median;
use zoview_engine::method::{Batch, Method};

use super::stats::paired_p_value;
use super::{Monitor, Score, check_runs, compete};
use crate::experiment::{Experiment, Lane, LaneMethod, Patch, Preset, Settings};

/// The number of instances in the paper's experiments.
pub const DEFAULT_INSTANCES: u64 = 20;

/// A lane with a batch schedule.
#[derive(Clone, Debug, PartialEq)]
pub struct Variant {
    /// The lane's index in the race.
    pub index: usize,
    pub lane: Lane,
    /// None if the lane's batch sizes come from its method, the problem or the tracking schedules.
    pub batch: Option<Batch>,
}

impl Variant {
    pub fn batch_name(&self) -> &'static str {
        self.batch.map_or("own", Batch::name)
    }
}

/// The part of a study that runs on one preset.
#[derive(Clone, Debug, PartialEq)]
pub struct Plan {
    pub experiment: Experiment,
    /// Each variant, with the settings that it runs under.
    pub variants: Vec<(Variant, Settings)>,
}

/// The results of one variant on one preset, over all the instances.
#[derive(Clone, Debug, PartialEq)]
pub struct StudyCell {
    pub variant: Variant,
    /// The most samples that any one run drew.
    pub samples: u64,
    /// The final objective, with any fixed cost included.
    pub objective: Moments,
    /// The median of the final objective.
    pub median: f64,
    /// The final objective minus the best known one or, in a season, the mean of that over each
    /// run. None if F is not known.
    pub regret: Option<Moments>,
    /// The median of the regret. None if F is not known.
    pub median_regret: Option<f64>,
    /// The figure by which the best cell is chosen, where lower is better.
    merit: Moments,
    /// The number of runs that diverged. They are included in every statistic.
    pub diverged: usize,
    /// The number of runs that ended because an own method's program went wrong. They are included
    /// in every statistic, with the x that they had reached.
    pub failed: usize,
    /// For each [`Batch`] schedule, the p-value of the paired t-test against the conventional
    /// method with that schedule. None if that variant did not run, or the differences do not vary.
    pub p_values: [Option<f64>; Batch::ALL.len()],
    /// This variant's objective minus that of its method's first lane on each instance, with the
    /// p-value of the paired t-test. A season compares mean regrets. The first lane of an own
    /// method is compared with the race's first lane, and that of a built-in method has None.
    pub against_first: Option<(Moments, Option<f64>)>,
    /// Whether this variant has the best mean result on its preset.
    pub best: bool,
}

impl Plan {
    /// Plans the variants of `preset` under the `user` settings. A lane that follows the batch
    /// schedule gets a variant for each schedule, unless the settings name one.
    pub fn new(preset: &Preset, user: &Patch) -> Result<Self, Error> {
        let experiment = preset.experiment(user)?;
        let patch = user.over(&preset.settings);
        let batches = patch.batch.map_or(Batch::ALL.to_vec(), |batch| vec![batch]);
        let mut variants = Vec::new();
        for (index, lane) in experiment.settings.lanes.iter().enumerate() {
            let variant = |batch| Variant { index, lane: lane.clone(), batch };
            if experiment.settings.has_own_batch || !lane.method().descriptor().follows_batch {
                variants.push((variant(None), experiment.settings.clone()));
                continue;
            }
            for batch in batches.iter().copied().map(Some) {
                let settings = preset.experiment(&Patch { batch, ..user.clone() })?.settings;
                variants.push((variant(batch), settings));
            }
        }
        Ok(Self { experiment, variants })
    }

    /// Runs every variant, and returns the raw scores, indexed by variant and then by instance.
    pub async fn scores(&self, instances: u64, monitor: Monitor<'_>) -> Vec<Vec<Score>> {
        let entrants: Vec<_> =
            self.variants.iter().map(|(variant, settings)| (variant.index, settings)).collect();
        compete(&self.experiment, &entrants, instances, monitor).await
    }

    /// Runs every variant on `instances` instances, and returns a cell for each variant, in order.
    pub async fn run(&self, instances: u64, monitor: Monitor<'_>) -> Vec<StudyCell> {
        let scores = self.scores(instances, monitor).await;
        let sign = self.experiment.problem.sign();
        let gaps = |own: &[Score], other: usize| -> Vec<f64> {
            let pairs = own.iter().zip(&scores[other]);
            pairs.map(|(own, other)| sign * (own.merit - other.merit)).collect()
        };
        let cell = |((variant, _), own): (&(Variant, Settings), &Vec<Score>)| {
            let regrets: Option<Vec<f64>> = own.iter().map(|score| score.regret).collect();
            let from_first = self.reference_for(variant).map(|reference| gaps(own, reference));
            StudyCell {
                variant: variant.clone(),
                samples: own.iter().map(|score| score.samples).max().unwrap_or(0),
                objective: own.iter().map(|score| score.objective).collect(),
                median: median(own.iter().map(|score| score.objective)),
                regret: own.iter().map(|score| score.regret).collect(),
                median_regret: regrets.map(median),
                merit: own.iter().map(|score| score.merit).collect(),
                diverged: own.iter().filter(|score| score.diverged).count(),
                failed: own.iter().filter(|score| score.failed).count(),
                p_values: std::array::from_fn(|i| {
                    let conventional = LaneMethod::BuiltIn(Method::Conventional);
                    let other = self.first_variant(&conventional, Some(Batch::ALL[i]))?;
                    paired_p_value(gaps(own, other))
                }),
                against_first: from_first
                    .map(|gaps| (gaps.iter().copied().collect(), paired_p_value(gaps))),
                best: false,
            }
        };
        let mut cells: Vec<StudyCell> = self.variants.iter().zip(&scores).map(cell).collect();
        let known = cells.iter_mut().filter(|cell| !cell.merit.mean().is_nan());
        let best = known.min_by(|a, b| a.merit.mean().total_cmp(&b.merit.mean()));
        if let Some(best) = best {
            best.best = true;
        }
        cells
    }

    /// Returns the index of the first variant that runs `method` with the batch schedule `batch`. A
    /// `batch` of None matches a variant that follows no batch schedule.
    fn first_variant(&self, method: &LaneMethod, batch: Option<Batch>) -> Option<usize> {
        let mut variants = self.variants.iter().map(|(variant, _)| variant);
        variants.position(|variant| variant.lane.method() == method && variant.batch == batch)
    }

    /// Returns the index of the variant that `variant` is compared with in
    /// [`StudyCell::against_first`], if there is one.
    fn reference_for(&self, variant: &Variant) -> Option<usize> {
        let is_other_lane = |index: usize| self.variants[index].0.index != variant.index;
        let method = variant.lane.method();
        match self.first_variant(method, variant.batch) {
            Some(first) if is_other_lane(first) => Some(first),
            // A user races an own method in order to compare it, so even its first lane is
            // compared.
            _ if method.own().is_some() && is_other_lane(0) => Some(0),
            _ => None,
        }
    }
}

/// A plan for each preset, and the number of instances on which every variant runs.
#[derive(Clone, Debug, PartialEq)]
pub struct Study {
    pub plans: Vec<Plan>,
    pub instances: u64,
}

impl Study {
    pub fn new(plans: Vec<Plan>, instances: u64) -> Result<Self, Error> {
        let study = Self { plans, instances };
        check_runs(study.runs())?;
        Ok(study)
    }

    /// Returns the number of runs that the study takes.
    pub fn runs(&self) -> u64 {
        self.plans.iter().map(|plan| plan.variants.len() as u64 * self.instances).sum()
    }

    /// Runs the study, and returns the cells of each plan.
    pub async fn run(&self, monitor: Monitor<'_>) -> Vec<Vec<StudyCell>> {
        zoview_work::map(&self.plans, async |plan| plan.run(self.instances, monitor).await).await
    }
}
