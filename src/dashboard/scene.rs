//! The read-only context that the screen is drawn from.

use std::ops::Deref;

use super::homework::Homework;
use super::keys::Keymap;
use super::state::{Interface, Sources, Stage};
use super::theme::Theme;
use crate::race::Race;

/// Read-only access to the whole dashboard.
///
/// A scene dereferences to its [`Stage`], which has the accessors for the race and its
/// measurements. A function that needs no key names, colours or homework takes only the stage.
#[derive(Clone, Copy)]
pub struct Scene<'a> {
    pub stage: &'a Stage,
    pub homework: &'a Homework,
    pub sources: &'a Sources,
    pub interface: &'a Interface,
    /// A shortcut to the stage's race.
    pub race: &'a Race,
    /// A shortcut to the interface's key bindings.
    pub keys: &'a Keymap,
    /// The theme to draw in, which for an export is not the user's theme.
    pub theme: Theme,
}

impl Deref for Scene<'_> {
    type Target = Stage;

    fn deref(&self) -> &Stage {
        self.stage
    }
}
