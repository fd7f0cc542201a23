//! A number that a lesson quotes from the screen.

use zoview_text::{grouped, significant};

use crate::dashboard::state::Stage;

/// A number, with the text that the screen shows for it. Conditions and answers are checked
/// against the value, and the lesson's words contain the text.
pub struct Quoted {
    pub value: f64,
    pub text: String,
}

impl Quoted {
    /// Returns `value` with the text that `write` makes of it.
    pub fn new(value: f64, write: impl Fn(f64) -> String) -> Self {
        Self { value, text: write(value) }
    }

    /// Returns `value`, written to two significant digits.
    pub fn two_digits(value: f64) -> Self {
        Self { value, text: significant(value, 2) }
    }

    /// Returns `value`, written to four significant digits.
    pub fn four_digits(value: f64) -> Self {
        Self { value, text: significant(value, 4) }
    }

    /// Returns a count, written with commas between the thousands.
    pub fn count(count: u64) -> Self {
        Self { value: count as f64, text: grouped(count) }
    }

    /// Returns the expected profit at the point `x`, which is −F(x) in the units that people read.
    /// Returns None for a simulator.
    pub fn profit(stage: &Stage, x: &[f64]) -> Option<Self> {
        let value = -stage.problem().display_scale() * stage.exact()?.objective(x);
        Some(Self { value, text: stage.worth(x)? })
    }
}
