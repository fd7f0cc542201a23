//! The state of the user interface: key bindings, colours, overlays, messages and mouse targets.

use ratatui::layout::Rect;
use zoview_base::error::{Error, ensure};
use zoview_charts::Handle;
use zoview_charts::axis::Ends;
use zoview_engine::method::listing::Part;

use crate::dashboard::homework::menu::Menu;
use crate::dashboard::host::{Abilities, Input};
use crate::dashboard::keys::{Action, Keymap};
use crate::dashboard::knob::Knob;
use crate::dashboard::theme::Theme;
use crate::view_names::{Pane, View};

/// Work that repeats the whole race many times. On a simulator, where samples are costly, the
/// user is asked for consent first.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Spending {
    Bands,
    Study,
}

/// What the user is typing into the one-line editor.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Entry {
    /// A new value for the picked knob.
    Knob,
    /// The number that a lesson's step asks for.
    Answer,
    /// The name of the student who is doing homework, or a correction of it.
    Name,
    /// The name of a student who takes over from the one whose homework is on screen.
    OtherName,
}

impl Entry {
    pub fn is_name(self) -> bool {
        matches!(self, Self::Name | Self::OtherName)
    }
}

/// A dialog that receives the keys until it is closed.
#[derive(Clone, Debug, PartialEq)]
pub enum Overlay {
    Help,
    /// The description of the problem.
    About,
    /// The list of presets, with the index of the highlighted row.
    Picker {
        selected: usize,
    },
    /// The search for a command, with the index of the highlighted match.
    Palette {
        query: String,
        selected: usize,
    },
    /// The one-line editor above the footer, with the text typed so far.
    Editor {
        entry: Entry,
        text: String,
    },
    /// A question about whose homework is to be on screen.
    Menu(Menu),
    /// The question whether to spend a simulator's samples.
    Consent(Spending),
    /// The question whether to leave a costly run on a simulator, with the input that would do so.
    Leave(Box<PostponedInput>),
    /// The screen on which a price list's columns and rows are chosen.
    Import,
}

/// An input that awaits the user's consent, with what its meaning depended on when it was made.
#[derive(Clone, Debug, PartialEq)]
pub struct PostponedInput {
    pub input: Input,
    pub overlay: Option<Overlay>,
    pub targets: Vec<(Rect, Target)>,
}

/// Text that is shown above the footer until the next key press or click.
#[derive(Clone, Debug, PartialEq)]
pub struct Message {
    pub text: String,
    pub is_error: bool,
}

impl Message {
    /// Returns a message that reports no error.
    pub fn news(text: impl Into<String>) -> Self {
        Self { text: text.into(), is_error: false }
    }

    pub fn error(error: impl ToString) -> Self {
        Self { text: error.to_string(), is_error: true }
    }
}

/// Something on the screen that responds to the mouse.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Target {
    Tab(View),
    /// The whole area of a pane.
    Pane(Pane),
    /// The top border of a pane.
    Title(Pane),
    /// A plotting area or a slider's track: what a drag there moves, and the ranges of its
    /// horizontal and vertical axes.
    Plot(Handle, [Ends; 2]),
    /// A lane's row in the table of methods, by the lane's index.
    Lane(usize),
    Knob(Knob),
    /// A variable's row in the table of values, by the variable's index.
    Variable(usize),
    /// The name of one part of an iteration, in the Step view.
    Part(Part),
    /// A lesson in the list, by its index.
    Lesson(usize),
    /// One of the choices of a lesson's question, by its index.
    Choice(usize),
    /// A row of the picker, the palette or a menu, by its index.
    Item(usize),
}

const ASKING: &str = "Asking the terminal whether it shows images…";
const IN_PIXELS: &str = "Charts are in pixels.";

