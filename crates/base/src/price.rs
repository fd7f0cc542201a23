//! A price that has been checked. The price-list reader and the pricing problem share it.

use serde::{Deserialize, Serialize};

use crate::error::{Error, ensure};
use crate::limits;
use crate::number::significant;

/// A product's recorded price, in its list's currency. It is always within [`limits::PRICES`], and
/// so is finite and above zero.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "f64", into = "f64")]
pub struct Price(f64);

impl TryFrom<f64> for Price {
    type Error = Error;

    fn try_from(price: f64) -> Result<Self, Error> {
        let is_positive = price > 0.0 && price.is_finite();
        ensure!(
            is_positive,
            "a price must be a finite number above 0, not {}",
            significant(price, 6)
        );
        let (least, most) = limits::PRICES.into_inner();
        let is_allowed = limits::PRICES.contains(&price);
        ensure!(is_allowed, "a price must be from {least:e} to {most:e}, not {price:e}");
        Ok(Self(price))
    }
}

impl From<Price> for f64 {
    fn from(price: Price) -> f64 {
        price.0
    }
}

impl Price {
    /// Returns the price in its list's own currency.
    pub fn get(self) -> f64 {
        self.0
    }
}
