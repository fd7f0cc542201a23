//! What a problem file says about a simulator, apart from how to start it.

use serde::{Deserialize, Serialize};
use zoview_base::error::{Error, ensure};
use zoview_base::limits::VARIABLES;
use zoview_engine::space::Variable;
use zoview_text::Label;

/// A simulator's name, variables and goal. Recordings store it, so its fields are a file format.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Definition {
    pub name: Label,
    pub description: Label,
    pub variables: Vec<StoredVariable>,
    /// Whether higher values from the simulator are better.
    pub maximise: bool,
    /// Whether the probes of one comparison get the same seed by default.
    pub common_seeds: bool,
    /// Whether the program is started afresh for each sample, with the point in its arguments.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub one_shot: bool,
}

/// One of a simulator's variables, in the form in which problem files and recordings store it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields, rename = "Variable")]
pub struct StoredVariable {
    #[serde(default)]
    pub name: Label,
    #[serde(default, skip_serializing_if = "Label::is_empty")]
    unit: Label,
    start: f64,
    #[serde(skip_serializing_if = "Option::is_none")]
    min: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    max: Option<f64>,
    /// Roughly how far the variable may have to move. If it is `None`, a scale is derived from the
    /// start and the bounds.
    #[serde(skip_serializing_if = "Option::is_none")]
    scale: Option<f64>,
    /// Whether the simulator is sent only whole numbers for this variable.
    #[serde(default)]
    pub integer: bool,
    /// Whether the variable is searched on a log scale.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub log: bool,
}

impl StoredVariable {
    /// Converts this description to the engine's [`Variable`]. A missing bound becomes infinite.
    pub fn variable(&self) -> Variable {
        let min = self.min.unwrap_or(f64::NEG_INFINITY);
        let max = self.max.unwrap_or(f64::INFINITY);
        let mut variable =
            Variable::new(self.start).named(&*self.name).unit(&*self.unit).within(min, max);
        if self.integer {
            variable = variable.integer();
        }
        if self.log {
            variable = variable.log();
        }
        if let Some(scale) = self.scale {
            variable = variable.scale(scale);
        }
        variable
    }

    /// Checks that the start, the bounds and the scale are valid and agree with each other.
    pub fn check(&self) -> Result<(), Error> {
        self.variable().check()
    }
}

impl Definition {
    /// Checks the variables, and names each unnamed variable by its position: `x1`, `x2` and so on.
    pub fn checked(mut self) -> Result<Self, Error> {
        let count = self.variables.len();
        ensure!(
            (1..=VARIABLES).contains(&count),
            "list from 1 to {VARIABLES} variables, not {count}"
        );
        for index in 0..count {
            if self.variables[index].name.is_empty() {
                self.variables[index].name = Label::new(&format!("x{}", index + 1));
            }
            let variable = &self.variables[index];
            variable.check().map_err(|error| error.within(&variable.name))?;
            let is_new = self.variables[..index].iter().all(|other| other.name != variable.name);
            ensure!(is_new, "two variables are named '{}'", variable.name);
        }
        Ok(self)
    }

    /// Returns the variables in the form that the engine uses.
    pub fn variables(&self) -> Vec<Variable> {
        self.variables.iter().map(StoredVariable::variable).collect()
    }

    /// Returns the factor that turns a value from the simulator into a loss, and a loss back into a
    /// value. It is −1 if higher values are better, and otherwise 1.
    pub fn sign(&self) -> f64 {
        if self.maximise { -1.0 } else { 1.0 }
    }
}
