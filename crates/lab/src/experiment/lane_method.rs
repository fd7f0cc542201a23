//! The method that a lane runs, and the lane's parameters. Each is either built in or a user's own.

use std::fmt;
use std::sync::Arc;

use zoview_engine::method::{Assignment, Descriptor, Directions, Method, Param, Params, Value};

use crate::own_method::{Name, OwnMethod, Values};

/// The method of a lane: one of the engine's, or an *own method*, which is a user's program.
#[derive(Clone, Debug, PartialEq)]
pub enum LaneMethod {
    BuiltIn(Method),
    Own(Arc<OwnMethod>),
}

impl LaneMethod {
    /// Returns the method's name, which no other method in the same race has.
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

    /// Whether the assignment `set` is meant for this method. None is meant for an own method.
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

/// Every parameter of a lane, with the defaults filled in.
#[derive(Clone, Debug, PartialEq)]
pub enum LaneParams {
    BuiltIn(Params),
    Own(Values),
}

impl LaneParams {
    pub fn built_in(&self) -> Option<&Params> {
        if let Self::BuiltIn(params) = self { Some(params) } else { None }
    }

    /// Returns the names and values of an own method's parameters. A built-in method has none.
    pub fn own(&self) -> &[(Name, f64)] {
        if let Self::Own(values) = self { &values.0 } else { &[] }
    }

    /// Returns the value of `param`, or None if the lane's method has no such parameter.
    ///
    /// An own method has `param` only if it is one of [`Param::MAIN`], and the method has a
    /// parameter of that name with a valid value. Other names, such as `gamma`, may mean something
    /// else there.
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

    /// Returns the distribution of a single probe direction. Directions that are drawn as a set
    /// count as Gaussian, and so do those of an own method.
    pub fn single_direction(&self) -> Directions {
        match self.built_in().map(Params::directions) {
            Some(directions @ (Directions::Sphere | Directions::Signs)) => directions,
            _ => Directions::Gaussian,
        }
    }
}
