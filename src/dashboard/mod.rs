//! The dashboard, independent of any host. It starts no thread, reads no clock and touches no file.
//!
//! A host, such as the terminal or the web page, gives a [`Dashboard`] each [`Input`] and the time.
//! It gets back a buffer of cells, the charts to show in pixels, and [`HostRequest`]s.
//!
//! - `control` is the [`Dashboard`] itself. It routes input to an overlay, the open lesson, the
//!   open view or the actions that all views share, in that order.
//! - `state` holds the data. Its [`Stage`] is the part that every number on the screen comes from.
//! - `views` has a folder for each view, with the view's keys, state and panes.
//! - `lesson` opens a lesson's steps, fills in their numbers and marks their answers.
//! - `homework` holds each student's answers, and keeps them in step with the host's store.
//! - `keys` binds keys to actions, and `knob` has the values that the user can change.
//! - `screen` draws a frame from a read-only [`Scene`], with the parts in `panes` that surround
//!   every view. `chart` turns a pane's figure into cells or pixels.

// The lists in clippy.toml keep threads, the time and the disk out of this module.
#![cfg_attr(not(test), deny(clippy::disallowed_methods, clippy::disallowed_types))]

pub mod ascii;
mod calls;
pub mod chart;
pub mod config;
mod control;
pub mod export;
mod hints;
pub mod homework;
mod host;
pub mod keys;
pub mod knob;
mod layout;
pub mod lesson;
pub mod link;
mod notices;
pub mod offers;
mod panes;
pub mod refresh;
mod scene;
pub mod screen;
pub mod state;
#[cfg(test)]
mod tests;
pub mod theme;
mod ui;
pub mod views;

pub use control::{Dashboard, Launch, Opening};
pub use host::{Abilities, Button, ChartPicture, Graphics, HostRequest, Input, Mouse, Save};
pub use keys::{Action, Key};
pub use scene::Scene;
pub use state::{
    IMPORT_KEYS, Import, KeptRuns, Message, Overlay, Repeats, Stage, Target, ViewState,
};
pub use theme::{Background, Colors, Theme, rgb_of};
