//! A preset: a price list with the settings that go with it.

use std::path::Path;

use serde::{Deserialize, Deserializer, Serialize};

use super::io;
use super::ron_file::{self, Version, checked, checked_patch, to_text};
use crate::error::{Error, ensure};
use crate::experiment::{Experiment, Market, Patch, Product};
use crate::limits;
use crate::text::{Label, grouped};

#[derive(Clone, Debug, PartialEq)]
pub struct Preset {
    pub market: Market,
    pub settings: Patch,
}

/// Format version 1.
#[derive(Deserialize)]
#[serde(deny_unknown_fields, rename = "Preset")]
struct Stored {
    #[serde(rename = "version")]
    _version: Version,
    #[serde(default)]
    name: Label,
    #[serde(default)]
    description: Label,
    #[serde(default)]
    source: Label,
    #[serde(default)]
    currency: Label,
    #[serde(deserialize_with = "checked_products")]
    products: Vec<Product>,
    #[serde(default, deserialize_with = "checked_patch")]
    settings: Patch,
}

#[derive(Deserialize)]
#[serde(transparent)]
struct CheckedProduct(#[serde(deserialize_with = "checked_product")] Product);

fn checked_product<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Product, D::Error> {
    checked(deserializer, Product::check)
}

pub(super) fn checked_products<'de, D: Deserializer<'de>>(
    deserializer: D,
) -> Result<Vec<Product>, D::Error> {
    let products = checked(deserializer, |products: &Vec<CheckedProduct>| {
        let count = products.len() as u64;
        ensure!(
            (1..=limits::PRODUCTS).contains(&count),
            "list from 1 to {} products, not {}",
            grouped(limits::PRODUCTS),
            grouped(count)
        );
        Ok(())
    })?;
    Ok(products.into_iter().map(|product| product.0).collect())
}

impl From<Stored> for Preset {
    fn from(
        Stored { name, description, source, currency, products, settings, .. }: Stored,
    ) -> Self {
        Self { market: Market { name, description, source, currency, products }, settings }
    }
}

impl Preset {
    pub fn parse(text: &str) -> Result<Self, Error> {
        ron_file::parse::<Stored>(text).map(Self::from)
    }

    pub fn load(path: &Path) -> Result<Self, Error> {
        let mut preset = Self::from(ron_file::load::<Stored>(path)?);
        if preset.market.name.is_empty() {
            preset.market.name = Label::new(&io::stem(path));
        }
        Ok(preset)
    }

    /// The preset under the user's own settings.
    pub fn experiment(&self, user: &Patch) -> Result<Experiment, Error> {
        Experiment::new(&self.market, &user.over(&self.settings))
    }

    /// The preset as a file to edit, with comments on what else it may hold.
    pub fn to_commented_ron(&self) -> std::io::Result<String> {
        fn field(name: &str, value: &impl Serialize, depth: usize) -> std::io::Result<String> {
            Ok(format!("    {name}: {},", to_text(value, depth)?.replace('\n', "\n    ")))
        }
        let market = &self.market;
        let settings = if self.settings == Patch::default() {
            "    settings: (),".to_owned()
        } else {
            field("settings", &self.settings, 1)?
        };
        let lines = [
            "// A zoview preset. Open it with `zoview --preset FILE.ron`.",
            "(",
            &field("version", &Version, 0)?,
            &field("name", &market.name, 0)?,
            &field("description", &market.description, 0)?,
            "    // Whom to credit for the prices.",
            &field("source", &market.source, 0)?,
            &field("currency", &market.currency, 0)?,
            "    // A product may also have `cost`, its unit cost w, and `start`, the price that the",
            "    // methods begin at, both in this currency. Without a cost, each seed draws one.",
            &field("products", &market.products, 1)?,
            "    // Any of these, which options on the command line override:",
            "    //     buyers: 40, budget: 5000, seed: 2024, batch: \"growing\", protocol: \"equal-cost\",",
            "    //     methods: [\"one-point\", \"adaptive\"], model: {\"start\": 0.5},",
            "    //     set: [\"beta=0.002\", \"conventional.mu0=0.01\"],",
            &settings,
            ")\n",
        ];
        Ok(lines.join("\n"))
    }
}
