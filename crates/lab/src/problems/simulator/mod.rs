//! A user's own program as a problem. It has no exact F, and every sample is a call.
//!
//! A [`Link`] answers calls from its [`Journal`] or, failing that, from a [`Pool`] of running
//! copies. Only the command line ever makes a pool, so no shared file can start a program.

mod copy;
mod definition;
mod explain;
mod journal;
mod link;
pub mod one_shot;
mod pool;
pub mod protocol;
mod spec;

pub use definition::{Definition, StoredVariable};
pub use journal::{Journal, Past};
pub use link::Link;
pub use one_shot::is_one_shot;
pub use pool::Pool;
pub use protocol::{Call, Reply};
pub use spec::Simulator;
