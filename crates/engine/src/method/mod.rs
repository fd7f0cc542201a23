//! The optimisation methods, and the [`Engine`] that runs them. A method asks for batches and is
//! told their losses. It knows nothing else about the problem.
//!
//! The files form layers, and each imports only from its own layer or an earlier one:
//!
//! 1. Names and values: `name`, `choices`, `value`, `param`, `setting` and `slots`.
//! 2. The parts of a method: `schedule`, `draws`, `probe`, the `estimator`, `window`, `baseline`,
//!    `quadratic` and the `algorithm` trait.
//! 3. The methods: `one_point` and `two_point` (the paper's Algorithms 1 and 2), `conventional`,
//!    `adaptive`, `retrain` and `surrogate`.
//! 4. Any method, chosen at run time: `list`, `params`, `combinations`, `protocol`, `options` and
//!    `assignment`.
//! 5. A run: `engine`, with `health` and `report`.
//!
//! `about`, `descriptor` and `listing` hold the words in which the dashboard presents the methods.
//!
//! To add a method, write its module, then add it to `name`, `list` and `descriptor`.

mod about;
mod adaptive;
mod algorithm;
mod assignment;
mod baseline;
mod choices;
mod combinations;
mod conventional;
mod descriptor;
mod draws;
pub mod earlier;
mod engine;
mod estimator;
mod health;
mod list;
pub mod listing;
mod name;
mod one_point;
mod options;
mod param;
mod params;
mod probe;
mod protocol;
mod quadratic;
mod report;
mod retrain;
mod schedule;
mod setting;
mod slots;
mod surrogate;
mod two_point;
mod value;
pub mod window;

pub use about::about_param;
pub use assignment::Assignment;
pub use choices::{Baseline, Batch, Directions, Output};
pub use combinations::WIDEST;
pub use descriptor::Descriptor;
pub use draws::Draws;
pub use engine::Engine;
pub use estimator::{Centre, Estimator, Sides, Switches, Term};
pub use list::Params;
pub use name::Method;
pub use options::{Options, options_from};
pub use param::{Kind, Param};
pub use probe::Probe;
pub use protocol::Protocol;
pub use quadratic::Quadratic;
pub use report::{Iteration, Stop};
pub use schedule::Rates;
pub use setting::Setting;
pub(crate) use surrogate::guard as surrogate_guard;
pub(crate) use surrogate::iteration_size as surrogate_iteration_size;
pub use value::Value;
pub use window::Weighted;
