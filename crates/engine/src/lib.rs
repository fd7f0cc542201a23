//! The optimisation methods of zoview, and the three ways to run them from a program:
//! [`minimise`], [`Search`] and [`Solver`].
//!
//! This crate knows no particular problem, no file and no screen. The `zoview` crate re-exports the
//! names at this crate's root as its library. The modules serve zoview's other crates, and are not
//! a stable interface.
//!
//! # Notation
//!
//! The task is to minimise F(x) = E\[f(x, ξ)\], where the distribution D(x) of ξ depends on x.
//! "The paper" is Y. Hikima and A. Takeda, "Zeroth-Order Methods for Nonconvex Stochastic Problems
//! with Decision-Dependent Distributions", AAAI 2025.
//!
//! | Term | Meaning |
//! |---|---|
//! | batch | Some samples of ξ that were drawn at one point |
//! | loss, f̄ | The mean of f over a batch |
//! | x_k | The iterate: the method's current point in iteration k |
//! | probe | A point near x_k at which a batch is drawn, such as x_k + μu |
//! | u, g | A random direction, and an estimate of the gradient of F |
//! | β, μ, m | The step size, the smoothing radius and the batch size |
//! | c | The baseline: an estimate of F(x_k) that is subtracted from a loss to reduce variance |
//! | n | The number of variables |

// A run must give the same numbers on every platform. See crates/clippy.toml.
#![deny(clippy::disallowed_methods)]

pub mod draw;
pub mod library;
pub mod method;
pub mod problem;
pub mod space;
pub mod stream;
pub mod vector;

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
pub use zoview_base::error::{Error, ErrorKind};
