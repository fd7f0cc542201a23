//! The Variance view's panes. `estimators` has what they share.

pub mod against_smoothing;
pub mod clouds;
mod estimators;
pub mod parabola;
pub mod parts;
pub mod ratio;
pub mod running_mean;
pub mod window;
