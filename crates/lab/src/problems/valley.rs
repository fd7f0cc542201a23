//! The built-in problem `valley`: Rosenbrock's function with added noise, as a black box.

use zoview_engine::draw::normal;
use zoview_engine::method::Method::{Conventional, TwoPoint};
use zoview_engine::method::Param::{Smoothing, SmoothingDecay, StepDecay, StepSize};
use zoview_engine::method::{Assignment, Batch};
use zoview_engine::space::Variable;
use zoview_engine::stream::Stream;

use super::formula::Formula;

pub const VALLEY: Formula = Formula {
    name: "valley",
    description: "a curved, narrow valley",
    story: "f is 100(x2 − x1²)² + (1 − x1)², plus noise of sd 0.1. It is a black box: a method \
            sees only the number, so evaluating a batch again tells it nothing new.",
    source: "Rosenbrock's function, 1960.",
    unit: "",
    variables,
    loss,
    objective,
    effort: 1.0,
    usual_batch: Batch::Single,
    defaults: &[
        Assignment::proposed(StepDecay, 1.0),
        Assignment::proposed(SmoothingDecay, 1.0),
        Assignment::of(Conventional, StepDecay, 1.0),
        Assignment::of(Conventional, Smoothing, 0.1),
    ],
    growing_defaults: &[
        Assignment::proposed(StepSize, 5e-5),
        Assignment::of(TwoPoint, StepSize, 1e-4),
        Assignment::proposed(Smoothing, 0.03),
        Assignment::of(Conventional, StepSize, 3e-5),
    ],
    single_defaults: &[
        Assignment::proposed(StepSize, 8e-5),
        Assignment::of(TwoPoint, StepSize, 1.6e-4),
        Assignment::proposed(Smoothing, 0.1),
        Assignment::of(Conventional, StepSize, 6e-5),
    ],
};

fn variables() -> Vec<Variable> {
    vec![Variable::new(-1.2).named("x1").scale(1.0), Variable::new(1.0).named("x2").scale(1.0)]
}

/// Returns F at the point where the sample was drawn, plus noise. It ignores the point of
/// evaluation, because a black box cannot evaluate an old sample anywhere else.
fn loss(drawn_at: &[f64], _: &[f64], rng: &mut Stream) -> f64 {
    objective(drawn_at) + 0.1 * normal(rng)
}

fn objective(x: &[f64]) -> f64 {
    100.0 * (x[1] - x[0] * x[0]).powi(2) + (1.0 - x[0]).powi(2)
}
