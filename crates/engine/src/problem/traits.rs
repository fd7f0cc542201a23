//! The traits that describe a problem: [`Problem`] for what a method may use, and [`Exact`] for
//! what only scoring may use.

use rand::Rng;

use crate::space::Variable;

/// The task of minimising F(x) = E\[f(x, ξ)\], where ξ ~ D(x) depends on the decision x.
///
/// A method can do two things: draw a batch at some x, and evaluate a batch at any x.
/// The front page of the `zoview` crate's documentation has a complete implementation.
pub trait Problem {
    /// Samples of ξ, or any summary of them from which the mean of f follows.
    type Batch;

    /// Returns the starting point x₀. Its length is the dimension of the problem.
    fn start(&self) -> Vec<f64>;

    /// Returns the variables, each with its start, scale and bounds.
    ///
    /// By default they begin at [`start`](Self::start), with a scale of 1 and no bounds.
    fn variables(&self) -> Vec<Variable> {
        self.start().into_iter().map(|start| Variable::new(start).scale(1.0)).collect()
    }

    /// Draws `size` independent samples from D(x). `size` is at least 1.
    ///
    /// Take all randomness from `rng`, so that a seed fixes the run.
    fn draw(&self, x: &[f64], size: usize, rng: &mut impl Rng) -> Self::Batch;

    /// Returns the mean of f(x, ξ) over `batch`, which may have been drawn at another point.
    ///
    /// NaN or an infinity means that the evaluation failed. Failures are counted and skipped.
    fn evaluate(&self, x: &[f64], batch: &Self::Batch) -> f64;
}

/// The true objective, for problems that can compute it. It is used to score a run, with
/// [`Solver::objective`](crate::Solver::objective). No method has access to it.
pub trait Exact {
    /// Returns the expected loss F(x).
    fn objective(&self, x: &[f64]) -> f64;

    /// Returns the gradient ∇F(x).
    fn gradient(&self, x: &[f64]) -> Vec<f64>;
}
