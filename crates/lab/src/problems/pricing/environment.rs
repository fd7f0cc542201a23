//! An instance of pricing as runs and views meet it.

use super::model::Pricing;
use crate::problems::environment::{Environment, KnownModel, Optimum, Shop};
use crate::problems::sample::{Kept, RunState, Sample};
use zoview_engine::problem::{Draw, Halted, Problem};
use zoview_engine::space::Variable;
use zoview_engine::stream::Stream;
use zoview_work::cancel::Cancel;

/// A price has run away beyond this many times the highest recorded one, or its own start.
const RUNAWAY_PRICE: f64 = 10.0;
/// A map's margin below a price is this much of 1 + θᵢ. F rises slowly above it, so that side gets more.
const MAP_MARGIN: f64 = 0.15;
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

    /// The paper's 10 products and 40 buyers cost 10, about half of it for the buyers.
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
}
