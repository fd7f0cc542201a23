//! Logit demand: the chance that a buyer picks each product.

use smallvec::smallvec;
use wide::f64x4;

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
    ///
    /// `libm` gives the same bits on every platform, and so does every score.
    pub fn shares(&self, x: &[f64]) -> PerProduct<f64> {
        self.shares_with(x, |powers| powers.map(libm::exp))
    }

    /// The same to the last bit or two, which the sampler's 32-bit thresholds do not see.
    #[inline]
    pub fn quick_shares(&self, x: &[f64]) -> PerProduct<f64> {
        self.shares_with(x, |powers| f64x4::from(powers).exp().to_array())
    }

    #[inline]
    fn shares_with(&self, x: &[f64], exp: impl Fn([f64; 4]) -> [f64; 4]) -> PerProduct<f64> {
        // After the products comes buying nothing, whose exponent is 0, and then padding.
        let n = x.len();
        let mut shares: PerProduct<f64> = smallvec![0.0; (n + 1).next_multiple_of(4)];
        let terms = &mut shares[..];
        let mut largest = 0.0;
        for (((term, x), theta), gamma) in
            terms.iter_mut().zip(x).zip(&self.theta).zip(&self.sensitivity)
        {
            *term = gamma * (theta - x);
            largest = if *term > largest { *term } else { largest };
        }
        // Shifted so that a small θ cannot overflow.
        for four in terms.as_chunks_mut().0 {
            *four = exp(four.map(|power| power - largest));
        }
        let total = self.no_purchase * terms[n] + terms[..n].iter().sum::<f64>();
        terms.iter_mut().for_each(|term| *term /= total);
        shares.truncate(n);
        shares
    }
}
