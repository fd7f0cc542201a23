//! `METHOD.NAME=VALUE`, as typed after `--set` and stored in files.

use std::fmt;
use std::str::FromStr;

use super::{Method, Param, Value};
use zoview_base::error::{Error, invalid};
use zoview_base::names::stored_as_text;

/// A checked value for one parameter.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Assignment {
    /// Without one, the assignment is for the paper's two proposed methods, or for whichever
    /// methods have the parameter if those do not.
    pub method: Option<Method>,
    pub param: Param,
    pub value: Value,
}

impl Assignment {
    pub const fn new(method: Method, param: Param, value: Value) -> Self {
        Self { method: Some(method), param, value }
    }

    /// A number for one method.
    pub const fn of(method: Method, param: Param, number: f64) -> Self {
        Self::new(method, param, Value::Number(number))
    }

    /// A number for the paper's two proposed methods.
    pub const fn proposed(param: Param, number: f64) -> Self {
        Self { method: None, param, value: Value::Number(number) }
    }

    /// Reads `METHOD.NAME` or `NAME`, and a value for it.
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

    pub fn reaches(&self, method: Method) -> bool {
        let has_it = self.param.applies_to(method);
        match self.method {
            Some(target) => target == method,
            None if !self.param.applies_to(Method::OnePoint) => has_it,
            None => method == Method::OnePoint || (method == Method::TwoPoint && has_it),
        }
    }

    /// `METHOD.NAME`, or `NAME`.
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
