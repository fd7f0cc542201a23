//! The three ways to run a method from a program: [`minimise`], [`Search`] and [`Solver`].

mod estimate;
mod judgement;
mod minimise;
mod rare;
mod search;
mod solver;

pub use estimate::{Comparison, Estimate, Verdict};
pub use judgement::{Fresh, Judgement, Seen, unmeasured_risk};
pub use minimise::{Minimum, fresh_samples, minimise, minimise_with};
pub use rare::{Ledger, MOST_RETESTS};
pub use search::{Answer, Request, Search};
pub use solver::Solver;
