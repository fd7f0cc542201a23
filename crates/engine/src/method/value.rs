//! The values of parameters, and the types that they can be given and kept in.

use std::fmt;

use super::choices::SWITCH;
use super::{Baseline, Directions, Output, Param};
use zoview_base::error::Error;

/// The value of a [`Param`].
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Value {
    /// A real or whole number.
    Number(f64),
    /// One of a parameter's choices.
    Word(&'static str),
}

impl Value {
    #[doc(hidden)]
    pub fn number(self) -> Option<f64> {
        if let Self::Number(number) = self { Some(number) } else { None }
    }
}

macro_rules! from_numbers {
    ($($number:ty),+) => {$(
        impl From<$number> for Value {
            fn from(number: $number) -> Self {
                Self::Number(number as f64)
            }
        }
    )+};
}
from_numbers!(f64, i32, i64, u32, u64, usize);

impl From<bool> for Value {
    fn from(on: bool) -> Self {
        Self::Word(SWITCH[usize::from(!on)])
    }
}

impl From<&'static str> for Value {
    fn from(word: &'static str) -> Self {
        Self::Word(word)
    }
}

impl fmt::Display for Value {
    /// Reads back as exactly the same value.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Number(number) if number == 0.0 || (1e-3..1e9).contains(&number.abs()) => {
                write!(f, "{number}")
            }
            Self::Number(number) => write!(f, "{number:e}"),
            Self::Word(word) => f.write_str(word),
        }
    }
}

/// What a parameter can be set to: a number, a `bool`, a choice such as [`Baseline::Fresh`], a
/// word, or a `String` that spells any of those.
pub trait Setting {
    /// This as a value of `param`.
    ///
    /// # Errors
    ///
    /// If `param` does not allow it.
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

/// Where a method keeps one parameter. Values are checked before they get here.
pub trait ParamSlot {
    fn get(&self) -> Value;
    fn set(&mut self, value: Value);
}

macro_rules! fields {
    ($($type:ty: $value:ident => $read:expr,)+) => {$(
        impl ParamSlot for $type {
            fn get(&self) -> Value {
                (*self).into()
            }

            fn set(&mut self, $value: Value) {
                *self = $read.unwrap_or(*self);
            }
        }
    )+};
}
fields! {
    f64: value => value.number(),
    u64: value => value.number().map(|number| number as u64),
    bool: value => Some(value == true.into()),
}

macro_rules! choices {
    ($($choice:ty),+) => {$(
        impl From<$choice> for Value {
            fn from(choice: $choice) -> Self {
                Self::Word(choice.name())
            }
        }

        fields!($choice: value => value.to_string().parse().ok(),);
    )+};
}
choices!(Baseline, Directions, Output);
