//! The escape sequences that query a terminal, and the choice of an image protocol from its
//! replies.

use super::cell_size::InferredCell;
use super::known::Identity;
use crate::dashboard::{Abilities, Graphics};

/// The queries for the terminal's name and version, its model, its text and background colours, the
/// size of a cell, and its number of sixel colour registers. A terminal ignores a query that it
/// does not know. kitty's graphics query is left out, because some terminals print it.
///
/// The size of a cell is asked for in iTerm2's way and then in xterm's. If a terminal knows both,
/// the later reply counts.
pub const QUESTIONS: &str = "\x1b[>q\x1b[>c\x1b]10;?\x1b\\\x1b]11;?\x1b\\\
    \x1b]1337;ReportCellSize\x1b\\\x1b[16t\x1b[?1;1;0S";
/// The closing query, for the primary device attributes. Every terminal replies to it, and replies
/// come in order, so its reply shows that all earlier output has been processed.
pub const LAST_QUESTION: &str = "\x1b[c";

/// The code for sixel support among the features in the reply to [`LAST_QUESTION`].
const SIXEL_FEATURE: u32 = 4;
/// The whole reply to [`LAST_QUESTION`] from the console host of Windows 10.
#[cfg(unix)]
const WINDOWS_10_FEATURES: [u32; 2] = [1, 0];
/// The number of colour registers that a terminal must have to show a chart as sixels.
const LEAST_REGISTERS: u32 = 256;
/// The cell size in pixels that is assumed if the user forces a protocol and the real size is not
/// known. Windows Terminal scales sixels as if its cells had this size.
pub const USUAL_CELL: (u16, u16) = (10, 20);

/// A protocol for sending images to a terminal.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Protocol {
    /// kitty's graphics protocol, in which an image stays on screen until it is deleted.
    Kitty,
    /// DEC's sixel format, in which each character encodes a column of six pixels.
    Sixel,
    /// iTerm2's inline images, which are sent as PNG files.
    Iterm,
}

/// A terminal's reply to one of [`QUESTIONS`] or to [`LAST_QUESTION`].
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(not(unix), allow(dead_code, reason = "only Unix reads the terminal's bytes"))]
pub enum TerminalReply {
    /// The terminal's name and version, such as `XTerm(379)`.
    Name(String),
    /// The secondary device attributes, such as `0;276;0`, which identify the terminal's model.
    Model(String),
    /// The text colour, as `0xRRGGBB`.
    Ink(u32),
    /// The background colour, as `0xRRGGBB`.
    Paper(u32),
    /// The width and height of a cell, in pixels.
    Cell(u16, u16),
    /// The number of colours that a sixel image may have.
    Registers(u32),
    /// The primary device attributes, which are the reply to [`LAST_QUESTION`].
    Features(Vec<u32>),
}

/// What the terminal has reported about itself. A field is `None` until its reply arrives.
#[derive(Default)]
pub struct TerminalReport {
    name: Option<String>,
    model: Option<String>,
    ink: Option<u32>,
    paper: Option<u32>,
    cell: Option<(u16, u16)>,
    registers: Option<u32>,
    features: Option<Vec<u32>>,
}

impl TerminalReport {
    #[cfg(unix)]
    pub fn add(&mut self, reply: TerminalReply) {
        match reply {
            TerminalReply::Name(name) => self.name = Some(name),
            TerminalReply::Model(model) => self.model = Some(model),
            TerminalReply::Ink(rgb) => self.ink = Some(rgb),
            TerminalReply::Paper(rgb) => self.paper = Some(rgb),
            TerminalReply::Cell(width, height) => self.cell = Some((width, height)),
            TerminalReply::Registers(count) => self.registers = Some(count),
            TerminalReply::Features(features) => self.features = Some(features),
        }
    }

    /// Returns whether the terminal has replied to the closing query, and so to every earlier query
    /// that it supports.
    pub fn has_replied(&self) -> bool {
        self.features.is_some()
    }

    /// Returns the image protocol to use, if any, and the terminal's colours and cell size.
    ///
    /// `asked` is the user's choice of protocol. `inferred` is used only if the terminal has not
    /// reported the size of a cell itself.
    pub fn conclude(
        &self,
        asked: Graphics,
        inferred: Option<InferredCell>,
    ) -> (Option<Protocol>, Abilities) {
        let is_plausible = |&(width, height): &(u16, u16)| {
            (3..=100).contains(&width) && (6..=200).contains(&height)
        };
        let reported = self.cell.filter(is_plausible);
        let cell = reported.or(inferred.map(|cell| cell.size).filter(is_plausible));
        let is_certain = reported.is_some() || inferred.is_some_and(|cell| cell.is_certain);
        let protocol = match asked {
            Graphics::Kitty => Some(Protocol::Kitty),
            Graphics::Sixel => Some(Protocol::Sixel),
            Graphics::Iterm => Some(Protocol::Iterm),
            Graphics::Auto | Graphics::Off => match cell.and(self.known_protocol()) {
                // Sixels are not scaled to their cells, so they tear if the size is a pixel off.
                Some(Protocol::Sixel) if !is_certain => None,
                known => known,
            },
        };
        let cell = protocol.map(|_| cell.unwrap_or(USUAL_CELL));
        (protocol, Abilities { paper: self.paper, ink: self.ink, cell })
    }

    /// Returns the protocol that is safe in this terminal, if the terminal has its images on.
    fn known_protocol(&self) -> Option<Protocol> {
        let features = self.features.as_ref()?;
        // Images can be switched off or limited in colours, so the name alone is not enough. No
        // feature stands for iTerm2's protocol, but the known terminals offer it with sixels.
        let has_sixels = features.iter().skip(1).any(|&feature| feature == SIXEL_FEATURE);
        let has_colours = self.registers.is_none_or(|count| count >= LEAST_REGISTERS);
        self.identity().safe_protocol().filter(|protocol| match protocol {
            Protocol::Kitty => true,
            Protocol::Iterm => has_sixels,
            Protocol::Sixel => has_sixels && has_colours,
        })
    }

    pub fn identity(&self) -> Identity<'_> {
        Identity::new(self.name.as_deref(), self.model.as_deref())
    }

    /// Returns whether the replies came from the console host of Windows 10. It gives the same
    /// replies in its own window, which lacks braille, as in front of a terminal that has braille.
    #[cfg(unix)]
    pub fn may_lack_braille(&self) -> bool {
        self.features.as_deref() == Some(&WINDOWS_10_FEATURES)
    }
}

/// Returns whether zoview is running inside tmux, screen or Zellij. `variable` reads an environment
/// variable. A multiplexer may reply for the terminal behind it, but then misplaces or drops
/// images.
pub fn is_multiplexed(variable: impl Fn(&str) -> Option<String>) -> bool {
    let term = variable("TERM").unwrap_or_default();
    ["screen", "tmux"].iter().any(|name| term.starts_with(name))
        || ["TMUX", "STY", "ZELLIJ"]
            .iter()
            .any(|name| variable(name).is_some_and(|value| !value.is_empty()))
}
