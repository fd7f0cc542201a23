//! The numbers that a lesson's text can take from the screen, written `{gap}` or `{median:2}`.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Deserializer, de};

use super::step::Step;
use crate::error::{Error, ensure, invalid};
use crate::figure::View;
use crate::names::{named_enum, stored_as_text};

named_enum! {
    /// `docs/formats.md` says what each is.
    pub enum Reading as "number" {
        Objective = "obj",
        Regret = "regret",
        Median = "median",
        MeanRegret = "mean-regret",
        Drawn = "drawn",
        Iterations = "iterations",
        Profit = "profit",
        Start = "start",
        Best = "best",
        BestProfit = "best-profit",
        YourProfit = "your-profit",
        FixedCost = "fixed-cost",
        Gap = "gap",
        Wins = "wins",
        Smoothing = "mu",
        Baseline = "c",
        BestConstant = "best-c",
        Exact = "f",
        Truth = "true",
        Ratio = "ratio",
        SpreadWithout = "sd-zero",
        SpreadWith = "sd-baseline",
        SpreadOfTwo = "sd-two",
        Noise = "noise",
        Direction = "direction",
        Miss = "miss",
        VarianceWithout = "variance-zero",
        VarianceWith = "variance",
        VarianceOfTwo = "variance-two",
        Price = "x",
        Side = "u",
        Loss = "loss",
        Estimate = "g",
        LossBelow = "loss-below",
        LossAbove = "loss-above",
        Mean = "mean",
        Spread = "spread",
        Wrong = "wrong",
        Estimates = "estimates",
        Knob = "knob",
    }
}

impl Reading {
    /// Refuses one that the step's screen does not compute.
    pub(super) fn check_shown(self, step: &Step) -> Result<(), Error> {
        let (is_shown, needed) = match self {
            Self::Median | Self::MeanRegret | Self::Gap | Self::Wins => {
                (step.view == View::Race && step.bands, "the race view with bands")
            }
            Self::Smoothing | Self::Baseline | Self::Exact | Self::Truth => {
                (matches!(step.view, View::Variance | View::Idea), "the variance or idea view")
            }
            Self::Knob => (!step.knobs().is_empty(), "a knob"),
            _ if self >= Self::Price => (step.view == View::Idea, "the idea view"),
            _ if self > Self::Baseline => (step.view == View::Variance, "the variance view"),
            _ => (true, ""),
        };
        ensure!(is_shown, "'{self}' needs {needed}");
        Ok(())
    }
}

/// `median`, or `median:2` for the second lane's. The lane comes back counted from 0.
fn reading_of_lane(text: &str) -> Result<(Reading, usize), Error> {
    let (name, lane) = text.split_once(':').unwrap_or((text, "1"));
    let lane = lane.trim().parse::<usize>().unwrap_or(0);
    ensure!(lane > 0, "in {{{text}}}, the lane must be a number from 1");
    Ok((name.parse()?, lane - 1))
}

/// A number that is written out, or one from the screen with its lane.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Operand {
    Number(f64),
    Reading(Reading, usize),
}

impl FromStr for Operand {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        match text.trim().replace('−', "-").parse::<f64>() {
            Ok(number) if number.is_finite() => Ok(Self::Number(number)),
            _ => reading_of_lane(text).map(|(reading, lane)| Self::Reading(reading, lane)),
        }
    }
}

impl<'de> Deserialize<'de> for Operand {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        #[derive(Deserialize)]
        #[serde(untagged, expecting = "expected a number, or a number's name between quotes")]
        enum Written {
            Number(f64),
            Name(String),
        }
        let text = match Written::deserialize(deserializer)? {
            Written::Number(number) => number.to_string(),
            Written::Name(name) => name,
        };
        text.parse().map_err(de::Error::custom)
    }
}

impl fmt::Display for Operand {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Number(number) => number.fmt(f),
            Self::Reading(reading, 0) => reading.fmt(f),
            Self::Reading(reading, lane) => write!(f, "{reading}:{}", lane + 1),
        }
    }
}

/// `median < -10`, or `median:2 > median:1`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Condition {
    pub left: Operand,
    pub is_below: bool,
    pub right: Operand,
}

impl Condition {
    /// None while a number is missing. One that is not a number, as in a run that has blown up,
    /// meets no condition.
    pub fn holds(&self, value: impl Fn(Operand) -> Option<f64>) -> Option<bool> {
        let (left, right) = (value(self.left)?, value(self.right)?);
        Some(if self.is_below { left < right } else { left > right })
    }
}

impl FromStr for Condition {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let sides = text.split_once(['<', '>']).filter(|(_, right)| !right.starts_with('='));
        let wrong = || invalid!("expected two sides with < or > between them, as in median < -10");
        let (left, right) = sides.ok_or_else(wrong)?;
        Ok(Self { left: left.parse()?, is_below: text.contains('<'), right: right.parse()? })
    }
}

impl fmt::Display for Condition {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} {} {}", self.left, if self.is_below { '<' } else { '>' }, self.right)
    }
}

stored_as_text!(Condition);

/// `text` with each reading replaced. `value` also gets the lane, from 0. `{{` is a brace.
pub fn fill(
    text: &str,
    mut value: impl FnMut(Reading, usize) -> Result<String, Error>,
) -> Result<String, Error> {
    let (mut filled, mut rest) = (String::new(), text);
    while let Some((before, after)) = rest.split_once('{') {
        filled.push_str(before);
        if let Some(after) = after.strip_prefix('{') {
            filled.push('{');
            rest = after;
            continue;
        }
        let unclosed = || invalid!("a {{ is not closed; write {{{{ for a plain one");
        let (inside, after) = after.split_once('}').ok_or_else(unclosed)?;
        let (reading, lane) = reading_of_lane(inside)?;
        filled.push_str(&value(reading, lane)?);
        rest = after;
    }
    Ok(filled + rest)
}
