//! Problems, experiments, studies and measurements: everything that runs zoview's methods on a
//! problem and scores the result.
//!
//! This crate knows nothing of the dashboard, of stored files or of how a chart looks. It is not a
//! stable interface.

pub mod durable;
// A run must give the same numbers on every platform. See crates/clippy.toml.
#[deny(clippy::disallowed_methods)]
pub mod experiment;
#[deny(clippy::disallowed_methods)]
pub mod own_method;
#[deny(clippy::disallowed_methods)]
pub mod problems;
pub mod study;
pub mod trace;
