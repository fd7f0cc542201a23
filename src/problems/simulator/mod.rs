//! A user's own program as a problem. It has no exact F, and every sample is a call.
//!
//! A [`Link`] answers calls from its [`Journal`] or, failing that, from a [`Pool`] of running
//! copies. Only the command line ever makes a pool, so no shared file can start a program.

mod definition;
mod journal;
mod link;
mod pool;
mod process;
mod protocol;
mod spec;
mod tree;

pub use definition::{Definition, StoredVariable};
pub use journal::Journal;
pub use link::Link;
pub use pool::Pool;
pub use process::Program;
pub use protocol::{Call, Reply};
pub use spec::Simulator;
