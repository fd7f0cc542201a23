//! A sweep, which runs each lane at every point of a grid of parameter values and ranks the
//! results.

use std::str::FromStr;

use zoview_base::error::{Error, ensure, invalid};
use zoview_base::limits;
use zoview_base::moments::Moments;
use zoview_base::quantiles::median;
use zoview_text::grouped;

use super::{Monitor, Score, check_runs, compete};
use crate::experiment::{AnyAssignment, Change, Experiment, LaneSpec, Settings};

/// The values to try for one parameter, from `NAME=A,B,C` or `METHOD.NAME=A,B,C`. There is at least
/// one value.
#[derive(Clone, Debug)]
pub struct GridAxis(Vec<AnyAssignment>);

impl GridAxis {
    /// Returns the `[METHOD.]NAME` that this axis varies.
    pub fn key(&self) -> String {
        self.0[0].key()
    }

    /// Returns, for each value, the change that sets it in the lane `spec` at index `lane`. The
    /// list is empty if the axis is not meant for that lane's method.
    fn changes(&self, lane: usize, spec: &LaneSpec) -> Result<Vec<Change>, Error> {
        let changes: Vec<_> =
            self.0.iter().map(|set| set.change(lane, spec)).collect::<Result<_, _>>()?;
        Ok(changes.into_iter().flatten().collect())
    }

    /// Whether this axis varies a parameter of the lane `spec`.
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
    /// The lane's index in the race.
    pub lane: usize,
    /// For each axis, the change that sets its value at this point. None where the lane keeps its
    /// own value.
    pub values: Vec<Option<Change>>,
}

impl Candidate {
    /// Returns the settings of `experiment` with this candidate's values applied.
    fn settings(&self, experiment: &Experiment) -> Result<Settings, Error> {
        let changes: Vec<Change> = self.values.iter().flatten().copied().collect();
        let mut settings = experiment.settings.clone();
        settings.apply(&changes)?;
        Ok(settings)
    }
}

/// A candidate's results. Each [`Moments`] has one value for each instance number, which is the
/// mean over the presets.
pub struct Ranked {
    pub candidate: Candidate,
    /// The final objective, including the fixed cost, which is a constant added to every loss.
    pub objective: Moments,
    /// The regret: the objective minus the best known one. None if F is not known.
    pub regret: Option<Moments>,
    /// The median regret over all runs. None if F is not known.
    pub median_regret: Option<f64>,
    /// This candidate's regret minus the winner's on the same instances. If F is not known, it is
    /// the difference in loss.
    pub behind: Moments,
    /// The number of runs that diverged.
    pub diverged: usize,
    /// The number of runs that ended because an own method's program went wrong.
    pub failed: usize,
}

/// A checked plan to run every candidate on several instances of each preset.
pub struct Sweep {
    /// One experiment for each preset. They all have the same lanes.
    experiments: Vec<Experiment>,
    candidates: Vec<Candidate>,
    instances: u64,
}

impl Sweep {
    /// Plans a sweep over every combination of the values of the `axes`. With `one_at_a_time`, it
    /// tries the settings as they are and then each value alone. A lane that no axis is meant for
    /// has one candidate, for comparison.
    pub fn new(
        mut experiments: Vec<Experiment>,
        axes: &[GridAxis],
        one_at_a_time: bool,
        instances: u64,
    ) -> Result<Self, Error> {
        // The first preset decides the lanes, so that a candidate is the same lane on every preset.
        let specs =
            experiments.first().map(|first| first.settings.lane_specs()).unwrap_or_default();
        experiments.iter_mut().try_for_each(|experiment| experiment.settings.set_lanes(&specs))?;
        check_axes(axes, &specs)?;
        let candidates = candidates(axes, &specs, one_at_a_time)?;
        let sweep = Self { experiments, candidates, instances };
        check_runs(sweep.runs())?;
        for experiment in &sweep.experiments {
            for candidate in &sweep.candidates {
                candidate.settings(experiment)?;
            }
        }
        Ok(sweep)
    }

