//! The optimisation methods of zoview, and the three ways to run them from a program:
//! [`minimise`], [`Search`] and [`Solver`].
//!
//! This crate knows no particular problem, no file and no screen. The `zoview` crate re-exports the
//! names at this crate's root as its library. The modules serve zoview's other crates, and are not
//! a stable interface.

// A run must give the same numbers on every platform. See clippy.toml.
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
