//! The handle through which the rest of zoview holds a problem of any kind.

use std::any::Any;
use std::ops::Deref;
use std::sync::Arc;

use serde_json::{Value, json};
use zoview_engine::method::Assignment;
use zoview_engine::space::Variable;
use zoview_text::{counted, score};

use super::calibration::Calibration;
use super::constants::Constant;
use super::environment::Environment;
use super::spec::{ProblemSpec, Profile, Terms};

/// A shared handle to a problem of any kind, which is cheap to clone. It dereferences to the
/// problem's `ProblemSpec`, and keeps its `Profile` at hand.
#[derive(Clone, Debug)]
pub struct AnyProblem {
    spec: Arc<dyn ProblemSpec>,
    profile: Arc<Profile>,
}

impl Deref for AnyProblem {
    type Target = dyn ProblemSpec;

    fn deref(&self) -> &Self::Target {
        &*self.spec
    }
}

impl PartialEq for AnyProblem {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.spec, &other.spec) || (*self.spec).dyn_eq(&*other.spec)
    }
}

/// The fields of the problem's `Profile`, which documents them.
impl AnyProblem {
    pub fn name(&self) -> &str {
        &self.profile.name
    }

    pub fn description(&self) -> &str {
        &self.profile.description
    }

    pub fn source(&self) -> &str {
        &self.profile.source
    }

    pub fn dimension(&self) -> usize {
        self.profile.dimension
    }

    pub fn unit(&self) -> &str {
        self.profile.unit
    }

    pub fn terms(&self) -> &'static Terms {
        self.profile.terms
    }

    pub fn family(&self) -> Option<&'static str> {
        self.profile.family
    }

    pub fn value_range(&self) -> Option<String> {
        self.profile.value_range.clone()
    }

    pub fn display_scale(&self) -> f64 {
        self.profile.display_scale
    }

    pub fn leading_pair(&self) -> Option<[usize; 2]> {
        self.profile.leading_pair
    }

    pub fn constants(&self) -> &'static [Constant] {
        self.profile.constants
    }

    pub fn has_buyers(&self) -> bool {
        self.profile.has_buyers
    }
}

impl AnyProblem {
    pub fn new(problem: impl ProblemSpec) -> Self {
        Self { profile: Arc::new(problem.profile()), spec: Arc::new(problem) }
    }

    /// Returns the concrete problem if it is a `P`. This is for code that stores a problem or
    /// starts its program, which differs by kind. Other code asks for an optional part instead.
    pub fn downcast<P: ProblemSpec>(&self) -> Option<&P> {
        (&*self.spec as &dyn Any).downcast_ref()
    }

    /// Returns 1 if a lower objective is better, and −1 if a higher one is. The objective times
    /// this sign is the loss, which methods always minimise.
    pub fn sign(&self) -> f64 {
        if self.profile.maximise { -1.0 } else { 1.0 }
    }

    /// Returns the word for the better direction of the objective: `lower` or `higher`.
    pub fn better(&self) -> &'static str {
        if self.profile.maximise { "higher" } else { "lower" }
    }

    /// Whether method parameters that suit this problem also suit `other`: the two are equal, or
    /// belong to one family.
    pub fn is_like(&self, other: &Self) -> bool {
        self == other || (self.family().is_some() && self.family() == other.family())
    }

    /// Returns the name followed by any description, as in `2022-w08 (02/21–02/27)`.
    pub fn title(&self) -> String {
        match self.description() {
            "" => self.name().to_owned(),
            description => format!("{} ({description})", self.name()),
        }
    }

    /// Returns the number of variables with their noun, as in `10 products` or `2 variables`.
    pub fn size(&self) -> String {
        counted(self.dimension(), self.terms().variable)
    }

    /// Returns a phrase for the number of variables and, if the problem has buyers, another for the
    /// number of buyers, as in `["10 products", "40 buyers"]`.
    pub fn sizes(&self, buyers: u32) -> Vec<String> {
        let mut sizes = vec![self.size()];
        if self.has_buyers() {
            sizes.push(counted(buyers as usize, "buyer"));
        }
        sizes
    }

    /// Returns one line about the problem for a list of presets, as in `10 products, ¥98 to ¥584`.
    pub fn summary(&self) -> String {
        match &self.profile.value_range {
            Some(range) => format!("{}, {range}", self.size()),
            None => self.size(),
        }
    }

    /// Returns a variable's name for a place where the noun `Terms::variable` is already shown.
    pub fn short_name(&self, index: usize) -> String {
        match self.product_list() {
            Some(list) => list.short_name(index),
            None => self.variable_name(index),
        }
    }

    /// Formats a value of F as its user thinks of it: as a profit for a list of products, and
    /// otherwise as a plain number.
    pub fn show_objective(&self, objective: f64) -> String {
        match self.product_list() {
            Some(list) => list.show_profit(objective),
            None => score(objective),
        }
    }

    /// Returns the assignments of `--schedules tracking`, or None if the problem lacks that option.
    pub fn tracking_defaults(&self) -> Option<&'static [Assignment]> {
        self.defaults().tracking
    }

    /// Returns the measured step sizes, or None if the problem needs none or has none yet.
    pub fn calibration(&self) -> Option<&Calibration> {
        self.calibrated()?.calibration()
    }

    /// Describes one instance of the problem, for the `instance` field of `run --format json`.
    pub fn to_json(&self, environment: &dyn Environment) -> Value {
        if let Some(list) = self.product_list() {
            return list.to_json(environment);
        }
        let variables: Vec<Value> = environment.variables().iter().map(variable_to_json).collect();
        json!({ "variables": variables })
    }
}

fn variable_to_json(variable: &Variable) -> Value {
    let mut fields = json!({
        "name": variable.name(),
        "unit": variable.unit_name(),
        "scale": variable.scale_in_use(),
        "min": variable.min(),
        "max": variable.max(),
    });
    if variable.is_log() {
        fields["log"] = json!(true);
    }
    if variable.is_integer() {
        fields["integer"] = json!(true);
    }
    fields
}
