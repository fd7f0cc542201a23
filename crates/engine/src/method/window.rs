//! The past batches from which Algorithm 1 takes its baseline (its lines 6 to 8).

use std::collections::VecDeque;

use super::algorithm::parameters;
use crate::problem::{Draw, Observation};
use crate::vector::squared_distance;

/// Batches kept whatever s_max is, so that raising it mid-run has an effect at once.
const KEPT: usize = 100;

parameters! {
    /// How much distance counts against a past batch (M), and how many batches are used (s_max).
    pub struct Weighing {
        distance_weight: f64 = DistanceWeight,
        most: u64 = Window,
    }
}

#[derive(Clone)]
struct PastBatch<B> {
    /// x_i + μ_i u_i.
    drawn_at: Vec<f64>,
    /// 1 / m_i.
    noise: f64,
    observed: Observation<B>,
}

/// One batch's part in c_k.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Weighted {
    /// a_i, or 1 / b_i until the weights are normalised.
    pub weight: f64,
    /// The batch's mean of f at the current x.
    pub value: f64,
    /// From the current x to where the batch was drawn.
    pub squared_distance: f64,
}

#[derive(Clone)]
pub struct Window<B> {
    /// Newest first.
    past: VecDeque<PastBatch<B>>,
    /// How many of the newest batches are left out.
    lag: usize,
}

impl<B> Window<B> {
    pub fn new(lags: bool) -> Self {
        Self { past: VecDeque::new(), lag: usize::from(lags) }
    }

    pub fn is_empty(&self) -> bool {
        self.past.len() <= self.lag
    }

    /// Offers the samples drawn for c₀, which only a lagging window uses.
    pub fn open_with(&mut self, draw: &mut Draw<B>, weighing: Weighing) {
        if self.past.len() < self.lag {
            self.push(draw, weighing);
        }
    }

    /// Takes the batch out of `draw`.
    #[inline]
    pub fn push(&mut self, draw: &mut Draw<B>, weighing: Weighing) {
        let Some(observed) = draw.observed.take() else { return };
        let full = self.past.len() >= KEPT.max(weighing.most as usize) + self.lag;
        let oldest = if full { self.past.pop_back() } else { None };
        let mut drawn_at = oldest.map(|past| past.drawn_at).unwrap_or_default();
        drawn_at.clone_from(&draw.point);
        self.past.push_front(PastBatch { drawn_at, noise: 1.0 / draw.size as f64, observed });
    }

    /// c = Σ a_i f̄_i(x), with a_i ∝ 1 / b_i.
    #[inline]
    pub fn baseline(
        &self,
        x: &[f64],
        weighing: Weighing,
        again: &mut impl FnMut(&[f64], &B) -> f64,
    ) -> f64 {
        let add =
            |(sum, total), term: Weighted| (sum + term.weight * term.value, total + term.weight);
        let (sum, total) = self.terms(x, weighing, again).fold((0.0, 0.0), add);
        sum / total
    }

    /// The a_i and the values that they weigh, newest first.
    pub fn weights(
        &self,
        x: &[f64],
        weighing: Weighing,
        again: &mut impl FnMut(&[f64], &B) -> f64,
    ) -> Vec<Weighted> {
        let mut terms: Vec<Weighted> = self.terms(x, weighing, again).collect();
        let total: f64 = terms.iter().map(|term| term.weight).sum();
        terms.iter_mut().for_each(|term| term.weight /= total);
        terms
    }

    /// b_i = M‖x − x_i − μ_i u_i‖² + 1/m_i.
    #[inline]
    fn terms(
        &self,
        x: &[f64],
        weighing: Weighing,
        again: &mut impl FnMut(&[f64], &B) -> f64,
    ) -> impl Iterator<Item = Weighted> {
        self.past.iter().skip(self.lag).take(weighing.most as usize).map(move |past| {
            let squared_distance = squared_distance(x, &past.drawn_at);
            let weight = 1.0 / (weighing.distance_weight * squared_distance + past.noise);
            Weighted { weight, value: past.observed.at(x, again), squared_distance }
        })
    }
}
