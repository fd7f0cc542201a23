//! What a step lets the student move, and what it sets by hand.

use std::fmt;
use std::str::FromStr;

use serde::Deserialize;

use crate::error::{Error, ensure, invalid};
use crate::limits::ESTIMATES;
use crate::method::Param;
use crate::names::stored_as_text;
use crate::problems::Constant;

/// Values set by hand in the Variance or the Idea view. They change no run.
#[derive(Clone, Copy, Debug, Default, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Pins {
    #[serde(rename = "c")]
    pub baseline: Option<f64>,
    #[serde(rename = "mu")]
    pub smoothing: Option<f64>,
    pub samples: Option<u64>,
    /// These two are the Idea view's alone.
    pub fixed_cost: Option<f64>,
    pub estimates: Option<usize>,
}

impl Pins {
    pub fn check(&self) -> Result<(), Error> {
        ensure!(self.baseline.is_none_or(|c| c.abs() <= 1e100), "c must be a finite number");
        let is_positive = |mu: f64| mu > 0.0 && mu.is_finite();
        ensure!(self.smoothing.is_none_or(is_positive), "μ must be a finite number above 0");
        // Two-point splits them.
        ensure!(
            self.samples.is_none_or(|samples| (2..=1000).contains(&samples) && samples % 2 == 0),
            "the samples must be an even number from 2 to 1,000"
        );
        self.fixed_cost.map(|cost| Constant::FixedCost.check(cost)).transpose()?;
        let fits = self.estimates.is_none_or(|count| count <= ESTIMATES);
        ensure!(fits, "the heaps hold at most {ESTIMATES} estimates");
        Ok(())
    }
}

/// A knob as a lesson names it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Taught {
    Param(Param),
    FixedCost,
    Baseline,
    Smoothing,
    Samples,
    Price,
    Seed,
}

const NAMED: [(&str, Taught); 6] = [
    ("fixed-cost", Taught::FixedCost),
    ("c", Taught::Baseline),
    ("mu", Taught::Smoothing),
    ("samples", Taught::Samples),
    ("price", Taught::Price),
    ("seed", Taught::Seed),
];

impl FromStr for Taught {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        let named = NAMED.iter().find(|(own, _)| *own == name.trim());
        named.map_or_else(|| name.parse().map(Self::Param), |&(_, knob)| Ok(knob))
    }
}

impl fmt::Display for Taught {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Param(param) => param.fmt(f),
            _ => f.write_str(NAMED.iter().find(|(_, knob)| knob == self).map_or("", |it| it.0)),
        }
    }
}

stored_as_text!(Taught);

/// `beta=0.002`: a knob with a value as it would be typed.
#[derive(Clone, Debug, PartialEq)]
pub struct KnobValue {
    pub knob: Taught,
    pub value: String,
}

impl FromStr for KnobValue {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let wrong = || invalid!("expected NAME=VALUE, as in beta=0.002");
        let (knob, value) = text.split_once('=').ok_or_else(wrong)?;
        Ok(Self { knob: knob.parse()?, value: value.trim().to_owned() })
    }
}

impl fmt::Display for KnobValue {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}={}", self.knob, self.value)
    }
}

stored_as_text!(KnobValue);
