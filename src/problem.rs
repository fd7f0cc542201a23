//! What a method may know about a problem, and what only the scorer may.

use rand::Rng;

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

    /// Draws `size` independent samples from D(x). `size` is at least 1.
    ///
    /// Take all randomness from `rng`, so that a seed fixes the run.
    fn draw(&self, x: &[f64], size: usize, rng: &mut impl Rng) -> Self::Batch;

    /// The mean of f(x, ξ) over `batch`, which may have been drawn at another point.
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

/// A problem as a method holds it: every sample drawn is counted.
pub struct Oracle<'p, P> {
    problem: &'p P,
    rng: Stream,
    drawn: u64,
}

impl<'p, P: Problem> Oracle<'p, P> {
    pub fn new(problem: &'p P, rng: Stream) -> Self {
        Self { problem, rng, drawn: 0 }
    }

    pub fn draw(&mut self, x: &[f64], size: u64) -> P::Batch {
        self.drawn += size;
        self.problem.draw(x, size as usize, &mut self.rng)
    }

    pub fn evaluate(&self, x: &[f64], batch: &P::Batch) -> f64 {
        self.problem.evaluate(x, batch)
    }

    /// The mean of f over a fresh batch at `x`.
    pub fn observe(&mut self, x: &[f64], size: u64) -> f64 {
        let batch = self.draw(x, size);
        self.evaluate(x, &batch)
    }

    /// For scoring. The methods are written for any `Problem`, so they cannot call this.
    pub fn exact(&self, x: &[f64]) -> f64
    where
        P: Exact,
    {
        self.problem.objective(x)
    }

    pub fn drawn(&self) -> u64 {
        self.drawn
    }
}
