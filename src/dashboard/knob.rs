//! What the arrow keys can change: what each knob is called, what it does, and its steps.

use crate::method::{Kind, Param, Value, about_param};
use crate::names::cycle;
use crate::own_method::Name;
use crate::text::{round_to, significant};

/// Anything that the arrow keys can change.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Knob {
    Param(Param),
    /// A parameter of a program that is none of those.
    Own(Name),
    FixedCost,
    /// These, down to the seed, start the run again.
    Schedules,
    Shock,
    Batch,
    Protocol,
    Budget,
    Buyers,
    Seed,
    /// The rest change no run, only what is looked at.
    ManualBaseline,
    ManualSmoothing,
    ManualSamples,
    ManualCost,
    Variable(usize),
}

impl Knob {
    pub const FIRST: Self = Self::Param(Param::StepSize);
    /// The sliders of the Idea view. The Variance view has all but the last.
    pub const MANUAL: [Self; 4] =
        [Self::ManualBaseline, Self::ManualSmoothing, Self::ManualSamples, Self::ManualCost];

    /// Its symbol, and a line on what it does.
    pub fn about(&self) -> (&str, &'static str) {
        match self {
            Self::Param(param) => about_param(*param),
            Self::Own(name) => (name, "A parameter of your own method."),
            Self::FixedCost => ("K", "A fixed cost, added to every f."),
            Self::Schedules => ("schedule", "Steps that die out, or track. Restarts."),
            Self::Shock => ("shock", "A wandering term in f, its sd. Restarts."),
            Self::Batch => ("batch", "30 + 2k samples a batch, or 1. Restarts."),
            Self::Protocol => ("protocol", "The paper's text or its script. Restarts."),
            Self::Budget => ("budget", "Samples for each lane. Restarts."),
            Self::Buyers => ("buyers", "Buyers in one sample. Restarts."),
            Self::Seed => ("seed", "Fixes the costs and the draws. Restarts."),
            Self::ManualBaseline => ("c", "What a probe's loss is compared with."),
            Self::ManualSmoothing => ("μ", "How far from x the probes are."),
            Self::ManualSamples => ("batch", "The samples in one estimate."),
            Self::ManualCost => ("fixed cost", "Added to every loss. It moves no slope."),
            Self::Variable(_) => ("yours", "Set by hand."),
        }
    }
}

pub fn show(value: Value) -> String {
    match value {
        Value::Number(number) => significant(number, 4),
        word => word.to_string(),
    }
}

/// The next of 1, 2, 5, 10, 20 and so on, or of their tenths.
pub fn next_round(value: f64, by: isize) -> f64 {
    let power = value.log10().floor() as i32;
    let decade = |power| [1.0, 2.0, 5.0].map(|digit| round_to(digit * 10f64.powi(power), 1));
    let rungs: Vec<f64> = (power - 1..=power + 1).flat_map(decade).collect();
    next_rung(&rungs, value, by)
}

pub fn next_rung(rungs: &[f64], value: f64, by: isize) -> f64 {
    let found = if by > 0 {
        rungs.iter().find(|&&rung| rung > value)
    } else {
        rungs.iter().rfind(|&&rung| rung < value)
    };
    found.copied().unwrap_or(value)
}

/// The same for a program's parameter, of which nothing is known but whether it `is_whole`.
pub fn nudged_own(value: f64, is_whole: bool, by: isize) -> f64 {
    let grows = (by > 0) == (value > 0.0);
    match value {
        0.0 => {
            if is_whole {
                by as f64
            } else {
                0.01 * by as f64
            }
        }
        _ if is_whole => {
            value.signum() * next_round(value.abs(), if grows { 1 } else { -1 }).max(1.0)
        }
        _ => (value * if grows { 2.0 } else { 0.5 }).clamp(-1e100, 1e100),
    }
}

/// The value one key press from `value`.
pub fn nudged(param: Param, value: Value, by: isize) -> Value {
    const DECAYS: [f64; 9] = [0.5, 0.8, 0.9, 0.95, 0.98, 0.99, 0.995, 0.999, 1.0];
    const SHARES: [f64; 8] = [0.0, 0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1.0];
    let number = match (param.kind(), value) {
        (Kind::Choice(words), Value::Word(word)) => return Value::Word(cycle(words, word, by)),
        (_, Value::Number(number)) => number,
        _ => return value,
    };
    // Keys stop well short of overflow, though a typed value may be further out.
    let within =
        |next: f64| if (by > 0 && next > 1e9) || (by < 0 && next < 1e-12) { number } else { next };
    Value::Number(match param.kind() {
        Kind::NonNegative if number == 0.0 && by > 0 => 0.01,
        Kind::NonNegative if number == 0.0 => 0.0,
        // M must change about tenfold before the weights do so visibly.
        Kind::NonNegative => within(round_to(number * 10f64.powi(by as i32), 12)),
        Kind::Factor if matches!(param, Param::StepDecay | Param::SmoothingDecay) => {
            next_rung(&DECAYS, number, by)
        }
        Kind::Factor => next_rung(&SHARES[1..], number, by),
        Kind::Share => next_rung(&SHARES, number, by),
        Kind::Whole { least, most } => {
            next_round(number.max(0.5), by).floor().clamp(least as f64, most as f64)
        }
        Kind::Positive | Kind::Choice(_) => within(number * 2f64.powi(by as i32)),
    })
}
