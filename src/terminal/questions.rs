//! Asking the terminal what it is, and what follows from its answers.

use crate::dashboard::{Abilities, Graphics};

/// Its name and version, its model, the colours of its text and background, the size of a cell and
/// its colour registers for sixels. A terminal ignores those that it does not know. kitty's own
/// question is left out, since some terminals print it.
pub const QUESTIONS: &str = "\x1b[>q\x1b[>c\x1b]10;?\x1b\\\x1b]11;?\x1b\\\x1b[16t\x1b[?1;1;0S";
/// Every terminal answers this, and in order. So its answer says that all before it has been dealt with.
pub const LAST_QUESTION: &str = "\x1b[c";

/// Among the features in the answer to [`LAST_QUESTION`].
const SIXEL_FEATURE: u32 = 4;
/// A chart needs this many colours in one image.
const LEAST_REGISTERS: u32 = 256;
/// For a forced protocol, if the size of a cell is not known. Windows Terminal scales sixels to it.
pub const USUAL_CELL: (u16, u16) = (10, 20);

/// The terminals that show images and erase them again, by how their name begins or, if they give
/// none, by their model. Others, such as Konsole, Contour and Warp, offer a protocol but do not erase.
const KNOWN: [(&str, Protocol); 10] = [
    ("kitty", Protocol::Kitty),
    ("ghostty", Protocol::Kitty),
    ("wezterm", Protocol::Iterm),
    ("iterm2", Protocol::Iterm),
    ("foot", Protocol::Sixel),
    // xterm.js too, which VS Code uses.
    ("xterm", Protocol::Sixel),
    ("mlterm", Protocol::Sixel),
    // Earlier releases of mlterm and xterm.js, and Windows Terminal.
    ("24;279;", Protocol::Sixel),
    ("0;276;", Protocol::Sixel),
    ("0;10;1", Protocol::Sixel),
];

/// How a terminal is sent an image.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Protocol {
    /// kitty's, where an image is an object on the screen.
    Kitty,
    /// DEC's, with six rows of pixels in a character.
    Sixel,
    /// iTerm2's, which takes a PNG file.
    Iterm,
}

#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(not(unix), allow(dead_code, reason = "only Unix reads the terminal's bytes"))]
pub enum Answer {
    Name(String),
    Model(String),
    Ink(u32),
    Paper(u32),
    Cell(u16, u16),
    Registers(u32),
    /// To [`LAST_QUESTION`].
    Features(Vec<u32>),
}

/// All that the terminal has said.
#[derive(Default)]
pub struct Answers {
    name: Option<String>,
    model: Option<String>,
    ink: Option<u32>,
    paper: Option<u32>,
    cell: Option<(u16, u16)>,
    registers: Option<u32>,
    features: Option<Vec<u32>>,
}

impl Answers {
    #[cfg(unix)]
    pub fn add(&mut self, answer: Answer) {
        match answer {
            Answer::Name(name) => self.name = Some(name.to_lowercase()),
            Answer::Model(model) => self.model = Some(model),
            Answer::Ink(rgb) => self.ink = Some(rgb),
            Answer::Paper(rgb) => self.paper = Some(rgb),
            Answer::Cell(width, height) => self.cell = Some((width, height)),
            Answer::Registers(count) => self.registers = Some(count),
            Answer::Features(features) => self.features = Some(features),
        }
    }

    pub fn has_answered(&self) -> bool {
        self.features.is_some()
    }

    /// The protocol to use, if any, and what the dashboard needs to know. `cell` is the size that the
    /// system gives. It may count the window's margins, so the terminal's own word comes first.
    pub fn conclude(
        &self,
        asked: Graphics,
        cell: Option<(u16, u16)>,
    ) -> (Option<Protocol>, Abilities) {
        let is_plausible = |&(width, height): &(u16, u16)| {
            (3..=100).contains(&width) && (6..=200).contains(&height)
        };
        let cell = self.cell.filter(is_plausible).or(cell.filter(is_plausible));
        let protocol = match asked {
            Graphics::Kitty => Some(Protocol::Kitty),
            Graphics::Sixel => Some(Protocol::Sixel),
            Graphics::Iterm => Some(Protocol::Iterm),
            Graphics::Auto | Graphics::Off => cell.and(self.known_protocol()),
        };
        let cell = protocol.map(|_| cell.unwrap_or(USUAL_CELL));
        (protocol, Abilities { paper: self.paper, ink: self.ink, cell })
    }

    fn known_protocol(&self) -> Option<Protocol> {
        let (name, features) =
            (self.name.as_ref().or(self.model.as_ref())?, self.features.as_ref()?);
        let &(_, protocol) = KNOWN.iter().find(|(known, _)| name.starts_with(known))?;
        // These terminals show sixels only if they are set to.
        let has_sixels = features.iter().skip(1).any(|&feature| feature == SIXEL_FEATURE)
            && self.registers.is_none_or(|count| count >= LEAST_REGISTERS);
        (protocol != Protocol::Sixel || has_sixels).then_some(protocol)
    }
}

/// A multiplexer may answer for the terminal behind it, and then misplaces the images or drops them.
pub fn is_multiplexed(variable: impl Fn(&str) -> Option<String>) -> bool {
    let term = variable("TERM").unwrap_or_default();
    ["screen", "tmux"].iter().any(|name| term.starts_with(name))
        || ["TMUX", "STY", "ZELLIJ"]
            .iter()
            .any(|name| variable(name).is_some_and(|it| !it.is_empty()))
}
