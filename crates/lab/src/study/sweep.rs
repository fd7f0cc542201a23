//! A grid of parameter values, ranked by regret.

use std::str::FromStr;

use super::stats::median;
use super::{Monitor, Score, check_runs, compete};
use crate::experiment::{AnyAssignment, Change, Experiment, LaneSpec, Settings};
use zoview_base::error::{Error, ensure, invalid};
use zoview_base::limits;
use zoview_base::moments::Moments;
use zoview_text::grouped;

/// The values to try for one parameter: `NAME=A,B,C` or `METHOD.NAME=A,B,C`. Never empty.
#[derive(Clone, Debug)]
pub struct GridAxis(Vec<AnyAssignment>);

impl GridAxis {
    pub fn key(&self) -> String {
        self.0[0].key()
    }

    /// What each value does to a lane. There are none if the axis does not reach it.
    fn changes(&self, lane: usize, spec: &LaneSpec) -> Result<Vec<Change>, Error> {
        let changes: Vec<_> =
            self.0.iter().map(|set| set.change(lane, spec)).collect::<Result<_, _>>()?;
        Ok(changes.into_iter().flatten().collect())
    }

    fn reaches(&self, spec: &LaneSpec) -> bool {
        self.changes(0, spec).is_ok_and(|changes| !changes.is_empty())
    }
}

impl FromStr for GridAxis {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let (key, values) = text
            .split_once('=')
            .ok_or_else(|| invalid!("expected NAME=A,B,C, as in beta=1e-3,1e-4, not '{text}'"))?;
        Ok(Self(values.split(',').map(|value| AnyAssignment::new(key, value)).collect()))
    }
}

/// One lane at one point of the grid.
#[derive(Clone, Debug)]
pub struct Candidate {
    /// Its place in the race.
    pub lane: usize,
    /// For each axis, its value here. None where the axis is left alone.
    pub values: Vec<Option<Change>>,
}

impl Candidate {
    fn settings(&self, experiment: &Experiment) -> Result<Settings, Error> {
        let mut settings = experiment.settings.clone();
        settings.apply(&Vec::from_iter(self.values.iter().flatten().copied()))?;
        Ok(settings)
    }
}

/// A candidate's results. In the means, one value is one instance averaged over the presets.
pub struct Ranked {
    pub candidate: Candidate,
    pub objective: Moments,
    /// These two are None where F is not known.
    pub regret: Option<Moments>,
    pub median_regret: Option<f64>,
    /// Its regret minus the winner's, on the same instances.
    pub behind: Moments,
    pub diverged: usize,
    pub failed: usize,
}

pub struct Sweep {
    experiments: Vec<Experiment>,
    candidates: Vec<Candidate>,
    instances: u64,
}

