//! The built-in problem `newsvendor`: a seller chooses both a price and how much stock to order,
//! and the demand depends on the price. x is (price, order).

use zoview_engine::draw::normal;
use zoview_engine::method::Method::{Adaptive, Conventional, Retrain, TwoPoint};
use zoview_engine::method::Param::{Smoothing, SmoothingDecay, StepDecay, StepSize};
use zoview_engine::method::{Assignment, Batch};
use zoview_engine::space::Variable;
use zoview_engine::stream::Stream;

use super::formula::Formula;

pub const NEWSVENDOR: Formula = Formula {
    name: "newsvendor",
    description: "a price and an order",
    story: "A seller orders stock at $10 a unit and sets its price. Demand is normal, with mean \
            1500 − 50·price and sd 50. What is not sold is lost. f is cost minus revenue.",
    source: "A textbook problem, with invented figures.",
    unit: "$",
    variables,
    loss,
    objective,
    effort: 1.0,
    usual_batch: Batch::Growing,
    defaults: &[
        Assignment::of(Adaptive, StepSize, 0.01),
        Assignment::of(Adaptive, Smoothing, 0.3),
        Assignment::of(Retrain, StepSize, 1e-5),
    ],
    growing_defaults: &[
        Assignment::proposed(StepSize, 3e-5),
        Assignment::of(TwoPoint, StepSize, 1e-4),
        Assignment::proposed(StepDecay, 0.98),
        Assignment::proposed(Smoothing, 0.6),
        Assignment::proposed(SmoothingDecay, 0.97),
        Assignment::of(Conventional, StepSize, 1e-4),
        Assignment::of(Conventional, Smoothing, 0.6),
    ],
    single_defaults: &[
        Assignment::proposed(StepSize, 3e-6),
        Assignment::proposed(StepDecay, 0.999),
        Assignment::proposed(Smoothing, 0.3),
        Assignment::proposed(SmoothingDecay, 0.9997),
        Assignment::of(Conventional, StepSize, 3e-6),
        Assignment::of(Conventional, StepDecay, 0.999),
        Assignment::of(Conventional, Smoothing, 0.3),
    ],
};

/// The cost in dollars of ordering one unit.
const UNIT_COST: f64 = 10.0;
/// The standard deviation of the demand, in units.
const SPREAD: f64 = 50.0;

fn variables() -> Vec<Variable> {
    vec![
        Variable::new(15.0).named("price").unit("$").scale(5.0).within(10.0, 30.0),
        Variable::new(300.0).named("order").unit("units").scale(200.0).within(0.0, 1000.0),
    ]
}

fn mean_demand(price: f64) -> f64 {
    1500.0 - 50.0 * price
}

/// Draws the demand at the price in `drawn_at`, and returns cost minus revenue at `x`.
fn loss(drawn_at: &[f64], x: &[f64], rng: &mut Stream) -> f64 {
    let demand = mean_demand(drawn_at[0]) + SPREAD * normal(rng);
    UNIT_COST * x[1] - x[0] * x[1].min(demand.max(0.0))
}

/// Returns the exact mean loss. With the demand D, the sales are D⁺ − (D − order)⁺. For a normal D,
/// E(D − t)⁺ = σ(φ(z) + zΦ(z)), where z = (mean − t) / σ.
fn objective(x: &[f64]) -> f64 {
    let excess = |level: f64| {
        let z = (mean_demand(x[0]) - level) / SPREAD;
        let density = libm::exp(-0.5 * z * z) / std::f64::consts::TAU.sqrt();
        SPREAD * (density + z * 0.5 * libm::erfc(-z / std::f64::consts::SQRT_2))
    };
    UNIT_COST * x[1] - x[0] * (excess(0.0) - excess(x[1]))
}
