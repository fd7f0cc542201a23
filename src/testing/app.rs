//! Presets and experiments, as the command's unit tests set them up.

use proptest::test_runner::{Config, RngSeed};

use crate::cancel::Cancel;
use crate::experiment::{Change, Experiment, Instance, Patch, Preset};
use crate::files::catalog::Catalog;
use crate::problems::ModelConstants;
use crate::problems::pricing::{Pricing, cost_ratios};
use crate::stream::Seed;
use crate::study::Monitor;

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
    let (model, scale) = (ModelConstants::default(), crate::vector::max_abs(prices));
    let ratios: Vec<f64> = cost_ratios(&model, Seed(seed)).take(prices.len()).collect();
    let scaled = prices.iter().map(|price| price / scale).collect();
    Pricing::new(scaled, &ratios, vec![0.5; prices.len()], buyers, &model)
}

pub fn unmonitored<T>(work: impl FnOnce(Monitor) -> T) -> T {
    work(Monitor { cancel: &Cancel::default(), tick: &|| () })
}

impl Instance {
    pub fn pricing(&self) -> Pricing {
        (&*self.weeks[0] as &dyn std::any::Any).downcast_ref::<Pricing>().unwrap().clone()
    }
}

/// The same cases in every run.
pub fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(2024), failure_persistence: None, ..Config::default() }
}
