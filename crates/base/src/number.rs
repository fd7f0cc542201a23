//! The number formats that the engine's error messages need. The crate `zoview-text` has the rest.

/// Formats a whole number with commas between groups of three digits, as in `1,234,567`.
pub fn grouped(count: u64) -> String {
    let digits = count.to_string();
    let mut out = String::new();
    for (i, digit) in digits.chars().enumerate() {
        if i > 0 && (digits.len() - i).is_multiple_of(3) {
            out.push(',');
        }
        out.push(digit);
    }
    out
}

/// Formats `value` with at most `digits` significant digits. Sizes below 0.001 or from 100,000 up
/// are written with an exponent, so that results look like `0.002` or `1.8e-4`.
pub fn significant(value: f64, digits: usize) -> String {
    let rounded = round_to(value, digits);
    if rounded == 0.0 {
        "0".to_owned()
    } else if (1e-3..1e5).contains(&rounded.abs()) {
        rounded.to_string()
    } else {
        format!("{rounded:e}")
    }
}

/// Rounds `value` to `digits` significant decimal digits. `digits` must be at least 1.
pub fn round_to(value: f64, digits: usize) -> f64 {
    format!("{value:.*e}", digits - 1).parse().unwrap_or(value)
}
