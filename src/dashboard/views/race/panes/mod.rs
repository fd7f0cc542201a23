//! The Race view's panes. `signal` makes every chart of a quantity against samples.

pub mod answer;
pub mod methods;
pub mod parameters;
pub mod signal;
pub mod spread;
