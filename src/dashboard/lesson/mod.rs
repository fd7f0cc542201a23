//! The lesson that is open: setting up its steps, quoting numbers in its text, and marking answers.
//!
//! `setup`, `readings` and `marking` need only a [`Stage`](super::Stage), so `marker` can use them
//! away from the screen. The keys of a lesson are handled in `control/lessons.rs`.

pub mod hints;
pub mod marker;
pub mod marking;
pub mod progress;
pub(super) mod question_pane;
pub mod quoted;
pub mod readings;
pub mod setup;
pub(super) mod text_pane;
