//! What a method may know about a problem, and what only the scorer may.

use rand::Rng;

use crate::space::Variable;
use crate::stream::Stream;

/// Minimise F(x) = E\[f(x, ξ)\], where ξ ~ D(x) depends on the decision x.
///
/// A method can do two things: draw a batch at some x, and evaluate a batch at any x.
/// The [crate documentation](crate) has a complete implementation.
pub trait Problem {
    /// Samples of ξ, or any summary of them from which the mean of f follows.
    type Batch;

    /// The starting point x₀. Its length is the dimension of the problem.
    fn start(&self) -> Vec<f64>;

    /// The variables, each with its start, scale and bounds.
    ///
    /// By default they begin at [`start`](Self::start), with a scale of 1 and no bounds.
    fn variables(&self) -> Vec<Variable> {
        self.start().into_iter().map(|start| Variable::new(start).scale(1.0)).collect()
    }

    /// Draws `size` independent samples from D(x). `size` is at least 1.
    ///
    /// Take all randomness from `rng`, so that a seed fixes the run.
    fn draw(&self, x: &[f64], size: usize, rng: &mut impl Rng) -> Self::Batch;

    /// The mean of f(x, ξ) over `batch`, which may have been drawn at another point.
    ///
    /// NaN or an infinity means that the evaluation failed. It is counted and skipped.
    fn evaluate(&self, x: &[f64], batch: &Self::Batch) -> f64;
}

/// The true objective, for problems that have one. It is for scoring, with
/// [`Solver::objective`](crate::Solver::objective); no method can reach it.
pub trait Exact {
    /// F(x).
    fn objective(&self, x: &[f64]) -> f64;

    /// ∇F(x).
    fn gradient(&self, x: &[f64]) -> Vec<f64>;
}

/// The same two abilities, as a run holds them: with its random stream, and whatever else changes.
pub trait Oracle {
    type Batch;

    fn stream(&mut self) -> &mut Stream;

    /// A fresh batch at `x`, with the mean of f over it. A mean that is not finite is a failure.
    fn observe(&mut self, x: &[f64], size: u64) -> (f64, Self::Batch);

    fn evaluate(&mut self, x: &[f64], batch: &Self::Batch) -> f64;
}
