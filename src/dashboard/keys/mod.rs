//! Keys, the actions that they stand for, and the bindings between the two.

mod action;
mod key;
mod map;
mod table;

pub use action::{Action, Binding, Command, ViewAction, bind};
pub use key::Key;
pub use map::{Keymap, Rebinding};
#[cfg(test)]
pub use table::bindings;
pub use table::{GROUPS, commands, search};
