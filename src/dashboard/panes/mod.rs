//! The parts of the screen that belong to no single view, such as the header and the pop-ups, and
//! the helpers that the panes of several views share.
//!
//! A view's own panes are in its folder. Such a pane does not draw. It returns a [`Figure`], a
//! description of its chart or table, so that the screen and the exported pictures show the same
//! thing. The parts here are never exported, and write directly to the screen.

pub mod about;
pub mod footer;
pub mod header;
pub mod help;
pub mod import;
pub mod lanes;
pub mod menu;
pub mod palette;
pub mod picker;
pub mod slider;
pub mod variables;

use zoview_charts::{Body, Figure};

use super::offers;
use super::scene::Scene;

/// The space that a pane is given, and the circumstances in which it is shown.
#[derive(Clone, Copy)]
pub struct Room {
    /// The width and height in cells, including the frame.
    pub size: (u16, u16),
    /// Whether the pane is shown without a legend beside it, so that it must name the lanes itself.
    pub is_alone: bool,
    /// Whether the pane is being exported as a picture, and not drawn on the screen.
    pub is_picture: bool,
}

/// Returns a figure that holds only the sentence `why`, which explains why it has nothing to show.
pub fn remark(
    titles: impl IntoIterator<Item = impl Into<String>>,
    why: impl Into<String>,
) -> Figure {
    Figure::new(titles, Body::Remark(why.into()))
}

/// Returns the placeholder text for a pane that needs the exact objective F: "Measuring…", or the
/// reason why this problem cannot be measured.
pub fn measuring(scene: &Scene) -> String {
    offers::check_exact(scene).map_or_else(|why| why.to_string(), |()| "Measuring…".to_owned())
}
