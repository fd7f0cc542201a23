//! `[METHOD.]NAME=VALUE` from a command line, which may also be meant for a method of the user's own.

use std::str::FromStr;

use super::lane::LaneSpec;
use super::tweak::Change;
use crate::own_method::{self, Name};
use zoview_base::error::{Error, ensure, invalid};
use zoview_engine::method::Assignment;

#[derive(Clone, Debug)]
pub struct AnyAssignment {
    key: String,
    text: String,
    /// It is at fault only if no lane of the user's own takes it.
    pub built_in: Result<Assignment, Error>,
}

impl AnyAssignment {
    pub fn new(key: &str, text: &str) -> Self {
        Self { key: key.to_owned(), text: text.to_owned(), built_in: Assignment::parse(key, text) }
    }

    pub fn key(&self) -> String {
        self.built_in.as_ref().map_or_else(|_| self.key.clone(), Assignment::key)
    }

    pub fn name(&self) -> String {
        self.key().rsplit('.').next().unwrap_or_default().to_owned()
    }

    /// The parameter and its value, if it is for this lane's program.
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

    /// None if it does not reach the lane, which has this place in its race.
    pub fn change(&self, lane: usize, spec: &LaneSpec) -> Result<Option<Change>, Error> {
        let own = self.for_own(spec)?.map(|(name, value)| Change::Own { lane, name, value });
        let set = self.built_in.as_ref().ok().filter(|set| spec.method.takes(set));
        Ok(own.or(set.map(|&set| Change::Set { lane: Some(lane), set })))
    }

    /// Whether a program among `specs` takes it. If none does, it must suit the built-in methods.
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
