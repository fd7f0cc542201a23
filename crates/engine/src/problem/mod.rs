//! How a run reaches its problem: the traits that users implement, and the engine's own interface.

mod oracle;
mod traits;

pub use oracle::{Draw, Halted, Observation, Oracle, SampleStream, SeedSource};
pub use traits::{Exact, Problem};
