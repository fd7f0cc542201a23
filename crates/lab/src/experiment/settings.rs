//! The settings of a race once every default has been filled in and every value checked.

use std::sync::Arc;

use zoview_base::error::{Error, ensure, invalid};
use zoview_base::limits::Count;
use zoview_engine::method::{Assignment, Batch, Method, Options, Param, Params, Protocol};

use super::lane::{Lane, LaneSpec};
use super::patch::{Metric, Patch, Schedules};
use super::tweak::{Change, Tweak};
use crate::own_method::OwnMethod;
use crate::problems::{AnyProblem, Constant, ModelConstants};

/// The batch size of the paper's methods under [`Schedules::Tracking`], unless the user names a
/// batch schedule.
const TRACKING_BATCH: u64 = 5;

/// The complete and valid settings of a race, which [`Self::resolve`] makes from a [`Patch`].
#[derive(Clone, Debug, PartialEq)]
pub struct Settings {
    /// The number of buyers in one sample of the first week, for a problem that has buyers.
    pub buyers: u32,
    /// The samples that each lane may spend over the whole run, all weeks included.
    pub budget: u64,
    /// The samples in each week of a season, which plays the weeks in turn. None outside a season.
    pub week_length: Option<u64>,
    pub schedules: Schedules,
    pub seed: u64,
    /// The lanes that race. There is at least one.
    pub lanes: Vec<Lane>,
    pub batch: Batch,
    /// Whether the tracking schedules or the problem's defaults set the batch sizes, so that
    /// `batch` does not describe them.
    pub has_own_batch: bool,
    pub protocol: Protocol,
    pub metric: Metric,
    /// The model constants of the first week.
    pub model: ModelConstants,
    /// The parameters of every built-in method, racing or not. A lane has its method's parameters
    /// from here, except for those that the lane sets itself.
    shared: SharedParams,
}

/// One set of parameters for each built-in method, indexed by `method as usize`.
type SharedParams = [Params; Method::ALL.len()];

