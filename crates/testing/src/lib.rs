//! What the tests of all zoview's crates share: statistical assertions, seeded property tests and
//! fuzzing.

mod fuzz;
mod property;

pub use fuzz::{Corpus, fuzz};
pub use property::seeded;
use zoview_base::moments::Moments;

/// The number of standard errors by which a measurement may miss its expected value. It is this
/// large because the tests make over a thousand such comparisons.
pub const Z: f64 = 4.0;

/// Asserts that `value` is within [`Z`] standard errors of `expected`, allowing also for rounding.
/// `what` names the value in the failure message.
#[track_caller]
pub fn assert_near(value: f64, expected: f64, standard_error: f64, what: &str) {
    let allowed = Z * standard_error + 1e-12 * expected.abs();
    assert!((value - expected).abs() <= allowed, "{what}: {value} is not {expected} ± {allowed}");
}

/// Asserts that the mean of the independent `values` is within [`Z`] standard errors of `expected`.
#[track_caller]
pub fn assert_mean(values: impl IntoIterator<Item = f64>, expected: f64, what: &str) {
    let moments: Moments = values.into_iter().collect();
    assert_near(moments.mean(), expected, moments.standard_error().unwrap(), what);
}

/// Asserts that the mean of the independent `values` lies between `low` and `high`, and more than
/// three standard errors from each.
#[track_caller]
pub fn assert_mean_within(values: impl IntoIterator<Item = f64>, low: f64, high: f64, what: &str) {
    let moments: Moments = values.into_iter().collect();
    let (mean, margin) = (moments.mean(), 3.0 * moments.standard_error().unwrap());
    assert!(
        low < mean - margin && mean + margin < high,
        "{what}: {mean} ± {margin} is not within {low} to {high}"
    );
}

/// Returns n, where a test with many cases should try only one in n of them. That keeps a plain
/// `cargo test` quick. CI sets `ZOVIEW_EVERY_CASE`, which makes n 1.
pub fn stride() -> usize {
    if std::env::var_os("ZOVIEW_EVERY_CASE").is_some() { 1 } else { 20 }
}
