//! The three ways to run a method from a program: [`minimise`], [`Search`] and [`Solver`].

mod estimate;
mod minimise;
mod rare;
mod search;
mod solver;

pub use estimate::{Comparison, Estimate, Verdict};
pub use minimise::{Minimum, fresh_samples, minimise, minimise_with};
pub use rare::{ChanceLosses, MOST_RETESTS, RareLosses};
pub use search::{Answer, Request, Search};
pub use solver::Solver;
