//! The dashboard's data. Each type here owns one part of it, and knows nothing of drawing.
//!
//! Data that only one view uses is defined in that view's `state.rs`. [`ViewState`] and
//! [`Analysis`](analysis::Analysis) each have a field for it.

mod analysis;
mod import;
mod interface;
pub mod job;
mod kept_runs;
pub mod lanes;
mod lessons;
mod pace;
mod session;
mod sources;
mod stage;
mod view;
pub mod weeks;

pub use import::{IMPORT_KEYS, Import};
pub use interface::{Entry, Interface, Message, Overlay, PostponedInput, Spending, Target};
pub use kept_runs::{KeptRuns, Repeats, RunGuard};
pub use lessons::Lessons;
pub use pace::Pace;
pub use session::{PreviousRun, Session, carried_over};
pub use sources::Sources;
pub use stage::Stage;
pub use view::ViewState;
