//! The few operations on slices that the formulas need.

pub fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

pub fn norm(a: &[f64]) -> f64 {
    dot(a, a).sqrt()
}

pub fn squared_distance(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| (a - b) * (a - b)).sum()
}

/// Sets `out` to x + scale·u.
pub fn offset(out: &mut [f64], x: &[f64], scale: f64, u: &[f64]) {
    for ((out, x), u) in out.iter_mut().zip(x).zip(u) {
        *out = x + scale * u;
    }
}

/// The largest absolute value.
pub fn max_abs(a: &[f64]) -> f64 {
    a.iter().fold(0.0, |largest, a| a.abs().max(largest))
}
