//! One file for each pane.

pub mod about;
pub mod against_smoothing;
pub mod clouds;
pub mod demand;
mod estimators;
pub mod footer;
pub mod header;
pub mod help;
pub mod lesson_step;
pub mod lessons;
pub mod maps;
pub mod methods;
pub mod palette;
pub mod parabola;
pub mod parameters;
pub mod parts;
pub mod picker;
pub mod question;
pub mod ratio;
pub mod running_mean;
pub mod signal;
pub mod spread;
pub mod step;
pub mod strips;
pub mod study;
pub mod values;
pub mod window;
