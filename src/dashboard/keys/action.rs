//! What the user can ask the dashboard to do, and the types that tie an action to a key.

use zoview_base::error::Error;
use zoview_engine::method::Param;

use super::key::Key;
use crate::dashboard::state::{Interface, Stage};
use crate::view_names::View;

/// Something that the user asks for with a key or through the palette. An `isize` in an action is
/// a direction: −1 for down or back, and 1 for up or forward.
///
/// The open lesson and the open view may give an action a meaning of their own. The comments here
/// state the usual meaning.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Action {
    /// Lowers (−1) or raises (1) a parameter by one key press, in the lane that the aim is on, or
    /// in all lanes if the aim is on all.
    Tweak(Param, isize),
    /// Lowers (−1) or raises (1) the fixed cost that is added to every loss, by one key press.
    FixedCost(isize),
    /// Picks the previous (−1) or the next (1) knob. The up and down arrow keys always send this.
    Select(isize),
    /// Lowers (−1) or raises (1) the picked knob. The left and right arrow keys always send this.
    Adjust(isize),
    /// Lowers (−1) or raises (1) the picked knob, even where the arrow keys turn pages.
    Nudge(isize),
    /// Opens the editor to type a value for the picked knob.
    Enter,
    /// Moves the aim back (−1) or forward (1) through the cycle of all lanes, the first lane, the
    /// second lane and so on.
    Aim(isize),
    /// Switches the baseline off or on.
    Baseline,
    Pause,
    /// Goes one iteration back (−1) or forward (1).
    Step(isize),
    Speed(isize),
    Restart,
    NewSeed,
    /// Restarts the race on the previous (−1) or the next (1) week.
    Week(isize),
    /// Switches to the previous (−1) or the next (1) week without restarting the lanes.
    ChangeWeek(isize),
    /// Opens the list of presets.
    Picker,
    /// Adds or removes a lane of the adaptive method.
    Adaptive,
    Show(View),
    /// An action that one of the views defines in its own folder.
    OfView(&'static ViewAction),
    /// Moves the moment that the views show back (−1) or forward (1) along the sample clock.
    Cursor(isize),
    Zoom(isize),
    /// Moves the focus to the next pane.
    Focus,
    Enlarge,
    /// Shows or hides the advanced settings and panes.
    ShowAll,
    /// Hides or shows the lane that the aim is on.
    Hide,
    CopyLane,
    RemoveLane,
    /// Puts another variable on a map's horizontal axis (0) or vertical axis (1).
    MapVariable {
        axis: usize,
        by: isize,
    },
    StartLesson,
    LessonStep(isize),
    /// Asks for the student's name.
    Name,
    /// Lists the students who have homework here, to go on as one of them or to start afresh.
    Students,
    SaveAnswers,
    /// Saves a recording of the race.
    Record,
    /// Saves the pane in focus as a picture.
    Export,
    Theme,
    /// Switches the charts between pixels and character cells.
    Graphics,
    About,
    Help,
    Palette,
    /// Undoes one change to the view, or leaves the lesson.
    Back,
    Redraw,
    Suspend,
    Quit,
}

/// An action that belongs to one view. Its key works in every view, and opens the view that it
/// belongs to, so that the effect can be seen.
#[derive(Debug)]
pub struct ViewAction {
    pub view: View,
    /// The action's name in the palette and in `config.ron`. No two actions have the same name.
    pub name: &'static str,
    /// Returns an error that tells the user why the action does not apply, if it does not.
    pub check: fn(&Stage) -> Result<(), Error>,
    /// Carries out the action, once its view is open.
    pub run: fn(&mut Stage, &mut Interface) -> Result<(), Error>,
}

impl PartialEq for ViewAction {
    fn eq(&self, other: &Self) -> bool {
        self.name == other.name
    }
}

impl ViewAction {
    /// Returns the command for this action, with `character` as its default key.
    pub const fn on(&'static self, character: char) -> Command {
        on(character, Action::OfView(self), self.name)
    }
}

/// An action with its default key, and its name in the palette and in `config.ron`.
#[derive(Clone, Copy)]
pub struct Command {
    pub key: Key,
    pub action: Action,
    pub name: &'static str,
}

/// One row of the help and of `docs/keys.md`: related commands, with one description of them all.
pub struct Binding {
    pub commands: &'static [Command],
    pub what: &'static str,
}

/// Returns a command whose default key is a character.
pub const fn on(character: char, action: Action, name: &'static str) -> Command {
    with(Key::Char(character), action, name)
}

/// Returns a command whose default key is `key`.
pub const fn with(key: Key, action: Action, name: &'static str) -> Command {
    Command { key, action, name }
}

/// Returns a command whose default key is Ctrl with a letter.
pub const fn control(letter: char, action: Action, name: &'static str) -> Command {
    with(Key::Control(letter), action, name)
}

/// Returns a row of the help, in which `what` describes the `commands`.
pub const fn bind(commands: &'static [Command], what: &'static str) -> Binding {
    Binding { commands, what }
}
