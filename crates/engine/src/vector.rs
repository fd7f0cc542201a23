//! Vector arithmetic on slices.

/// Returns the inner product a·b.
#[inline]
pub fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

/// Returns the Euclidean norm ‖a‖.
#[inline]
pub fn norm(a: &[f64]) -> f64 {
    dot(a, a).sqrt()
}

/// Returns ‖a − b‖².
#[inline]
pub fn squared_distance(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| (a - b) * (a - b)).sum()
}

/// Returns the Euclidean distance between two points.
pub fn distance(a: &[f64], b: &[f64]) -> f64 {
    squared_distance(a, b).sqrt()
}

/// Sets `out` to x + scale·u.
#[inline]
pub fn offset(out: &mut [f64], x: &[f64], scale: f64, u: &[f64]) {
    for ((out, x), u) in out.iter_mut().zip(x).zip(u) {
        *out = x + scale * u;
    }
}

/// Returns the largest absolute value in `a`, or 0 if `a` is empty.
#[inline]
pub fn max_abs(a: &[f64]) -> f64 {
    a.iter().fold(0.0, |largest, a| a.abs().max(largest))
}
