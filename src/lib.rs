//! Zeroth-order optimisation when the data depend on the decision.
//!
//! The task is to minimise F(x) = E\[f(x, ξ)\] where ξ ~ D(x): choosing x changes the data that
//! you see, and D is unknown, so there is no gradient to compute. Describe how to sample and how
//! to evaluate f with [`Problem`], pick a [`Method`] in [`Options`], and run a [`Solver`].
//!
//! ```
//! use zoview::rand::{Rng, RngExt};
//! use zoview::{Method, Options, Problem, Solver};
//!
//! /// A customer buys with chance 1 − x/2, so revenue peaks at the price x = 1.
//! struct Stall;
//!
//! impl Problem for Stall {
//!     /// The share of customers who bought.
//!     type Batch = f64;
//!
//!     fn start(&self) -> Vec<f64> {
//!         vec![0.4]
//!     }
//!
//!     fn draw(&self, x: &[f64], size: usize, rng: &mut impl Rng) -> f64 {
//!         (0..size).filter(|_| rng.random::<f64>() > x[0] / 2.0).count() as f64 / size as f64
//!     }
//!
//!     fn evaluate(&self, x: &[f64], bought: &f64) -> f64 {
//!         -x[0] * bought
//!     }
//! }
//!
//! let mut solver = Solver::new(&Stall, &Options::new(Method::Adaptive).budget(50_000))?;
//! solver.run();
//! assert!((solver.answer()[0] - 1.0).abs() < 0.2);
//! # Ok::<(), zoview::Error>(())
//! ```
//!
//! Three of the methods are from Y. Hikima and A. Takeda, "Zeroth-Order Methods for Nonconvex
//! Stochastic Problems with Decision-Dependent Distributions", AAAI 2025.

mod cancel;
mod cli;
mod error;
mod experiment;
mod files;
#[cfg(feature = "internals")]
#[doc(hidden)]
pub mod internals;
mod limits;
mod method;
mod names;
mod pricing;
mod problem;
mod race;
mod stream;
mod study;
#[cfg(test)]
mod testing;
mod text;
mod tui;
mod vector;

pub use cli::main;
pub use error::Error;
pub use method::{Iteration, Method, Options, Param, Solver, Stop, Value};
pub use problem::{Exact, Problem};
/// The version of `rand` that [`Problem::draw`] uses.
pub use rand;
