//! The parts of the dashboard. Each owns its data, and is handed any other part that it must change.

mod analysis;
mod calls;
mod homework;
mod import;
mod import_flags;
mod interface;
mod job;
mod lanes;
mod lessons;
mod measurements;
mod pace;
mod rewind;
mod session;
mod sources;
mod view;

pub use analysis::{Analysis, Wanted};
pub use calls::CallMonitor;
pub use homework::{Homework, Work};
pub use import::{IMPORT_KEYS, Import};
pub use import_flags::{flags, with_keys};
pub use interface::{Entry, Interface, Message, Overlay, Spending, Target};
pub use lessons::Lessons;
pub use measurements::{Maps, Probes, Probing, StepDetail, map_slice};
pub use session::{PreviousRun, Session};
pub use sources::Sources;
pub use view::ViewState;
