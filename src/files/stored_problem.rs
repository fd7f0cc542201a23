//! A problem as presets and recordings hold it: a built-in one by name, or a price list in full.

use serde::{Deserialize, Deserializer, Serialize};
use zoview_base::error::{Error, ensure, invalid};
use zoview_base::limits::PRODUCTS;
use zoview_lab::experiment::{Patch, Preset};
use zoview_lab::problems::pricing::{Market, Product};
use zoview_lab::problems::{AnyProblem, BuiltIn};
use zoview_text::{Label, grouped};

use super::ron_file::checked;

/// The stored form of a problem. It has either the name of a built-in `problem`, or `products`.
#[derive(Default, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields, rename = "Instance")]
pub struct StoredProblem {
    /// The built-in problem, or None for a price list, which the other fields describe.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub problem: Option<BuiltIn>,
    #[serde(skip_serializing_if = "Label::is_empty")]
    pub name: Label,
    #[serde(skip_serializing_if = "Label::is_empty")]
    pub description: Label,
    /// Whom to credit for the prices.
    #[serde(skip_serializing_if = "Label::is_empty")]
    pub source: Label,
    #[serde(skip_serializing_if = "Label::is_empty")]
    pub currency: Label,
    #[serde(deserialize_with = "checked_products", skip_serializing_if = "Vec::is_empty")]
    pub products: Vec<Product>,
}

/// A simulator converts to an empty value, since a recording stores it in a field of its own.
impl From<AnyProblem> for StoredProblem {
    fn from(problem: AnyProblem) -> Self {
        let Market { name, description, source, currency, products } =
            problem.downcast::<Market>().cloned().unwrap_or_default();
        Self { problem: BuiltIn::of(&problem), name, description, source, currency, products }
    }
}

impl TryFrom<StoredProblem> for AnyProblem {
    type Error = Error;

    fn try_from(stored: StoredProblem) -> Result<Self, Error> {
        let StoredProblem { problem, name, description, source, currency, products } = stored;
        match (problem, products.is_empty()) {
            (Some(problem), true) => Ok(problem.into()),
            (None, false) => Ok(Market { name, description, source, currency, products }.into()),
            (Some(_), false) => Err(invalid!("give `products` or a `problem`, not both")),
            (None, true) => {
                Err(invalid!("`products` is missing; list them, or name a built-in `problem`"))
            }
        }
    }
}

/// One of the weeks that follow the first in a season: its problem, and its own settings.
#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields, rename = "Week")]
pub struct StoredWeek {
    instance: StoredProblem,
    #[serde(default)]
    settings: Patch,
}

impl From<Preset> for StoredWeek {
    fn from(Preset { problem, settings, .. }: Preset) -> Self {
        Self { instance: problem.into(), settings }
    }
}

impl TryFrom<StoredWeek> for Preset {
    type Error = Error;

    fn try_from(StoredWeek { instance, settings }: StoredWeek) -> Result<Self, Error> {
        Ok(Self { problem: instance.try_into()?, settings, later: Vec::new() })
    }
}

/// A product that is checked while it is parsed, so that an error has the product's own line.
#[derive(Deserialize)]
#[serde(transparent)]
struct CheckedProduct(#[serde(deserialize_with = "checked_product")] Product);

fn checked_product<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Product, D::Error> {
    checked(deserializer, Product::check)
}

/// Deserialises a list of products, and checks each product and the length of the list.
pub fn checked_products<'de, D: Deserializer<'de>>(
    deserializer: D,
) -> Result<Vec<Product>, D::Error> {
    let products = checked(deserializer, |products: &Vec<CheckedProduct>| {
        let count = products.len() as u64;
        let (most, given) = (grouped(PRODUCTS), grouped(count));
        ensure!((1..=PRODUCTS).contains(&count), "list from 1 to {most} products, not {given}");
        Ok(())
    })?;
    Ok(products.into_iter().map(|product| product.0).collect())
}
