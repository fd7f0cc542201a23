//! The paper's multi-product pricing problem.

mod cost;
mod demand;
mod market;
mod optimum;
pub mod sampler;
#[cfg(test)]
mod tests;

use fearless_simd::{Level, Simd, dispatch};
use rand::{Rng, RngExt};
use smallvec::{SmallVec, smallvec};

use super::{Constant, ModelConstants};
use crate::problem::{Exact, Problem};
use crate::stream::{Purpose, Seed};
use crate::vector::dot;
use cost::CostCurve;
use demand::Demand;
pub use market::{Market, Price, Product};
use sampler::BLOCK;

/// The paper's ten products. With more, a batch would be too large to move without a call.
const KEPT_INLINE: usize = 10;

/// One value for each product. Typical sizes stay off the heap.
type PerProduct<T> = SmallVec<[T; BLOCK]>;

/// One instance: a seller prices n products for m buyers, each of whom buys one or none.
///
/// Prices are in units of the highest recorded price.
#[derive(Clone, Debug, PartialEq)]
pub struct Pricing {
    demand: Demand,
    curve: CostCurve,
    unit_costs: Vec<f64>,
    start: Vec<f64>,
    buyers: u32,
}

/// A batch of samples. f is linear in x, so two means are all that re-evaluating it takes.
#[derive(Clone)]
pub struct Sales {
    pub mean_sales: SmallVec<[f64; KEPT_INLINE]>,
    pub mean_cost: f64,
}

/// The ratios ρᵢ of unit cost to recorded price, uniform on the model's range.
pub fn cost_ratios(model: &ModelConstants, seed: Seed) -> impl Iterator<Item = f64> {
    let (low, high) = (model[Constant::RhoMin], model[Constant::RhoMax]);
    let mut rng = seed.stream(Purpose::Costs);
    std::iter::repeat_with(move || low + (high - low) * rng.random::<f64>())
}

impl Pricing {
    /// `theta`, `ratios` (ρ) and `start` have one entry a product, and every θᵢ is in (0, 1].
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

    pub fn buyers(&self) -> u32 {
        self.buyers
    }

    pub fn theta(&self) -> &[f64] {
        &self.demand.theta
    }

    /// wᵢ.
    pub fn unit_costs(&self) -> &[f64] {
        &self.unit_costs
    }

    /// The units of each product that one sample sells on average.
    pub fn expected_sales(&self, x: &[f64]) -> Vec<f64> {
        self.demand.shares(x).iter().map(|p| f64::from(self.buyers) * p).collect()
    }

    /// Whether some price has left the region where the model means anything:
    /// beyond ±10 times the highest recorded (or starting) price.
    pub fn has_run_away(&self, x: &[f64]) -> bool {
        x.iter().zip(&self.start).any(|(x, start)| x.abs() > 10.0 * start.max(1.0))
    }

    pub fn effort(&self) -> f64 {
        let cost = self.products().max(10) as f64 * (0.5 + f64::from(self.buyers.min(1000)) / 80.0);
        (10.0 / cost).min(1.0)
    }

    /// `room` is zeros: three times as many blocks as the products and buying nothing take.
    /// Inlined, so that for one block every length is known and the sums stay in registers.
    #[inline(always)]
    fn sell<S: Simd>(
        &self,
        simd: S,
        x: &[f64],
        size: usize,
        rng: &mut impl Rng,
        room: &mut [[f64; BLOCK]],
    ) -> Sales {
        let (shares, sums) = room.split_at_mut(room.len() / 3);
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
                // On copies, which the compiler keeps in vectors. Through i32, which converts in one instruction.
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

    /// F(x), with ∇F(x) written to `gradient`.
    fn objective_and_gradient(&self, x: &[f64], gradient: &mut [f64]) -> f64 {
        let m = f64::from(self.buyers);
        let shares = self.demand.shares(x);
        let mut objective = 0.0;
        // First ∂F/∂pᵢ, then the chain rule through ∂pᵢ/∂xⱼ = −γⱼ pᵢ (δᵢⱼ − pⱼ).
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
        // The widest vectors that this CPU has, chosen as the program runs.
        dispatch!(Level::new(), simd => if x.len() < BLOCK {
            self.sell(simd, x, size, rng, &mut [[0.0; BLOCK]; 3])
        } else {
            self.sell(simd, x, size, rng, &mut vec![[0.0; BLOCK]; 3 * (x.len() / BLOCK + 1)])
        })
    }

    #[inline]
    fn evaluate(&self, x: &[f64], batch: &Sales) -> f64 {
        batch.mean_cost - dot(x, &batch.mean_sales)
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
