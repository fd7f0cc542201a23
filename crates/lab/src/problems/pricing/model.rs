//! One instance of the pricing model: how it draws samples, and its exact F and ∇F.

use fearless_simd::{Level, Simd, dispatch};
use rand::{Rng, RngExt};
use smallvec::{SmallVec, smallvec};
use zoview_engine::problem::{Exact, Problem};
use zoview_engine::stream::{Purpose, Seed};
use zoview_engine::vector::dot;

use super::cost::CostCurve;
use super::demand::{Demand, PerProduct};
use super::sampler::{self, BLOCK};
use crate::problems::constants::{Constant, ModelConstants};
use crate::problems::sample::{KEPT_INLINE, Sales};

/// One instance of pricing: a seller prices n products for m buyers, each of whom buys one or none.
///
/// Prices are in units of the highest recorded price.
#[derive(Clone, Debug, PartialEq)]
pub struct Pricing {
    pub demand: Demand,
    pub(super) curve: CostCurve,
    /// wᵢ, the basic cost of one unit of each product.
    pub(super) unit_costs: Vec<f64>,
    /// The prices that every run starts from.
    pub(super) start: Vec<f64>,
    pub(super) buyers: u32,
}

/// Returns an endless sequence of ratios ρᵢ of unit cost to recorded price, drawn uniformly from
/// the range that `model` gives.
pub fn cost_ratios(model: &ModelConstants, seed: Seed) -> impl Iterator<Item = f64> {
    let (low, high) = (model[Constant::RhoMin], model[Constant::RhoMax]);
    let mut rng = seed.stream(Purpose::Costs);
    std::iter::repeat_with(move || low + (high - low) * rng.random::<f64>())
}

impl Pricing {
    /// Builds an instance from the relative recorded prices `theta`, the cost `ratios` ρᵢ and the
    /// `start` prices. Each list has one entry for each product, and every θᵢ must be in (0, 1].
    pub fn new(
        theta: Vec<f64>,
        ratios: &[f64],
        start: Vec<f64>,
        buyers: u32,
        model: &ModelConstants,
    ) -> Self {
        Self {
            unit_costs: theta.iter().zip(ratios).map(|(theta, rho)| rho * theta).collect(),
            curve: CostCurve::new(theta.len(), buyers, model),
            demand: Demand::new(theta, model),
            start,
            buyers,
        }
    }

    pub fn products(&self) -> usize {
        self.unit_costs.len()
    }

    /// Returns the mean number of units of each product that one sample sells at the prices `x`.
    pub(super) fn sales_at(&self, x: &[f64]) -> Vec<f64> {
        self.demand.shares(x).iter().map(|p| f64::from(self.buyers) * p).collect()
    }

    /// Draws `size` samples at the prices `x`, and returns their mean sales and mean cost.
    ///
    /// `zeros` is scratch space that must be all zeros. Its three equal parts hold the shares, the
    /// sums of sales and the sums of costs, and each needs room for one more than the number of
    /// products. The function is always inlined, so that with one block every length is a constant
    /// and the sums stay in registers.
    #[inline(always)]
    fn sell<S: Simd>(
        &self,
        simd: S,
        x: &[f64],
        size: usize,
        rng: &mut impl Rng,
        zeros: &mut [[f64; BLOCK]],
    ) -> Sales {
        let (shares, sums) = zeros.split_at_mut(zeros.len() / 3);
        let (sales, costs) = sums.split_at_mut(shares.len());
        self.demand.write_quick_shares(x, shares.as_flattened_mut());
        let blocks = if shares.len() == 1 { 1 } else { x.len().div_ceil(BLOCK) };
        sampler::sample(
            simd,
            &shares[..blocks],
            self.buyers,
            rng,
            size,
            #[inline(always)]
            |block, counts| {
                // The compiler keeps these copies in vector registers. The counts go through i32,
                // which converts to f64 in one instruction.
                let (mut sold, mut cost) = (sales[block], costs[block]);
                for i in 0..BLOCK {
                    let units = f64::from(counts[i] as i32);
                    sold[i] += units;
                    cost[i] += self.curve.at(units);
                }
                (sales[block], costs[block]) = (sold, cost);
            },
        );
        let (share, sales) = (1.0 / size as f64, sales.as_flattened_mut());
        sales.iter_mut().for_each(|sold| *sold *= share);
        let mean_sales = match sales.first_chunk() {
            Some(&few) if x.len() <= KEPT_INLINE => SmallVec::from_buf_and_len(few, x.len()),
            _ => SmallVec::from_slice(&sales[..x.len()]),
        };
        Sales { mean_cost: dot(costs.as_flattened(), &self.unit_costs) * share, mean_sales }
    }

    /// Returns F(x) = Σᵢ (wᵢ E\[cost(ξᵢ)\] − xᵢ m pᵢ), and writes ∇F(x) to `gradient`.
    pub(super) fn objective_and_gradient(&self, x: &[f64], gradient: &mut [f64]) -> f64 {
        let m = f64::from(self.buyers);
        let shares = self.demand.shares(x);
        let mut objective = 0.0;
        // This loop writes ∂F/∂pᵢ to `gradient`. The next applies the chain rule, with
        // ∂pᵢ/∂xⱼ = −γⱼ pᵢ (δᵢⱼ − pⱼ), and adds the direct term −m pⱼ.
        for (i, &p) in shares.iter().enumerate() {
            let cost = self.curve.expected(p);
            objective += self.unit_costs[i] * cost.value - x[i] * m * p;
            gradient[i] = self.unit_costs[i] * cost.slope - x[i] * m;
        }
        let average = dot(&shares, gradient);
        for ((slope, p), gamma) in gradient.iter_mut().zip(&shares).zip(&self.demand.sensitivity) {
            *slope = -p * (m + gamma * (*slope - average));
        }
        objective
    }
}

impl Problem for Pricing {
    type Batch = Sales;

    fn start(&self) -> Vec<f64> {
        self.start.clone()
    }

    fn draw(&self, x: &[f64], size: usize, rng: &mut impl Rng) -> Sales {
        // `dispatch!` picks the widest vectors that this CPU has, at run time.
        dispatch!(Level::new(), simd => if x.len() < BLOCK {
            self.sell(simd, x, size, rng, &mut [[0.0; BLOCK]; 3])
        } else {
            self.sell(simd, x, size, rng, &mut vec![[0.0; BLOCK]; 3 * (x.len() / BLOCK + 1)])
        })
    }

    #[inline]
    fn evaluate(&self, x: &[f64], batch: &Sales) -> f64 {
        batch.loss_at(x)
    }
}

impl Exact for Pricing {
    fn objective(&self, x: &[f64]) -> f64 {
        let mut unused: PerProduct<f64> = smallvec![0.0; x.len()];
        self.objective_and_gradient(x, &mut unused)
    }

    fn gradient(&self, x: &[f64]) -> Vec<f64> {
        let mut gradient = vec![0.0; x.len()];
        self.objective_and_gradient(x, &mut gradient);
        gradient
    }
}
