//! Zeroth-order optimisation when the data depend on the decision.
//!
//! The task is to minimise F(x) = E\[f(x, ξ)\], where ξ ~ D(x). Choosing x changes the distribution
//! D of the data, and D is unknown, so the gradient of F cannot be computed. The methods here
//! estimate it from noisy losses. There are three ways to run them:
//!
//! - [`minimise`] takes a closure from x to a loss, and returns the best point that it finds.
//! - A [`Search`] asks for losses and is told them. Use it for evaluations that run elsewhere, or
//!   in parallel.
//! - A [`Solver`] runs on a [`Problem`], which separates drawing samples from evaluating them. A
//!   method can then evaluate past samples again at a new point, as [`Method::OnePoint`] does.
//!
//! [`Options`] choose the [`Method`], its parameters, the budget of samples and the seed. A
//! [`Variable`] gives one coordinate of x its start, bounds and scale. This example sets one price:
//!
//! ```
//! use zoview::rand::{Rng, RngExt};
//! use zoview::{Method, Options, Problem, Solver};
//!
//! /// A customer buys with probability 1 − x/2, so revenue peaks at the price x = 1.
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
//! The one-point, two-point and conventional methods follow Y. Hikima and A. Takeda, "Zeroth-Order
//! Methods for Nonconvex Stochastic Problems with Decision-Dependent Distributions", AAAI 2025.
//! Where this documentation says "the paper", it means that paper.

#![warn(missing_docs)]
// Each host leaves some of the dashboard unused. Only a build with both hosts, as that of the tests
// is, can tell what is dead code.
#![cfg_attr(
    not(all(feature = "app", any(test, feature = "web"))),
    allow(dead_code, unused_imports)
)]

#[cfg(feature = "dashboard")]
mod dashboard;
#[cfg(feature = "dashboard")]
mod files;
#[cfg(feature = "dashboard")]
mod options;
#[cfg(feature = "dashboard")]
mod race;
#[cfg(feature = "dashboard")]
mod view_names;

#[cfg(feature = "app")]
mod cli;
#[cfg(feature = "app")]
#[doc(hidden)]
pub mod headless;
#[cfg(feature = "app")]
mod signals;
#[cfg(feature = "app")]
mod still;
#[cfg(feature = "app")]
mod terminal;

#[cfg(any(feature = "web", all(feature = "app", test)))]
mod web;

#[cfg(all(feature = "app", test))]
mod test_support;

#[cfg(feature = "app")]
pub use cli::main;
/// The version of `rand` that [`Problem::draw`] uses.
pub use zoview_engine::rand;
pub use zoview_engine::{
    Answer, Baseline, Comparison, Directions, Error, ErrorKind, Estimate, Exact, Iteration, Method,
    Minimum, Options, Output, Param, Problem, Request, Search, Setting, Solver, Stop, Value,
    Variable, Verdict, minimise, minimise_with,
};
