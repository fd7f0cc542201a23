//! The dashboard, apart from any host. It starts no thread, reads no clock and touches no file.
//!
//! A host gives a [`Dashboard`] each [`Input`] and the time. It gets back cells, figures and
//! [`HostRequest`]s. Inside, the parts in `state` each own their data, and `control` routes input to
//! them. A `Scene` reads them all, and `screen` draws it with one file of `panes` for each pane.

pub mod ascii;
pub mod chart;
pub mod config;
mod control;
mod host;
pub mod keys;
pub mod knob;
mod panes;
mod scene;
pub mod screen;
pub mod state;
#[cfg(test)]
mod tests;
pub mod theme;
mod ui;

pub use control::{Dashboard, Launch, Opening};
pub use host::{Abilities, Button, ChartPicture, Graphics, HostRequest, Input, Mouse, Save};
pub use keys::Key;
pub use state::{Import, Message, Work};
pub use theme::{Background, Colors, Theme};
#[cfg(any(test, feature = "web"))]
pub use {
    keys::Action,
    scene::Scene,
    state::{Entry, IMPORT_KEYS, Overlay, Target, ViewState},
    theme::rgb_of,
};