impl Settings {
    /// Fills in what `patch` leaves open and checks the result. `weeks` is the number of weeks that
    /// a season would play.
    ///
    /// A parameter is taken from the first of these that sets it: the lane, the patch's `set`, the
    /// problem's defaults and the method's defaults.
    pub fn resolve(patch: &Patch, problem: &AnyProblem, weeks: usize) -> Result<Self, Error> {
        let defaults = problem.defaults();
        let length = patch.budget.map_or(Options::DEFAULT_BUDGET, Count::get);
        let is_season = patch.season == Some(true);
        let budget = if is_season { length * weeks as u64 } else { length };
        let can_track = is_season && defaults.tracking.is_some();
        let usual_schedules = if can_track { Schedules::Tracking } else { Schedules::Paper };
        let schedules = patch.schedules.unwrap_or(usual_schedules);
        let batch = patch.batch.or(defaults.usual_batch).unwrap_or(Batch::Growing);
        let has_own_batch = patch.batch.is_none()
            && (schedules == Schedules::Tracking || defaults.usual_batch.is_none());
        let protocol = patch.protocol.unwrap_or(Protocol::EqualCost);

        let mut assignments = defaults.for_batch(batch).to_vec();
        if let (Schedules::Tracking, Some(tracking)) = (schedules, defaults.tracking) {
            assignments.extend(tracking);
            if patch.batch.is_none() {
                for method in Method::PAPER {
                    assignments.extend([
                        Assignment::new(method, Param::BatchSize, TRACKING_BATCH.into()),
                        Assignment::new(method, Param::BatchGrowth, 0.into()),
                    ]);
                }
            }
        }
        assignments.extend(&patch.set);
        let mut shared: SharedParams =
            std::array::from_fn(|i| protocol.params(Method::ALL[i], batch, budget));
        for assignment in assignments {
            assign(&mut shared, assignment)?;
        }

        Ok(Self {
            buyers: patch.buyers(),
            week_length: is_season.then_some(length),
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

    /// Returns a patch with every value written out. It resolves to these settings even if a later
    /// version of zoview changes a default.
    pub fn spelled_out(&self, problem: &AnyProblem) -> Patch {
        let assignments_of = |&params: &Params| {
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
            set: racing.flat_map(assignments_of).collect(),
            ..Patch::default()
        };
        self.write_lanes(&mut patch);
        patch
    }

    /// Returns the parameters that a lane of `method` has, unless it sets them itself.
    pub fn shared(&self, method: Method) -> &Params {
        &self.shared[method as usize]
    }

    /// Returns the index of the first lane that runs `method`, if any does.
    pub fn lane_of(&self, method: Method) -> Option<usize> {
        self.lanes.iter().position(|lane| lane.method() == method)
    }

    /// Whether a bare list of methods describes the lanes: each runs a different built-in method,
    /// with no label and no parameters of its own.
    pub fn has_plain_lanes(&self) -> bool {
        self.lanes.iter().enumerate().all(|(index, lane)| {
            lane.method().built_in().is_some_and(|method| {
                lane.spec == LaneSpec::of(method) && self.lane_of(method) == Some(index)
            })
        })
    }

    pub fn lane_specs(&self) -> Vec<LaneSpec> {
        self.lanes.iter().map(|lane| lane.spec.clone()).collect()
    }

    /// Replaces the lanes of `patch` with these lanes, as a list of methods where that is enough.
    pub fn write_lanes(&self, patch: &mut Patch) {
        if self.has_plain_lanes() {
            let methods = self.lanes.iter().filter_map(|lane| lane.method().built_in());
            patch.methods = Some(methods.collect());
            patch.lanes = Vec::new();
        } else {
            patch.methods = None;
            patch.lanes = self.lane_specs();
        }
    }

    /// Whether the week changes during the run, in a season or by one of the `tweaks`.
    pub fn is_changing(&self, tweaks: &[Tweak]) -> bool {
        self.week_length.is_some()
            || tweaks.iter().any(|tweak| matches!(tweak.change, Change::Week(_)))
    }

    pub fn set_lanes(&mut self, specs: &[LaneSpec]) -> Result<(), Error> {
        self.lanes = Lane::all(specs, |method| self.shared[method as usize])?;
        Ok(())
    }

    /// Returns the user's own methods that race, each once however many lanes it has.
    pub fn own_methods(&self) -> Vec<&Arc<OwnMethod>> {
        let mut methods = Vec::new();
        for method in self.lanes.iter().filter_map(|lane| lane.method().own()) {
            if !methods.contains(&method) {
                methods.push(method);
            }
        }
        methods
    }

    /// Makes all of the changes, or else none and returns the error. The settings must be valid
    /// after each change, since a recording or a link replays them one at a time.
    pub fn apply(&mut self, changes: &[Change]) -> Result<(), Error> {
        let mut changed = self.clone();
        changes.iter().try_for_each(|&change| changed.apply_one(change))?;
        *self = changed;
        Ok(())
    }

    /// Makes one change. If it fails, the settings are left half changed.
    fn apply_one(&mut self, change: Change) -> Result<(), Error> {
        let (mut specs, Self { shared, model, .. }) = (self.lane_specs(), &mut *self);
        match change {
            Change::Set { lane: None, set } => {
                // A change for a whole method also replaces what its lanes had set themselves.
                assign(shared, set)?;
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
                let spec = specs
                    .get_mut(lane)
                    .filter(|spec| spec.all_values().get(&name).is_some())
                    .ok_or_else(|| invalid!("lane {} has no parameter '{name}'", lane + 1))?;
                spec.values.set(name, value);
            }
            Change::FixedCost(cost) => model.set(Constant::FixedCost, cost)?,
            Change::Week(_) => {}
        }
        self.set_lanes(&specs)
    }
}

/// Applies an assignment to the parameters of every method that it is meant for.
fn assign(shared: &mut SharedParams, set: Assignment) -> Result<(), Error> {
    let mut reached = shared.iter_mut().filter(|params| set.reaches(params.method()));
    reached.try_for_each(|params| params.set(set.param, set.value))
}
