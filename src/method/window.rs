//! The past batches from which Algorithm 1 takes its baseline (its lines 6 to 8).

use std::collections::VecDeque;

use super::Params;
use crate::problem::{Oracle, Problem};
use crate::vector::squared_distance;

/// Batches kept whatever s_max is, so that raising it mid-run has an effect at once.
const KEPT: usize = 100;

struct Past<B> {
    /// x_i + μ_i u_i.
    drawn_at: Vec<f64>,
    /// 1 / m_i.
    noise: f64,
    batch: B,
}

/// One batch's part in c_k.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Weighted {
    /// a_i, or 1 / b_i until the weights are normalised.
    pub weight: f64,
    /// The batch's mean of f at the current x.
    pub value: f64,
}

pub struct Window<B> {
    /// Newest first.
    past: VecDeque<Past<B>>,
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
    pub fn open_with(&mut self, x: &[f64], size: u64, batch: B, params: &Params) {
        if self.past.len() < self.lag {
            self.push(x, size, batch, params);
        }
    }

    pub fn push(&mut self, point: &[f64], size: u64, batch: B, params: &Params) {
        let full = self.past.len() >= KEPT.max(params.window as usize) + self.lag;
        let oldest = if full { self.past.pop_back() } else { None };
        let mut drawn_at = oldest.map(|past| past.drawn_at).unwrap_or_default();
        point.clone_into(&mut drawn_at);
        self.past.push_front(Past { drawn_at, noise: 1.0 / size as f64, batch });
    }

    /// c = Σ a_i f̄_i(x), with a_i ∝ 1 / b_i.
    pub fn baseline<P: Problem<Batch = B>>(
        &self,
        oracle: &Oracle<P>,
        x: &[f64],
        params: &Params,
    ) -> f64 {
        let add =
            |(sum, total), term: Weighted| (sum + term.weight * term.value, total + term.weight);
        let (sum, total) = self.terms(oracle, x, params).fold((0.0, 0.0), add);
        sum / total
    }

    /// The a_i and the values that they weigh, newest first.
    pub fn weights<P: Problem<Batch = B>>(
        &self,
        oracle: &Oracle<P>,
        x: &[f64],
        params: &Params,
    ) -> Vec<Weighted> {
        let mut terms: Vec<Weighted> = self.terms(oracle, x, params).collect();
        let total: f64 = terms.iter().map(|term| term.weight).sum();
        terms.iter_mut().for_each(|term| term.weight /= total);
        terms
    }

    /// b_i = M‖x − x_i − μ_i u_i‖² + 1/m_i.
    fn terms<P: Problem<Batch = B>>(
        &self,
        oracle: &Oracle<P>,
        x: &[f64],
        params: &Params,
    ) -> impl Iterator<Item = Weighted> {
        self.past.iter().skip(self.lag).take(params.window as usize).map(move |past| Weighted {
            weight: 1.0
                / (params.distance_weight * squared_distance(x, &past.drawn_at) + past.noise),
            value: oracle.evaluate(x, &past.batch),
        })
    }
}
