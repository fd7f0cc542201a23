//! Settings as a user gives them: only what differs from the defaults.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use zoview_base::error::{Error, invalid};
use zoview_base::limits::{self, Count};
use zoview_base::names::named_enum;
use zoview_engine::method::{Assignment, Batch, Method, Protocol};

use super::lane::LaneSpec;
use crate::problems::{AnyProblem, Constant};

/// The number of buyers in one sample in the paper's experiments.
const DEFAULT_BUYERS: u64 = 40;

named_enum! {
    /// How the objective is scored: by the exact F or, as in the paper, by the mean loss of 1,000
    /// fresh samples.
    pub enum Metric as "metric" {
        Exact = "exact",
        MonteCarlo = "monte-carlo",
    }
}

named_enum! {
    /// Which defaults the step size β, the smoothing radius μ and the batch size have. The paper's
    /// β and μ decay towards zero. The tracking ones stay constant, to follow a problem that
    /// changes.
    pub enum Schedules as "schedules" {
        Paper = "paper",
        Tracking = "tracking",
    }
}

/// The `settings` of a preset, a lesson step or a recording, or the options on a command line. A
/// field that is None or empty is left to the defaults.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields, rename = "Settings")]
pub struct Patch {
    /// Keeps only this many products, from the top of the price list.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub products: Option<Count<{ limits::PRODUCTS }>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub buyers: Option<Count<{ limits::BUYERS }>>,
    /// The samples that each lane may spend. In a season, this is for each week.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub budget: Option<Count<{ limits::BUDGET }>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub seed: Option<u64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub methods: Option<Vec<Method>>,
    /// Lanes with labels or parameters of their own. They race after the `methods`, or alone if
    /// there are no `methods`.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub lanes: Vec<LaneSpec>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub batch: Option<Batch>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub protocol: Option<Protocol>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub metric: Option<Metric>,
    /// Whether the weeks are played in turn, each for `budget` samples.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub season: Option<bool>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub schedules: Option<Schedules>,
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub model: BTreeMap<Constant, f64>,
    /// Assignments to method parameters. They are applied in order, so a later one wins.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub set: Vec<Assignment>,
}

impl Patch {
    /// Returns these settings, with `base` filling in whatever they leave open.
    pub fn over(&self, base: &Self) -> Self {
        // The methods and the lanes describe one race together, so both come from the same patch.
        let race = if self.methods.is_some() || !self.lanes.is_empty() { self } else { base };
        let mut patch = Self {
            products: self.products.or(base.products),
            buyers: self.buyers.or(base.buyers),
            budget: self.budget.or(base.budget),
            seed: self.seed.or(base.seed),
            methods: race.methods.clone(),
            lanes: race.lanes.clone(),
            batch: self.batch.or(base.batch),
            protocol: self.protocol.or(base.protocol),
            metric: self.metric.or(base.metric),
            season: self.season.or(base.season),
            schedules: self.schedules.or(base.schedules),
            model: base.model.clone().into_iter().chain(self.model.clone()).collect(),
            set: base.set.clone(),
        };
        for &assignment in &self.set {
            patch.assign(assignment);
        }
        patch
    }

    pub fn buyers(&self) -> u32 {
        self.buyers.map_or(DEFAULT_BUYERS, Count::get) as u32
    }

    /// Returns the lanes that race: one for each distinct method in `methods`, and then the
    /// `lanes`. If the patch has neither, the paper's three methods race.
    pub fn lane_specs(&self) -> Vec<LaneSpec> {
        let default: &[Method] = if self.lanes.is_empty() { &Method::PAPER } else { &[] };
        let mut specs = Vec::new();
        for &method in self.methods.as_deref().unwrap_or(default) {
            let spec = LaneSpec::of(method);
            if !specs.contains(&spec) {
                specs.push(spec);
            }
        }
        specs.extend(self.lanes.iter().cloned());
        specs
    }

    /// Returns an error if the patch sets something that `problem` does not have, and so would
    /// silently ignore.
    pub fn check_suits(&self, problem: &AnyProblem) -> Result<(), Error> {
        let constant = self.model.keys().find(|constant| !problem.constants().contains(constant));
        let is_tracking = self.schedules == Some(Schedules::Tracking);
        let name = if self.products.is_some() && problem.product_list().is_none() {
            "products"
        } else if self.buyers.is_some() && !problem.has_buyers() {
            "buyers"
        } else if let Some(constant) = constant {
            constant.name()
        } else if is_tracking && problem.tracking_defaults().is_none() {
            "schedules"
        } else {
            return Ok(());
        };
        Err(invalid!("'{name}' is a setting of pricing, which {} does not have", problem.name()))
    }

    /// Returns a copy without the settings that mean nothing for `problem`. This carries a user's
    /// settings over from one problem to another.
    pub fn suited_to(&self, problem: &AnyProblem) -> Self {
        let mut suited = self.clone();
        suited.model.retain(|constant, _| problem.constants().contains(constant));
        let keeps_all =
            self.products.is_some_and(|count| count.get() >= problem.dimension() as u64);
        if keeps_all || problem.product_list().is_none() {
            suited.products = None;
        }
        if !problem.has_buyers() {
            suited.buyers = None;
        }
        if problem.tracking_defaults().is_none() {
            suited.schedules = None;
        }
        suited
    }

    /// Appends an assignment, and removes any earlier one to the same parameter of the same method.
    pub fn assign(&mut self, assignment: Assignment) {
        self.set.retain(|old| (old.method, old.param) != (assignment.method, assignment.param));
        self.set.push(assignment);
    }
}
