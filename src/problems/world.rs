//! One instance of a problem: what can be sampled, and what only the scorer may know.

use rand::Rng;

use super::BuiltIn;
use super::formula::Seeded;
use super::pricing::{Pricing, Sales};
use crate::cancel::Cancel;
use crate::problem::{Exact, Problem};
use crate::space::Variable;
use crate::stream::Stream;

#[derive(Clone, Debug, PartialEq)]
pub enum World {
    Pricing(Box<Pricing>),
    Formula(BuiltIn),
}

/// A batch of any problem.
#[derive(Clone)]
pub enum Sample {
    Sales(Sales),
    Seeded(Seeded),
}

/// The lowest F found, and where.
#[derive(Clone, Debug, PartialEq)]
pub struct Optimum {
    pub objective: f64,
    pub x: Vec<f64>,
}

impl World {
    pub fn variables(&self) -> Vec<Variable> {
        match self {
            Self::Pricing(pricing) => pricing.variables(),
            Self::Formula(problem) => (problem.formula().variables)(),
        }
    }

    #[inline]
    pub fn draw(&self, x: &[f64], size: u64, rng: &mut Stream) -> Sample {
        match self {
            Self::Pricing(pricing) => Sample::Sales(pricing.draw(x, size as usize, rng)),
            Self::Formula(_) => {
                Sample::Seeded(Seeded { drawn_at: x.to_vec(), size, seed: rng.next_u64() })
            }
        }
    }

    /// The mean of f over a batch. One from another kind of problem fails.
    #[inline]
    pub fn evaluate(&self, x: &[f64], sample: &Sample) -> f64 {
        match (self, sample) {
            (Self::Pricing(pricing), Sample::Sales(sales)) => pricing.evaluate(x, sales),
            (Self::Formula(problem), Sample::Seeded(batch)) => problem.formula().evaluate(x, batch),
            _ => f64::NAN,
        }
    }

    /// A pure function of the instance, unless `cancel` cuts it short.
    pub fn best_known(&self, cancel: &Cancel) -> Optimum {
        match self {
            Self::Pricing(pricing) => pricing.best_known(cancel),
            Self::Formula(problem) => problem.formula().optimum(),
        }
    }

    /// Whether `x` has left the region where the problem means anything.
    pub fn has_run_away(&self, x: &[f64]) -> bool {
        let is_far = |(variable, x): (&Variable, &f64)| {
            (x - variable.start).abs() > 100.0 * variable.scale_in_use()
        };
        match self {
            Self::Pricing(pricing) => pricing.has_run_away(x),
            Self::Formula(_) => self.variables().iter().zip(x).any(is_far),
        }
    }

    /// The share of the usual draws that keeps a view about as quick as on the paper's instance.
    pub fn effort(&self) -> f64 {
        match self {
            Self::Pricing(pricing) => pricing.effort(),
            Self::Formula(problem) => problem.formula().effort,
        }
    }

    /// The values of one variable that a map shows: the way from its start to `best`, and more.
    pub fn map_range(&self, index: usize, best: f64) -> (f64, f64) {
        let variable = &self.variables()[index];
        let (below, above) = match self {
            Self::Pricing(pricing) => {
                let margin = 0.15 + 0.15 * pricing.theta()[index];
                (margin, 1.5 * margin)
            }
            Self::Formula(_) => {
                let margin = (1.3 * variable.scale_in_use() - 0.4 * (best - variable.start).abs())
                    .max(0.6 * variable.scale_in_use());
                (margin, margin)
            }
        };
        let (low, high) = (variable.start.min(best) - below, variable.start.max(best) + above);
        (low.max(variable.min), high.min(variable.max))
    }
}

impl Exact for World {
    #[inline]
    fn objective(&self, x: &[f64]) -> f64 {
        match self {
            Self::Pricing(pricing) => pricing.objective(x),
            Self::Formula(problem) => (problem.formula().objective)(x),
        }
    }

    fn gradient(&self, x: &[f64]) -> Vec<f64> {
        match self {
            Self::Pricing(pricing) => pricing.gradient(x),
            Self::Formula(problem) => problem.formula().gradient(x),
        }
    }
}
