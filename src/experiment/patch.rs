//! Settings as a user gives them: only what differs from the defaults.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::{Assignment, Metric};
use crate::limits::{self, Count};
use crate::method::{Batch, Method, Protocol};
use crate::pricing::Constant;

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
    #[serde(skip_serializing_if = "Option::is_none")]
    pub batch: Option<Batch>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub protocol: Option<Protocol>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub metric: Option<Metric>,
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub model: BTreeMap<Constant, f64>,
    /// Applied in order.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub set: Vec<Assignment>,
}

impl Patch {
    /// These settings, with `base` filling in what they leave open.
    pub fn over(&self, base: &Self) -> Self {
        let mut patch = Self {
            products: self.products.or(base.products),
            buyers: self.buyers.or(base.buyers),
            budget: self.budget.or(base.budget),
            seed: self.seed.or(base.seed),
            methods: self.methods.clone().or_else(|| base.methods.clone()),
            batch: self.batch.or(base.batch),
            protocol: self.protocol.or(base.protocol),
            metric: self.metric.or(base.metric),
            model: base
                .model
                .iter()
                .chain(&self.model)
                .map(|(&constant, &value)| (constant, value))
                .collect(),
            set: base.set.clone(),
        };
        self.set.iter().for_each(|&assignment| patch.assign(assignment));
        patch
    }

    /// Adds an assignment, in place of an earlier one to the same name.
    pub fn assign(&mut self, assignment: Assignment) {
        self.set.retain(|old| (old.method, old.param) != (assignment.method, assignment.param));
        self.set.push(assignment);
    }
}
