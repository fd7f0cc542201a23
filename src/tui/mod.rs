//! The dashboard.
//!
//! `events` feeds keys and worker reports to the [`App`] in `state`, and `screen` draws it with one
//! file of `panes` for each pane. Drawing changes nothing.

mod ascii;
mod chart;
pub mod config;
mod events;
mod keys;
mod panes;
mod screen;
mod state;
mod still;
mod terminal;
#[cfg(test)]
mod tests;
mod theme;
mod ui;

pub use events::run;
pub use state::{App, Import, Launch, Opening};
pub use still::pages;
pub use theme::{Background, Colors, Theme};
#[cfg(feature = "internals")]
pub use {screen::draw, state::Target};
