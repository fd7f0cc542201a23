//! What a host gives the dashboard to start it.

use zoview_lab::experiment::{Patch, Preset, Tweak};

use crate::dashboard::homework::Homework;
use crate::dashboard::keys::Keymap;
use crate::dashboard::state::{Import, KeptRuns};
use crate::dashboard::theme::{Background, Colors, Theme};
use crate::files::catalog::Catalog;
use crate::files::lesson::Lesson;
use crate::view_names::View;

/// What the dashboard shows first.
pub enum Opening {
    /// A new race on `preset`, with the `user`'s settings laid over the preset's. `notices` tell
    /// the user what was assumed while their price list was read.
    Race {
        preset: Preset,
        user: Patch,
        notices: Vec<String>,
    },
    /// A recorded race, in which the `tweaks` are made again at their recorded moments.
    Replay {
        preset: Preset,
        tweaks: Vec<Tweak>,
    },
    Lesson(Lesson),
}

/// Everything that a dashboard starts from.
pub struct Launch {
    pub opening: Opening,
    /// The presets that the user can pick from.
    pub catalog: Catalog,
    pub theme: Theme,
    pub keys: Keymap,
    /// Whether charts begin in pixels, provided that the host can show images.
    pub wants_pixels: bool,
    /// The view to open, or None for the Race view or the view of the lesson's first step.
    pub view: Option<View>,
    /// The price list that the user has named. If it could not be read without help, the dashboard
    /// opens on the import screen.
    pub import: Option<Import>,
    /// The list in which the dashboard keeps its runs on a simulator, for the host to print.
    pub runs: KeptRuns,
    /// The place where students' answers are kept, and any name or seed that the user has given.
    pub homework: Homework,
    /// Whether the dashboard runs without a user, as for `--plot`. It then begins paused, and
    /// spends a simulator's samples without asking.
    pub is_unattended: bool,
}

impl Launch {
    /// Returns a launch with the default theme and keys, and no price list or homework.
    pub fn new(opening: Opening, catalog: Catalog) -> Self {
        Self {
            opening,
            catalog,
            theme: Theme::new(Background::Auto, Colors::Many),
            keys: Keymap::default(),
            wants_pixels: true,
            view: None,
            import: None,
            runs: KeptRuns::default(),
            homework: Homework::default(),
            is_unattended: false,
        }
    }
}
