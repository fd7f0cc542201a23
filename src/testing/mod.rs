//! What the unit tests share, and the tests that belong to no one module.

#[cfg(feature = "app")]
mod app;
#[cfg(feature = "app")]
mod lesson_claims;

#[cfg(feature = "app")]
pub use app::{change, experiment, patch, preset, pricing_of, seeded, unmonitored};

use crate::moments::Moments;

/// The standard errors allowed. The seeds are fixed, but there are over a thousand comparisons.
pub const Z: f64 = 4.0;

#[track_caller]
pub fn assert_near(value: f64, expected: f64, standard_error: f64, what: &str) {
    let allowed = Z * standard_error + 1e-12 * expected.abs();
    assert!((value - expected).abs() <= allowed, "{what}: {value} is not {expected} ± {allowed}");
}

#[track_caller]
pub fn assert_mean(values: impl IntoIterator<Item = f64>, expected: f64, what: &str) {
    let moments: Moments = values.into_iter().collect();
    assert_near(moments.mean(), expected, moments.standard_error().unwrap(), what);
}

/// The mean is between the bounds, and by more than chance.
#[cfg(feature = "app")]
#[track_caller]
pub fn assert_mean_within(values: impl IntoIterator<Item = f64>, low: f64, high: f64, what: &str) {
    let moments: Moments = values.into_iter().collect();
    let (mean, margin) = (moments.mean(), 3.0 * moments.standard_error().unwrap());
    assert!(
        low < mean - margin && mean + margin < high,
        "{what}: {mean} ± {margin} is not within {low} to {high}"
    );
}
