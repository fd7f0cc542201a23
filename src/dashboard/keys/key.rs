//! One key: as it is pressed, as the screen names it, and as `config.ron` spells it.

use std::fmt;
use std::str::FromStr;

use crate::error::{Error, invalid};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Key {
    Char(char),
    Control(char),
    F(u8),
    Tab,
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
    /// One that has no name here. It still closes what any key closes.
    Other,
}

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
    pub fn label(self) -> String {
        match self {
            Self::Up => "↑".to_owned(),
            Self::Down => "↓".to_owned(),
            Self::Left => "←".to_owned(),
            Self::Right => "→".to_owned(),
            _ => self.to_string(),
        }
    }

    /// Whether it is the next digit, letter or function key after `other`.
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
