//! Logit demand: the chance that a buyer picks each product.

use smallvec::{SmallVec, smallvec};

use super::sampler::BLOCK;
use crate::problems::constants::{Constant, ModelConstants};

/// One value for each product. Typical sizes stay off the heap.
pub type PerProduct<T> = SmallVec<[T; BLOCK]>;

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
    pub fn new(theta: Vec<f64>, model: &ModelConstants) -> Self {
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
        let mut shares: PerProduct<f64> = smallvec![0.0; x.len() + 1];
        self.write_shares(x, &mut shares, libm::exp);
        shares.truncate(x.len());
        shares
    }

    /// The same to the last bit or two, which the sampler's 32-bit thresholds do not see.
    /// `shares` is all zeros, and longer than `x`.
    #[inline(always)]
    pub fn write_quick_shares(&self, x: &[f64], shares: &mut [f64]) {
        self.write_shares(x, shares, quick_exp);
    }

    #[inline(always)]
    fn write_shares(&self, x: &[f64], terms: &mut [f64], exp: impl Fn(f64) -> f64) {
        // After the products comes buying nothing, whose exponent is 0, and then padding.
        let n = x.len();
        let mut largest = 0.0;
        for (((term, x), theta), gamma) in
            terms.iter_mut().zip(x).zip(&self.theta).zip(&self.sensitivity)
        {
            *term = gamma * (theta - x);
            largest = if *term > largest { *term } else { largest };
        }
        // Shifted so that a small θ cannot overflow.
        for term in terms.iter_mut() {
            *term = exp(*term - largest);
        }
        let total = self.no_purchase * terms[n] + terms[..n].iter().sum::<f64>();
        for (i, term) in terms.iter_mut().enumerate() {
            *term = if i < n { *term } else { 0.0 } / total;
        }
    }
}

/// eˣ for x ≤ 0, without a branch, so that a loop of them runs in vectors. It only adds and
/// multiplies, which rounds alike everywhere; the SIMD crates' `exp` does not promise that.
#[inline(always)]
pub fn quick_exp(x: f64) -> f64 {
    /// Adding this rounds to a whole number, and leaves that number in the low bits.
    const ROUNDER: f64 = 6_755_399_441_055_744.0;
    /// ln 2 in two parts, of which the first is short enough to be multiplied exactly.
    const LN_2: [f64; 2] = [0.693_145_751_953_125, 1.428_606_820_309_417_3e-6];
    const TAYLOR: [f64; 14] = {
        let (mut terms, mut k) = ([1.0; 14], 1);
        while k < terms.len() {
            terms[k] = terms[k - 1] / k as f64;
            k += 1;
        }
        terms
    };
    // x = k ln 2 + r, with |r| at most half of ln 2.
    let rounded = x * std::f64::consts::LOG2_E + ROUNDER;
    let k = rounded - ROUNDER;
    let r = x - k * LN_2[0] - k * LN_2[1];
    // In pairs and fours, so that few operations wait for each other.
    let (r2, pair) = (r * r, |i: usize| TAYLOR[i] + TAYLOR[i + 1] * r);
    let (r4, four) = (r2 * r2, |i: usize| pair(i) + pair(i + 2) * r2);
    let series = 1.0 + (r + r2 * (four(2) + r4 * four(6) + r4 * r4 * four(10)));
    let power = f64::from_bits(rounded.to_bits().wrapping_add(1023) << 52);
    if x < -700.0 { 0.0 } else { series * power }
}