pub struct Interface {
    /// The theme as the user chose it. [`Self::theme_in_force`] adapts it to the host's screen.
    pub theme: Theme,
    /// Whether the user wants charts drawn in pixels, where the host can show images.
    pub wants_pixels: bool,
    /// What the host's screen can do, or None until the host has found that out.
    abilities: Option<Abilities>,
    pub keys: Keymap,
    /// The actions that the host cannot carry out, each with the message to show instead.
    pub lacking: &'static [(Action, &'static str)],
    /// Whether the host asks for a student's name in a text field of its own.
    pub has_name_field: bool,
    /// Whether the user has yet to press a key or click, so that the welcome line is shown.
    pub is_new: bool,
    pub overlay: Option<Overlay>,
    pub message: Option<Message>,
    /// The line that is shown for as long as an export is waiting for its measurements.
    pub export_status: Option<String>,
    /// The mouse targets of the last frame, with their areas. Later entries lie on top.
    pub targets: Vec<(Rect, Target)>,
    /// The target that the mouse is dragging, with its area.
    pub held: Option<(Rect, Target)>,
}

impl Interface {
    pub fn new(theme: Theme, keys: Keymap, wants_pixels: bool) -> Self {
        Self {
            theme,
            wants_pixels,
            abilities: None,
            keys,
            lacking: &[],
            has_name_field: false,
            is_new: true,
            overlay: None,
            message: None,
            export_status: None,
            targets: Vec::new(),
            held: None,
        }
    }

    /// Returns the user's theme, adapted to what is known of the host's screen.
    pub fn theme_in_force(&self) -> Theme {
        self.theme.on(self.abilities.unwrap_or_default(), self.wants_pixels)
    }

    /// Returns an error if the host has found that its screen shows no images.
    pub fn check_pixels(&self) -> Result<(), Error> {
        ensure!(
            self.abilities.is_none_or(|abilities| abilities.cell.is_some()),
            "this terminal is not known to show images; if it does, start with --graphics kitty, \
             sixel or iterm"
        );
        Ok(())
    }

    /// Switches the charts between pixels and character cells, and tells the user.
    pub fn toggle_pixels(&mut self) {
        self.wants_pixels = !self.wants_pixels;
        self.say(match self.abilities {
            None => ASKING,
            Some(_) if self.wants_pixels => IN_PIXELS,
            Some(_) => "Charts are in cells.",
        });
    }

    /// Records what the host has found out about its screen. If the user is waiting to hear
    /// whether the terminal shows images, tells them.
    pub fn learn(&mut self, abilities: Abilities) {
        self.abilities = Some(abilities);
        if self.message.as_ref().is_some_and(|message| message.text == ASKING) {
            match self.check_pixels() {
                Ok(()) => self.say(IN_PIXELS),
                Err(error) => self.message = Some(Message::error(error)),
            }
        }
    }

    /// Returns what the host's own field for the student's name begins with, while that is open.
    pub fn name_in_field(&self) -> Option<&str> {
        match &self.overlay {
            Some(Overlay::Editor { entry, text }) if entry.is_name() && self.has_name_field => {
                Some(text)
            }
            _ => None,
        }
    }

    /// Opens the one-line editor, empty.
    pub fn ask_for(&mut self, entry: Entry) {
        self.ask_to_correct(entry, String::new());
    }

    /// Opens the one-line editor with `text` already in it.
    pub fn ask_to_correct(&mut self, entry: Entry, text: String) {
        self.overlay = Some(Overlay::Editor { entry, text });
    }

    /// Shows `text` above the footer, in place of any earlier message.
    pub fn say(&mut self, text: impl Into<String>) {
        self.message = Some(Message::news(text));
    }

    /// Shows the first of the `faults` found in `config.ron`, above any current message.
    ///
    /// Does nothing while an overlay is open, because on the import screen the fault would read
    /// as a fault of the price list.
    pub fn warn(&mut self, faults: &[String]) {
        let (Some(first), None) = (faults.first(), &self.overlay) else { return };
        let mut text = first.clone();
        if faults.len() > 1 {
            text += &format!("\n`zoview config` lists all {} faults.", faults.len());
        }
        if let Some(earlier) = self.message.take() {
            text += &format!("\n{}", earlier.text);
        }
        self.message = Some(Message::error(text));
    }
}
