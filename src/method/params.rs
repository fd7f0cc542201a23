//! The values of one method's parameters.

use super::{Method, Param, Value};
use crate::error::{Error, ensure};
use crate::names::named_enum;

named_enum! {
    /// The paper's two batch schedules: m_k = 30 + 2k, and m_k = 1.
    pub enum Batch as "batch" {
        Growing = "growing",
        Single = "single",
    }
}

named_enum! {
    /// Where a one-point estimate gets its c.
    pub enum Baseline as "baseline" {
        Window = "window",
        None = "none",
        Fresh = "fresh",
    }
}

named_enum! {
    /// The law of the direction u.
    pub enum Directions as "directions" {
        Gaussian = "gaussian",
        Sphere = "sphere",
        Signs = "signs",
    }
}

named_enum! {
    /// Which iterate is the answer. The theorems are about a random one.
    pub enum Output as "output" {
        Last = "last",
        Random = "random",
    }
}

named_enum! {
    /// An ingredient that can be left out.
    pub enum Switch as "switch" {
        On = "on",
        Off = "off",
    }
}

/// [`Param`] says what each field means.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Params {
    pub method: Method,
    pub step_size: f64,
    pub step_decay: f64,
    pub smoothing: f64,
    pub smoothing_decay: f64,
    pub min_smoothing: f64,
    pub distance_weight: f64,
    pub window: u64,
    pub baseline: Baseline,
    pub baseline_samples: u64,
    pub batch_size: u64,
    pub batch_growth: u64,
    pub directions: Directions,
    pub output: Output,
    pub final_step: f64,
    pub final_smoothing: f64,
    pub normalise: Switch,
    pub slopes: Switch,
    pub explore: Switch,
    pub boost: Switch,
    pub average: f64,
}

impl Params {
    /// The defaults. For the paper's methods they are the paper's settings.
    pub fn new(method: Method, batch: Batch) -> Self {
        let (batch_size, batch_growth) = match batch {
            Batch::Growing => (30, 2),
            Batch::Single => (1, 0),
        };
        let paper = Self {
            method,
            step_size: 1e-3,
            step_decay: 0.95,
            smoothing: 0.19,
            smoothing_decay: 0.95,
            min_smoothing: 1e-4,
            distance_weight: 0.1,
            window: 10,
            baseline: Baseline::None,
            baseline_samples: 20,
            batch_size,
            batch_growth,
            directions: Directions::Gaussian,
            output: Output::Last,
            final_step: 1.0,
            final_smoothing: 1.0,
            normalise: Switch::Off,
            slopes: Switch::Off,
            explore: Switch::Off,
            boost: Switch::Off,
            average: 0.0,
        };
        match method {
            Method::OnePoint => Self { baseline: Baseline::Window, ..paper },
            Method::TwoPoint => paper,
            // μ is constant, and its floor is out of the way of any μ₀ worth trying.
            Method::Conventional => Self {
                step_size: 1e-5,
                smoothing: 1e-3,
                smoothing_decay: 1.0,
                min_smoothing: 1e-9,
                ..paper
            },
            Method::Adaptive => Self {
                step_size: 0.005,
                final_step: 0.06,
                smoothing: 0.1,
                final_smoothing: 0.4,
                batch_size: 1,
                batch_growth: 0,
                directions: Directions::Signs,
                normalise: Switch::On,
                slopes: Switch::On,
                explore: Switch::On,
                boost: Switch::On,
                average: 0.1,
                ..paper
            },
        }
    }

    pub fn get(&self, param: Param) -> Value {
        match param {
            Param::StepSize => self.step_size.into(),
            Param::Smoothing => self.smoothing.into(),
            Param::DistanceWeight => self.distance_weight.into(),
            Param::Window => (self.window as f64).into(),
            Param::Baseline => self.baseline.name().into(),
            Param::StepDecay => self.step_decay.into(),
            Param::SmoothingDecay => self.smoothing_decay.into(),
            Param::MinSmoothing => self.min_smoothing.into(),
            Param::BatchSize => (self.batch_size as f64).into(),
            Param::BatchGrowth => (self.batch_growth as f64).into(),
            Param::BaselineSamples => (self.baseline_samples as f64).into(),
            Param::Directions => self.directions.name().into(),
            Param::Output => self.output.name().into(),
            Param::FinalStep => self.final_step.into(),
            Param::FinalSmoothing => self.final_smoothing.into(),
            Param::Normalise => self.normalise.name().into(),
            Param::Slopes => self.slopes.name().into(),
            Param::Explore => self.explore.name().into(),
            Param::Boost => self.boost.name().into(),
            Param::Average => self.average.into(),
        }
    }

    /// Checks the value by itself. [`Self::check`] checks the values against each other.
    pub fn set(&mut self, param: Param, value: Value) -> Result<(), Error> {
        param.check_applies(self.method)?;
        let (number, word) = match param.check(value)? {
            Value::Number(number) => (number, ""),
            Value::Word(word) => (0.0, word),
        };
        match param {
            Param::StepSize => self.step_size = number,
            Param::Smoothing => self.smoothing = number,
            Param::DistanceWeight => self.distance_weight = number,
            Param::Window => self.window = number as u64,
            Param::Baseline => self.baseline = word.parse()?,
            Param::StepDecay => self.step_decay = number,
            Param::SmoothingDecay => self.smoothing_decay = number,
            Param::MinSmoothing => self.min_smoothing = number,
            Param::BatchSize => self.batch_size = number as u64,
            Param::BatchGrowth => self.batch_growth = number as u64,
            Param::BaselineSamples => self.baseline_samples = number as u64,
            Param::Directions => self.directions = word.parse()?,
            Param::Output => self.output = word.parse()?,
            Param::FinalStep => self.final_step = number,
            Param::FinalSmoothing => self.final_smoothing = number,
            Param::Normalise => self.normalise = word.parse()?,
            Param::Slopes => self.slopes = word.parse()?,
            Param::Explore => self.explore = word.parse()?,
            Param::Boost => self.boost = word.parse()?,
            Param::Average => self.average = number,
        }
        Ok(())
    }

    pub fn check(&self) -> Result<(), Error> {
        ensure!(
            self.min_smoothing <= self.smoothing || !Param::MinSmoothing.applies_to(self.method),
            "mu-min ({}) must not exceed mu0 ({}) for {}",
            self.get(Param::MinSmoothing),
            self.get(Param::Smoothing),
            self.method
        );
        Ok(())
    }

    /// m_k.
    pub fn batch_at(&self, k: u64) -> u64 {
        self.batch_size + self.batch_growth * k
    }
}
