//! What a simulator's variables are, and which way is better.

use serde::{Deserialize, Serialize};

use zoview_base::error::{Error, ensure};
use zoview_base::limits::VARIABLES;
use zoview_engine::space::Variable;
use zoview_text::Label;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Definition {
    pub name: Label,
    pub description: Label,
    pub variables: Vec<StoredVariable>,
    pub maximise: bool,
    pub common_seeds: bool,
    /// Whether each sample is a call of its own.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub one_shot: bool,
}

/// A variable as a problem file has it.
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
    #[serde(skip_serializing_if = "Option::is_none")]
    scale: Option<f64>,
    #[serde(default)]
    pub integer: bool,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub log: bool,
}

impl StoredVariable {
    pub fn variable(&self) -> Variable {
        let (min, max) = (self.min.unwrap_or(f64::NEG_INFINITY), self.max.unwrap_or(f64::INFINITY));
        let variable =
            Variable::new(self.start).named(&*self.name).unit(&*self.unit).within(min, max);
        let variable = if self.integer { variable.integer() } else { variable };
        let variable = if self.log { variable.log() } else { variable };
        self.scale.into_iter().fold(variable, Variable::scale)
    }

    pub fn check(&self) -> Result<(), Error> {
        self.variable().check()
    }
}

impl Definition {
    /// Gives a name to each variable that has none.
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
            let own = &self.variables[index];
            own.check().map_err(|error| error.within(&own.name))?;
            let is_new = self.variables[..index].iter().all(|other| other.name != own.name);
            ensure!(is_new, "two variables are named '{}'", own.name);
        }
        Ok(self)
    }

    pub fn variables(&self) -> Vec<Variable> {
        self.variables.iter().map(StoredVariable::variable).collect()
    }

    /// What turns the simulator's value into a loss, and back.
    pub fn sign(&self) -> f64 {
        if self.maximise { -1.0 } else { 1.0 }
    }
}
