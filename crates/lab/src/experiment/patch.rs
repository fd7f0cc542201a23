//! Settings as a user gives them: only what differs from the defaults.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::lane::LaneSpec;
use crate::problems::{AnyProblem, Constant};
use zoview_base::error::{Error, invalid};
use zoview_base::limits::{self, Count};
use zoview_base::names::named_enum;
use zoview_engine::method::{Assignment, Batch, Method, Protocol};

/// The paper's.
const DEFAULT_BUYERS: u64 = 40;

named_enum! {
    /// How obj is scored: by the exact F, or as the paper does, by the mean of 1,000 samples.
    pub enum Metric as "metric" {
        Exact = "exact",
        MonteCarlo = "monte-carlo",
    }
}

named_enum! {
    /// The defaults for β, μ and the batch: the paper's, which die out, or ones that never do.
    pub enum Schedules as "schedules" {
        Paper = "paper",
        Tracking = "tracking",
    }
}

/// The `settings` of a preset, a lesson step or a recording, or the options on a command line.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields, rename = "Settings")]
pub struct Patch {
    #[serde(skip_serializing_if = "Option::is_none")]
    pub products: Option<Count<{ limits::PRODUCTS }>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub buyers: Option<Count<{ limits::BUYERS }>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub budget: Option<Count<{ limits::BUDGET }>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub seed: Option<u64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub methods: Option<Vec<Method>>,
    /// They race after the `methods`, or alone.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub lanes: Vec<LaneSpec>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub batch: Option<Batch>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub protocol: Option<Protocol>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub metric: Option<Metric>,
    /// Whether the weeks are played in turn, each for the budget.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub season: Option<bool>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub schedules: Option<Schedules>,
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub model: BTreeMap<Constant, f64>,
    /// Applied in order.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub set: Vec<Assignment>,
}

impl Patch {
    /// These settings, with `base` filling in what they leave open.
    pub fn over(&self, base: &Self) -> Self {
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
        self.set.iter().for_each(|&assignment| patch.assign(assignment));
        patch
    }

    pub fn buyers(&self) -> u32 {
        self.buyers.map_or(DEFAULT_BUYERS, Count::get) as u32
    }

    /// Who races: each of the methods once, and then the lanes.
    pub fn lane_specs(&self) -> Vec<LaneSpec> {
        let default: &[Method] = if self.lanes.is_empty() { &Method::PAPER } else { &[] };
        let methods = self.methods.as_deref().unwrap_or(default);
        let firsts = (0..methods.len()).filter(|&i| !methods[..i].contains(&methods[i]));
        firsts.map(|i| LaneSpec::of(methods[i])).chain(self.lanes.iter().cloned()).collect()
    }

    /// Refuses what the problem does not have, where it would be ignored.
    pub fn check_suits(&self, problem: &AnyProblem) -> Result<(), Error> {
        let constant = self.model.keys().find(|constant| !problem.constants().contains(constant));
        let unsuited = [
            self.products.is_some_and(|_| problem.first(1).is_none()).then_some("products"),
            (self.buyers.is_some() && !problem.has_buyers()).then_some("buyers"),
            constant.map(|constant| constant.name()),
            (self.schedules == Some(Schedules::Tracking) && problem.tracking_defaults().is_none())
                .then_some("schedules"),
        ];
        let Some(name) = unsuited.into_iter().flatten().next() else { return Ok(()) };
        Err(invalid!("'{name}' is a setting of pricing, which {} does not have", problem.name()))
    }

    /// Without what [`Self::check_suits`] would refuse, as when it comes from another problem.
    pub fn suited_to(&self, problem: &AnyProblem) -> Self {
        let mut model = self.model.clone();
        model.retain(|constant, _| problem.constants().contains(constant));
        let is_fewer = |count: &Count<_>| count.get() < problem.dimension() as u64;
        Self {
            products: self.products.filter(|count| is_fewer(count) && problem.first(1).is_some()),
            buyers: self.buyers.filter(|_| problem.has_buyers()),
            schedules: self.schedules.filter(|_| problem.tracking_defaults().is_some()),
            model,
            ..self.clone()
        }
    }

    /// Adds an assignment, in place of an earlier one to the same name.
    pub fn assign(&mut self, assignment: Assignment) {
        self.set.retain(|old| (old.method, old.param) != (assignment.method, assignment.param));
        self.set.push(assignment);
    }
}
