//! One file for each pane.

pub mod about;
pub mod against_smoothing;
pub mod clouds;
mod estimators;
pub mod footer;
pub mod header;
pub mod help;
pub mod lesson_step;
pub mod lessons;
pub mod maps;
pub mod methods;
pub mod parabola;
pub mod parameters;
pub mod picker;
pub mod ratio;
pub mod signal;
pub mod study;
pub mod values;
pub mod window;
