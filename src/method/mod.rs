//! The zeroth-order methods. They see a problem only through [`Problem`](crate::Problem).

mod adaptive;
mod options;
pub mod paper;
mod param;
mod params;
mod protocol;
mod schedule;
mod solver;
#[cfg(test)]
mod tests;
mod window;

use crate::names::named_enum;
pub use options::Options;
pub use param::{Kind, Param, Value};
pub use params::{Baseline, Batch, Directions, Output, Params};
pub use protocol::Protocol;
pub use solver::{Iteration, Solver, Stop};
pub use window::Weighted;

named_enum! {
    /// A way to estimate the gradient from samples. Each steps by x ← x − β g.
    ///
    /// Below, u is a random direction and f̄ the mean of f over a batch.
    #[non_exhaustive]
    pub enum Method as "method" {
        /// Algorithm 1 of Hikima and Takeda: g = (f̄(x + μu) − c) u / μ, with the baseline c
        /// taken from past batches.
        OnePoint = "one-point",
        /// Their Algorithm 2: g = (f̄(x + μu) − f̄(x − μu)) u / 2μ.
        TwoPoint = "two-point",
        /// The method that they compare with: g = f̄(x + μu) u / μ, with a small fixed μ.
        Conventional = "conventional",
        /// Two-point with ±1 directions, a learned second estimate, normalised steps and
        /// averaging. It is not from the paper, whose theorems do not cover it.
        Adaptive = "adaptive",
    }
}

impl Method {
    /// The default race.
    pub(crate) const PAPER: [Self; 3] = [Self::OnePoint, Self::TwoPoint, Self::Conventional];
}
