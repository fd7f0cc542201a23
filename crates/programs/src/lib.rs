//! Another program on a pipe. Nothing here knows what the lines mean.
//!
//! No call blocks past its deadline or its [`Cancel`](zoview_work::cancel::Cancel), whatever the child
//! does. A child is asked to stop before it is killed, and none outlives zoview.

mod child;
mod command;
mod json;
#[cfg_attr(not(unix), path = "threaded_pipes.rs")]
mod pipes;
mod tail;
mod tree;

pub use child::{Child, Fault, TICK};
pub use command::Program;
pub use json::with_null_for_nan;
pub use tail::clean;
