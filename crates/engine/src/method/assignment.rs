//! A parameter setting of the form `METHOD.NAME=VALUE`, as typed after `--set` and stored in files.

use std::fmt;
use std::str::FromStr;

use zoview_base::error::{Error, invalid};
use zoview_base::names::stored_as_text;

use super::name::Method;
use super::param::Param;
use super::value::Value;

/// A value for one parameter, and the method that the value is for.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Assignment {
    /// The method that the value is for. [`Self::reaches`] says which methods `None` stands for.
    pub method: Option<Method>,
    pub param: Param,
    pub value: Value,
}

impl Assignment {
    pub const fn new(method: Method, param: Param, value: Value) -> Self {
        Self { method: Some(method), param, value }
    }

    /// Assigns a number to a parameter of one method.
    pub const fn of(method: Method, param: Param, number: f64) -> Self {
        Self::new(method, param, Value::Number(number))
    }

    /// Assigns a number to a parameter of the paper's proposed methods, one-point and two-point.
    pub const fn proposed(param: Param, number: f64) -> Self {
        Self { method: None, param, value: Value::Number(number) }
    }

    /// Parses a `key` of the form `METHOD.NAME` or `NAME`, and parses and checks its `value`.
    pub fn parse(key: &str, value: &str) -> Result<Self, Error> {
        let (method, name) = match key.split_once('.') {
            Some((method, name)) => (Some(method.parse::<Method>()?), name),
            None => (None, key),
        };
        let param: Param = name.replace('_', "-").parse()?;
        if let Some(method) = method {
            param.check_applies(method)?;
        }
        Ok(Self { method, param, value: param.parse(value)? })
    }

    /// Returns whether this assignment applies to `method`.
    ///
    /// An assignment that names no method applies to one-point, and to two-point if two-point has
    /// the parameter. If one-point lacks the parameter, it applies to every method that has it.
    /// So does `common-seeds`, which says something about the problem and not about a method.
    pub fn reaches(&self, method: Method) -> bool {
        let has_param = self.param.applies_to(method);
        match self.method {
            Some(target) => target == method,
            None if self.param == Param::CommonSeeds => has_param,
            None if !self.param.applies_to(Method::OnePoint) => has_param,
            None => method == Method::OnePoint || (method == Method::TwoPoint && has_param),
        }
    }

    /// Returns the text before the equals sign: `METHOD.NAME`, or `NAME` if no method is named.
    pub fn key(&self) -> String {
        match self.method {
            Some(method) => format!("{method}.{}", self.param),
            None => self.param.to_string(),
        }
    }
}

impl FromStr for Assignment {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let parts = text.split_once('=');
        let (key, value) = parts.ok_or_else(|| {
            invalid!("expected METHOD.NAME=VALUE, as in conventional.beta=1e-4, not '{text}'")
        })?;
        Self::parse(key, value)
    }
}

impl fmt::Display for Assignment {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}={}", self.key(), self.value)
    }
}

stored_as_text!(Assignment);
