//! The paper's multi-product pricing problem: a [`Market`] is a price list, and a `Pricing` is
//! one instance of it, with its costs drawn.

mod cost;
mod demand;
mod environment;
mod market;
mod model;
mod optimum;
pub mod sampler;
mod spec;
#[cfg(test)]
mod tests;

pub use market::{Market, Price, Product};
#[cfg(test)]
pub use model::{Pricing, cost_ratios};
pub use spec::PRICING;
