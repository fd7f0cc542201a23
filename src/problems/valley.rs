//! Rosenbrock's curved valley with noise, as a black box.

use super::formula::Formula;
use crate::draw::normal;
use crate::space::Variable;
use crate::stream::Stream;

pub const VALLEY: Formula = Formula {
    description: "a curved, narrow valley",
    story: "f is 100(x2 − x1²)² + (1 − x1)², plus noise of sd 0.1. It is a black box: a method sees \
            only the number, so evaluating a batch again tells it nothing new.",
    source: "Rosenbrock's function, 1960.",
    unit: "",
    variables,
    loss,
    objective,
    effort: 1.0,
    prefers_single: true,
    tuning: [
        &["beta-decay=1", "gamma=1", "conventional.beta-decay=1", "conventional.mu0=0.1"],
        &["beta=5e-5", "two-point.beta=1e-4", "mu0=0.03", "conventional.beta=3e-5"],
        &["beta=8e-5", "two-point.beta=1.6e-4", "mu0=0.1", "conventional.beta=6e-5"],
    ],
};

fn variables() -> Vec<Variable> {
    vec![Variable::new(-1.2).named("x1").scale(1.0), Variable::new(1.0).named("x2").scale(1.0)]
}

fn loss(drawn_at: &[f64], _: &[f64], rng: &mut Stream) -> f64 {
    objective(drawn_at) + 0.1 * normal(rng)
}

fn objective(x: &[f64]) -> f64 {
    100.0 * (x[1] - x[0] * x[0]).powi(2) + (1.0 - x[0]).powi(2)
}
