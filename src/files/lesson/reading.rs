//! Readings: the numbers that a lesson takes from the screen, written `{gap}` or `{median:2}`.
//!
//! A step's text can show a reading, a [`Condition`] can compare readings, and an exercise can
//! ask for one. This file names and parses them. The dashboard computes their values.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Deserializer, de};
use zoview_base::error::{Error, ensure, invalid};
use zoview_base::names::{named_enum, stored_as_text};

named_enum! {
    /// A number that a lesson can take from the screen.
    ///
    /// F is the objective (the expected loss), g is one estimate of its gradient, c is the
    /// baseline that the one-point estimator subtracts from the loss, and μ is the smoothing
    /// radius. A lane is one method's run in the race. Bands repeat the race on several seeds.
    pub enum Reading as "number" {
        /// The objective at the lane's current point.
        Objective = "obj",
        /// The lane's objective minus the best known objective.
        Regret = "regret",
        /// The median over the bands' seeds of the lane's final objective, or of its final regret
        /// if the step sets `regret`. If the step enlarges the pane of the gradient norm, the
        /// probing cost or the baseline's error, it is the median of that quantity instead.
        Median = "median",
        /// The median over the bands' seeds of the lane's mean regret during a season. Outside a
        /// season it is the median of the value that the lane ends on.
        MeanRegret = "mean-regret",
        /// The number of samples that the lane has drawn.
        Drawn = "drawn",
        /// The number of iterations that the lane has completed.
        Iterations = "iterations",
        /// The expected profit, in money, at the lane's current point.
        Profit = "profit",
        /// The objective at the starting point.
        Start = "start",
        /// The best known objective.
        Best = "best",
        /// The expected profit, in money, at the best known point.
        BestProfit = "best-profit",
        /// The expected profit, in money, at the prices that the student has set by hand.
        YourProfit = "your-profit",
        /// The fixed cost K, a constant that is added to every loss.
        FixedCost = "fixed-cost",
        /// The median over the bands' seeds of the margin by which the better of the two compared
        /// runs beats the other.
        Gap = "gap",
        /// The number of the bands' seeds on which the better of the two compared runs wins.
        Wins = "wins",
        /// The smoothing radius μ that the Variance or the Idea view probes with.
        Smoothing = "mu",
        /// The baseline c in force in the Variance or the Idea view.
        Baseline = "c",
        /// The constant baseline that gives the one-point estimator its least variance.
        BestConstant = "best-c",
        /// The exact objective F(x) at the point that is being probed.
        Exact = "f",
        /// The true value that g estimates: the length of the smoothed gradient in the Variance
        /// view, and the slope in the Idea view.
        Truth = "true",
        /// The one-point estimator's variance with c = 0, divided by its variance with the
        /// baseline in force. A text shows it as "N times less" or "N times more".
        Ratio = "ratio",
        /// The standard deviation along the true gradient of the one-point estimate with c = 0.
        SpreadWithout = "sd-zero",
        /// The standard deviation along the true gradient of the one-point estimate with the
        /// baseline in force.
        SpreadWith = "sd-baseline",
        /// The standard deviation along the true gradient of the two-point estimate.
        SpreadOfTwo = "sd-two",
        /// The part of the one-point estimator's E‖g‖² that comes from sampling noise.
        Noise = "noise",
        /// The part of the one-point estimator's E‖g‖² that comes from the random direction.
        Direction = "direction",
        /// The part of the one-point estimator's E‖g‖² that comes from using c = 0 in place of the
        /// best constant baseline.
        Miss = "miss",
        /// The variance E‖g − ∇F_μ‖² of the one-point estimate with c = 0.
        VarianceWithout = "variance-zero",
        /// The variance E‖g − ∇F_μ‖² of the one-point estimate with the baseline in force.
        VarianceWith = "variance",
        /// The variance E‖g − ∇F_μ‖² of the two-point estimate.
        VarianceOfTwo = "variance-two",
        /// The variance E‖g − Eg‖² of a lane's own estimates, with all of its switches.
        LaneVariance = "lane-variance",
        /// The distance ‖Eg − ∇F‖ from the mean of a lane's estimates to the true gradient.
        LaneBias = "lane-bias",
        /// The part of a lane's variance that comes from c missing the best constant.
        PartLevel = "part-level",
        /// The part of a lane's variance that comes from the even part of F.
        PartCurvature = "part-curvature",
        /// The part of a lane's variance that comes from the odd part of F.
        PartDirection = "part-direction",
        /// The part of a lane's variance that comes from sampling noise.
        PartNoise = "part-noise",
        /// The point x at which the Idea view estimates the slope, in units of the variable's
        /// scale.
        Price = "x",
        /// The direction u of the Idea view's latest probe: −1 below x, or +1 above it.
        Side = "u",
        /// The loss that the Idea view's latest probe observed, rounded to two decimals.
        Loss = "loss",
        /// The estimate g = (loss − c) · u / μ from the Idea view's latest probe.
        Estimate = "g",
        /// The mean loss of the Idea view's probes below x.
        LossBelow = "loss-below",
        /// The mean loss of the Idea view's probes above x.
        LossAbove = "loss-above",
        /// The mean of the Idea view's estimates, with the two sides of x weighted equally.
        Mean = "mean",
        /// The standard deviation of the Idea view's estimates.
        Spread = "spread",
        /// The number of the Idea view's estimates whose sign is opposite to the true slope's.
        Wrong = "wrong",
        /// The number of estimates that the Idea view has drawn.
        Estimates = "estimates",
        /// The value of the step's knob, the setting that the student moves with the arrow keys.
        Knob = "knob",
    }
}

