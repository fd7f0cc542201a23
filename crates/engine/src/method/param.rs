//! The names, meanings and allowed values of the methods' parameters.

use std::fmt;

use zoview_base::error::{Error, invalid};
use zoview_base::names::{named_enum, unknown};
use zoview_base::number::grouped;

use super::choices::{Baseline, Directions, Output, SWITCH};
use super::value::Value;

/// The largest number of samples that a parameter may ask for in one batch.
const MOST_SAMPLES: u64 = 1_000_000;
/// The largest number of past batches that one-point's baseline may use.
const MOST_BATCHES: u64 = 10_000;
/// The largest number of points in surrogate's survey. The survey refits to all of its points in
/// every iteration, so a larger survey would be slow.
const MOST_SURVEYED: u64 = 5_000;
/// The largest number of directions in one estimate.
const MOST_PROBES: u64 = 1_000;
/// The revision of surrogate that a new run uses.
pub(super) const LATEST_REVISION: u64 = 2;

named_enum! {
    /// A parameter of a method. Each method has only some of the parameters.
    #[non_exhaustive]
    pub enum Param as "parameter" {
        /// β₀, the step size before any decay.
        StepSize = "beta",
        /// μ₀, the first smoothing radius.
        Smoothing = "mu0",
        /// M, how strongly the baseline discounts batches drawn far away.
        DistanceWeight = "distance-weight",
        /// s_max, how many past batches the baseline uses.
        Window = "s-max",
        /// Where the baseline c of a one-point estimate comes from; see [`Baseline`].
        Baseline = "baseline",
        /// The factor on β in each iteration; 1 keeps the step constant.
        StepDecay = "beta-decay",
        /// γ, the factor on μ in each iteration.
        SmoothingDecay = "gamma",
        /// μ_min, the least smoothing radius.
        MinSmoothing = "mu-min",
        /// m₀, the size of the first batch.
        BatchSize = "batch-size",
        /// What each iteration adds to the batch size; 0 keeps it constant.
        BatchGrowth = "batch-growth",
        /// The number of samples drawn for the first baseline c₀, and for each fresh baseline.
        BaselineSamples = "c0-samples",
        /// The distribution of the direction u; see [`Directions`].
        Directions = "directions",
        /// Which iterate is the answer: the `"last"` or a uniformly `"random"` one.
        Output = "output",
        /// Adaptive: β at the end of the budget, as a share of β₀.
        FinalStep = "beta-end",
        /// Adaptive: μ at the end of the budget, as a share of μ₀.
        FinalSmoothing = "mu-end",
        /// Adaptive: whether steps are divided by the gradient's running RMS, `"on"` or `"off"`.
        Normalise = "normalise",
        /// Adaptive: whether the partial derivatives of f on each batch give a second gradient
        /// estimate, `"on"` or `"off"`.
        Slopes = "slopes",
        /// Adaptive: whether coordinates on a plateau drift off it, `"on"` or `"off"`.
        Explore = "explore",
        /// Adaptive: whether steps grow while they keep pointing one way, `"on"` or `"off"`.
        Boost = "boost",
        /// Adaptive: the last share of the budget whose iterates are averaged.
        Average = "average",
        /// Adaptive and surrogate: whether outliers among the losses are skipped, `"on"` or
        /// `"off"`.
        Guard = "guard",
        /// Whether batches whose losses are compared use common random numbers, `"on"` or `"off"`.
        CommonSeeds = "common-seeds",
        /// Surrogate: whether the sampling radius adapts to the measured noise and bias, `"on"` or
        /// `"off"`.
        Resize = "resize",
        /// Surrogate: whether the sampling ellipsoid adapts to the curvature, `"on"` or `"off"`.
        Reshape = "reshape",
        /// Surrogate: whether the gradient is corrected for the bias that a wide sampling radius
        /// causes, `"on"` or `"off"`.
        Debias = "debias",
        /// Surrogate: the number of latest points to which the model is refitted after each
        /// iteration. With 0, Kalman filters update the model instead, which is faster and less
        /// accurate.
        Survey = "survey",
        /// Surrogate: the largest share of the losses that may be skipped as outliers. Extreme
        /// losses that are more frequent than this count as part of the objective.
        FaultShare = "fault-share",
        /// Surrogate: whether three safeguards apply, `"on"` or `"off"`. Losses that tie by chance
        /// are not taken for a flat F. Steps are short while the model is mostly noise. And while
        /// evaluations fail, the answer is the last point that was evaluated successfully.
        Steady = "steady",
        /// Surrogate: whether a standard error stays infinite until x has settled, `"on"` or
        /// `"off"`.
        Settle = "settle",
        /// Surrogate: the revision of the method, 1 or 2. A stored run names its revision, so that
        /// it replays with the numbers that it had.
        Revision = "revision",
        /// N, the number of directions in one estimate. They share its batch evenly.
        Probes = "probes",
        /// Whether one-point and conventional also probe the mirror image of each direction, as
        /// two-point does, `"on"` or `"off"`. Any baseline then cancels.
        Mirror = "mirror",
        /// The standard deviation s with which Gaussian directions are drawn. Importance weights
        /// keep the mean of the estimate as it is with s = 1.
        Widen = "widen",
        /// The constant c of the baseline `"fixed"`.
        Constant = "c",
    }
}

