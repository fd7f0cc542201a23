//! Formats the value of a variable with its unit and a sensible number of digits.

use zoview_engine::space::Variable;
use zoview_text::{fixed, significant};

/// The sign between a value on a log scale and the factor by which it is uncertain.
pub const BY_FACTOR: &str = "×/÷";
/// A value gets round(`SCALE_DIGITS` − log₁₀ scale) decimals, which resolves about a
/// three-hundredth of its variable's scale.
const SCALE_DIGITS: f64 = 2.5;
/// The most decimals that a value without an exponent gets.
const MOST_DECIMALS: f64 = 12.0;
/// A small standard error may add up to this many decimals to those that the scale calls for.
const FINER_DECIMALS: f64 = 2.0;
/// Values of a size outside this range, other than 0, are cut to significant digits instead of to
/// decimals.
const PLAIN_SIZES: std::ops::Range<f64> = 1e-3..1e7;

/// On a log scale, an error above this share of the value is shown as a factor. Adding and
/// subtracting it would mislead, and could reach below zero.
const WIDEST_SUM: f64 = 0.2;

/// Formats `x` with the variable's unit and any standard `error`, as in `$14.25 ± 0.03`. The
/// variable's scale and the error decide how many digits are worth showing.
pub fn show_value(variable: &Variable, x: f64, error: Option<f64>) -> String {
    let scale = if variable.is_log() { x } else { variable.scale_in_use() };
    let by_scale = (SCALE_DIGITS - libm::log10(scale)).round().max(0.0);
    // A still finer error is only rounding, or means that a bound holds the variable.
    let error =
        error.filter(|error| error.is_finite() && -libm::log10(*error) < by_scale + FINER_DECIMALS);
    let decimals = error.map_or(by_scale, |error| by_scale.max(-libm::log10(error).floor()));
    let is_extreme = x != 0.0 && (x.abs() < PLAIN_SIZES.start || x.abs() >= PLAIN_SIZES.end);
    let mut text = if variable.is_integer() {
        // Adding 0 turns −0 into 0.
        fixed(x + 0.0, 0)
    } else if is_extreme {
        let digits = decimals + libm::log10(x.abs()).floor() + 1.0;
        significant(x, digits.clamp(2.0, 15.0) as usize)
    } else {
        fixed(x, decimals.min(MOST_DECIMALS) as usize)
    };
    if let Some(error) = error
        && (!variable.is_integer() || error >= 0.5)
    {
        // On a log scale, the error of ln x is error / x, and x is uncertain by a factor.
        text += &if variable.is_log() && error > WIDEST_SUM * x {
            format!(" {BY_FACTOR} {}", significant(libm::exp(error / x), 2))
        } else {
            format!(" ± {}", significant(error, 1))
        };
    }
    // A word such as `kg` follows the number, and a symbol such as `$` goes before it.
    let unit = variable.unit_name();
    if unit.contains(char::is_alphanumeric) {
        format!("{text} {unit}")
    } else {
        format!("{unit}{text}")
    }
}
