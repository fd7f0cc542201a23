//! Settings once they are resolved and checked.

use std::sync::Arc;

use super::lane::{Lane, LaneSpec};
use super::patch::{Metric, Patch, Schedules};
use super::tweak::{Change, Tweak};
use crate::own_method::OwnMethod;
use crate::problems::{AnyProblem, Constant, ModelConstants};
use zoview_base::error::{Error, ensure, invalid};
use zoview_base::limits::Count;
use zoview_engine::method::{Assignment, Batch, Method, Options, Param, Params, Protocol};

/// The batch that goes with [`Schedules::Tracking`], unless one of the paper's is asked for.
const TRACKING_BATCH: u64 = 5;

#[derive(Clone, Debug, PartialEq)]
pub struct Settings {
    pub buyers: u32,
    /// For the whole run.
    pub budget: u64,
    /// The samples in each week, in a season.
    pub week_length: Option<u64>,
    pub schedules: Schedules,
    pub seed: u64,
    /// Never empty.
    pub lanes: Vec<Lane>,
    pub batch: Batch,
    /// Whether the schedules or the problem set the batch sizes, and neither of the paper's does.
    pub has_own_batch: bool,
    pub protocol: Protocol,
    pub metric: Metric,
    pub model: ModelConstants,
    /// For every method, racing or not, what its lanes have unless they have their own.
    shared: Shared,
}

type Shared = [Params; Method::ALL.len()];

impl Settings {
    /// A parameter comes from the method, the problem, `set` and the lane, each over the last.
    pub fn resolve(patch: &Patch, problem: &AnyProblem, weeks: usize) -> Result<Self, Error> {
        let length = patch.budget.map_or(Options::DEFAULT_BUDGET, Count::get);
        let week_length = (patch.season == Some(true)).then_some(length);
        let budget = length * week_length.map_or(1, |_| weeks as u64);
        let is_season = week_length.is_some() && problem.tracking_defaults().is_some();
        let usual = if is_season { Schedules::Tracking } else { Schedules::Paper };
        let schedules = patch.schedules.unwrap_or(usual);
        let batch = patch.batch.or(problem.usual_batch()).unwrap_or(Batch::Growing);
        let has_own_batch = patch.batch.is_none()
            && (schedules == Schedules::Tracking || problem.usual_batch().is_none());
        let protocol = patch.protocol.unwrap_or(Protocol::EqualCost);
        let mut shared: Shared =
            std::array::from_fn(|i| protocol.params(Method::ALL[i], batch, budget));
        problem.defaults(batch).into_iter().try_for_each(|set| assign(&mut shared, set))?;
        if let (Schedules::Tracking, Some(tracking)) = (schedules, problem.tracking_defaults()) {
            tracking.iter().try_for_each(|&set| assign(&mut shared, set))?;
            for method in Method::PAPER.into_iter().filter(|_| patch.batch.is_none()) {
                let size = Assignment::new(method, Param::BatchSize, TRACKING_BATCH.into());
                assign(&mut shared, size)?;
                assign(&mut shared, Assignment::new(method, Param::BatchGrowth, 0.into()))?;
            }
        }
        patch.set.iter().try_for_each(|&set| assign(&mut shared, set))?;
        shared.iter().try_for_each(Params::check)?;
        Ok(Self {
            buyers: patch.buyers(),
            week_length,
            schedules,
            budget,
            seed: patch.seed.unwrap_or(Options::DEFAULT_SEED),
            lanes: Lane::all(&patch.lane_specs(), |method| shared[method as usize])?,
            batch,
            has_own_batch,
            protocol,
            metric: patch.metric.unwrap_or(Metric::Exact),
            model: ModelConstants::with(patch.model.clone())?,
            shared,
        })
    }

    /// Every value written out, so that no later change of a default alters what it resolves to.
    pub fn spelled_out(&self, problem: &AnyProblem) -> Patch {
        let of = |&params: &Params| {
            let set =
                move |&param| Some(Assignment::new(params.method(), param, params.get(param)?));
            Param::ALL.iter().filter_map(set)
        };
        let racing = self.shared.iter().filter(|params| self.lane_of(params.method()).is_some());
        let constants = problem.constants();
        let mut patch = Patch {
            buyers: problem.has_buyers().then_some(Count::clamped(self.buyers.into())),
            budget: Some(Count::clamped(self.week_length.unwrap_or(self.budget))),
            season: self.week_length.map(|_| true),
            schedules: Some(self.schedules),
            seed: Some(self.seed),
            batch: Some(self.batch),
            protocol: Some(self.protocol),
            metric: Some(self.metric),
            model: constants.iter().map(|&constant| (constant, self.model[constant])).collect(),
            set: racing.flat_map(of).collect(),
            ..Patch::default()
        };
        self.write_lanes(&mut patch);
        patch
    }