/// The values that a parameter allows.
#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    /// A finite number above 0.
    Positive,
    /// A finite number that is 0 or more.
    NonNegative,
    /// Any finite number.
    Real,
    /// A number above 0 and at most 1.
    Factor,
    /// A number from 0 to 1, inclusive.
    Share,
    /// A whole number from `least` to `most`, inclusive.
    Whole { least: u64, most: u64 },
    /// One of these words.
    Choice(&'static [&'static str]),
}

impl Param {
    /// The paper's four main parameters. The dashboard has key bindings for them, and shows them
    /// from the start.
    #[doc(hidden)]
    pub const MAIN: [Self; 4] =
        [Self::StepSize, Self::Smoothing, Self::DistanceWeight, Self::Window];

    /// The parameters that describe a baseline.
    #[doc(hidden)]
    pub const OF_BASELINE: [Self; 5] =
        [Self::Baseline, Self::DistanceWeight, Self::Window, Self::BaselineSamples, Self::Constant];

    /// Returns the values that this parameter allows.
    #[doc(hidden)]
    pub fn kind(self) -> Kind {
        match self {
            Self::StepSize | Self::Smoothing | Self::MinSmoothing | Self::Widen => Kind::Positive,
            Self::Constant => Kind::Real,
            Self::Probes => Kind::Whole { least: 1, most: MOST_PROBES },
            Self::DistanceWeight => Kind::NonNegative,
            Self::StepDecay | Self::SmoothingDecay | Self::FinalStep | Self::FinalSmoothing => {
                Kind::Factor
            }
            Self::Average | Self::FaultShare => Kind::Share,
            Self::Survey => Kind::Whole { least: 0, most: MOST_SURVEYED },
            Self::Revision => Kind::Whole { least: 1, most: LATEST_REVISION },
            Self::Window => Kind::Whole { least: 1, most: MOST_BATCHES },
            Self::BatchSize | Self::BaselineSamples => Kind::Whole { least: 1, most: MOST_SAMPLES },
            Self::BatchGrowth => Kind::Whole { least: 0, most: MOST_SAMPLES },
            Self::Baseline => Kind::Choice(Baseline::NAMES),
            Self::Directions => Kind::Choice(Directions::NAMES),
            Self::Output => Kind::Choice(Output::NAMES),
            Self::Normalise
            | Self::Slopes
            | Self::Explore
            | Self::Boost
            | Self::Guard
            | Self::CommonSeeds
            | Self::Mirror
            | Self::Resize
            | Self::Reshape
            | Self::Debias
            | Self::Steady
            | Self::Settle => Kind::Choice(SWITCH),
        }
    }

    /// Parses `text` as a value of this parameter, and checks that the value is allowed.
    #[doc(hidden)]
    pub fn parse(self, text: &str) -> Result<Value, Error> {
        let text = text.trim();
        let value = match self.kind() {
            Kind::Choice(words) => {
                let word = words.iter().find(|&&word| word == text);
                Value::Word(word.ok_or_else(|| unknown(self.name(), text, words))?)
            }
            _ => Value::Number(text.parse().map_err(|_| self.refuse(format_args!("'{text}'")))?),
        };
        self.check(value)
    }

    /// Returns `value` if this parameter allows it, and otherwise an error that says what is
    /// allowed.
    #[doc(hidden)]
    pub fn check(self, value: Value) -> Result<Value, Error> {
        let allowed = match (self.kind(), value) {
            (Kind::Positive, Value::Number(v)) => v > 0.0 && v.is_finite(),
            (Kind::NonNegative, Value::Number(v)) => v >= 0.0 && v.is_finite(),
            (Kind::Real, Value::Number(v)) => v.is_finite(),
            (Kind::Factor, Value::Number(v)) => v > 0.0 && v <= 1.0,
            (Kind::Share, Value::Number(v)) => (0.0..=1.0).contains(&v),
            (Kind::Whole { least, most }, Value::Number(v)) => {
                v.fract() == 0.0 && (least as f64..=most as f64).contains(&v)
            }
            (Kind::Choice(words), Value::Word(word)) => words.contains(&word),
            _ => false,
        };
        if allowed { Ok(value) } else { Err(self.refuse(value)) }
    }

    /// Builds the error which says what this parameter allows, and that `found` is not allowed.
    fn refuse(self, found: impl fmt::Display) -> Error {
        let wanted = match self.kind() {
            Kind::Positive => "a finite number above 0".to_owned(),
            Kind::NonNegative => "a finite number, 0 or more".to_owned(),
            Kind::Real => "a finite number".to_owned(),
            Kind::Factor => "above 0 and at most 1".to_owned(),
            Kind::Share => "from 0 to 1".to_owned(),
            Kind::Whole { least, most } => {
                format!("a whole number from {least} to {}", grouped(most))
            }
            Kind::Choice(words) => format!("one of {}", words.join(", ")),
        };
        invalid!("{self} must be {wanted}, not {found}")
    }
}
