//! Reads and sets a method's parameters by [`Param`], and says which parameters a method has.

use zoview_base::error::{Error, ErrorKind, invalid};

use super::choices::{Baseline, Batch, Directions};
use super::list::Params;
use super::name::Method;
use super::param::Param;
use super::value::Value;

impl Param {
    /// Returns whether `method` has this parameter.
    #[doc(hidden)]
    pub fn applies_to(self, method: Method) -> bool {
        Params::new(method, Batch::Growing).get(self).is_some()
    }

    /// Returns the parameters that `method` has, in the order of [`Self::ALL`].
    #[doc(hidden)]
    pub fn of(method: Method) -> impl Iterator<Item = Self> {
        Self::ALL.iter().copied().filter(move |param| param.applies_to(method))
    }

    /// Fails if `method` does not have this parameter.
    pub(super) fn check_applies(self, method: Method) -> Result<(), Error> {
        if self.applies_to(method) { Ok(()) } else { Err(self.missing_from(method)) }
    }

    /// Builds the error which says that `method` lacks this parameter, and lists those that it has.
    fn missing_from(self, method: Method) -> Error {
        let known = Self::of(method).map(Self::name).collect::<Vec<_>>().join(", ");
        let reason = if method == Method::TwoPoint && Self::OF_BASELINE.contains(&self) {
            ", since any baseline cancels between its two probes"
        } else if method == Method::TwoPoint && self == Self::Mirror {
            ", since its probes are always mirrored"
        } else {
            ""
        };
        invalid!("{method} has no parameter '{self}'{reason}. It has: {known}")
            .of_kind(ErrorKind::NoSuchParameter)
    }
}

impl Params {
    /// Returns the value of `param`, or `None` if the method has no such parameter.
    pub fn get(&self, param: Param) -> Option<Value> {
        // `field` needs mutable access, so it is called on a copy.
        let mut copy = *self;
        copy.field(param).map(|field| field.get())
    }

    /// Returns the value of `param`, or `None` if the method lacks it or its value is a word.
    pub fn number(&self, param: Param) -> Option<f64> {
        self.get(param)?.number()
    }

    /// Returns the distribution of the direction u. It is Gaussian, as in the paper, for a method
    /// that has no such parameter.
    pub fn directions(&self) -> Directions {
        let is_used = |&choice: &Directions| self.get(Param::Directions) == Some(choice.into());
        Directions::ALL.iter().copied().find(is_used).unwrap_or(Directions::Gaussian)
    }

    /// Sets `param`, after checking that the method has it and that `value` is in its range.
    /// Call [`Self::check`] afterwards, to check the values against each other.
    pub fn set(&mut self, param: Param, value: Value) -> Result<(), Error> {
        let method = self.method();
        let field = self.field(param).ok_or_else(|| param.missing_from(method))?;
        field.set(param.check(value)?);
        Ok(())
    }

    /// Returns whether the method has `param`, with this `value`.
    pub fn has(&self, param: Param, value: impl Into<Value>) -> bool {
        self.get(param) == Some(value.into())
    }

    /// Returns the number of directions in one estimate, which is 1 if the method has no such
    /// parameter.
    pub fn probes(&self) -> u64 {
        self.number(Param::Probes).map_or(1, |probes| probes as u64)
    }

    /// Returns the method whose iterations these parameters give. That is the method itself, unless
    /// its switches have made it another of the paper's.
    pub fn acts_as(&self) -> Method {
        match self.method() {
            _ if self.has(Param::Mirror, true) => Method::TwoPoint,
            Method::Conventional if !self.has(Param::Baseline, Baseline::None) => Method::OnePoint,
            method => method,
        }
    }
}
