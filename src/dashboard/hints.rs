//! The key hints in the footer. This file has the hints that several views use.

use super::keys::Action;
use super::state::Stage;

/// One action or a pair of opposite actions, with a word or two for what they do.
pub type Hint = (Vec<Action>, String);

/// Returns the hint for a single action.
pub fn one(action: Action, word: &str) -> Hint {
    (vec![action], word.to_owned())
}

/// Returns the hint for both directions of an action.
pub fn pair(action: fn(isize) -> Action, word: &str) -> Hint {
    (vec![action(-1), action(1)], word.to_owned())
}

/// Returns the hint for the pause key, worded for what the key would do at the moment.
pub fn pause(stage: &Stage) -> Hint {
    let word = if stage.race().has_ended() {
        "run again"
    } else if stage.session.pace.paused {
        "resume"
    } else {
        "pause"
    };
    one(Action::Pause, word)
}

/// Returns the hint for the key that shows or hides the advanced settings and panes.
pub fn show_all(stage: &Stage) -> Hint {
    one(Action::ShowAll, if stage.view.shows_all { "less" } else { "more" })
}

pub fn pick() -> Hint {
    pair(Action::Select, "pick")
}

/// Returns a hint for picking that names only one key, for a short list of knobs that wraps around.
pub fn pick_next() -> Hint {
    one(Action::Select(1), "pick")
}

pub fn adjust() -> Hint {
    pair(Action::Adjust, "adjust")
}

pub fn export() -> Hint {
    one(Action::Export, "export")
}

/// Returns the hints that replace a view's usual hints while the user has rewound the race.
pub fn rewound() -> Vec<Hint> {
    vec![pair(Action::Cursor, "rewind"), one(Action::Back, "return"), export()]
}
