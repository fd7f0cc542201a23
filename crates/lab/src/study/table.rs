//! The paper's Table 1, for any settings: presets × variants × instances.

use super::stats::{median, paired_p_value};
use super::{Monitor, Score, check_runs, compete};
use crate::experiment::{Experiment, Lane, LaneMethod, Patch, Preset, Settings};
use zoview_base::error::Error;
use zoview_base::moments::Moments;
use zoview_engine::method::{Batch, Method};

/// The paper's number of instances.
pub const DEFAULT_INSTANCES: u64 = 20;

/// A lane with a batch schedule.
#[derive(Clone, Debug, PartialEq)]
pub struct Variant {
    /// The lane's place in the race.
    pub index: usize,
    pub lane: Lane,
    /// None for a method that has its own batch size.
    pub batch: Option<Batch>,
}

impl Variant {
    pub fn batch_name(&self) -> &'static str {
        self.batch.map_or("own", Batch::name)
    }
}

/// One preset's part of a study.
#[derive(Clone, Debug, PartialEq)]
pub struct Plan {
    pub experiment: Experiment,
    pub variants: Vec<(Variant, Settings)>,
}

/// One variant on one preset.
#[derive(Clone, Debug, PartialEq)]
pub struct StudyCell {
    pub variant: Variant,
    /// What one run drew. Only a run that diverged can have drawn fewer.
    pub samples: u64,
    pub objective: Moments,
    pub median: f64,
    /// In a season, the mean over it. These two are None where F is not known.
    pub regret: Option<Moments>,
    pub median_regret: Option<f64>,
    merit: Moments,
    /// These runs are part of every statistic above.
    pub diverged: usize,
    /// So are those that a program ended by a fault, at the x that they had reached.
    pub failed: usize,
    /// The paired t-test against conventional with each [`Batch`].
    pub p_values: [Option<f64>; Batch::ALL.len()],
    /// Its obj minus that of its method's first lane on each instance, and the paired t-test.
    pub against_first: Option<(Moments, Option<f64>)>,
    /// Whether it has the preset's lowest mean.
    pub best: bool,
}

impl Plan {
    /// Runs both batch schedules unless the settings name one.
    pub fn new(preset: &Preset, user: &Patch) -> Result<Self, Error> {
        let (experiment, patch) = (preset.experiment(user)?, user.over(&preset.settings));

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

    pub async fn scores(&self, instances: u64, monitor: Monitor<'_>) -> Vec<Vec<Score>> {
        let entrants: Vec<_> =
            self.variants.iter().map(|(variant, settings)| (variant.index, settings)).collect();
        compete(&self.experiment, &entrants, instances, monitor).await
    }

    pub async fn run(&self, instances: u64, monitor: Monitor<'_>) -> Vec<StudyCell> {
        let scores = self.scores(instances, monitor).await;
        let first = |method: &LaneMethod, batch: Option<Batch>| {
            let mut variants = self.variants.iter().map(|(variant, _)| variant);
            variants.position(|variant| variant.lane.method() == method && variant.batch == batch)
        };
        let sign = self.experiment.problem.sign();
        let gaps = |own: &[Score], other: usize| -> Vec<f64> {
            let pairs = own.iter().zip(&scores[other]);
            pairs.map(|(own, other)| sign * (own.merit - other.merit)).collect()
        };
        let cell = |((variant, _), own): (&(Variant, Settings), &Vec<Score>)| {
            let regrets: Option<Vec<f64>> = own.iter().map(|score| score.regret).collect();
            let is_other = |&first: &usize| self.variants[first].0.index != variant.index;
            // A program is there to be compared, so its first lane is, with the race's first.
            let from_first = first(variant.lane.method(), variant.batch)
                .filter(is_other)
                .or(variant.lane.method().own().map(|_| 0).filter(is_other))
                .map(|first| gaps(own, first));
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
                    paired_p_value(gaps(
                        own,
                        first(&LaneMethod::BuiltIn(Method::Conventional), Some(Batch::ALL[i]))?,
                    ))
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
}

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

    pub fn runs(&self) -> u64 {
        self.plans.iter().map(|plan| plan.variants.len() as u64 * self.instances).sum()
    }

    /// The cells of each plan.
    pub async fn run(&self, monitor: Monitor<'_>) -> Vec<Vec<StudyCell>> {
        zoview_work::map(&self.plans, async |plan| plan.run(self.instances, monitor).await).await
    }
}
