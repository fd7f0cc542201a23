//! The problems that the command can race on. Everything above this module sees them only as a
//! [`Subject`], which says what the problem is, and a [`World`], which is one instance to sample.

mod credit;
mod formula;
mod model;
mod newsvendor;
pub mod pricing;
pub mod simulator;
mod subject;
#[cfg(test)]
mod tests;
mod valley;
mod world;

pub use formula::BuiltIn;
pub use model::{Constant, Model};
pub use subject::Subject;
pub use world::{Optimum, Sample, World};
