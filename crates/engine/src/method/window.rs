//! The past batches from which Algorithm 1 takes its baseline (its lines 6 to 8).

use std::collections::VecDeque;

use super::slots::parameters;
use crate::problem::{Draw, Observation};
use crate::vector::squared_distance;

/// The number of batches that are kept even if s_max is smaller, so that raising s_max in the
/// middle of a run takes effect at once.
const KEPT: usize = 100;

parameters! {
    /// The parameters of the baseline. `distance_weight` is M, which says how much distance counts
    /// against a past batch. `most` is s_max, the number of past batches that are used.
    pub struct Weighing {
        distance_weight: f64 = DistanceWeight,
        most: u64 = Window,
    }
}

/// The batch of an earlier iteration i.
#[derive(Clone)]
struct PastBatch<B> {
    /// The point x_i + μ_i u_i at which the batch was drawn.
    drawn_at: Vec<f64>,
    /// The reciprocal 1 / m_i of the batch size, to which the variance of its mean is proportional.
    noise: f64,
    observed: Observation<B>,
}

/// One past batch's term in the baseline c_k = Σ a_i f̄_i(x_k).
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Weighted {
    /// The weight a_i. Inside [`Window`], it is 1 / b_i until the weights are normalised.
    pub weight: f64,
    /// The batch's mean of f at the current x.
    pub value: f64,
    /// The squared distance from the current x to the point where the batch was drawn.
    pub squared_distance: f64,
}

/// The latest batches of a one-point run.
#[derive(Clone)]
pub struct Window<B> {
    /// The batches, newest first.
    past: VecDeque<PastBatch<B>>,
    /// How many of the newest batches are left out.
    lag: usize,
}

impl<B> Window<B> {
    /// Creates an empty window. A window that `lags` leaves its newest batch out of the baseline.
    pub fn new(lags: bool) -> Self {
        Self { past: VecDeque::new(), lag: usize::from(lags) }
    }

    /// Returns whether there is no batch yet from which a baseline could be computed.
    pub fn is_empty(&self) -> bool {
        self.past.len() <= self.lag
    }

    /// Stores the batch that was drawn for c₀, if this window lags and holds nothing yet. A window
    /// that does not lag never uses that batch.
    pub fn open_with(&mut self, draw: &mut Draw<B>, weighing: Weighing) {
        if self.past.len() < self.lag {
            self.push(draw, weighing);
        }
    }

    /// Moves the batch and its point out of `draw` into the window, and drops the oldest batch if
    /// the window is full. It does nothing if the draw failed.
    #[inline(always)]
    pub fn push(&mut self, draw: &mut Draw<B>, weighing: Weighing) {
        let Some(observed) = draw.observed.take() else { return };
        let full = self.past.len() >= KEPT.max(weighing.most as usize) + self.lag;
        let oldest = if full { self.past.pop_back() } else { None };
        // The draw gets the oldest batch's vector to reuse, which saves an allocation and a copy.
        let spare = oldest.map(|past| past.drawn_at).unwrap_or_default();
        let drawn_at = std::mem::replace(&mut draw.point, spare);
        self.past.push_front(PastBatch { drawn_at, noise: 1.0 / draw.size as f64, observed });
    }

    /// Returns the baseline c = Σ a_i f̄_i(x), where the weights a_i are proportional to 1 / b_i
    /// and sum to 1. `evaluate` gives the mean of f over a batch at a point.
    #[inline(never)]
    pub fn baseline(
        &self,
        x: &[f64],
        weighing: Weighing,
        evaluate: &mut impl FnMut(&[f64], &B) -> f64,
    ) -> f64 {
        let add =
            |(sum, total), term: Weighted| (sum + term.weight * term.value, total + term.weight);
        let (sum, total) = self.terms(x, weighing, evaluate).fold((0.0, 0.0), add);
        sum / total
    }

    /// Returns the terms of [`Self::baseline`] with their normalised weights a_i, newest first.
    pub fn weights(
        &self,
        x: &[f64],
        weighing: Weighing,
        evaluate: &mut impl FnMut(&[f64], &B) -> f64,
    ) -> Vec<Weighted> {
        let mut terms: Vec<Weighted> = self.terms(x, weighing, evaluate).collect();
        let total: f64 = terms.iter().map(|term| term.weight).sum();
        terms.iter_mut().for_each(|term| term.weight /= total);
        terms
    }

    /// Returns the last s_max batches, newest first, each with the unnormalised weight 1 / b_i,
    /// where b_i = M‖x − x_i − μ_i u_i‖² + 1/m_i.
    #[inline]
    fn terms(
        &self,
        x: &[f64],
        weighing: Weighing,
        evaluate: &mut impl FnMut(&[f64], &B) -> f64,
    ) -> impl Iterator<Item = Weighted> {
        self.past.iter().skip(self.lag).take(weighing.most as usize).map(move |past| {
            let squared_distance = squared_distance(x, &past.drawn_at);
            let weight = 1.0 / (weighing.distance_weight * squared_distance + past.noise);
            Weighted { weight, value: past.observed.at(x, evaluate), squared_distance }
        })
    }
}
