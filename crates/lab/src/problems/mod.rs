//! The problems that the command can race on.
//!
//! Everything above this module meets a problem through two traits. A [`ProblemSpec`](spec::ProblemSpec) is the
//! problem as its user names and reads it, and an [`Environment`] is one instance of it, which
//! answers batches. What only some problems have is an optional part that callers ask for: a
//! [`KnownModel`], a [`Shop`](environment::Shop), [`Calls`] or a step size to be [`Calibrated`](spec::Calibrated).

mod built_in;
mod calibration;
mod calls;
mod constants;
mod credit;
pub mod environment;
mod formula;
mod newsvendor;
pub mod pricing;
mod sample;
pub mod simulator;
mod spec;
mod valley;

pub use built_in::BuiltIn;
pub use calibration::Calibration;
pub use calls::{CallStatus, Calls, SimulatorError};
pub use constants::{Constant, ModelConstants};
pub use environment::{Environment, KnownModel, Optimum};
pub use sample::{RecordedAnswer, RunState, Sample};
pub use spec::AnyProblem;
pub use spec::show_value;
