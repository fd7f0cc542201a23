//! A problem with lanes, settings and tweaks: everything that a run is a pure function of.

mod any_assignment;
mod calendar;
mod definition;
mod detail;
mod driver;
pub mod effects;
mod estimate;
mod instance;
mod lane;
mod lane_method;
pub mod oracle;
mod outcome;
mod patch;
mod preset;
mod runner;
mod settings;
mod summary;
mod tweak;

pub use any_assignment::AnyAssignment;
pub use calendar::Calendar;
pub use definition::{Experiment, Origin, Week};
pub use detail::{DrawnBatch, IterationDetail};
pub use estimate::measuring_samples;
pub use instance::{Instance, ScaledProblem};
pub use lane::{Lane, LaneSpec};
pub use lane_method::LaneMethod;
pub use outcome::{Ending, Outcome, Regrets, ScoredIteration, Uncertainty};
pub use patch::{Metric, Patch, Schedules};
pub use preset::Preset;
pub use runner::Runner;
pub use settings::Settings;
pub use summary::{Importance, KEEP_START, Precision, STILL_MOVING, SURROGATE_WORSE, Summary};
pub use tweak::{Change, Tweak};
