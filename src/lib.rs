//! Zeroth-order optimisation when the data depend on the decision.
//!
//! The task is to minimise F(x) = E\[f(x, ξ)\] where ξ ~ D(x): choosing x changes the data that
//! you see, and D is unknown, so there is no gradient to compute. There are three ways in:
//!
//! - [`minimise`] takes a closure, and does the rest.
//! - A [`Search`] asks for losses and is told them, for evaluations that are made elsewhere.
//! - A [`Solver`] runs on a [`Problem`], whose batches the methods can evaluate again at other
//!   points, as the paper's Algorithm 1 does:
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

// Without a host, much of what the dashboard rests on has no caller.
#![cfg_attr(all(feature = "dashboard", not(feature = "app")), allow(dead_code, unused_imports))]
// The tests reach everything, and these lints are about what a user can reach.
#![cfg_attr(feature = "internals", allow(missing_docs))]

#[deny(clippy::disallowed_methods)]
mod draw;
mod error;
#[deny(clippy::disallowed_methods)]
mod library;

#[deny(clippy::disallowed_methods)]
mod method;
mod moments;
mod names;
mod number;
mod problem;
mod space;
mod stream;
mod vector;

#[cfg(feature = "dashboard")]
mod cancel;
#[cfg(feature = "dashboard")]
mod dashboard;
#[cfg(feature = "dashboard")]
#[deny(clippy::disallowed_methods)]
mod experiment;
#[cfg(feature = "dashboard")]
mod figure;
#[cfg(feature = "dashboard")]
mod files;
#[cfg(feature = "dashboard")]
mod limits;
#[cfg(feature = "dashboard")]
mod options;
#[cfg(feature = "dashboard")]
#[deny(clippy::disallowed_methods)]
mod own_method;
#[cfg(feature = "dashboard")]
#[deny(clippy::disallowed_methods)]
mod problems;
#[cfg(feature = "dashboard")]
mod program;
#[cfg(feature = "dashboard")]
mod race;
#[cfg(feature = "dashboard")]
mod study;
#[cfg(feature = "dashboard")]
mod text;
#[cfg(feature = "dashboard")]
mod work;

#[cfg(feature = "app")]
mod cli;
#[cfg(feature = "app")]
mod still;
#[cfg(feature = "app")]
mod terminal;

#[cfg(any(feature = "web", all(feature = "app", feature = "internals")))]
mod web;

#[cfg(all(feature = "app", feature = "internals"))]
#[doc(hidden)]
pub mod internals;

#[cfg(feature = "app")]
pub use cli::main;
pub use error::{Error, ErrorKind};
pub use library::{
    Answer, Comparison, Estimate, Minimum, Request, Search, Solver, Verdict, minimise,
    minimise_with,
};
pub use method::{
    Baseline, Directions, Iteration, Method, Options, Output, Param, Setting, Stop, Value,
};
pub use problem::{Exact, Problem};
/// The version of `rand` that [`Problem::draw`] uses.
pub use rand;
pub use space::Variable;