    /// Returns the first preset's settings, before any value of the grid is applied.
    pub fn settings(&self) -> &Settings {
        &self.experiments[0].settings
    }

    /// Returns the number of runs that the sweep takes.
    pub fn runs(&self) -> u64 {
        (self.experiments.len() * self.candidates.len()) as u64 * self.instances
    }

    /// Runs the sweep, and returns the candidates' results with the lowest mean regret first.
    pub async fn run(&self, monitor: Monitor<'_>) -> Result<Vec<Ranked>, Error> {
        // Each candidate's scores are those of the first preset's instances, then the second's, and
        // so on.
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
        // Where F is not known there is no regret, and the losses give the same order.
        let standing = |score: &Score| score.regret.unwrap_or(score.merit);
        let standings =
            scores.iter().map(|scores| self.pooled(scores, |run| standing(&scores[run])));
        let mut order: Vec<(usize, Moments)> = standings.enumerate().collect();
        order.sort_by(|a, b| a.1.mean().total_cmp(&b.1.mean()));
        let ranked = |&(index, _): &(usize, Moments)| {
            let (own, winner) = (&scores[index], &scores[order[0].0]);
            let regrets: Option<Vec<f64>> = own.iter().map(|score| score.regret).collect();
            Ranked {
                candidate: self.candidates[index].clone(),
                objective: self.pooled(own, |run| own[run].objective),
                regret: regrets.as_ref().map(|regrets| self.pooled(own, |run| regrets[run])),
                median_regret: regrets.map(median),
                behind: self.pooled(own, |run| standing(&own[run]) - standing(&winner[run])),
                diverged: own.iter().filter(|score| score.diverged).count(),
                failed: own.iter().filter(|score| score.failed).count(),
            }
        };
        Ok(order.iter().map(ranked).collect())
    }

    /// Averages `value`, a function of an index into `runs`, over the presets for each instance
    /// number, and returns the moments of those averages. Differences between the presets then stay
    /// out of the standard error.
    fn pooled(&self, runs: &[Score], value: impl Fn(usize) -> f64) -> Moments {
        let presets = self.experiments.len();
        let instances = runs.len() / presets;
        let mean = |instance| {
            (0..presets).map(|preset| value(preset * instances + instance)).sum::<f64>()
                / presets as f64
        };
        (0..instances).map(mean).collect()
    }
}

/// Checks that every value on the `axes` is valid, that each axis varies some lane, and that no two
/// axes vary the same parameter of one lane.
fn check_axes(axes: &[GridAxis], specs: &[LaneSpec]) -> Result<(), Error> {
    for (i, axis) in axes.iter().enumerate() {
        for assignment in &axis.0 {
            assignment.check(specs).map_err(|error| error.within("--grid"))?;
        }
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
    Ok(())
}

/// Lists the grid points of each lane in turn, as [`Sweep::new`] describes them. Returns an error
/// as soon as there would be more than the limit.
fn candidates(
    axes: &[GridAxis],
    specs: &[LaneSpec],
    one_at_a_time: bool,
) -> Result<Vec<Candidate>, Error> {
    let mut candidates = Vec::new();
    for (lane, spec) in specs.iter().enumerate() {
        let mut points = vec![Candidate { lane, values: vec![None; axes.len()] }];
        for (i, axis) in axes.iter().enumerate().filter(|(_, axis)| axis.reaches(spec)) {
            let changes = axis.changes(lane, spec)?;
            // These are the points that each value of this axis is combined with.
            let bases =
                if one_at_a_time { points[..1].to_vec() } else { std::mem::take(&mut points) };
            let count = candidates.len() + points.len() + bases.len() * axis.0.len();
            ensure!(
                count as u64 <= limits::GRID_POINTS,
                "the grid has more than {} points",
                grouped(limits::GRID_POINTS)
            );
            for base in bases {
                for &change in &changes {
                    let mut point = base.clone();
                    point.values[i] = Some(change);
                    points.push(point);
                }
            }
        }
        candidates.append(&mut points);
    }
    Ok(candidates)
}
