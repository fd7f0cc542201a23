//! A user's own program as a problem. Its mean loss F is not known, and sampling it means calling
//! the program. `docs/simulators.md` describes the protocol.
//!
//! A [`Simulator`] passes its calls to a [`Link`]. The link looks for each reply in its
//! [`Journal`], and asks its [`Dispatcher`] for the rest, which sends them to running processes.
//! Only the command line ever makes a dispatcher, so no shared file can start a program.

mod definition;
mod dispatcher;
mod explain;
mod journal;
mod journal_checksum;
mod journal_contents;
mod link;
pub mod one_shot;
mod process;
pub mod protocol;
mod spec;

pub use definition::{Definition, StoredVariable};
pub use dispatcher::Dispatcher;
pub use journal::{Journal, Past};
pub use link::Link;
pub use one_shot::is_one_shot;
pub use protocol::{Call, Reply};
pub use spec::Simulator;
