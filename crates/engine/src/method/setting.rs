//! The [`Setting`] trait, which lets a parameter be set from a number, a `bool`, a choice or text.

use zoview_base::error::Error;

use super::param::Param;
use super::value::Value;

/// What a parameter can be set to: a number, a `bool`, a choice such as `Baseline::Fresh`, a
/// word, or a `String` that spells any of those.
pub trait Setting {
    /// Converts this setting to a checked value of `param`.
    ///
    /// # Errors
    ///
    /// Fails if `param` does not allow the value.
    fn value_for(self, param: Param) -> Result<Value, Error>;
}

impl<T: Into<Value>> Setting for T {
    fn value_for(self, param: Param) -> Result<Value, Error> {
        param.check(self.into())
    }
}

impl Setting for &String {
    fn value_for(self, param: Param) -> Result<Value, Error> {
        param.parse(self)
    }
}

impl Setting for String {
    fn value_for(self, param: Param) -> Result<Value, Error> {
        param.parse(&self)
    }
}