impl Sweep {
    /// Every combination of the axes or, with `one_at_a_time`, the settings as they are and then
    /// each value alone. A lane that no axis reaches runs once, for comparison.
    pub fn new(
        mut experiments: Vec<Experiment>,
        axes: &[GridAxis],
        one_at_a_time: bool,
        instances: u64,
    ) -> Result<Self, Error> {
        // The first preset says who races, so that a row is the same lane on all of them.
        let specs =
            experiments.first().map(|first| first.settings.lane_specs()).unwrap_or_default();
        experiments.iter_mut().try_for_each(|experiment| experiment.settings.set_lanes(&specs))?;
        for (i, axis) in axes.iter().enumerate() {
            axis.0
                .iter()
                .try_for_each(|set| set.check(&specs).map(drop))
                .map_err(|error| error.within("--grid"))?;
            ensure!(
                specs.iter().any(|spec| axis.reaches(spec)),
                "--grid {} changes none of the methods that run; see --methods",
                axis.key()
            );
            let clashes = |other: &GridAxis| {
                other.0[0].name() == axis.0[0].name()
                    && specs.iter().any(|spec| axis.reaches(spec) && other.reaches(spec))
            };
            ensure!(!axes[..i].iter().any(clashes), "--grid {} is given twice", axis.key());
        }
        let mut candidates = Vec::new();
        for (lane, spec) in specs.iter().enumerate() {
            let mut points = vec![Candidate { lane, values: vec![None; axes.len()] }];
            for (i, axis) in axes.iter().enumerate().filter(|(_, axis)| axis.reaches(spec)) {
                let changes = axis.changes(lane, spec)?;
                let bases =
                    if one_at_a_time { points[..1].to_vec() } else { std::mem::take(&mut points) };
                let count = candidates.len() + points.len() + bases.len() * axis.0.len();
                ensure!(
                    count as u64 <= limits::GRID_POINTS,
                    "the grid has more than {} points",
                    grouped(limits::GRID_POINTS)
                );
                for base in bases {
                    points.extend(changes.iter().map(|&value| {
                        let mut point = base.clone();
                        point.values[i] = Some(value);
                        point
                    }));
                }
            }
            candidates.append(&mut points);
        }
        let sweep = Self { experiments, candidates, instances };
        check_runs(sweep.runs())?;
        for experiment in &sweep.experiments {
            for candidate in &sweep.candidates {
                candidate.settings(experiment)?;
            }
        }
        Ok(sweep)
    }

    /// The settings that the grid starts from.
    pub fn settings(&self) -> &Settings {
        &self.experiments[0].settings
    }

    pub fn runs(&self) -> u64 {
        (self.experiments.len() * self.candidates.len()) as u64 * self.instances
    }

    /// Best first.
    pub async fn run(&self, monitor: Monitor<'_>) -> Result<Vec<Ranked>, Error> {
        // For each candidate: the instances of the first preset, then of the second, and so on.
        let mut scores: Vec<Vec<Score>> = vec![Vec::new(); self.candidates.len()];
        for experiment in &self.experiments {
            let settings = self.candidates.iter().map(|candidate| candidate.settings(experiment));
            let settings: Vec<Settings> = settings.collect::<Result<_, _>>()?;
            let entrants: Vec<_> =
                self.candidates.iter().map(|candidate| candidate.lane).zip(&settings).collect();
            let results = compete(experiment, &entrants, self.instances, monitor).await;
            for (all, more) in scores.iter_mut().zip(results) {
                all.extend(more);
            }
        }
        // Where there is no regret, the losses give the same order.
        let standing = |score: &Score| score.regret.unwrap_or(score.merit);
        let standings = scores.iter().map(|scores| self.pooled(|run| standing(&scores[run])));
        let mut order: Vec<(usize, Moments)> = standings.enumerate().collect();
        order.sort_by(|a, b| a.1.mean().total_cmp(&b.1.mean()));
        let ranked = |&(index, _): &(usize, Moments)| {
            let (own, winner) = (&scores[index], &scores[order[0].0]);
            let regrets: Option<Vec<f64>> = own.iter().map(|score| score.regret).collect();
            Ranked {
                candidate: self.candidates[index].clone(),
                objective: self.pooled(|run| own[run].objective),
                regret: regrets.as_ref().map(|regrets| self.pooled(|run| regrets[run])),
                median_regret: regrets.map(median),
                behind: self.pooled(|run| standing(&own[run]) - standing(&winner[run])),
                diverged: own.iter().filter(|score| score.diverged).count(),
                failed: own.iter().filter(|score| score.failed).count(),
            }
        };
        Ok(order.iter().map(ranked).collect())
    }

    /// Averaging over the presets first keeps their differences out of the standard error.
    fn pooled(&self, value: impl Fn(usize) -> f64) -> Moments {
        let (presets, instances) = (self.experiments.len(), self.instances as usize);
        let mean = |instance| {
            (0..presets).map(|preset| value(preset * instances + instance)).sum::<f64>()
                / presets as f64
        };
        (0..instances).map(mean).collect()
    }
}
