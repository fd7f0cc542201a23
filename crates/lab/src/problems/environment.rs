//! One instance of a problem: what answers batches, and the parts that it may also offer.

use std::any::Any;
use std::fmt::Debug;

use super::sample::{RunState, Sample};
use zoview_engine::problem::{Draw, Exact, Halted};
use zoview_engine::space::Variable;
use zoview_engine::stream::Stream;
use zoview_work::cancel::Cancel;

/// A variable that is this many scales from its start has run away.
const RUNAWAY_SCALES: f64 = 100.0;

pub trait Environment: DynEq + Debug + Send + Sync {
    fn variables(&self) -> Vec<Variable>;

    /// Fills in what each draw gave. If it has to move a point, as to a whole number, it writes
    /// that to the draw's `outer`.
    fn answer(
        &self,
        draws: &mut [Draw<Sample>],
        run: &mut RunState,
        cancel: &Cancel,
    ) -> Result<(), Halted>;

    /// Whether `x` has left the region where the problem means anything.
    fn has_run_away(&self, x: &[f64]) -> bool {
        let is_far = |(variable, x): (&Variable, &f64)| {
            (variable.plotted(*x) - variable.plotted(variable.start)).abs()
                > RUNAWAY_SCALES * variable.scale_in_use()
        };
        self.variables().iter().zip(x).any(is_far)
    }

    /// Without this, obj is estimated from samples, and there is no regret and no map of F.
    fn exact(&self) -> Option<&dyn KnownModel> {
        None
    }

    fn shop(&self) -> Option<&dyn Shop> {
        None
    }
}

/// The part of a problem whose F is known. It is for scores and views; no method can reach it.
pub trait KnownModel: Exact + Sync {
    /// The mean of f over a fresh batch, which no run is charged for.
    fn mean_loss(&self, x: &[f64], size: u64, rng: &mut Stream) -> f64;

    /// A pure function of the instance, unless `cancel` cuts it short.
    fn best_known(&self, cancel: &Cancel) -> Optimum;

    /// The share of the usual draws that keeps a view about as quick as on the paper's instance.
    fn effort(&self) -> f64;

    /// The values of one variable that a map shows: the way from its start to `best`, and more.
    fn map_range(&self, index: usize, best: f64) -> (f64, f64);
}

/// The part of a problem whose variables are prices. They are in units of the highest recorded one.
pub trait Shop {
    /// θᵢ.
    fn recorded_prices(&self) -> &[f64];

    /// wᵢ.
    fn unit_costs(&self) -> &[f64];

    fn buyers(&self) -> u32;

    /// The units of each product that one sample sells on average.
    fn expected_sales(&self, x: &[f64]) -> Vec<f64>;
}

/// The lowest F found, and where.
#[derive(Clone, Debug, PartialEq)]
pub struct Optimum {
    pub objective: f64,
    pub x: Vec<f64>,
}

/// `PartialEq` for trait objects. Any type that has the one has the other.
pub trait DynEq: Any {
    fn dyn_eq(&self, other: &dyn Any) -> bool;
}

impl<T: Any + PartialEq> DynEq for T {
    fn dyn_eq(&self, other: &dyn Any) -> bool {
        other.downcast_ref() == Some(self)
    }
}

impl dyn Environment {
    pub fn is_same(&self, other: &Self) -> bool {
        self.dyn_eq(other)
    }
}
