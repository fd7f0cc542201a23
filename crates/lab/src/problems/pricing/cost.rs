//! The cost of selling ξ units of a product whose unit cost wᵢ is 1, and the exact mean of that
//! cost.

use crate::problems::constants::{Constant, ModelConstants};

/// The total cost as a piecewise linear function of the units sold. In the paper, with n products
/// and m buyers, a unit costs 2 up to 0.5 m/n units, 1 from there to 1.5 m/n, and 3 beyond.
#[derive(Clone, Debug, PartialEq)]
pub struct CostCurve {
    /// The cost of a unit below the lower kink, between the kinks, and above the upper kink.
    pub rates: [f64; 3],
    lower: Kink,
    upper: Kink,
    buyers: f64,
}

/// The mean of some function of the sales ξ ~ Binomial(m, p), with its derivative with respect to
/// p.
pub struct Mean {
    pub value: f64,
    pub slope: f64,
}

impl CostCurve {
    pub fn new(products: usize, buyers: u32, model: &ModelConstants) -> Self {
        let even_share = f64::from(buyers) / products as f64;
        Self {
            rates: model.rates(),
            lower: Kink::new(model[Constant::LowVolume] * even_share, buyers),
            upper: Kink::new(model[Constant::HighVolume] * even_share, buyers),
            buyers: f64::from(buyers),
        }
    }

    /// Returns the total cost of selling this many `units`.
    #[inline]
    pub fn at(&self, units: f64) -> f64 {
        self.charge(units, self.lower.excess(units), self.upper.excess(units))
    }

    /// Returns the total cost, given the units and their excess over each kink. It is linear in all
    /// three, so it also turns their means or derivatives into those of the cost.
    #[inline]
    fn charge(&self, units: f64, over_lower: f64, over_upper: f64) -> f64 {
        let [low, middle, high] = self.rates;
        low * units + (middle - low) * over_lower + (high - middle) * over_upper
    }

    /// Returns the mean cost, and its derivative, when each buyer takes the product with the chance
    /// `p`.
    pub fn expected(&self, p: f64) -> Mean {
        let (lower, upper) = (self.lower.mean_excess(p), self.upper.mean_excess(p));
        Mean {
            value: self.charge(self.buyers * p, lower.value, upper.value),
            slope: self.charge(self.buyers, lower.slope, upper.slope),
        }
    }
}

/// A point of the cost curve at which the cost of a unit changes.
///
/// The mean excess of the sales over the kink, and its derivative, both follow from the sales to
/// all buyers but one, η ~ Binomial(m − 1, p).
#[derive(Clone, Debug, PartialEq)]
struct Kink {
    /// The number of units t at the kink. It need not be whole.
    at: f64,
    /// The whole part j = ⌊t⌋.
    whole: u32,
    /// The number of buyers less one, m − 1.
    others: u32,
    /// The logarithm of the binomial coefficient C(m − 1, j).
    ln_choose: f64,
}

/// Up to this count j, summing binomial probabilities from 0 is quicker than starting at j with
/// logarithms.
const FEW_TERMS: u32 = 16;

impl Kink {
    fn new(at: f64, buyers: u32) -> Self {
        let (whole, others) = (at as u32, buyers - 1);
        let ln_factorial = |k: u32| libm::lgamma(f64::from(k) + 1.0);
        let rest = others.saturating_sub(whole);
        let ln_choose = ln_factorial(others) - ln_factorial(whole) - ln_factorial(rest);
        Self { at, whole, others, ln_choose }
    }

    /// Returns how far `units` exceeds the kink, or 0 if it does not.
    #[inline]
    fn excess(&self, units: f64) -> f64 {
        // `f64::max` handles NaN specially, which would cost the sampling loop extra instructions.
        if units > self.at { units - self.at } else { 0.0 }
    }

    /// Returns the mean excess E\[(ξ − t)⁺\] of ξ ~ Binomial(m, p) over the kink t, in closed form.
    fn mean_excess(&self, p: f64) -> Mean {
        let m = f64::from(self.others + 1);
        let (equal, above) = self.equal_and_above(p);
        Mean {
            value: (m * p - self.at) * (above + p * equal) + m * p * (1.0 - p) * equal,
            slope: m * (above + (f64::from(self.whole + 1) - self.at) * equal),
        }
    }

    /// Returns P(η = j) and P(η > j), where η ~ Binomial(m − 1, p) and j is the kink's whole part.
    fn equal_and_above(&self, p: f64) -> (f64, f64) {
        let (j, n) = (self.whole, self.others);
        if j > n {
            return (0.0, 0.0);
        }
        if p <= 0.0 || p >= 1.0 {
            let certain = if p <= 0.0 { 0 } else { n };
            return (f64::from(certain == j), f64::from(certain > j));
        }
        let odds = p / (1.0 - p);
        // This is the ratio P(η = k + 1) / P(η = k).
        let ratio = |k: u32| odds * f64::from(n - k) / f64::from(k + 1);
        let ln_miss = libm::log1p(-p);
        if j <= FEW_TERMS && p <= 0.5 {
            let none = libm::exp(f64::from(n) * ln_miss);
            let (equal, up_to) = (0..j).fold((none, none), |(term, sum), k| {
                let term = term * ratio(k);
                (term, sum + term)
            });
            return (equal, 1.0 - up_to);
        }
        let ln_equal = self.ln_choose + f64::from(j) * libm::log(p) + f64::from(n - j) * ln_miss;
        let equal = libm::exp(ln_equal);
        // Sum the tail that leads away from the mean: it dies out within a few standard deviations.
        if f64::from(j) >= f64::from(n) * p {
            (equal, tail(equal, (j..n).map(ratio)))
        } else {
            (equal, 1.0 - equal - tail(equal, (0..j).rev().map(|k| 1.0 / ratio(k))))
        }
    }
}

/// Sums the terms that follow `term`, each of which is the one before times the next of the
/// `ratios`. The terms must shrink, because the sum stops at the first negligible one.
fn tail(mut term: f64, ratios: impl Iterator<Item = f64>) -> f64 {
    let mut sum = 0.0;
    for ratio in ratios {
        term *= ratio;
        sum += term;
        if term < 1e-20 {
            break;
        }
    }
    sum
}
