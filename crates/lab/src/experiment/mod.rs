//! An experiment is a problem with lanes, settings and tweaks. Its runs depend on nothing else.
//!
//! - A *lane* is one entrant in a race: a method with its parameters.
//! - The *sample clock* counts the samples charged to a lane. All lanes race on this clock.
//! - A *tweak* is a change that takes effect at a given reading of the clock.
//! - A *week* is one version of the problem, and a *season* plays the weeks in turn.
//!
//! A user's [`Patch`] is laid over a [`Preset`] to give an [`Experiment`] with checked
//! [`Settings`]. The experiment draws an [`Instance`] of the problem, and a [`Runner`] runs one
//! lane on that instance to an [`Outcome`].

mod any_assignment;
mod calendar;
mod contrasts;
mod definition;
mod detail;
mod driver;
pub mod effects;
mod estimate;
mod instance;
mod lane;
mod lane_method;
mod oracle;
mod outcome;
mod patch;
mod preset;
mod runner;
mod sensitivity;
mod settings;
mod summary;
mod tweak;
mod validation;

pub use any_assignment::AnyAssignment;
pub use calendar::Calendar;
pub use definition::{Experiment, Origin, Week};
pub use detail::{DrawnBatch, IterationDetail};
pub use estimate::{checking_samples, measuring_samples};
pub use instance::{Instance, ScaledProblem};
pub use lane::{Lane, LaneSpec};
pub use lane_method::{LaneMethod, LaneParams};
pub use oracle::LaneOracle;
pub use outcome::{Ending, Outcome, Regrets, ScoredIteration, Uncertainty};
pub use patch::{Metric, Patch, Schedules};
pub use preset::Preset;
pub use runner::Runner;
pub use settings::Settings;
pub use summary::{Importance, KEEP_START, Precision, STILL_MOVING, SURROGATE_WORSE, Summary};
pub use tweak::{Change, Tweak};
pub use validation::{gains_or_loses, pool_losses};
