//! Logit demand: the chance that a buyer picks each product.

use smallvec::{SmallVec, smallvec};

use super::sampler::BLOCK;
use crate::problems::constants::{Constant, ModelConstants};

/// A list with one value for each product. Up to 16 values need no heap allocation.
pub type PerProduct<T> = SmallVec<[T; BLOCK]>;

/// The multinomial logit model of a buyer's choice among n products.
#[derive(Clone, Debug, PartialEq)]
pub struct Demand {
    /// θᵢ, each product's recorded price divided by the highest one.
    pub theta: Vec<f64>,
    /// γᵢ, how strongly buyers react to each product's price. By default it is 2π / (√6 θᵢ).
    pub sensitivity: Vec<f64>,
    /// a₀, the weight of buying nothing. By default it is 0.1 n.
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

    /// Returns the chance that a buyer takes each product at the prices `x`:
    /// pᵢ = e^{γᵢ(θᵢ − xᵢ)} / (a₀ + Σⱼ e^{γⱼ(θⱼ − xⱼ)}).
    ///
    /// It uses `libm`, so that every score has the same bits on every platform.
    pub fn shares(&self, x: &[f64]) -> PerProduct<f64> {
        let mut shares: PerProduct<f64> = smallvec![0.0; x.len() + 1];
        self.write_shares(x, &mut shares, libm::exp);
        shares.truncate(x.len());
        shares
    }

    /// Writes what [`Self::shares`] returns into `shares`, but faster. The last bit or two may
    /// differ, which is far finer than the sampler's 32-bit thresholds. `shares` must be all zeros,
    /// and longer than `x`.
    #[inline(always)]
    pub fn write_quick_shares(&self, x: &[f64], shares: &mut [f64]) {
        self.write_shares(x, shares, quick_exp);
    }

    /// Writes the shares into `terms`, which must be all zeros and longer than `x`. Its entries
    /// after the products end as zeros again.
    #[inline(always)]
    fn write_shares(&self, x: &[f64], terms: &mut [f64], exp: impl Fn(f64) -> f64) {
        // The entry after the products stands for buying nothing, whose exponent is 0.
        let n = x.len();
        let mut largest = 0.0;
        for (((term, x), theta), gamma) in
            terms.iter_mut().zip(x).zip(&self.theta).zip(&self.sensitivity)
        {
            *term = gamma * (theta - x);
            largest = if *term > largest { *term } else { largest };
        }
        // The largest exponent is subtracted from all, so that a large γ cannot overflow.
        for term in terms.iter_mut() {
            *term = exp(*term - largest);
        }
        let total = self.no_purchase * terms[n] + terms[..n].iter().sum::<f64>();
        for (i, term) in terms.iter_mut().enumerate() {
            *term = if i < n { *term } else { 0.0 } / total;
        }
    }
}

/// Returns eˣ for x ≤ 0, and 0 for x below −700. It has no branch, so a loop over it is vectorised.
///
/// It only adds and multiplies, which rounds alike on every platform. The `exp` of the SIMD crates
/// does not promise that.
#[inline(always)]
pub fn quick_exp(x: f64) -> f64 {
    /// Adding this rounds to a whole number, and leaves that number in the low bits.
    const ROUNDER: f64 = 6_755_399_441_055_744.0;
    /// ln 2 as a sum of two parts. The first has few enough bits that k times it is exact.
    const LN_2: [f64; 2] = [0.693_145_751_953_125, 1.428_606_820_309_417_3e-6];
    /// The Taylor coefficients 1 / k! of eˣ.
    const TAYLOR: [f64; 14] = {
        let (mut terms, mut k) = ([1.0; 14], 1);
        while k < terms.len() {
            terms[k] = terms[k - 1] / k as f64;
            k += 1;
        }
        terms
    };
    // Write x = k ln 2 + r, with k whole and |r| at most half of ln 2. Then eˣ = 2ᵏ eʳ.
    let rounded = x * std::f64::consts::LOG2_E + ROUNDER;
    let k = rounded - ROUNDER;
    let r = x - k * LN_2[0] - k * LN_2[1];
    // The series is summed in pairs and fours (Estrin's scheme), so that few operations have to
    // wait for each other.
    let (r2, pair) = (r * r, |i: usize| TAYLOR[i] + TAYLOR[i + 1] * r);
    let (r4, four) = (r2 * r2, |i: usize| pair(i) + pair(i + 2) * r2);
    let series = 1.0 + (r + r2 * (four(2) + r4 * four(6) + r4 * r4 * four(10)));
    let power = f64::from_bits(rounded.to_bits().wrapping_add(1023) << 52);
    if x < -700.0 { 0.0 } else { series * power }
}
