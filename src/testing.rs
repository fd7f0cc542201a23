//! What the unit tests share.

use crate::cancel::Cancel;
use crate::experiment::{Experiment, Patch};
use crate::files::catalog::Catalog;
use crate::files::preset::Preset;
use crate::pricing::{Model, Pricing, cost_ratios};
use crate::stream::Seed;
use crate::study::Watch;
use crate::study::stats::Moments;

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

pub fn preset(name: &str) -> Preset {
    Catalog::built_in().open(name, ".".as_ref()).unwrap()
}

/// Settings as they are written in a file, without the brackets.
pub fn patch(fields: &str) -> Patch {
    Preset::parse(&format!("(version: 1, products: [(price: 1)], settings: ({fields}))"))
        .unwrap()
        .settings
}

pub fn experiment(name: &str, fields: &str) -> Experiment {
    preset(name).experiment(&patch(fields)).unwrap()
}

pub fn pricing_of(prices: &[f64], buyers: u32, seed: u64) -> Pricing {
    let (model, scale) = (Model::default(), crate::vector::max_abs(prices));
    let ratios: Vec<f64> = cost_ratios(&model, Seed(seed)).take(prices.len()).collect();
    Pricing::new(
        prices.iter().map(|price| price / scale).collect(),
        &ratios,
        vec![0.5; prices.len()],
        buyers,
        &model,
    )
}

pub fn unwatched<T>(work: impl FnOnce(Watch) -> T) -> T {
    work(Watch { cancel: &Cancel::default(), tick: &|| () })
}

/// The same cases in every run.
pub fn seeded(cases: u32) -> proptest::test_runner::Config {
    let rng_seed = proptest::test_runner::RngSeed::Fixed(2024);
    proptest::test_runner::Config {
        cases,
        rng_seed,
        failure_persistence: None,
        ..Default::default()
    }
}
