//! The paper's multi-product pricing problem.

mod cost;
mod demand;
mod market;
mod optimum;
pub mod sampler;
#[cfg(test)]
mod tests;

use rand::{Rng, RngExt};
use smallvec::{SmallVec, smallvec};

use super::{Constant, Model};
use crate::problem::{Exact, Problem};
use crate::stream::{Purpose, Seed};
use crate::vector::dot;
use cost::CostCurve;
use demand::Demand;
pub use market::{Market, Price, Product};
use sampler::{BLOCK, Sampler};

/// One value for each product. Typical sizes stay off the heap, which the `single` runs notice.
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
    pub mean_sales: PerProduct<f64>,
    pub mean_cost: f64,
}

/// The ratios ρᵢ of unit cost to recorded price, uniform on the model's range.
pub fn cost_ratios(model: &Model, seed: Seed) -> impl Iterator<Item = f64> {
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
        model: &Model,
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
        let zeros = || -> PerProduct<f64> { smallvec![0.0; x.len().next_multiple_of(BLOCK)] };
        let (mut mean_sales, mut costs) = (zeros(), zeros());
        let (sales_blocks, cost_blocks) =
            (mean_sales.as_chunks_mut::<BLOCK>().0, costs.as_chunks_mut::<BLOCK>().0);
        Sampler::new(&self.demand.quick_shares(x), self.buyers).draw(
            rng,
            size,
            #[inline(always)]
            |block, counts| {
                // On copies, which the compiler keeps in vectors. Through i32, which converts in one instruction.
                let (mut sold, mut cost) = (sales_blocks[block], cost_blocks[block]);
                for i in 0..BLOCK {
                    let units = f64::from(counts[i] as i32);
                    sold[i] += units;
                    cost[i] += self.curve.at(units);
                }
                (sales_blocks[block], cost_blocks[block]) = (sold, cost);
            },
        );
        let share = 1.0 / size as f64;
        mean_sales.iter_mut().for_each(|sold| *sold *= share);
        Sales { mean_cost: dot(&costs, &self.unit_costs) * share, mean_sales }
    }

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
