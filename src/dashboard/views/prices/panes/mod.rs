//! The Prices view's panes. `quadratic` adds a lane's fitted model to the maps.

pub mod demand;
pub mod maps;
mod quadratic;
pub mod values;
