//! Logit demand: the chance that a buyer picks each product.

use super::{Constant, Model, PerProduct};

#[derive(Clone, Debug, PartialEq)]
pub struct Demand {
    /// θᵢ, the recorded price over the highest one.
    pub theta: Vec<f64>,
    /// γᵢ = 2π / (√6 θᵢ).
    pub sensitivity: Vec<f64>,
    /// a₀ = 0.1 n, the appeal of buying nothing.
    pub no_purchase: f64,
}

impl Demand {
    pub fn new(theta: Vec<f64>, model: &Model) -> Self {
        Self {
            sensitivity: theta.iter().map(|theta| model[Constant::Sensitivity] / theta).collect(),
            no_purchase: model[Constant::NoPurchase] * theta.len() as f64,
            theta,
        }
    }

    /// pᵢ = e^{γᵢ(θᵢ − xᵢ)} / (a₀ + Σⱼ e^{γⱼ(θⱼ − xⱼ)}).
    pub fn shares(&self, x: &[f64]) -> PerProduct<f64> {
        let mut shares = PerProduct::from_slice(x);
        let mut largest = 0.0_f64;
        for ((share, theta), gamma) in shares.iter_mut().zip(&self.theta).zip(&self.sensitivity) {
            *share = gamma * (theta - *share);
            largest = largest.max(*share);
        }
        // Shifted so that a small θ cannot overflow. `libm` gives the same bits on every platform.
        let mut total = self.no_purchase * libm::exp(-largest);
        for share in &mut shares {
            *share = libm::exp(*share - largest);
            total += *share;
        }
        shares.iter_mut().for_each(|share| *share /= total);
        shares
    }
}
