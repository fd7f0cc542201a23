//! What a method's module provides: its `Params` and an [`Algorithm`].
//!
//! Every point here is in inner coordinates, in which each variable has a scale of 1.

use super::schedule::{Rates, Schedule};
use super::value::ParamSlot;
use super::{Batch, Param, Probe, Protocol, Quadratic};

use crate::problem::{Draw, Observation, SeedSource};
use crate::space::{FARTHEST, Space};

/// Parameters that can be reached by name. [`parameters`] implements it.
pub trait ParamSlots {
    fn field(&mut self, param: Param) -> Option<&mut dyn ParamSlot>;
}

/// Declares a struct in which each field is a [`Param`], or a group of them after `..`.
macro_rules! parameters {
    (
        $(#[$doc:meta])*
        pub struct $name:ident {
            $($field:ident: $type:ty = $param:ident,)*
            $(..$group:ident: $group_type:ty,)*
        }
    ) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq)]
        pub struct $name { $(pub $field: $type,)* $(pub $group: $group_type,)* }

        impl $crate::method::algorithm::ParamSlots for $name {
            fn field(
                &mut self,
                param: $crate::method::Param,
            ) -> Option<&mut dyn $crate::method::value::ParamSlot> {
                $(if param == $crate::method::Param::$param {
                    return Some(&mut self.$field);
                })*
                None$(.or($crate::method::algorithm::ParamSlots::field(&mut self.$group, param)))*
            }
        }
    };
}
pub(super) use parameters;

pub trait Tuning: ParamSlots {
    fn defaults(batch: Batch) -> Self;

    /// `progress` is the share of the budget spent.
    fn rates(&self, schedule: &Schedule, progress: f64) -> Rates;
}

/// One iteration is an [`ask`](Self::ask) and then a [`tell`](Self::tell). B is a batch.
pub trait Algorithm<B> {
    type Params: Tuning;

    fn new(dimension: usize, protocol: Protocol) -> Self;

    /// Tells it the budget, at the start and whenever that grows.
    fn plan_for(&mut self, _budget: u64) {}

    /// The samples that iteration k will ask for.
    fn cost(&self, params: &Self::Params, k: u64) -> u64;

    fn ask(&mut self, params: &Self::Params, context: StepContext, draws: &mut Draws<B>);

    /// Writes x_{k+1} to `feedback.next`, from the draws in the order in which they were asked for.
    fn tell(
        &mut self,
        params: &Self::Params,
        context: StepContext,
        feedback: Feedback<B, impl FnMut(&[f64], &B) -> f64>,
    ) -> StepResult;

    /// The point to return, if it is not the iterate.
    fn answer(&self) -> Option<&[f64]> {
        None
    }

    /// μ, if the method chooses it.
    fn radius(&self) -> Option<f64> {
        None
    }

    /// Its model of F, if it fits one.
    fn quadratic(&self) -> Option<&Quadratic> {
        None
    }

    /// The past batches that a baseline at `x` would come from, newest first.
    fn window(
        &self,
        _: &Self::Params,
        _x: &[f64],
        _: impl FnMut(&[f64], &B) -> f64,
    ) -> Vec<super::Weighted> {
        Vec::new()
    }
}

/// Where an iteration stands.
pub struct StepContext<'a> {
    /// x_k.
    pub x: &'a [f64],
    pub rates: Rates,
    /// The share of the budget spent, this iteration included.
    pub progress: f64,
    pub probe: &'a mut Probe,
    pub space: &'a Space,
}

/// One iteration's draws. Their memory is used again in the next.
#[derive(Clone)]
pub struct Draws<B> {
    slots: Vec<Draw<B>>,
    count: usize,
}

impl<B> Draws<B> {
    pub fn new() -> Self {
        Self { slots: Vec::new(), count: 0 }
    }

    pub fn clear(&mut self) {
        self.count = 0;
    }

    /// Asks for `size` samples at `point`, or at the nearest point within the bounds.
    #[inline]
    pub fn add(&mut self, point: &[f64], size: u64) {
        if self.count == self.slots.len() {
            self.slots.push(Draw::at(Vec::new(), size));
        }
        let draw = &mut self.slots[self.count];
        point.clone_into(&mut draw.point);
        (draw.size, draw.seed_source, draw.observed) = (size, SeedSource::Own, None);
        self.count += 1;
    }

    /// Asks for a batch at x + μu and one at x − μu.
    #[inline]
    pub fn add_pair(
        &mut self,
        StepContext { x, rates, probe, .. }: StepContext,
        common_seeds: bool,
    ) {
        for distance in [rates.smoothing, -rates.smoothing] {
            self.add(probe.point(x, distance), rates.batch_size);
        }
        if common_seeds {
            self.share_seed(2);
        }
    }

    /// Gives the last `count` draws the same random numbers.
    pub fn share_seed(&mut self, count: usize) {
        for (index, draw) in self.slots[self.count - count..self.count].iter_mut().enumerate() {
            draw.seed_source = if index == 0 { SeedSource::Shared } else { SeedSource::Repeated };
        }
    }

    pub fn all_mut(&mut self) -> &mut [Draw<B>] {
        &mut self.slots[..self.count]
    }
}

/// What `N` draws gave, unless one of them failed.
#[inline]
pub fn all_observed<B, const N: usize>(draws: &[Draw<B>]) -> Option<[&Observation<B>; N]> {
    let draws: &[Draw<B>; N] = draws.try_into().ok()?;
    let mut all = [draws.first()?.observed.as_ref()?; N];
    for (observed, draw) in all.iter_mut().zip(draws) {
        *observed = draw.observed.as_ref()?;
    }
    Some(all)
}

/// What a method is told, and where it answers.
pub struct Feedback<'a, B, F> {
    pub draws: &'a mut [Draw<B>],
    /// Evaluates a batch at another point, which costs no samples.
    pub again: F,
    pub next: &'a mut [f64],
    /// For the method to count what it drops from an iteration that it still uses.
    pub outliers: &'a mut u64,
}

/// What came of an iteration.
#[derive(Clone, Copy)]
pub enum StepResult {
    Taken {
        gradient_norm: f64,
        baseline: Option<f64>,
    },
    /// An evaluation that it needed had failed.
    Failed,
    /// A loss was too far from the others to be believed.
    Outlier,
}

/// Whether a step may be taken. One that may not ends the run as diverged.
#[inline]
pub fn is_sound(gradient_norm: f64, next: &[f64]) -> bool {
    gradient_norm.is_finite() && next.iter().all(|x| x.abs() <= FARTHEST)
}
