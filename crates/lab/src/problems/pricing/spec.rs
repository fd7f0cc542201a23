//! A price list as a problem: its words, its settings and its defaults.

use std::sync::Arc;

use serde_json::{Value, json};

use super::market::Market;
use crate::problems::constants::{Constant, ModelConstants};
use crate::problems::environment::{Environment, Shop};
use crate::problems::spec::{AnyProblem, ProblemSpec, Terms};
use zoview_engine::method::Method::{Adaptive, Conventional, Surrogate};
use zoview_engine::method::Param::{
    Average, FinalSmoothing, FinalStep, Guard, Smoothing, SmoothingDecay, StepDecay, StepSize,
    Survey,
};
use zoview_engine::method::{Assignment, Batch};
use zoview_engine::stream::Seed;
use zoview_text::{Label, counted};

/// The `--problem` that presets and price lists are of.
pub const PRICING: &str = "pricing";

const TERMS: Terms = Terms {
    variable: "product",
    decision: "prices",
    map: "prices",
    table: "Prices",
    objective: "profit",
    sampling: "It posts those prices and counts what sells.",
};

/// Steps and radii that never die out, so that the prices can follow a change of week.
const TRACKING: &[Assignment] = &[
    Assignment::proposed(StepSize, 3e-4),
    Assignment::proposed(StepDecay, 1.0),
    Assignment::proposed(Smoothing, 0.05),
    Assignment::proposed(SmoothingDecay, 1.0),
    Assignment::of(Conventional, StepSize, 1e-4),
    Assignment::of(Conventional, StepDecay, 1.0),
    Assignment::of(Conventional, Smoothing, 0.05),
    Assignment::of(Conventional, SmoothingDecay, 1.0),
    Assignment::of(Adaptive, StepSize, 0.006),
    Assignment::of(Adaptive, FinalStep, 1.0),
    Assignment::of(Adaptive, Smoothing, 0.06),
    Assignment::of(Adaptive, FinalSmoothing, 1.0),
    Assignment::of(Adaptive, Average, 0.0),
];

impl From<Market> for AnyProblem {
    fn from(market: Market) -> Self {
        Self::new(market)
    }
}

impl ProblemSpec for Market {
    fn name(&self) -> &str {
        &self.name
    }

    fn description(&self) -> &str {
        &self.description
    }

    fn story(&self, buyers: u32) -> String {
        format!(
            "{} from {}, and {} in each sample. obj is cost minus revenue for one sample, in units of {}.",
            counted(self.products.len(), "product"),
            self.price_range(),
            counted(buyers as usize, "buyer"),
            self.money(self.scale())
        )
    }

    fn dimension(&self) -> usize {
        self.products.len()
    }

    fn variable_name(&self, index: usize) -> String {
        self.product_name(index)
    }

    fn show(&self, _: usize, x: f64) -> String {
        self.money(x * self.scale())
    }

    fn environment(&self, model: &ModelConstants, buyers: u32, seed: Seed) -> Arc<dyn Environment> {
        Arc::new(self.pricing(model, buyers, seed))
    }

    fn source(&self) -> &str {
        &self.source
    }

    fn family(&self) -> Option<&'static str> {
        Some(PRICING)
    }

    fn terms(&self) -> &'static Terms {
        &TERMS
    }

    fn short_name(&self, index: usize) -> String {
        let name = &self.products[index].name;
        if name.is_empty() { (index + 1).to_string() } else { name.to_string() }
    }

    fn show_objective(&self, objective: f64) -> String {
        self.money(-objective * self.scale())
    }

    fn value_range(&self) -> Option<String> {
        Some(self.price_range())
    }

    fn display_scale(&self) -> f64 {
        self.scale()
    }

    /// The dearest products.
    fn leading_pair(&self) -> Option<[usize; 2]> {
        let (prices, mut order) = (self.prices(), Vec::from_iter(0..self.products.len()));
        order.sort_by(|&a, &b| prices[b].total_cmp(&prices[a]));
        order.first_chunk().copied()
    }

    fn constants(&self) -> &'static [Constant] {
        Constant::ALL
    }

    fn has_buyers(&self) -> bool {
        true
    }

    /// f is bounded here, and a sale after many samples without one is no outlier.
    fn defaults(&self, _: Batch) -> Vec<Assignment> {
        vec![
            Assignment::new(Adaptive, Guard, false.into()),
            // A scale is the highest price, of which half is far too wide a probe for a cheap
            // product. It would be priced out of the market, where nothing leads back.
            Assignment::of(Surrogate, Smoothing, 0.1),
            Assignment::of(Surrogate, Survey, 0.0),
        ]
    }

    fn tracking_defaults(&self) -> Option<&'static [Assignment]> {
        Some(TRACKING)
    }

    fn branch(&self, seed: Seed) -> Seed {
        // Rounded, so that the same prices in another unit give the same run.
        self.theta()
            .into_iter()
            .fold(seed, |seed, theta| seed.child((theta as f32).to_bits().into()))
    }

    fn first(&self, count: usize) -> Option<AnyProblem> {
        let mut market = self.clone();
        market.products.truncate(count);
        Some(market.into())
    }

    fn renamed(&self, name: &Label) -> Option<AnyProblem> {
        Some(Self { name: name.clone(), ..self.clone() }.into())
    }

    fn pinned(&self, model: &ModelConstants, seed: Seed) -> Option<AnyProblem> {
        Some(self.with_ratios(model, seed).into())
    }

    fn to_json(&self, environment: &dyn Environment) -> Value {
        let shop = environment.shop();
        json!({
            "prices": self.prices(),
            "names": self.products.iter().map(|product| &product.name).collect::<Vec<_>>(),
            "currency": self.currency,
            "theta": shop.map(Shop::recorded_prices),
            "w": shop.map(Shop::unit_costs),
            "buyers": shop.map(Shop::buyers),
        })
    }
}
