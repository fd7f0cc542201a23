//! The paper's baseline is a constant model of F. This method fits a quadratic one, and steps to its
//! lowest point. Shifting or scaling f, or changing a variable's unit, leaves its path the same.
//!
//! An iteration asks for mirrored pairs x ± rAu, where A holds the `ellipsoid`'s axes, and r is 2 for
//! a third of the pairs, 0 for one, and otherwise 1. The `survey` fits the model to the first
//! losses. After it, two Kalman filters learn (f₊ − f₋)/2 = ru·(g + r²b) and
//! (f₊ + f₋)/2 = c + r²u·Hu/2. A move makes g and H less certain, so far pairs count less, as in the
//! paper's window. Either way the step is x ← x − AH⁻¹g, and A then turns towards H^−½.
//!
//! Recordings replay through this code, so a change to it needs a parameter that turns it off.

mod curvature;
mod design;
mod ellipsoid;
mod fit;
mod growth;
mod guard;
mod kalman;
mod margin;
mod newton;
mod pairs;
mod polynomial;
mod regression;
mod settling;
mod slope;
mod survey;

use nalgebra::{DMatrix, DVector};

use super::algorithm::{Algorithm, Draws, Feedback, StepContext, StepResult, Tuning, parameters};
use super::schedule::{Rates, Schedule};
use super::{Batch, Protocol};
use fit::Fit;

type Vector = DVector<f64>;
type Matrix = DMatrix<f64>;

parameters! {
    pub struct Params {
        first_radius: f64 = Smoothing,
        batch_size: u64 = BatchSize,
        guard: bool = Guard,
        common_seeds: bool = CommonSeeds,
        resize: bool = Resize,
        reshape: bool = Reshape,
        debias: bool = Debias,
        survey: u64 = Survey,
        fault_share: f64 = FaultShare,
        steady: bool = Steady,
        settle: bool = Settle,
    }
}

impl Tuning for Params {
    fn defaults(_: Batch) -> Self {
        Self {
            first_radius: 0.5,
            batch_size: 1,
            guard: true,
            common_seeds: false,
            resize: true,
            reshape: true,
            debias: true,
            survey: 500,
            fault_share: 0.02,
            steady: true,
            settle: true,
        }
    }

    fn rates(&self, _: &Schedule, _: f64) -> Rates {
        Rates { step_size: 1.0, smoothing: self.first_radius, batch_size: self.batch_size }
    }
}

/// The model as it stands: F(centre + d) ≈ level + gradient·d + ½ d·hessian·d.
#[derive(Clone, Debug, PartialEq)]
pub struct Quadratic {
    pub centre: Vector,
    /// The narrow probes lie about one unit along each of its columns.
    pub axes: Matrix,
    pub level: f64,
    pub gradient: Vector,
    pub hessian: Matrix,
    /// The standard error of each coordinate of its lowest point; infinite until that has settled.
    pub errors: Vec<f64>,
    /// What one scale of each variable surely changes F by, or 0. It is empty after the survey.
    pub effects: Vec<f64>,
}

#[derive(Clone)]
pub struct Surrogate {
    fit: Box<Fit>,
    /// The μ₀ that the ellipsoid last followed. None before the first probe.
    first_radius: Option<f64>,
}

impl<B> Algorithm<B> for Surrogate {
    type Params = Params;

    fn new(dimension: usize, _: Protocol) -> Self {
        Self { fit: Box::new(Fit::new(dimension)), first_radius: None }
    }

    fn plan_for(&mut self, budget: u64) {
        self.fit.budget = budget;
    }

    fn cost(&self, params: &Params, _: u64) -> u64 {
        2 * self.fit.pair_count(params) as u64 * params.batch_size
    }

    fn ask(&mut self, params: &Params, context: StepContext, draws: &mut Draws<B>) {
        let (fit, bounds) = (&mut *self.fit, context.space.inner_bounds());
        // A new μ₀ rescales the radius, as it rescales the other methods' schedules.
        let factor =
            params.first_radius / self.first_radius.replace(params.first_radius).unwrap_or(1.0);
        if factor != 1.0 || fit.model.is_none() {
            fit.resize(factor, context.x, &bounds);
        }
        fit.plan(params, context.x, &bounds, &mut context.probe.rng);
        for (index, pair) in fit.points(params, context.x, &bounds).iter().enumerate() {
            pair.iter().for_each(|point| draws.add(point.as_slice(), params.batch_size));
            // A wide pair and a narrow one share a seed, so that the curvature is free of it too.
            if params.common_seeds && index % 2 == 1 {
                draws.share_seed(design::SHARING_A_SEED);
            }
        }
    }

    fn tell(
        &mut self,
        params: &Params,
        context: StepContext,
        feedback: Feedback<B, impl FnMut(&[f64], &B) -> f64>,
    ) -> StepResult {
        let draws = feedback.draws.iter();
        let (points, losses): (Vec<_>, Vec<_>) =
            draws.map(|draw| (&draw.point[..], draw.observed.as_ref().map(|it| it.loss))).unzip();
        let bounds = context.space.inner_bounds();
        let step = self.fit.conclude(params, &points, &losses, context.x, &bounds);
        *feedback.outliers = self.fit.guard.faults;
        let Some((next, step)) = step else { return StepResult::Failed };
        feedback.next.copy_from_slice(next.as_slice());
        step
    }

    fn answer(&self) -> Option<&[f64]> {
        self.fit.proven.as_deref()
    }

    fn radius(&self) -> Option<f64> {
        self.first_radius.map(|_| self.fit.ellipsoid.radius())
    }

    fn quadratic(&self) -> Option<&Quadratic> {
        self.fit.model.as_ref()
    }
}

/// The samples in the first iteration with this many variables, at the defaults.
pub fn iteration_size(dimension: usize) -> u64 {
    2 * design::count(dimension, 0, survey::suits(dimension)) as u64
}
