//! An assignment from a command line, which may be meant for a built-in method or a user's own.

use std::str::FromStr;

use zoview_base::error::{Error, ensure, invalid};
use zoview_engine::method::Assignment;

use super::lane::LaneSpec;
use super::tweak::Change;
use crate::own_method::{self, Name};

/// The text `[METHOD.]NAME=VALUE`. Whether it is valid depends on the lanes of the race, because an
/// own method may have parameters that no built-in method has.
#[derive(Clone, Debug)]
pub struct AnyAssignment {
    /// The text before the `=`.
    key: String,
    /// The text after the `=`.
    text: String,
    /// The assignment as the built-in methods read it. An error here is reported only if no own
    /// method in the race takes the assignment either.
    pub built_in: Result<Assignment, Error>,
}

impl AnyAssignment {
    pub fn new(key: &str, text: &str) -> Self {
        Self { key: key.to_owned(), text: text.to_owned(), built_in: Assignment::parse(key, text) }
    }

    /// Returns `[METHOD.]NAME`, in its standard spelling if it is a built-in method's parameter.
    pub fn key(&self) -> String {
        self.built_in.as_ref().map_or_else(|_| self.key.clone(), Assignment::key)
    }

    /// Returns the parameter's name without any method before it.
    pub fn name(&self) -> String {
        self.key().rsplit('.').next().unwrap_or_default().to_owned()
    }

    /// Returns the parameter's name and value if the lane `spec` runs an own method that the
    /// assignment is meant for, and otherwise None.
    pub fn for_own(&self, spec: &LaneSpec) -> Result<Option<(Name, f64)>, Error> {
        let Some(method) = spec.method.own() else { return Ok(None) };
        let name = match self.key.split_once('.') {
            Some((named, name)) if named == method.name.as_str() => {
                method.check_has(name).map(|()| name)?
            }
            None if method.defaults.get(&self.key).is_some() => &self.key,
            _ => return Ok(None),
        };
        Ok(Some((own_method::name(name)?, own_method::number(name, &self.text)?)))
    }

    /// Returns the change that the assignment makes to the lane `spec`, whose index in the race is
    /// `lane`. Returns None if the assignment is not meant for that lane's method.
    pub fn change(&self, lane: usize, spec: &LaneSpec) -> Result<Option<Change>, Error> {
        let own = self.for_own(spec)?.map(|(name, value)| Change::Own { lane, name, value });
        let set = self.built_in.as_ref().ok().filter(|set| spec.method.takes(set));
        Ok(own.or(set.map(|&set| Change::Set { lane: Some(lane), set })))
    }

    /// Checks that an own method among `specs` takes the assignment, or else that it is valid for
    /// the built-in methods. Returns whether an own method takes it.
    pub fn check(&self, specs: &[LaneSpec]) -> Result<bool, Error> {
        let taken: Vec<_> =
            specs.iter().map(|spec| self.for_own(spec)).collect::<Result<_, _>>()?;
        let is_own = taken.iter().any(Option::is_some);
        if let Err(error) = &self.built_in {
            ensure!(is_own, "{}={}: {error}", self.key, self.text);
        }
        Ok(is_own)
    }
}

impl FromStr for AnyAssignment {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let wrong =
            || invalid!("expected METHOD.NAME=VALUE, as in conventional.beta=1e-4, not '{text}'");
        text.split_once('=').map(|(key, value)| Self::new(key, value)).ok_or_else(wrong)
    }
}