    /// The first lane that runs `method`.
    pub fn lane_of(&self, method: Method) -> Option<usize> {
        self.lanes.iter().position(|lane| lane.method() == method)
    }

    /// Whether each lane is just a method, and no method has two.
    pub fn has_plain_lanes(&self) -> bool {
        let is_plain = |(index, lane): (usize, &Lane)| {
            let is_plain =
                |method| lane.spec == LaneSpec::of(method) && self.lane_of(method) == Some(index);
            lane.method().built_in().is_some_and(is_plain)
        };
        self.lanes.iter().enumerate().all(is_plain)
    }

    pub fn lane_specs(&self) -> Vec<LaneSpec> {
        self.lanes.iter().map(|lane| lane.spec.clone()).collect()
    }

    /// Makes these the lanes that `patch` races.
    pub fn write_lanes(&self, patch: &mut Patch) {
        (patch.methods, patch.lanes) = if self.has_plain_lanes() {
            (
                Some(self.lanes.iter().filter_map(|lane| lane.method().built_in()).collect()),
                Vec::new(),
            )
        } else {
            (None, self.lane_specs())
        };
    }

    /// Whether the week changes under the lanes, by a season or by one of the `tweaks`.
    pub fn is_changing(&self, tweaks: &[Tweak]) -> bool {
        self.week_length.is_some()
            || tweaks.iter().any(|tweak| matches!(tweak.change, Change::Week(_)))
    }

    pub fn set_lanes(&mut self, specs: &[LaneSpec]) -> Result<(), Error> {
        self.lanes = Lane::all(specs, |method| self.shared[method as usize])?;
        Ok(())
    }

    /// Each program that races, once.
    pub fn own_methods(&self) -> Vec<&Arc<OwnMethod>> {
        let all = Vec::from_iter(self.lanes.iter().filter_map(|lane| lane.method().own()));
        let firsts = (0..all.len()).filter(|&index| !all[..index].contains(&all[index]));
        firsts.map(|index| all[index]).collect()
    }

    /// Makes all of the changes or, if the result is not valid, none.
    pub fn apply(&mut self, changes: &[Change]) -> Result<(), Error> {
        let (mut shared, mut specs, mut model) = (self.shared, self.lane_specs(), self.model);
        for &change in changes {
            match change {
                Change::Set { lane: None, set } => {
                    assign(&mut shared, set)?;
                    for spec in specs.iter_mut().filter(|spec| spec.method.takes(&set)) {
                        spec.set(set.param, None);
                    }
                }
                Change::Set { lane: Some(lane), set } => {
                    let number = lane + 1;
                    ensure!(lane < specs.len(), "there is no lane {number}");
                    let runs = &specs[lane].method;
                    let method =
                        runs.built_in().filter(|&own| set.method.is_none_or(|named| named == own));
                    let method = method.ok_or_else(|| {
                        invalid!("lane {number} runs {runs}, so it cannot take {set}")
                    })?;
                    let is_own = shared[method as usize].get(set.param) != Some(set.value);
                    specs[lane].set(set.param, is_own.then_some(set.value));
                }
                Change::Own { lane, name, value } => {
                    let spec =
                        specs.get_mut(lane).filter(|spec| spec.all_values().get(&name).is_some());
                    spec.ok_or_else(|| invalid!("lane {} has no parameter '{name}'", lane + 1))?
                        .values
                        .set(name, value);
                }
                Change::FixedCost(cost) => model.set(Constant::FixedCost, cost)?,
                Change::Week(_) => {}
            }
        }
        shared.iter().try_for_each(Params::check)?;
        self.lanes = Lane::all(&specs, |method| shared[method as usize])?;
        (self.shared, self.model) = (shared, model);
        Ok(())
    }
}

fn assign(shared: &mut Shared, set: Assignment) -> Result<(), Error> {
    let mut reached = shared.iter_mut().filter(|params| set.reaches(params.method()));
    reached.try_for_each(|params| params.set(set.param, set.value))
}
