//! The methods. Each asks for batches and is told what they gave, and sees nothing else.

mod about;
mod adaptive;
mod algorithm;
mod assignment;
mod choices;
mod conventional;
mod descriptor;
pub mod earlier;
mod engine;
mod health;
mod list;
pub mod listing;
mod one_point;
mod options;
mod param;
mod probe;
mod protocol;
mod retrain;
mod schedule;
mod surrogate;
mod two_point;
mod value;
pub mod window;

pub use about::about_param;
pub use assignment::Assignment;
pub use choices::{Baseline, Batch, Directions, Output};
pub use descriptor::Descriptor;
pub use engine::{Engine, Iteration, Stop};
pub use options::Options;
pub use param::Kind;
pub use param::Param;
pub use probe::Probe;
pub use protocol::Protocol;
pub use schedule::Rates;
pub use surrogate::{Quadratic, iteration_size as surrogate_iteration_size};
pub use value::{Setting, Value};
pub use window::Weighted;

// A new method goes at the end, since its place here seeds its random streams.
list::methods! {
    /// Algorithm 1 of Hikima and Takeda: g = (f̄(x + μu) − c) u / μ, with the baseline c taken
    /// from past batches.
    OnePoint = "one-point" in one_point: one_point::OnePoint<B>,
    /// Their Algorithm 2: g = (f̄(x + μu) − f̄(x − μu)) u / 2μ.
    TwoPoint = "two-point" in two_point: two_point::TwoPoint,
    /// The method that they compare with: g = f̄(x + μu) u / μ, with a small fixed μ.
    Conventional = "conventional" in conventional: conventional::Conventional,
    /// Two-point with ±1 directions, a learned second estimate, normalised steps and averaging.
    /// It is not from the paper, whose theorems do not cover it.
    Adaptive = "adaptive" in adaptive: adaptive::Adaptive,
    /// Repeated gradient descent: g = ∂f̄/∂x on a batch drawn at x. It ignores that the data move
    /// with x, so it need not find the optimum.
    Retrain = "retrain" in retrain: retrain::Retrain,
    /// Newton steps on a quadratic that is fitted to mirrored probes. It needs no tuning, and sees
    /// only the losses. It is not from the paper either.
    Surrogate = "surrogate" in surrogate: surrogate::Surrogate,
}
