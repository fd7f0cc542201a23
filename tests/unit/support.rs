//! What the tests share: presets, experiments and statistical assertions.

use proptest::test_runner::{Config, RngSeed};
use zoview::internals::cancel::Cancel;
use zoview::internals::experiment::{Change, Experiment, Instance, Patch, Preset};
use zoview::internals::files::catalog::Catalog;
use zoview::internals::moments::Moments;
use zoview::internals::problems::ModelConstants;
use zoview::internals::problems::pricing::model::{Pricing, cost_ratios};
use zoview::internals::stream::Seed;
use zoview::internals::study::Monitor;
use zoview::internals::vector::max_abs;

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
    let file = format!("(version: 1, products: [(price: 1)], settings: ({fields}))");
    Preset::parse(&file).unwrap().settings
}

pub fn change(assignment: &str) -> Change {
    Change::Set { lane: None, set: assignment.parse().unwrap() }
}

pub fn experiment(name: &str, fields: &str) -> Experiment {
    preset(name).experiment(&patch(fields)).unwrap()
}

pub fn pricing_of(prices: &[f64], buyers: u32, seed: u64) -> Pricing {
    let (model, scale) = (ModelConstants::default(), max_abs(prices));
    let ratios: Vec<f64> = cost_ratios(&model, Seed(seed)).take(prices.len()).collect();
    let scaled = prices.iter().map(|price| price / scale).collect();
    Pricing::new(scaled, &ratios, vec![0.5; prices.len()], buyers, &model)
}

pub fn unmonitored<T>(work: impl FnOnce(Monitor) -> T) -> T {
    work(Monitor { cancel: &Cancel::default(), tick: &|| () })
}

pub fn pricing(instance: &Instance) -> Pricing {
    (&*instance.weeks[0] as &dyn std::any::Any).downcast_ref::<Pricing>().unwrap().clone()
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
