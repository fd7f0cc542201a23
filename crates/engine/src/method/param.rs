//! The names, meanings and allowed values of the methods' parameters.

use std::fmt;

use super::choices::SWITCH;
use super::{Baseline, Batch, Directions, Method, Output, Params, Value};
use zoview_base::error::{Error, ErrorKind, ensure, invalid};

use zoview_base::names::{named_enum, unknown};
use zoview_base::number::grouped;

/// The most samples in a batch, and the most batches in a window.
const MOST_SAMPLES: u64 = 1_000_000;
const MOST_BATCHES: u64 = 10_000;
/// The longest survey. Its losses are all kept, and fitted again and again.
const MOST_SURVEYED: u64 = 5_000;

named_enum! {
    /// A parameter of a method. Not every method has every one.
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
        /// Where one-point's c comes from: `"window"`, `"fresh"` or `"none"`.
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
        /// The samples drawn for c₀, and for each fresh baseline.
        BaselineSamples = "c0-samples",
        /// The law of u: `"gaussian"`, `"sphere"` or `"signs"`.
        Directions = "directions",
        /// Which iterate is the answer: the `"last"` or a uniformly `"random"` one.
        Output = "output",
        /// Adaptive: β at the end of the budget, as a share of β₀.
        FinalStep = "beta-end",
        /// Adaptive: μ at the end of the budget, as a share of μ₀.
        FinalSmoothing = "mu-end",
        /// Adaptive: whether steps are divided by the gradient's running RMS, `"on"` or `"off"`.
        Normalise = "normalise",
        /// Adaptive: whether the slopes of f give a second estimate, `"on"` or `"off"`.
        Slopes = "slopes",
        /// Adaptive: whether coordinates on a plateau drift off it, `"on"` or `"off"`.
        Explore = "explore",
        /// Adaptive: whether steps grow while they keep pointing one way, `"on"` or `"off"`.
        Boost = "boost",
        /// Adaptive: the last share of the budget whose iterates are averaged.
        Average = "average",
        /// Adaptive and surrogate: whether a loss far from the others is skipped, `"on"` or `"off"`.
        Guard = "guard",
        /// Whether the probes of one comparison get the same random draws, `"on"` or `"off"`.
        CommonSeeds = "common-seeds",
        /// Surrogate: whether the radius follows the evidence, `"on"` or `"off"`.
        Resize = "resize",
        /// Surrogate: whether the probes' ellipsoid follows the curvature, `"on"` or `"off"`.
        Reshape = "reshape",
        /// Surrogate: whether the bias of wide probes is taken out, `"on"` or `"off"`.
        Debias = "debias",
        /// Surrogate: for how many losses at the start it takes small iterations, and refits to all.
        /// A budget of up to five times as many is run that way to its end.
        Survey = "survey",
        /// Surrogate: the largest share of the losses that the guard may take for faults.
        FaultShare = "fault-share",
        /// Surrogate: whether it is wary of chance ties, of a curvature that is lost in noise, and
        /// of an untried x beside failures; `"on"` or `"off"`.
        Steady = "steady",
        /// Surrogate: whether an error is given only once x has settled, `"on"` or `"off"`.
        Settle = "settle",
    }
}

/// The values that a parameter allows.
#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    Positive,
    NonNegative,
    /// In (0, 1].
    Factor,
    /// In \[0, 1\].
    Share,
    Whole {
        least: u64,
        most: u64,
    },
    Choice(&'static [&'static str]),
}

impl Param {
    /// The paper's own, which have keys and are shown from the start.
    #[doc(hidden)]
    pub const MAIN: [Self; 4] =
        [Self::StepSize, Self::Smoothing, Self::DistanceWeight, Self::Window];

    #[doc(hidden)]
    pub fn kind(self) -> Kind {
        match self {
            Self::StepSize | Self::Smoothing | Self::MinSmoothing => Kind::Positive,
            Self::DistanceWeight => Kind::NonNegative,
            Self::StepDecay | Self::SmoothingDecay | Self::FinalStep | Self::FinalSmoothing => {
                Kind::Factor
            }
            Self::Average | Self::FaultShare => Kind::Share,
            Self::Survey => Kind::Whole { least: 0, most: MOST_SURVEYED },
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
            | Self::Resize
            | Self::Reshape
            | Self::Debias
            | Self::Steady
            | Self::Settle => Kind::Choice(SWITCH),
        }
    }

    #[doc(hidden)]
    pub fn applies_to(self, method: Method) -> bool {
        Params::new(method, Batch::Growing).get(self).is_some()
    }

    /// The parameters of `method`.
    #[doc(hidden)]
    pub fn of(method: Method) -> impl Iterator<Item = Self> {
        Self::ALL.iter().copied().filter(move |param| param.applies_to(method))
    }

    #[doc(hidden)]
    pub fn check_applies(self, method: Method) -> Result<(), Error> {
        if self.applies_to(method) { Ok(()) } else { Err(self.missing_from(method)) }
    }

    fn missing_from(self, method: Method) -> Error {
        let known = Self::of(method).map(Self::name).collect::<Vec<_>>().join(", ");
        invalid!("{method} has no parameter '{self}'. It has: {known}")
            .of_kind(ErrorKind::NoSuchParameter)
    }

    #[doc(hidden)]
    pub fn parse(self, text: &str) -> Result<Value, Error> {
        let text = text.trim();
        self.check(match self.kind() {
            Kind::Choice(words) => {
                let word = words.iter().find(|&&word| word == text);
                Value::Word(word.ok_or_else(|| unknown(self.name(), text, words))?)
            }
            _ => Value::Number(text.parse().map_err(|_| self.refuse(format_args!("'{text}'")))?),
        })
    }

    #[doc(hidden)]
    pub fn check(self, value: Value) -> Result<Value, Error> {
        let allowed = match (self.kind(), value) {
            (Kind::Positive, Value::Number(v)) => v > 0.0 && v.is_finite(),
            (Kind::NonNegative, Value::Number(v)) => v >= 0.0 && v.is_finite(),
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

    fn refuse(self, found: impl fmt::Display) -> Error {
        let wanted = match self.kind() {
            Kind::Positive => "a finite number above 0".to_owned(),
            Kind::NonNegative => "a finite number, 0 or more".to_owned(),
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

impl Params {
    /// None if the method has no such parameter.
    pub fn get(&self, param: Param) -> Option<Value> {
        { *self }.field(param).map(|field| field.get())
    }

    pub fn number(&self, param: Param) -> Option<f64> {
        self.get(param)?.number()
    }

    /// The law of u, which for a method without directions is the paper's.
    pub fn directions(&self) -> Directions {
        let is_used = |&law: &Directions| self.get(Param::Directions) == Some(law.into());
        Directions::ALL.iter().copied().find(is_used).unwrap_or(Directions::Gaussian)
    }

    /// Checks the value by itself. [`Self::check`] checks the values against each other.
    pub fn set(&mut self, param: Param, value: Value) -> Result<(), Error> {
        let method = self.method();
        self.field(param).ok_or_else(|| param.missing_from(method))?.set(param.check(value)?);
        Ok(())
    }

    pub fn check(&self) -> Result<(), Error> {
        let Some(least) = self.get(Param::MinSmoothing) else { return Ok(()) };
        let Some(first) = self.get(Param::Smoothing) else { return Ok(()) };
        let (fits, method) = (least.number() <= first.number(), self.method());
        ensure!(fits, "mu-min ({least}) must not exceed mu0 ({first}) for {method}");
        Ok(())
    }
}
