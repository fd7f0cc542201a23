//! Implements the traits of a problem instance for [`Pricing`].

use zoview_engine::problem::{Draw, Exact, Halted, Problem};
use zoview_engine::space::Variable;
use zoview_engine::stream::Stream;
use zoview_work::cancel::Cancel;

use super::model::Pricing;
use crate::problems::environment::{Environment, KnownModel, Optimum, Shop};
use crate::problems::sample::{Kept, RunState, Sample};

/// A price has run away once its size exceeds this many times the highest recorded price, or its
/// own starting price if that is higher.
const RUNAWAY_PRICE: f64 = 10.0;
/// The margin of a map below the start and the best price, as a share of 1 + θᵢ.
const MAP_MARGIN: f64 = 0.15;
/// The margin above is this many times the margin below, because F rises more slowly on that side.
const MAP_MARGIN_ABOVE: f64 = 1.5;

impl Environment for Pricing {
    fn variables(&self) -> Vec<Variable> {
        Problem::variables(self)
    }

    fn answer(
        &self,
        draws: &mut [Draw<Sample>],
        run: &mut RunState,
        _: &Cancel,
    ) -> Result<(), Halted> {
        for draw in draws {
            let sales =
                self.draw(draw.x(), draw.size as usize, run.stream.for_draw(draw.seed_source));
            let loss = sales.loss_at(draw.x());
            draw.observed = Some(Kept::Sales(sales).with_loss(loss));
        }
        Ok(())
    }

    fn has_run_away(&self, x: &[f64]) -> bool {
        x.iter().zip(&self.start).any(|(x, start)| x.abs() > RUNAWAY_PRICE * start.max(1.0))
    }

    fn exact(&self) -> Option<&dyn KnownModel> {
        Some(self)
    }

    fn shop(&self) -> Option<&dyn Shop> {
        Some(self)
    }
}

impl KnownModel for Pricing {
    fn mean_loss(&self, x: &[f64], size: u64, rng: &mut Stream) -> f64 {
        self.draw(x, size as usize, rng).loss_at(x)
    }

    fn best_known(&self, cancel: &Cancel) -> Optimum {
        self.optimum(cancel)
    }

    /// The time of a sample is modelled as n·(0.5 + m / 80) for n products and m buyers. That is 10
    /// on the paper's instance, with n = 10 and m = 40.
    fn effort(&self) -> f64 {
        let cost = self.products().max(10) as f64 * (0.5 + f64::from(self.buyers.min(1000)) / 80.0);
        (10.0 / cost).min(1.0)
    }

    fn map_range(&self, index: usize, best: f64) -> (f64, f64) {
        let (start, margin) =
            (self.start[index], MAP_MARGIN + MAP_MARGIN * self.demand.theta[index]);
        (start.min(best) - margin, start.max(best) + MAP_MARGIN_ABOVE * margin)
    }
}

impl Shop for Pricing {
    fn recorded_prices(&self) -> &[f64] {
        &self.demand.theta
    }

    fn unit_costs(&self) -> &[f64] {
        &self.unit_costs
    }

    fn buyers(&self) -> u32 {
        self.buyers
    }

    fn expected_sales(&self, x: &[f64]) -> Vec<f64> {
        self.sales_at(x)
    }

    fn score_function_estimate(
        &self,
        x: &[f64],
        size: u64,
        rng: &mut Stream,
        gradient: &mut [f64],
    ) {
        let (objective, expected) = (self.objective(x), self.sales_at(x));
        gradient.fill(0.0);
        for _ in 0..size {
            let sales = self.draw(x, 1, rng);
            let surprise = sales.loss_at(x) - objective;
            for (i, (slope, sold)) in gradient.iter_mut().zip(&sales.mean_sales).enumerate() {
                *slope -= sold + surprise * self.demand.sensitivity[i] * (sold - expected[i]);
            }
        }
        gradient.iter_mut().for_each(|slope| *slope /= size as f64);
    }
}
