//! A key on the keyboard, with its names on the screen and in `config.ron`.

use std::fmt;
use std::str::FromStr;

use zoview_base::error::{Error, invalid};

/// A key press, in terms that do not depend on the host.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Key {
    Char(char),
    /// Ctrl with a letter, which is given in lower case.
    Control(char),
    /// A function key, by its number.
    F(u8),
    Tab,
    /// Shift with Tab.
    BackTab,
    Enter,
    Esc,
    Backspace,
    Delete,
    Insert,
    Home,
    End,
    PageUp,
    PageDown,
    Up,
    Down,
    Left,
    Right,
    /// Any other key. It cannot be bound, but it closes the overlays that any key closes.
    Other,
}

/// The keys that `config.ron` spells with a word.
const NAMED: [(&str, Key); 16] = [
    ("Space", Key::Char(' ')),
    ("Tab", Key::Tab),
    ("Shift-Tab", Key::BackTab),
    ("Enter", Key::Enter),
    ("Esc", Key::Esc),
    ("Backspace", Key::Backspace),
    ("Delete", Key::Delete),
    ("Insert", Key::Insert),
    ("Home", Key::Home),
    ("End", Key::End),
    ("PgUp", Key::PageUp),
    ("PgDn", Key::PageDown),
    ("Up", Key::Up),
    ("Down", Key::Down),
    ("Left", Key::Left),
    ("Right", Key::Right),
];

impl Key {
    /// Returns the name of the key on the screen, where the arrow keys are drawn as arrows.
    pub fn label(self) -> String {
        match self {
            Self::Up => "↑".to_owned(),
            Self::Down => "↓".to_owned(),
            Self::Left => "←".to_owned(),
            Self::Right => "→".to_owned(),
            _ => self.to_string(),
        }
    }

    /// Whether this key comes directly after `other`, as `3` does after `2` and `F3` after `F2`.
    pub fn follows(self, other: Self) -> bool {
        match (other, self) {
            (Self::F(a), Self::F(b)) => a + 1 == b,
            (Self::Char(a), Self::Char(b)) => u32::from(a) + 1 == u32::from(b),
            _ => false,
        }
    }
}

impl fmt::Display for Key {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (*self, NAMED.iter().find(|(_, named)| named == self)) {
            (_, Some((name, _))) => f.write_str(name),
            (Self::Control(c), _) => write!(f, "Ctrl-{}", c.to_ascii_uppercase()),
            (Self::Char(c), _) => write!(f, "{c}"),
            (Self::F(number), _) => write!(f, "F{number}"),
            _ => Ok(()),
        }
    }
}

impl FromStr for Key {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let lower = text.to_lowercase().replace('+', "-");
        let function = lower.strip_prefix('f').and_then(|number| number.parse().ok());
        let control = lower.strip_prefix("ctrl-").and_then(|letter| letter.parse().ok());
        let named = NAMED.iter().find(|(name, _)| name.eq_ignore_ascii_case(&lower));
        match (text.parse::<char>(), named, function, control) {
            (Ok(c), ..) if !c.is_control() => Ok(Self::Char(c)),
            (_, Some(&(_, key)), ..) => Ok(key),
            (.., Some(number @ 1..=12), _) => Ok(Self::F(number)),
            (.., Some('i' | 'm')) => Err(invalid!(
                "terminals send Ctrl-I as Tab and Ctrl-M as Enter; choose another key"
            )),
            (.., Some(letter @ 'a'..='z')) => Ok(Self::Control(letter)),
            _ => Err(invalid!(
                "'{text}' is not a key; write one character, Ctrl-A to Ctrl-Z, F1 to F12, \
                 Space, Tab, Shift-Tab, Backspace, Delete, Insert, Home or End"
            )),
        }
    }
}
