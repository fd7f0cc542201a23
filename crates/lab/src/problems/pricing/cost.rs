//! The cost of selling ξ units of a product whose wᵢ is 1, and its exact mean.

use crate::problems::constants::{Constant, ModelConstants};

/// In the paper a unit costs 2 up to l = 0.5 m/n units, 1 from there to u = 1.5 m/n, and 3 beyond.
#[derive(Clone, Debug, PartialEq)]
pub struct CostCurve {
    pub rates: [f64; 3],
    lower: Kink,
    upper: Kink,
    buyers: f64,
}

/// A mean over ξ ~ Binomial(m, p), and its derivative in p.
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

    #[inline]
    pub fn at(&self, units: f64) -> f64 {
        self.charge(units, self.lower.excess(units), self.upper.excess(units))
    }

    /// The cost is linear in the units and in their excess over each kink.
    #[inline]
    fn charge(&self, units: f64, over_lower: f64, over_upper: f64) -> f64 {
        let [low, middle, high] = self.rates;
        low * units + (middle - low) * over_lower + (high - middle) * over_upper
    }

    pub fn expected(&self, p: f64) -> Mean {
        let (lower, upper) = (self.lower.mean_excess(p), self.upper.mean_excess(p));
        Mean {
            value: self.charge(self.buyers * p, lower.value, upper.value),
            slope: self.charge(self.buyers, lower.slope, upper.slope),
        }
    }
}

/// A number of units t at which the unit cost changes.
#[derive(Clone, Debug, PartialEq)]
struct Kink {
    at: f64,
    /// j = ⌊t⌋.
    whole: u32,
    /// m − 1: both the mean and its slope follow from η ~ Binomial(m − 1, p).
    others: u32,
    /// ln C(m − 1, j).
    ln_choose: f64,
}

/// Up to this j, adding the terms from zero is quicker than starting from logarithms.
const FEW_TERMS: u32 = 16;

impl Kink {
    fn new(at: f64, buyers: u32) -> Self {
        let (whole, others) = (at as u32, buyers - 1);
        let ln_factorial = |k: u32| libm::lgamma(f64::from(k) + 1.0);
        let rest = others.saturating_sub(whole);
        let ln_choose = ln_factorial(others) - ln_factorial(whole) - ln_factorial(rest);
        Self { at, whole, others, ln_choose }
    }

    #[inline]
    fn excess(&self, units: f64) -> f64 {
        // Not `f64::max`, whose handling of NaN keeps the sampling loop from using one instruction.
        if units > self.at { units - self.at } else { 0.0 }
    }

    /// E\[(ξ − t)⁺\] in closed form.
    fn mean_excess(&self, p: f64) -> Mean {
        let m = f64::from(self.others + 1);
        let (equal, above) = self.equal_and_above(p);
        Mean {
            value: (m * p - self.at) * (above + p * equal) + m * p * (1.0 - p) * equal,
            slope: m * (above + (f64::from(self.whole + 1) - self.at) * equal),
        }
    }

    /// P(η = j) and P(η > j).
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
        // P(η = k + 1) / P(η = k).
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

/// The sum of the shrinking terms that follow `term`.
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
