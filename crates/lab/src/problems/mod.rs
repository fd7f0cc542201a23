//! The problems that methods can race on.
//!
//! The rest of zoview meets a problem through two traits. A `ProblemSpec`, held as an
//! [`AnyProblem`], is the problem as its user names and reads it. An [`Environment`] is one random
//! instance of the problem, which draws batches of samples. Throughout, f is the loss of one sample
//! and F is its mean.
//!
//! Whatever only some problems have is an optional part that callers ask for. A spec may have a
//! `ProductList`, [`Calls`] to an external program, or a step size to be `Calibrated`. An
//! environment may have a [`KnownModel`] or a [`Shop`].
//!
//! To add a problem that is a few lines of formula, write a `Formula` as `valley.rs` does, and list
//! it in `built_in.rs`.

mod any_problem;
mod built_in;
mod calibration;
mod calls;
mod constants;
mod credit;
mod environment;
mod formula;
mod newsvendor;
pub mod pricing;
mod sample;
pub mod simulator;
mod spec;
mod valley;
mod value_text;

pub use any_problem::AnyProblem;
pub use built_in::BuiltIn;
pub use calibration::Calibration;
pub use calls::{CallStatus, Calls, SimulatorError};
pub use constants::{Constant, ModelConstants};
pub use environment::{Environment, KnownModel, Optimum, Shop};
pub use sample::{RecordedAnswer, RunState, Sample};
pub use value_text::BY_FACTOR;
pub(crate) use value_text::show_value;
