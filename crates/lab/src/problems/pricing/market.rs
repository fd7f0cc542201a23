//! A price list: products and their recorded prices, in the list's own currency.

use serde::{Deserialize, Serialize};
use zoview_base::error::{Error, ensure};
use zoview_base::limits;
use zoview_base::price::Price;
use zoview_engine::stream::Seed;
use zoview_text::{Label, fixed, grouped, significant};

use super::model::{Pricing, cost_ratios};
use crate::problems::constants::{Constant, ModelConstants};

/// One row of a price list, as files store it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Product {
    #[serde(default, skip_serializing_if = "Label::is_empty")]
    pub name: Label,
    pub price: Price,
    /// The unit cost wᵢ, in the list's currency. If neither this nor `rho` is given, each instance
    /// draws a cost.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub cost: Option<f64>,
    /// The unit cost as a share ρᵢ of the price. It is an alternative to `cost`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub rho: Option<f64>,
    /// The price that the methods start from, in the list's currency. None leaves it to the model.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub start: Option<f64>,
}

impl Product {
    pub fn new(name: Label, price: Price) -> Self {
        Self { name, price, cost: None, rho: None, start: None }
    }

    /// Checks that the optional values are in range, and that `cost` and `rho` are not both given.
    pub fn check(&self) -> Result<(), Error> {
        ensure!(self.cost.and(self.rho).is_none(), "give a product its cost or its rho, not both");
        if let Some(cost) = self.cost {
            let is_allowed = (0.0..=1000.0 * self.price.get()).contains(&cost);
            ensure!(is_allowed, "a cost must be from 0 to 1000 times the price, not {cost}");
        }
        if let Some(rho) = self.rho {
            ensure!((0.0..=1000.0).contains(&rho), "rho must be from 0 to 1000, not {rho}");
        }
        if let Some(start) = self.start {
            let most = *limits::PRICES.end();
            let is_allowed = (0.0..=most).contains(&start);
            ensure!(is_allowed, "a start price must be from 0 to {most:e}, not {start}");
        }
        Ok(())
    }
}

/// A price list with at least one product.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Market {
    pub name: Label,
    pub description: Label,
    /// Whom the prices are credited to.
    pub source: Label,
    pub currency: Label,
    pub products: Vec<Product>,
}

impl Market {
    pub fn prices(&self) -> Vec<f64> {
        self.products.iter().map(|product| product.price.get()).collect()
    }

    /// Returns the highest recorded price, which is the unit in which the model measures money.
    pub fn scale(&self) -> f64 {
        self.products.iter().map(|product| product.price.get()).fold(0.0, f64::max)
    }

    /// Returns θᵢ, each recorded price divided by the highest one.
    pub fn theta(&self) -> Vec<f64> {
        let scale = self.scale();
        self.products.iter().map(|product| product.price.get() / scale).collect()
    }

    /// Returns each product's ratio ρᵢ of unit cost to price: as the list gives it, or else as
    /// `seed` draws it. Every product uses up a draw, so fixing one cost leaves the others as they
    /// were.
    fn ratios(&self, model: &ModelConstants, seed: Seed) -> Vec<f64> {
        let products = self.products.iter().zip(cost_ratios(model, seed));
        let fixed =
            |product: &Product| product.cost.map(|cost| cost / product.price.get()).or(product.rho);
        products.map(|(product, drawn)| fixed(product).unwrap_or(drawn)).collect()
    }

    /// Returns a copy in which each product without a `cost` has the `rho` that it gets under
    /// `seed`.
    pub(super) fn with_ratios(&self, model: &ModelConstants, seed: Seed) -> Self {
        let mut market = self.clone();
        for (product, rho) in market.products.iter_mut().zip(self.ratios(model, seed)) {
            product.rho = product.cost.is_none().then_some(rho);
        }
        market
    }

    /// Builds the instance of this list that `seed` gives.
    pub fn pricing(&self, model: &ModelConstants, buyers: u32, seed: Seed) -> Pricing {
        let scale = self.scale();
        let scaled = |own: Option<f64>| own.map_or(model[Constant::Start], |start| start / scale);
        let start = self.products.iter().map(|product| scaled(product.start)).collect();
        Pricing::new(self.theta(), &self.ratios(model, seed), start, buyers, model)
    }

    /// Formats the lowest and the highest price, as in `¥98 to ¥584`.
    pub(super) fn price_range(&self) -> String {
        let lowest = self.prices().into_iter().fold(f64::INFINITY, f64::min);
        format!("{} to {}", self.money(lowest), self.money(self.scale()))
    }

    /// Returns the name of the product at `index`, or a name such as `product 3` if it has none.
    pub fn product_name(&self, index: usize) -> String {
        let name = &self.products[index].name;
        if name.is_empty() { format!("product {}", index + 1) } else { name.to_string() }
    }

    /// Formats an amount with the list's currency. It has two decimals, unless the amount is large
    /// or the list's prices are all whole and reach 100. Extreme sizes get three significant
    /// digits.
    pub fn money(&self, amount: f64) -> String {
        let is_whole = self.products.iter().all(|product| product.price.get().fract() == 0.0)
            && self.scale() >= 100.0;
        let size = amount.abs();
        let number = if size >= 1e12 || self.scale() < 0.1 {
            significant(size, 3)
        } else if is_whole || size >= 1e5 {
            grouped(size.round() as u64)
        } else {
            fixed(size, 2)
        };
        let sign = if amount < 0.0 { "-" } else { "" };
        if self.currency.ends_with(char::is_alphabetic) {
            format!("{sign}{number} {}", self.currency)
        } else {
            format!("{sign}{}{number}", self.currency)
        }
    }
}
