//! The paper's multi-product pricing problem: a [`Market`] is a price list, and a `Pricing` is
//! one instance of it, with its costs drawn.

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
