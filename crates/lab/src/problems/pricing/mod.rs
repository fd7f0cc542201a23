//! The paper's multi-product pricing problem. A [`Market`] is a price list, and a
//! [`Pricing`](model::Pricing) is one instance of it, whose unit costs have been drawn.
//!
//! A seller sets prices x for n products, and each of m buyers takes one product or none. One
//! sample ξ is the units sold of each product, and its loss is their cost minus the revenue.
//! Product i has the recorded price θᵢ and the unit cost wᵢ = ρᵢθᵢ. `docs/model.md` defines the
//! whole model.

pub mod cost;
pub mod demand;
mod environment;
mod market;
pub mod model;
mod optimum;
pub mod sampler;
mod spec;

pub use market::{Market, Product};
pub use spec::PRICING;
