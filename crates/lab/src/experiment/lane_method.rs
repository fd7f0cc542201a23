//! What a lane runs: a built-in method or a program of the user's, and its parameters.

use std::fmt;
use std::sync::Arc;

use crate::own_method::{Name, OwnMethod, Values};
use zoview_engine::method::{Assignment, Descriptor, Directions, Method, Param, Params, Value};

#[derive(Clone, Debug, PartialEq)]
pub enum LaneMethod {
    BuiltIn(Method),
    Own(Arc<OwnMethod>),
}

impl LaneMethod {
    /// No two methods in a race have the same.
    pub fn name(&self) -> &str {
        match self {
            Self::BuiltIn(method) => method.name(),
            Self::Own(method) => &method.name,
        }
    }

    pub fn built_in(&self) -> Option<Method> {
        if let Self::BuiltIn(method) = self { Some(*method) } else { None }
    }

    pub fn own(&self) -> Option<&Arc<OwnMethod>> {
        if let Self::Own(method) = self { Some(method) } else { None }
    }

    pub fn descriptor(&self) -> &'static Descriptor {
        self.built_in().map_or(Descriptor::OWN, Method::descriptor)
    }

    pub fn takes(&self, set: &Assignment) -> bool {
        self.built_in().is_some_and(|method| set.reaches(method))
    }
}

impl PartialEq<Method> for &LaneMethod {
    fn eq(&self, other: &Method) -> bool {
        self.built_in() == Some(*other)
    }
}

impl fmt::Display for LaneMethod {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

#[derive(Clone, Debug, PartialEq)]
pub enum LaneParams {
    BuiltIn(Params),
    Own(Values),
}

impl LaneParams {
    pub fn built_in(&self) -> Option<&Params> {
        if let Self::BuiltIn(params) = self { Some(params) } else { None }
    }

    pub fn own(&self) -> &[(Name, f64)] {
        if let Self::Own(values) = self { &values.0 } else { &[] }
    }

    /// A program's parameter counts as one of those with keys if it has that name, and a value that
    /// suits it. Any other, such as gamma, may well mean something else there.
    pub fn get(&self, param: Param) -> Option<Value> {
        match self {
            Self::BuiltIn(params) => params.get(param),
            Self::Own(values) if Param::MAIN.contains(&param) => {
                param.check(values.get(param.name())?.into()).ok()
            }
            Self::Own(_) => None,
        }
    }

    pub fn number(&self, param: Param) -> Option<f64> {
        self.get(param)?.number()
    }

    pub fn directions(&self) -> Directions {
        self.built_in().map_or(Directions::Gaussian, Params::directions)
    }
}
