//! What the tests of all zoview's crates share: statistical assertions and seeded property tests.

use proptest::test_runner::{Config, RngSeed};
use zoview_base::moments::Moments;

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
#[track_caller]
pub fn assert_mean_within(values: impl IntoIterator<Item = f64>, low: f64, high: f64, what: &str) {
    let moments: Moments = values.into_iter().collect();
    let (mean, margin) = (moments.mean(), 3.0 * moments.standard_error().unwrap());
    assert!(
        low < mean - margin && mean + margin < high,
        "{what}: {mean} ± {margin} is not within {low} to {high}"
    );
}

/// A sweep tries one in this many of its cases. CI sets `ZOVIEW_EVERY_CASE`, and tries them all.
pub fn stride() -> usize {
    if std::env::var_os("ZOVIEW_EVERY_CASE").is_some() { 1 } else { 20 }
}

/// The same cases in every run.
pub fn seeded(cases: u32) -> Config {
    let cases = cases.div_ceil(stride() as u32);
    Config { cases, rng_seed: RngSeed::Fixed(2024), failure_persistence: None, ..Config::default() }
}
