//! Runs the model's iterations on the variables that are free to move, and holds the others still.

use super::design::SHARING_A_SEED;
use super::fit::{Fit, Step};
use super::linalg::Vector;
use super::params::Params;
use crate::method::algorithm::StepContext;
use crate::method::draws::Draws;
use crate::problem::Draw;

/// A descent on a model of F in some of the variables.
#[derive(Clone)]
pub struct Descent {
    /// The model and its state. Its points have a coordinate for each of the `free` variables.
    pub fit: Fit,
    /// The indices of the variables that it moves, in rising order.
    pub free: Vec<usize>,
    /// [`Fit::proven`], with a coordinate for every variable.
    pub proven: Option<Vec<f64>>,
    /// The value of μ₀ in the last iteration, or `None` before the first iteration.
    first_radius: Option<f64>,
}

impl Descent {
    pub fn new(free: Vec<usize>) -> Self {
        Self { fit: Fit::new(free.len()), free, proven: None, first_radius: None }
    }

    /// Returns the sampling radius, or `None` before the first iteration has set it from μ₀.
    pub fn radius(&self) -> Option<f64> {
        if self.first_radius.is_some() { Some(self.fit.ellipsoid.radius()) } else { None }
    }

    /// Returns the entries of `all` that belong to the free variables.
    fn part_of<T: Copy>(&self, all: &[T]) -> Vec<T> {
        self.free.iter().map(|&variable| all[variable]).collect()
    }

    /// Replaces the free variables of `x` by the coordinates of `part`.
    pub fn place(&self, part: &[f64], x: &mut [f64]) {
        for (&variable, &value) in self.free.iter().zip(part) {
            x[variable] = value;
        }
    }

    /// Adds the probes of the next iteration to `draws`.
    pub fn ask<B>(&mut self, params: &Params, context: StepContext, draws: &mut Draws<B>) {
        let (x, bounds) = (self.part_of(context.x), self.part_of(&context.space.inner_bounds()));
        // Changing μ₀ in the middle of a run rescales the radius, as it does for the other methods.
        // The ellipsoid starts with a radius of 1.
        let last_radius = self.first_radius.replace(params.first_radius).unwrap_or(1.0);
        let factor = params.first_radius / last_radius;
        if factor != 1.0 || self.fit.reported.is_none() {
            self.fit.resize(factor, &x, &bounds);
        }
        self.fit.plan(params, &x, &bounds, &mut context.estimator.probe.rng);
        let (pairs, mut point) = (self.fit.points(params, &x, &bounds), context.x.to_vec());
        for _round in 0..self.fit.size(params).1 {
            for (index, pair) in pairs.iter().enumerate() {
                for part in pair {
                    self.place(part.as_slice(), &mut point);
                    draws.add(&point, params.batch_size);
                }
                // A wide pair and a narrow pair share a seed, so that the seed's noise cancels in
                // the curvature as well as in the slope.
                if params.common_seeds && index % 2 == 1 {
                    draws.share_seed(SHARING_A_SEED);
                }
            }
        }
    }

    /// Learns from the answered `draws`, and returns the step to take, as [`Fit::conclude`] does.
    pub fn tell<B>(
        &mut self,
        params: &Params,
        context: &StepContext,
        draws: &[Draw<B>],
    ) -> Option<Step> {
        let (x, bounds) = (self.part_of(context.x), self.part_of(&context.space.inner_bounds()));
        let first_round = &draws[..2 * self.fit.size(params).0];
        let parts: Vec<f64> = first_round
            .iter()
            .flat_map(|draw| self.free.iter().map(|&variable| draw.point[variable]))
            .collect();
        let points: Vec<&[f64]> = parts.chunks(x.len()).collect();
        let losses: Vec<Option<f64>> = draws.iter().map(Draw::loss).collect();
        let step = self.fit.conclude(params, &points, &losses, &x, &bounds);
        let whole = |part: &[f64]| {
            let mut whole = context.x.to_vec();
            self.place(part, &mut whole);
            whole
        };
        let step = step.map(|(next, result)| (Vector::from(whole(next.as_slice())), result));
        self.proven = self.fit.proven.as_deref().map(whole);
        step
    }
}
