//! One instance of a problem: the trait that draws its batches, and the optional parts that it
//! offers.

use std::any::Any;
use std::fmt::Debug;

use zoview_engine::problem::{Draw, Exact, Halted};
use zoview_engine::space::Variable;
use zoview_engine::stream::Stream;
use zoview_work::cancel::Cancel;

use super::sample::{RunState, Sample};

/// A variable that is more than this many scales from its start has run away.
const RUNAWAY_SCALES: f64 = 100.0;

/// One random instance of a problem. All runs on the instance share it, so whatever changes during
/// a run is kept in that run's [`RunState`].
pub trait Environment: DynEq + Debug + Send + Sync {
    fn variables(&self) -> Vec<Variable>;

    /// Draws each batch in `draws`, and writes its loss and its data to that draw's `observed`. If
    /// a point has to be moved, as when it is rounded to whole numbers, the point really used is
    /// written to the draw's `outer`. Returns an error if the samples cannot be had, which ends the
    /// run.
    fn answer(
        &self,
        draws: &mut [Draw<Sample>],
        run: &mut RunState,
        cancel: &Cancel,
    ) -> Result<(), Halted>;

    /// Whether `x` has left the region where the problem means anything.
    fn has_run_away(&self, x: &[f64]) -> bool {
        let is_far = |(variable, x): (&Variable, &f64)| {
            (variable.plotted(*x) - variable.plotted(variable.start())).abs()
                > RUNAWAY_SCALES * variable.scale_in_use()
        };
        self.variables().iter().zip(x).any(is_far)
    }

    /// Returns the exact model, if F is known. Without it, the objective is estimated from samples,
    /// and there is no regret and no map of F.
    fn exact(&self) -> Option<&dyn KnownModel> {
        None
    }

    /// Returns the prices, costs and sales, if this is a pricing problem.
    fn shop(&self) -> Option<&dyn Shop> {
        None
    }
}

/// The optional part of an instance whose mean loss F is known exactly. It serves scores and
/// measurements, and no method can reach it.
pub trait KnownModel: Exact + Sync {
    /// Draws a fresh batch of `size` samples at `x`, and returns its mean loss. No run is charged.
    fn mean_loss(&self, x: &[f64], size: u64, rng: &mut Stream) -> f64;

    /// Searches for the lowest F. The result depends only on the instance, unless `cancel` cuts the
    /// search short.
    fn best_known(&self, cancel: &Cancel) -> Optimum;

    /// Returns the share, up to 1, of the usual number of draws or grid points that takes about as
    /// long here as the usual number takes on the paper's instance.
    fn effort(&self) -> f64;

    /// Returns the lowest and the highest value worth exploring for the variable at `index`, whose
    /// best value is `best`. The range covers the start and `best`, with a margin.
    fn map_range(&self, index: usize, best: f64) -> (f64, f64);
}

/// The optional part of an instance whose variables are prices. Prices and costs are in units of
/// the highest recorded price.
pub trait Shop {
    /// Returns θᵢ, the price that the price list records for each product.
    fn recorded_prices(&self) -> &[f64];

    /// Returns wᵢ, the basic cost of one unit of each product.
    fn unit_costs(&self) -> &[f64];

    /// Returns the number of buyers in one sample.
    fn buyers(&self) -> u32;

    /// Returns the mean number of units of each product that one sample sells at the prices `x`.
    fn expected_sales(&self, x: &[f64]) -> Vec<f64>;

    /// Writes to `gradient` the estimate of ∇F that a seller who knew the demand model would make
    /// from `size` samples at the prices `x`. It is the mean of −ξ − (f − F(x)) γ∘(ξ − mp), where ξ
    /// are a sample's sales, f is its loss, and −γ∘(ξ − mp) is the score function of the sales.
    fn score_function_estimate(&self, x: &[f64], size: u64, rng: &mut Stream, gradient: &mut [f64]);
}

/// The lowest value of F that a search has found, and the point where F has it.
#[derive(Clone, Debug, PartialEq)]
pub struct Optimum {
    pub objective: f64,
    pub x: Vec<f64>,
}

/// Equality for trait objects, which cannot require `PartialEq` itself. Every type with `PartialEq`
/// implements it, and values of different types are unequal.
pub trait DynEq: Any {
    fn dyn_eq(&self, other: &dyn Any) -> bool;
}

impl<T: Any + PartialEq> DynEq for T {
    fn dyn_eq(&self, other: &dyn Any) -> bool {
        other.downcast_ref() == Some(self)
    }
}

impl dyn Environment {
    /// Whether `other` is an instance of the same type with equal contents.
    pub fn is_same(&self, other: &Self) -> bool {
        self.dyn_eq(other)
    }
}
