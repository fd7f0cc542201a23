//! The built-in problem `credit`, an example of strategic classification: applicants shift two of
//! their features against a lender's scoring rule. x is four weights w and an offset b.

use rand::RngExt;
use zoview_engine::draw::normal;
use zoview_engine::method::Method::{Adaptive, Conventional, Retrain};
use zoview_engine::method::Param::{Smoothing, SmoothingDecay, StepDecay, StepSize};
use zoview_engine::method::{Assignment, Batch};
use zoview_engine::space::Variable;
use zoview_engine::stream::Stream;
use zoview_engine::vector::dot;

use super::formula::Formula;

pub const CREDIT: Formula = Formula {
    name: "credit",
    description: "a lender's scoring rule",
    story: "A lender scores applicants by four weights and an offset. Applicants then shift their \
            first two features against the weights. f is the logistic loss, with a small penalty.",
    source: "After Perdomo and others, \"Performative Prediction\", 2020.",
    unit: "",
    variables,
    loss,
    objective,
    effort: 0.15,
    usual_batch: Batch::Growing,
    defaults: &[
        Assignment::proposed(Smoothing, 0.3),
        Assignment::of(Conventional, Smoothing, 0.5),
        Assignment::of(Adaptive, StepSize, 0.02),
        Assignment::of(Adaptive, Smoothing, 0.6),
        Assignment::of(Retrain, StepSize, 0.1),
    ],
    growing_defaults: &[
        Assignment::proposed(StepSize, 0.2),
        Assignment::proposed(StepDecay, 0.98),
        Assignment::proposed(SmoothingDecay, 0.99),
        Assignment::of(Conventional, StepSize, 0.02),
        Assignment::of(Conventional, StepDecay, 0.98),
    ],
    single_defaults: &[
        Assignment::proposed(StepSize, 0.01),
        Assignment::proposed(StepDecay, 0.9995),
        Assignment::proposed(SmoothingDecay, 1.0),
        Assignment::of(Conventional, StepSize, 0.005),
        Assignment::of(Conventional, StepDecay, 0.9995),
    ],
};

/// The mean features of applicants of the class y = 1. Those of the class y = −1 are their
/// negatives.
const MEANS: [f64; 4] = [0.6, -0.5, 0.4, 0.3];
/// The number of features, from the first, that applicants can shift.
const STRATEGIC: usize = 2;
/// The coefficient of the penalty ‖w‖² in the loss.
const PENALTY: f64 = 0.005;

fn variables() -> Vec<Variable> {
    ["w1", "w2", "w3", "w4", "b"].map(|name| Variable::new(0.0).named(name).scale(1.0)).into()
}

/// Returns ln(1 + e^−margin), in a form that does not overflow.
fn logistic_loss(margin: f64) -> f64 {
    (-margin).max(0.0) + libm::log1p(libm::exp(-margin.abs()))
}

/// Draws one applicant, who has reacted to the rule `drawn_at`, and returns the loss of the rule
/// `x`.
fn loss(drawn_at: &[f64], x: &[f64], rng: &mut Stream) -> f64 {
    let (weights, class) = (&x[..4], if rng.random() { 1.0 } else { -1.0 });
    let features: [f64; 4] = std::array::from_fn(|i| {
        let shift = if i < STRATEGIC { drawn_at[i] } else { 0.0 };
        class * MEANS[i] + normal(rng) - shift
    });
    logistic_loss(class * (dot(weights, &features) + x[4])) + PENALTY * dot(weights, weights)
}

/// Returns the exact mean loss. Within each class the margin is normal, so this is an integral in
/// one dimension. The trapezoid rule gives it to nine digits as long as its nodes are at most 1
/// apart in the margin, which holds up to ‖w‖ = 20.
fn objective(x: &[f64]) -> f64 {
    let (weights, moved) = (&x[..4], &x[..STRATEGIC]);
    let (centre, offset) = (dot(weights, &MEANS), x[4] - dot(moved, moved));
    let spread = dot(weights, weights).sqrt();
    let step = (0.8 / spread).clamp(0.04, 0.6);
    let reach = (7.0 / step) as i32;
    let term = |node: i32| {
        let z = f64::from(node) * step;
        let margin = centre + spread * z;
        libm::exp(-0.5 * z * z) * (logistic_loss(margin + offset) + logistic_loss(margin - offset))
    };
    let mean = (-reach..=reach).map(term).sum::<f64>() * 0.5 * step / std::f64::consts::TAU.sqrt();
    mean + PENALTY * dot(weights, weights)
}
