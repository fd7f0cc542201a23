//! Presets and experiments for the lab's tests.

use ron::extensions::Extensions;
use serde::Deserialize;
use serde::de::DeserializeOwned;
use zoview_engine::stream::Seed;
use zoview_engine::vector::max_abs;
use zoview_lab::experiment::{Change, Experiment, Instance, Patch, Preset};
use zoview_lab::problems::pricing::model::{Pricing, cost_ratios};
use zoview_lab::problems::pricing::{Market, Product};
use zoview_lab::problems::{AnyProblem, BuiltIn, ModelConstants};
use zoview_lab::study::Monitor;
use zoview_text::Label;
use zoview_work::cancel::Cancel;

/// The parts of a file in `presets` that decide a run.
#[derive(Deserialize)]
struct ShippedPreset {
    products: Vec<Product>,
    #[serde(default)]
    settings: Patch,
}

fn from_ron<T: DeserializeOwned>(text: &str) -> T {
    let options = ron::Options::default().with_default_extension(Extensions::IMPLICIT_SOME);
    options.from_str(text).unwrap()
}

/// Returns a built-in problem, or one of the price lists that zoview ships.
pub fn preset(name: &str) -> Preset {
    if let Ok(problem) = name.parse::<BuiltIn>() {
        return AnyProblem::from(problem).into();
    }
    let path = format!("{}/../../presets/{name}.ron", env!("CARGO_MANIFEST_DIR"));
    let ShippedPreset { products, settings } = from_ron(&std::fs::read_to_string(path).unwrap());
    let market = Market { name: Label::new(name), products, ..Market::default() };
    Preset { problem: market.into(), settings, later: Vec::new() }
}

/// Returns the paper's eight weeks.
pub fn weeks() -> [Preset; 8] {
    [8, 12, 21, 25, 29, 32, 38, 49].map(|week| preset(&format!("2022-w{week:02}")))
}

/// Parses settings as they are written in a file, without the brackets around them.
pub fn patch(fields: &str) -> Patch {
    from_ron(&format!("({fields})"))
}

/// Parses an assignment such as `beta=0.003` as a change for every lane that it is meant for.
pub fn change(assignment: &str) -> Change {
    Change::Set { lane: None, set: assignment.parse().unwrap() }
}

/// Returns the preset `name` under the settings `fields`, which are written as for [`patch`].
pub fn experiment(name: &str, fields: &str) -> Experiment {
    preset(name).experiment(&patch(fields)).unwrap()
}

/// Returns an instance of the paper's model for these `prices`, with the costs that `seed` draws.
pub fn pricing_of(prices: &[f64], buyers: u32, seed: u64) -> Pricing {
    let (model, scale) = (ModelConstants::default(), max_abs(prices));
    let ratios: Vec<f64> = cost_ratios(&model, Seed(seed)).take(prices.len()).collect();
    let scaled = prices.iter().map(|price| price / scale).collect();
    Pricing::new(scaled, &ratios, vec![0.5; prices.len()], buyers, &model)
}

/// Calls `work` with a monitor that ignores progress and never cancels.
pub fn unmonitored<T>(work: impl FnOnce(Monitor) -> T) -> T {
    work(Monitor { cancel: &Cancel::default(), tick: &|| () })
}

/// Returns the pricing model of the first week of `instance`.
pub fn pricing(instance: &Instance) -> Pricing {
    (&*instance.weeks[0] as &dyn std::any::Any).downcast_ref::<Pricing>().unwrap().clone()
}
