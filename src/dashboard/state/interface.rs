//! What lies between the user and the race: the keys, the colours, overlays and messages.

use ratatui::layout::Rect;

use crate::dashboard::host::Abilities;
use crate::dashboard::keys::{Action, Keymap};
use crate::dashboard::knob::Knob;
use crate::dashboard::theme::Theme;
use crate::error::{Error, ensure};
use crate::figure::axis::Ends;
use crate::figure::{Handle, Pane, View};
use crate::method::listing::Part;

/// Work that runs the whole race many times over.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Spending {
    Bands,
    Study,
}

/// What is being typed.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Entry {
    Knob,
    Answer,
    Name,
}

/// Something that takes the keys until it is closed.
#[derive(Clone, Debug, PartialEq)]
pub enum Overlay {
    Help,
    About,
    Picker { selected: usize },
    Palette { query: String, selected: usize },
    Editor { entry: Entry, text: String },
    Consent(Spending),
    Import,
}

/// Shown above the footer until the next key.
#[derive(Clone, Debug, PartialEq)]
pub struct Message {
    pub text: String,
    pub is_error: bool,
}

impl Message {
    pub fn error(error: impl ToString) -> Self {
        Self { text: error.to_string(), is_error: true }
    }
}

/// What the mouse can point at.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Target {
    Tab(View),
    Pane(Pane),
    Title(Pane),
    /// A plotting area or a slider, with its two axes.
    Plot(Handle, [Ends; 2]),
    Lane(usize),
    Knob(Knob),
    Variable(usize),
    Part(Part),
    Lesson(usize),
    Choice(usize),
    /// A row of the picker or the palette.
    Item(usize),
}

const ASKING: &str = "Asking the terminal whether it shows images…";
const IN_PIXELS: &str = "Charts are in pixels.";

pub struct Interface {
    /// As the user chose it. [`Self::theme_in_force`] adds what the host has found out.
    pub theme: Theme,
    /// Whether charts are in pixels where they can be.
    pub wants_pixels: bool,
    /// None until the host has had reason to find out.
    abilities: Option<Abilities>,
    pub keys: Keymap,
    /// The commands that the host cannot serve, each with what to say instead.
    pub lacking: &'static [(Action, &'static str)],
    /// Nothing has been pressed yet.
    pub is_new: bool,
    pub overlay: Option<Overlay>,
    pub message: Option<Message>,
    /// From the last frame. Later entries lie on top.
    pub targets: Vec<(Rect, Target)>,
    /// What the mouse is dragging.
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
            is_new: true,
            overlay: None,
            message: None,
            targets: Vec::new(),
            held: None,
        }
    }

    pub fn theme_in_force(&self) -> Theme {
        self.theme.on(self.abilities.unwrap_or_default(), self.wants_pixels)
    }

    /// Why charts cannot be in pixels, if that is known.
    pub fn check_pixels(&self) -> Result<(), Error> {
        ensure!(
            self.abilities.is_none_or(|abilities| abilities.cell.is_some()),
            "this terminal is not known to show images; if it does, start with --graphics kitty, \
             sixel or iterm"
        );
        Ok(())
    }

    pub fn toggle_pixels(&mut self) {
        self.wants_pixels ^= true;
        self.say(match self.abilities {
            None => ASKING,
            Some(_) if self.wants_pixels => IN_PIXELS,
            Some(_) => "Charts are in cells.",
        });
    }

    pub fn learn(&mut self, abilities: Abilities) {
        self.abilities = Some(abilities);
        if self.message.as_ref().is_some_and(|message| message.text == ASKING) {
            match self.check_pixels() {
                Ok(()) => self.say(IN_PIXELS),
                Err(error) => self.message = Some(Message::error(error)),
            }
        }
    }

    pub fn ask_for(&mut self, entry: Entry) {
        self.ask_to_correct(entry, String::new());
    }

    pub fn ask_to_correct(&mut self, entry: Entry, text: String) {
        self.overlay = Some(Overlay::Editor { entry, text });
    }

    pub fn say(&mut self, text: impl Into<String>) {
        self.message = Some(Message { text: text.into(), is_error: false });
    }

    /// Puts the first of the settings' `faults` ahead of whatever else there is to say. The import
    /// screen would take it for one of the price list's.
    pub fn warn(&mut self, faults: &[String]) {
        let (Some(first), None) = (faults.first(), &self.overlay) else { return };
        let mut text = first.clone();
        if faults.len() > 1 {
            text += &format!("\n`zoview config` lists all {} faults.", faults.len());
        }
        text.extend(self.message.take().map(|rest| format!("\n{}", rest.text)));
        self.message = Some(Message::error(text));
    }
}
