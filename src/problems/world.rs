//! One instance of a problem: what can be sampled, and what only the scorer may know.

use std::sync::Arc;

use rand::Rng;

use super::BuiltIn;
use super::formula::Seeded;
use super::pricing::{Pricing, Sales};
use super::simulator::Simulator;
use crate::cancel::Cancel;
use crate::problem::{Exact, Problem};
use crate::space::Variable;
use crate::stream::Stream;

#[derive(Clone, Debug, PartialEq)]
pub enum World {
    Pricing(Box<Pricing>),
    Formula(BuiltIn),
    /// It is sampled through its link and not here, and whatever needs its F is NaN.
    Simulated(Arc<Simulator>),
}

/// A batch of any problem.
#[derive(Clone)]
pub enum Sample {
    Sales(Sales),
    Seeded(Seeded),
    /// A simulator's: the loss that it gave and, if it can evaluate the batch again, the call's key
    /// and what to send it.
    Reported(f64, Option<(u64, Arc<str>)>),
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
            Self::Simulated(simulator) => simulator.definition.variables(),
        }
    }

    #[inline]
    pub fn draw(&self, x: &[f64], size: u64, rng: &mut Stream) -> Sample {
        match self {
            Self::Pricing(pricing) => Sample::Sales(pricing.draw(x, size as usize, rng)),
            Self::Formula(_) => {
                Sample::Seeded(Seeded { drawn_at: x.to_vec(), size, seed: rng.next_u64() })
            }
            Self::Simulated(_) => Sample::Reported(f64::NAN, None),
        }
    }

    /// The mean of f over a batch. One from another kind of problem fails.
    #[inline]
    pub fn evaluate(&self, x: &[f64], sample: &Sample) -> f64 {
        match (self, sample) {
            (Self::Pricing(pricing), Sample::Sales(sales)) => pricing.evaluate(x, sales),
            (Self::Formula(problem), Sample::Seeded(batch)) => problem.formula().evaluate(x, batch),
            (_, Sample::Reported(loss, _)) => *loss,
            _ => f64::NAN,
        }
    }

    /// A pure function of the instance, unless `cancel` cuts it short.
    pub fn best_known(&self, cancel: &Cancel) -> Optimum {
        match self {
            Self::Pricing(pricing) => pricing.best_known(cancel),
            Self::Formula(problem) => problem.formula().optimum(),
            Self::Simulated(_) => Optimum { objective: f64::NAN, x: Vec::new() },
        }
    }

    /// Whether `x` has left the region where the problem means anything.
    pub fn has_run_away(&self, x: &[f64]) -> bool {
        let is_far = |(variable, x): (&Variable, &f64)| {
            (x - variable.start).abs() > 100.0 * variable.scale_in_use()
        };
        match self {
            Self::Pricing(pricing) => pricing.has_run_away(x),
            _ => self.variables().iter().zip(x).any(is_far),
        }
    }

    /// The share of the usual draws that keeps a view about as quick as on the paper's instance.
    pub fn effort(&self) -> f64 {
        match self {
            Self::Pricing(pricing) => pricing.effort(),
            Self::Formula(problem) => problem.formula().effort,
            Self::Simulated(_) => 1.0,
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
            _ => {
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
            Self::Simulated(_) => f64::NAN,
        }
    }

    fn gradient(&self, x: &[f64]) -> Vec<f64> {
        match self {
            Self::Pricing(pricing) => pricing.gradient(x),
            Self::Formula(problem) => problem.formula().gradient(x),
            Self::Simulated(_) => vec![f64::NAN; x.len()],
        }
    }
}
