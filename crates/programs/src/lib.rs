//! Runs other programs as child processes, and exchanges lines of text with them.
//!
//! A [`Program`] says what to start. A [`Pool`] starts processes of it, lends them out and stops
//! them, and a [`Child`] is one such process. Nothing here knows what the lines mean.
//!
//! No read blocks past its deadline, or past the setting of its
//! [`Cancel`](zoview_work::cancel::Cancel) flag, whatever the child does. A child is asked to stop
//! before it is killed, and no child outlives zoview.

mod child;
mod command;
mod error;
mod json;
mod open_files;
#[cfg_attr(not(unix), path = "threaded_pipes.rs")]
mod pipes;
mod pool;
#[cfg(any(unix, windows))]
mod python;
mod tail;
mod tree;

pub use child::{Child, TICK};
pub use command::Program;
pub use error::{Fault, ProgramError};
pub use json::with_null_for_nan;
pub use open_files::most_children;
pub use pool::{Background, Fate, Lease, Offer, Pool, Slot, Waited};
pub use tail::clean;
