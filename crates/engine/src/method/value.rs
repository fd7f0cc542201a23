//! The [`Value`] of a parameter, and its conversions from Rust types.

use std::fmt;

use super::choices::{Baseline, Directions, Output, SWITCH};

/// The value of a [`Param`](crate::Param).
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Value {
    /// A real or whole number.
    Number(f64),
    /// One of a parameter's choices.
    Word(&'static str),
}

impl Value {
    /// Returns the number, or `None` for a word.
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
    /// Writes text that parses back to exactly this value.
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

macro_rules! from_choices {
    ($($choice:ty),+) => {$(
        impl From<$choice> for Value {
            fn from(choice: $choice) -> Self {
                Self::Word(choice.name())
            }
        }
    )+};
}
from_choices!(Baseline, Directions, Output);
