//! Finds the best known prices, by running L-BFGS from several starting points.
//!
//! F has shallow local minima, because the cheap middle of the cost curve rewards a product for
//! reaching it. The starts differ in which part of that curve each product is priced for.

use std::cell::RefCell;

use argmin::core::{CostFunction, Error, Executor, Gradient};
use argmin::solver::linesearch::MoreThuenteLineSearch;
use argmin::solver::quasinewton::LBFGS;
use rand::RngExt;
use zoview_engine::problem::Exact;
use zoview_engine::stream::{Purpose, Seed};
use zoview_work::cancel::Cancel;

use super::model::Pricing;
use crate::problems::environment::Optimum;

/// The most evaluations of F in one local search, those of its line searches included.
const MOST_EVALUATIONS: u32 = 400;

impl Pricing {
    /// Returns the best prices found from 4 to 32 starting points. The result depends only on the
    /// instance, unless `cancel` cuts the search short.
    pub fn optimum(&self, cancel: &Cancel) -> Optimum {
        // More buyers for each product make the kinks sharper and the minima more numerous.
        let products = self.products();
        let wanted = (self.buyers as usize / products).min(32).min(8000 / products);
        self.multi_start(wanted.max(4), cancel)
    }

    /// Returns the best prices found from `starts` starting points. The first prices every product
    /// for the low rate of the cost curve, the second for the middle rate, and the rest for random
    /// rates.
    pub fn multi_start(&self, starts: usize, cancel: &Cancel) -> Optimum {
        let mut rng = Seed(0).stream(Purpose::Starts);
        let [low, middle, _] = self.curve.rates;
        let mut best = self.descend(self.logit_optimum(|| low), cancel);
        for start in 1..starts {
            let x = self.logit_optimum(|| {
                middle + (low - middle) * if start == 1 { 0.0 } else { rng.random_range(-0.3..1.3) }
            });
            let found = self.descend(x, cancel);
            if found.objective < best.objective {
                best = found;
            }
        }
        best
    }

    /// Returns the exact optimum of a simpler problem, in which every unit of product i costs the
    /// same multiple of wᵢ. `multiple` is called once for each product to give it.
    ///
    /// The prices are xᵢ = costᵢ + 1/γᵢ + R, where R is the profit from one buyer. R solves
    /// a₀R = Σ e^{γᵢ(θᵢ − xᵢ)} / γᵢ, and is found by bisection.
    fn logit_optimum(&self, mut multiple: impl FnMut() -> f64) -> Vec<f64> {
        let demand = &self.demand;
        let costs = self.unit_costs.iter().zip(&demand.sensitivity);
        let base: Vec<f64> = costs.map(|(w, gamma)| multiple() * w + 1.0 / gamma).collect();
        // No θᵢ exceeds 1, so with an R above `high` even products that cost nothing would hardly
        // sell.
        let gentlest = demand.sensitivity.iter().copied().fold(f64::INFINITY, f64::min);
        let (mut low, mut high) = (0.0, 1.0 + 10.0 / gentlest);
        for _ in 0..20 {
            let profit = 0.5 * (low + high);
            let products = base.iter().zip(&demand.theta).zip(&demand.sensitivity);
            let earned =
                products.map(|((x, theta), gamma)| libm::exp(gamma * (theta - x - profit)) / gamma);
            if earned.sum::<f64>() > demand.no_purchase * profit {
                low = profit;
            } else {
                high = profit;
            }
        }
        base.iter().map(|x| x + low).collect()
    }

    /// Runs L-BFGS from the prices `origin`, and returns the best point that it evaluated.
    fn descend(&self, origin: Vec<f64>, cancel: &Cancel) -> Optimum {
        let search = LocalSearch::new(self, origin, cancel);
        let solver = LBFGS::new(MoreThuenteLineSearch::new(), 7).with_tolerance_grad(1e-5);
        let zero = vec![0.0; self.products()];
        // An error, such as a failed line search, only ends the descent. `search` has the best
        // point.
        let _ = solver.and_then(|solver| {
            Executor::new(&search, solver).configure(|state| state.param(zero)).run()
        });
        search.last.into_inner().best
    }
}

/// F as argmin's solver sees it: in coordinates y, with x = origin + scale·y, where the scales make
/// the curvature along each axis about 1.
struct LocalSearch<'a> {
    pricing: &'a Pricing,
    origin: Vec<f64>,
    scale: Vec<f64>,
    cancel: &'a Cancel,
    last: RefCell<LastPoint>,
}

/// A cache of the last evaluation, because the solver asks for F and ∇F separately and repeatedly.
struct LastPoint {
    y: Vec<f64>,
    objective: f64,
    /// The gradient with respect to y.
    gradient: Vec<f64>,
    /// The number of points that the search has evaluated.
    evaluations: u32,
    /// The best point that the search has evaluated, in the prices x.
    best: Optimum,
}

impl<'a> LocalSearch<'a> {
    fn new(pricing: &'a Pricing, origin: Vec<f64>, cancel: &'a Cancel) -> Self {
        // ∂²F/∂xᵢ² is about γᵢ times the sales. The floor on the sales keeps the steps short for
        // products that barely sell.
        let floor = 0.02 * f64::from(pricing.buyers) / pricing.products() as f64;
        let sales = pricing.sales_at(&origin);
        let products = sales.iter().zip(&pricing.demand.sensitivity);
        let curvatures = products.map(|(sold, gamma)| gamma * sold.max(floor));
        let last = LastPoint {
            y: Vec::new(),
            objective: 0.0,
            gradient: vec![0.0; origin.len()],
            evaluations: 0,
            best: Optimum { objective: pricing.objective(&origin), x: origin.clone() },
        };
        let scale = curvatures.map(|curvature| curvature.sqrt().recip()).collect();
        Self { pricing, origin, scale, cancel, last: RefCell::new(last) }
    }

    /// Evaluates F and ∇F at `y`, unless they are cached, and returns what `read` takes from them.
    /// Returns an error, which stops the solver, once it has had its evaluations or is cancelled.
    fn visit<T>(&self, y: &Vec<f64>, read: impl FnOnce(&LastPoint) -> T) -> Result<T, Error> {
        let last = &mut *self.last.borrow_mut();
        if last.y != *y {
            last.evaluations += 1;
            if last.evaluations > MOST_EVALUATIONS || self.cancel.is_set() {
                return Err(Error::msg("out of evaluations"));
            }
            let steps = y.iter().zip(&self.scale).map(|(y, scale)| y * scale);
            let x: Vec<f64> = steps.zip(&self.origin).map(|(step, origin)| origin + step).collect();
            last.y.clone_from(y);
            last.objective = self.pricing.objective_and_gradient(&x, &mut last.gradient);
            last.gradient.iter_mut().zip(&self.scale).for_each(|(slope, scale)| *slope *= scale);
            if last.objective < last.best.objective {
                last.best = Optimum { objective: last.objective, x };
            }
        }
        Ok(read(last))
    }
}

impl CostFunction for &LocalSearch<'_> {
    type Param = Vec<f64>;
    type Output = f64;

    fn cost(&self, y: &Vec<f64>) -> Result<f64, Error> {
        self.visit(y, |last| last.objective)
    }
}

impl Gradient for &LocalSearch<'_> {
    type Param = Vec<f64>;
    type Gradient = Vec<f64>;

    fn gradient(&self, y: &Vec<f64>) -> Result<Vec<f64>, Error> {
        self.visit(y, |last| last.gradient.clone())
    }
}
