//! Makes a price list a problem: its wording, its default parameters and its instances.

use std::sync::Arc;

use serde_json::{Value, json};
use zoview_engine::method::Method::{Adaptive, Conventional, Surrogate};
use zoview_engine::method::Param::{
    Average, FinalSmoothing, FinalStep, Guard, Smoothing, SmoothingDecay, StepDecay, StepSize,
    Survey,
};
use zoview_engine::method::{Assignment, Batch};
use zoview_engine::stream::Seed;
use zoview_text::{Label, counted};

use super::market::Market;
use crate::problems::any_problem::AnyProblem;
use crate::problems::constants::{Constant, ModelConstants};
use crate::problems::environment::{Environment, Shop};
use crate::problems::spec::{MethodDefaults, ProblemSpec, ProductList, Profile, Terms};

/// The name of the family of all price lists, as `--problem` spells it.
pub const PRICING: &str = "pricing";

const TERMS: Terms = Terms {
    variable: "product",
    decision: "prices",
    map: "prices",
    table: "Prices",
    objective: "profit",
    sampling: "It posts those prices and counts what sells.",
};

/// The parameters of `--schedules tracking`. The step size and the smoothing radius never decay, so
/// that the prices can follow a change of week.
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
    fn profile(&self) -> Profile {
        Profile {
            source: self.source.to_string(),
            terms: &TERMS,
            family: Some(PRICING),
            value_range: Some(self.price_range()),
            display_scale: self.scale(),
            leading_pair: dearest_pair(&self.prices()),
            constants: Constant::ALL,
            has_buyers: true,
            ..Profile::new(&self.name, &self.description, self.products.len())
        }
    }

    fn story(&self, buyers: u32) -> String {
        format!(
            "{} from {}, and {} in each sample. obj is cost minus revenue for one \
             sample, in units of {}.",
            counted(self.products.len(), "product"),
            self.price_range(),
            counted(buyers as usize, "buyer"),
            self.money(self.scale())
        )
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

    fn defaults(&self) -> MethodDefaults {
        let assignments = |_| {
            vec![
                // The guard against outliers is off. The loss is bounded here, and a sale after
                // many samples without one is no outlier.
                Assignment::new(Adaptive, Guard, false.into()),
                // One scale is the highest price, and half of that is far too wide a probe for a
                // cheap product. The product would be priced out of the market, where F is flat
                // and no slope leads back.
                Assignment::of(Surrogate, Smoothing, 0.1),
                Assignment::of(Surrogate, Survey, 0.0),
            ]
        };
        MethodDefaults {
            tracking: Some(TRACKING),
            ..MethodDefaults::by_batch(Some(Batch::Growing), assignments)
        }
    }

    /// Derives the seed from the relative prices, so that renaming a list does not change its runs.
    fn branch(&self, seed: Seed) -> Seed {
        // Rounding to f32 makes the same prices in another unit give the same seed.
        self.theta()
            .into_iter()
            .fold(seed, |seed, theta| seed.child((theta as f32).to_bits().into()))
    }

    fn product_list(&self) -> Option<&dyn ProductList> {
        Some(self)
    }
}

/// Returns the indices of the highest and the second highest price, or None with only one price.
fn dearest_pair(prices: &[f64]) -> Option<[usize; 2]> {
    let mut order: Vec<usize> = (0..prices.len()).collect();
    order.sort_by(|&a, &b| prices[b].total_cmp(&prices[a]));
    order.first_chunk().copied()
}

impl ProductList for Market {
    fn short_name(&self, index: usize) -> String {
        let name = &self.products[index].name;
        if name.is_empty() { (index + 1).to_string() } else { name.to_string() }
    }

    fn show_profit(&self, objective: f64) -> String {
        self.money(-objective * self.scale())
    }

    fn first(&self, count: usize) -> AnyProblem {
        let mut market = self.clone();
        market.products.truncate(count);
        market.into()
    }

    fn renamed(&self, name: &Label) -> AnyProblem {
        Self { name: name.clone(), ..self.clone() }.into()
    }

    fn pinned(&self, model: &ModelConstants, seed: Seed) -> AnyProblem {
        self.with_ratios(model, seed).into()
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
