//! The problems that the command can race on. Everything above this module sees them only as a
//! [`AnyProblem`], which says what the problem is, and a [`World`], which is one instance to sample.

mod constants;
mod credit;
mod formula;
mod newsvendor;
pub mod pricing;
pub mod simulator;
mod subject;
#[cfg(test)]
mod tests;
mod valley;
mod world;

pub use constants::{Constant, ModelConstants};
pub use formula::BuiltIn;
pub use subject::AnyProblem;
pub use world::{Optimum, Sample, World};
