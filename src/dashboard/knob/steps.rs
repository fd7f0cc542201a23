//! How far one key press moves a value. Throughout, `by` is 1 for up and −1 for down.

use zoview_base::names::cycle;
use zoview_engine::method::{Kind, Param, Value};
use zoview_text::round_to;

/// Returns the next number above `value` (if `by` is positive) or below it in the series
/// …, 0.1, 0.2, 0.5, 1, 2, 5, 10, 20, ….
pub fn next_round(value: f64, by: isize) -> f64 {
    let power = value.log10().floor() as i32;
    let decade = |power| [1.0, 2.0, 5.0].map(|digit| round_to(digit * 10f64.powi(power), 1));
    let rungs: Vec<f64> = (power - 1..=power + 1).flat_map(decade).collect();
    next_rung(&rungs, value, by)
}

/// Returns the nearest of the ascending `rungs` that is above `value` (if `by` is positive) or
/// below it. Returns `value` itself if there is no rung on that side.
pub fn next_rung(rungs: &[f64], value: f64, by: isize) -> f64 {
    let found = if by > 0 {
        rungs.iter().find(|&&rung| rung > value)
    } else {
        rungs.iter().rfind(|&&rung| rung < value)
    };
    found.copied().unwrap_or(value)
}

/// Returns the value of a user's own parameter after one key press in the direction `by`.
///
/// Nothing is known of such a parameter but whether it `is_whole`. A whole number goes through
/// 1, 2, 5, 10 and so on, and any other number is doubled or halved.
pub fn nudged_own(value: f64, is_whole: bool, by: isize) -> f64 {
    if value == 0.0 {
        return if is_whole { by as f64 } else { 0.01 * by as f64 };
    }
    let moves_from_zero = (by > 0) == (value > 0.0);
    if is_whole {
        value.signum() * next_round(value.abs(), if moves_from_zero { 1 } else { -1 }).max(1.0)
    } else {
        (value * if moves_from_zero { 2.0 } else { 0.5 }).clamp(-1e100, 1e100)
    }
}

/// Returns the value of a built-in parameter after one key press in the direction `by`.
pub fn nudged(param: Param, value: Value, by: isize) -> Value {
    const DECAYS: [f64; 9] = [0.5, 0.8, 0.9, 0.95, 0.98, 0.99, 0.995, 0.999, 1.0];
    const SHARES: [f64; 8] = [0.0, 0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1.0];
    const WIDENINGS: [f64; 7] = [1.0, 1.1, 1.3, 1.5, 1.7, 2.0, 3.0];
    let number = match (param.kind(), value) {
        (Kind::Choice(words), Value::Word(word)) => return Value::Word(cycle(words, word, by)),
        (_, Value::Number(number)) => number,
        _ => return value,
    };
    // A held key stops well short of overflow or underflow. A typed value may lie further out.
    let bounded =
        |next: f64| if (by > 0 && next > 1e9) || (by < 0 && next < 1e-12) { number } else { next };
    Value::Number(match param.kind() {
        _ if param == Param::Widen => next_rung(&WIDENINGS, number, by),
        Kind::Real => round_to(number + by as f64, 12),
        Kind::NonNegative if number == 0.0 && by > 0 => 0.01,
        Kind::NonNegative if number == 0.0 => 0.0,
        // The discount M must change about tenfold before the baseline's weights change visibly.
        Kind::NonNegative => bounded(round_to(number * 10f64.powi(by as i32), 12)),
        Kind::Factor if matches!(param, Param::StepDecay | Param::SmoothingDecay) => {
            next_rung(&DECAYS, number, by)
        }
        Kind::Factor => next_rung(&SHARES[1..], number, by),
        Kind::Share => next_rung(&SHARES, number, by),
        Kind::Whole { least, most } => {
            next_round(number.max(0.5), by).floor().clamp(least as f64, most as f64)
        }
        Kind::Positive | Kind::Choice(_) => bounded(number * 2f64.powi(by as i32)),
    })
}
