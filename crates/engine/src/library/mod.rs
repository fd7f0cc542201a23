//! Three ways to run a method from a program, all on the one engine.

mod estimate;
mod minimise;
mod search;
mod solver;

pub use estimate::{Comparison, Estimate, Verdict};
pub use minimise::fresh_samples;
pub use minimise::{Minimum, minimise, minimise_with};
pub use search::{Answer, Request, Search};
pub use solver::Solver;
