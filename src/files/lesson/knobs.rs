//! The settings that a lesson's step lets the student move (knobs), and those that it fixes (pins).

use std::fmt;
use std::str::FromStr;

use serde::Deserialize;
use zoview_base::error::{Error, ensure, invalid};
use zoview_base::limits::ESTIMATES;
use zoview_base::names::stored_as_text;
use zoview_engine::method::{Param, WIDEST};
use zoview_lab::problems::Constant;

/// Values that are set by hand in the Variance or the Idea view. They change only what those views
/// measure, and never the race. A field that is None leaves the view to choose the value.
#[derive(Clone, Copy, Debug, Default, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Pins {
    /// The baseline c that the one-point estimator subtracts from the loss. None leaves the choice
    /// to the view.
    #[serde(rename = "c")]
    pub baseline: Option<f64>,
    /// The smoothing radius μ. None leaves the choice to the view.
    #[serde(rename = "mu")]
    pub smoothing: Option<f64>,
    /// The number of samples that one gradient estimate costs. None means the view's default.
    pub samples: Option<u64>,
    /// The constant that the Idea view adds to every loss, or None for that view's default. The
    /// Variance view ignores this field.
    pub fixed_cost: Option<f64>,
    /// The number of slope estimates that the Idea view shows, or None for that view's default. The
    /// Variance view ignores this field.
    pub estimates: Option<usize>,
    /// Whether the Idea view probes both sides of x for each estimate.
    #[serde(default)]
    pub mirror: bool,
    /// Whether the Idea view's mirrored probes share their random numbers.
    #[serde(default)]
    pub common_seeds: bool,
    /// The standard deviation of the Idea view's Gaussian u. None means that u is 1 or −1.
    pub widen: Option<f64>,
}

impl Pins {
    /// Checks that every value that is set is in its range.
    pub fn check(&self) -> Result<(), Error> {
        ensure!(self.baseline.is_none_or(|c| c.abs() <= 1e100), "c must be a finite number");
        let is_positive = |mu: f64| mu > 0.0 && mu.is_finite();
        ensure!(self.smoothing.is_none_or(is_positive), "μ must be a finite number above 0");
        // The two-point estimator spends half of the samples on each of its points.
        ensure!(
            self.samples.is_none_or(|samples| (2..=1000).contains(&samples) && samples % 2 == 0),
            "the samples must be an even number from 2 to 1,000"
        );
        if let Some(cost) = self.fixed_cost {
            Constant::FixedCost.check(cost)?;
        }
        let fits = self.estimates.is_none_or(|count| count <= ESTIMATES);
        ensure!(fits, "the heaps hold at most {ESTIMATES} estimates");
        ensure!(
            self.mirror || !self.common_seeds,
            "common seeds need mirrored probes, since a single probe has no other to share with"
        );
        let is_allowed = |widen: f64| (1.0..=WIDEST).contains(&widen);
        ensure!(self.widen.is_none_or(is_allowed), "widen must be from 1 to {WIDEST}");
        Ok(())
    }
}

/// A knob as a lesson file names it: a setting that the student is invited to change.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Taught {
    /// A parameter of a method, such as `beta`.
    Param(Param),
    /// The fixed cost K, which is added to every loss.
    FixedCost,
    /// The baseline c of the Variance or the Idea view.
    Baseline,
    /// The smoothing radius μ of the Variance or the Idea view.
    Smoothing,
    /// The number of samples that one estimate costs in the Variance or the Idea view.
    Samples,
    /// A price that the student sets by hand.
    Price,
    /// The run's random seed.
    Seed,
}

/// The name of each knob that is not a method's parameter.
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
        match NAMED.iter().find(|(known, _)| *known == name.trim()) {
            Some(&(_, knob)) => Ok(knob),
            None => name.parse().map(Self::Param),
        }
    }
}

impl fmt::Display for Taught {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Param(param) => param.fmt(f),
            _ => {
                let named = NAMED.iter().find(|(_, knob)| knob == self);
                f.write_str(named.map_or("", |(name, _)| name))
            }
        }
    }
}

stored_as_text!(Taught);

/// A knob and a value for it, written `beta=0.002`.
#[derive(Clone, Debug, PartialEq)]
pub struct KnobValue {
    pub knob: Taught,
    /// The value as a user would type it. It is parsed only when it is applied to the knob.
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