/// What a step must have on its screen for a reading to be computed.
#[derive(Clone, Copy)]
pub(super) enum Requirement {
    Nothing,
    RaceWithBands,
    VarianceView,
    IdeaView,
    VarianceOrIdeaView,
    Knob,
}

impl Reading {
    /// Returns what a step must have on its screen for this reading to be computed.
    pub(super) fn requirement(self) -> Requirement {
        match self {
            Self::Objective
            | Self::Regret
            | Self::Drawn
            | Self::Iterations
            | Self::Profit
            | Self::Start
            | Self::Best
            | Self::BestProfit
            | Self::YourProfit
            | Self::FixedCost => Requirement::Nothing,
            Self::Median | Self::MeanRegret | Self::Gap | Self::Wins => Requirement::RaceWithBands,
            Self::Smoothing | Self::Baseline | Self::Exact | Self::Truth => {
                Requirement::VarianceOrIdeaView
            }
            Self::BestConstant
            | Self::Ratio
            | Self::SpreadWithout
            | Self::SpreadWith
            | Self::SpreadOfTwo
            | Self::Noise
            | Self::Direction
            | Self::Miss
            | Self::VarianceWithout
            | Self::VarianceWith
            | Self::LaneVariance
            | Self::LaneBias
            | Self::PartLevel
            | Self::PartCurvature
            | Self::PartDirection
            | Self::PartNoise
            | Self::VarianceOfTwo => Requirement::VarianceView,
            Self::Price
            | Self::Side
            | Self::Loss
            | Self::Estimate
            | Self::LossBelow
            | Self::LossAbove
            | Self::Mean
            | Self::Spread
            | Self::Wrong
            | Self::Estimates => Requirement::IdeaView,
            Self::Knob => Requirement::Knob,
        }
    }
}

/// Parses a reading with an optional lane number, such as `median` or `median:2`. Returns the
/// reading and the lane's index from 0. Without a number, the first lane is meant.
fn reading_of_lane(text: &str) -> Result<(Reading, usize), Error> {
    let (name, lane) = text.split_once(':').unwrap_or((text, "1"));
    let lane = lane.trim().parse::<usize>().unwrap_or(0);
    ensure!(lane > 0, "in {{{text}}}, the lane must be a number from 1");
    Ok((name.parse()?, lane - 1))
}

/// One side of a condition, or the answer to an exercise.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Operand {
    /// A finite number that the lesson writes out.
    Number(f64),
    /// A number from the screen, with the index from 0 of the lane that it is taken from.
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

/// A strict comparison of two numbers, written `median < -10` or `median:2 > median:1`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Condition {
    pub left: Operand,
    /// True for `left < right`, and false for `left > right`.
    pub is_below: bool,
    pub right: Operand,
}

impl Condition {
    /// Returns whether the condition holds, given a function that looks up each side's value.
    /// Returns None while either value is missing. A value that is NaN, as in a run that has
    /// diverged, makes the condition false.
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

/// Returns `text` with each reading in braces replaced by what `value` returns for it. `value` is
/// given the reading and its lane's index from 0. `{{` stands for a plain opening brace.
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
