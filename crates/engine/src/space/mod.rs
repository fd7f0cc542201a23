//! The search space: the variables in their own units, and the coordinates that the methods use.

mod coordinates;
mod variable;

pub use coordinates::Space;
pub use variable::{FARTHEST, Variable};
