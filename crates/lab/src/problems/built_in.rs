//! The problems that `--problem` can name. `docs/model.md` gives their definitions.

use std::fmt;
use std::str::FromStr;

use zoview_base::error::Error;
use zoview_base::names::{stored_as_text, unknown};

use super::any_problem::AnyProblem;
use super::formula::Formula;
use super::{credit, newsvendor, valley};

const FORMULAS: &[Formula] = &[credit::CREDIT, newsvendor::NEWSVENDOR, valley::VALLEY];

/// A problem that comes with zoview and is defined by a formula. Files store it by its name.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct BuiltIn(&'static Formula);

impl BuiltIn {
    pub fn all() -> impl Iterator<Item = Self> {
        FORMULAS.iter().map(Self)
    }

    pub fn names() -> Vec<&'static str> {
        FORMULAS.iter().map(|formula| formula.name).collect()
    }

    /// Returns the built-in problem that `problem` is, or None for a price list or a simulator.
    pub fn of(problem: &AnyProblem) -> Option<Self> {
        Self::all().find(|known| problem.downcast() == Some(known.0))
    }
}

impl From<BuiltIn> for AnyProblem {
    fn from(problem: BuiltIn) -> Self {
        Self::new(*problem.0)
    }
}

impl FromStr for BuiltIn {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        Self::all()
            .find(|known| known.0.name == name.trim())
            .ok_or_else(|| unknown("problem", name, &Self::names()))
    }
}

impl fmt::Display for BuiltIn {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.0.name)
    }
}

stored_as_text!(BuiltIn);
