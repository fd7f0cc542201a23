//! One key: as it is pressed, as the screen names it, and as `config.ron` spells it.

use std::fmt;
use std::str::FromStr;

use crossterm::event::{KeyCode, KeyEvent, KeyModifiers};

use crate::error::{Error, ensure, invalid};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Key {
    Plain(KeyCode),
    Control(char),
}

/// Spelled here, because crossterm's names differ on macOS.
const NAMED: [(&str, KeyCode); 16] = [
    ("Space", KeyCode::Char(' ')),
    ("Tab", KeyCode::Tab),
    ("Shift-Tab", KeyCode::BackTab),
    ("Enter", KeyCode::Enter),
    ("Esc", KeyCode::Esc),
    ("Backspace", KeyCode::Backspace),
    ("Delete", KeyCode::Delete),
    ("Insert", KeyCode::Insert),
    ("Home", KeyCode::Home),
    ("End", KeyCode::End),
    ("PgUp", KeyCode::PageUp),
    ("PgDn", KeyCode::PageDown),
    ("Up", KeyCode::Up),
    ("Down", KeyCode::Down),
    ("Left", KeyCode::Left),
    ("Right", KeyCode::Right),
];

impl Key {
    pub fn label(self) -> String {
        match self {
            Self::Plain(KeyCode::Up) => "↑".to_owned(),
            Self::Plain(KeyCode::Down) => "↓".to_owned(),
            Self::Plain(KeyCode::Left) => "←".to_owned(),
            Self::Plain(KeyCode::Right) => "→".to_owned(),
            _ => self.to_string(),
        }
    }

    /// Whether it is the next digit, letter or function key after `other`.
    pub fn follows(self, other: Self) -> bool {
        match (other, self) {
            (Self::Plain(KeyCode::F(a)), Self::Plain(KeyCode::F(b))) => a + 1 == b,
            (Self::Plain(KeyCode::Char(a)), Self::Plain(KeyCode::Char(b))) => {
                u32::from(a) + 1 == u32::from(b)
            }
            _ => false,
        }
    }
}

impl From<KeyEvent> for Key {
    fn from(event: KeyEvent) -> Self {
        // Windows reports AltGr, which types `[` on many keyboards, as Control with Alt.
        let held = event.modifiers & (KeyModifiers::CONTROL | KeyModifiers::ALT);
        match (held == KeyModifiers::CONTROL, event.code) {
            (true, KeyCode::Char(c)) => Self::Control(c),
            (true, _) => Self::Plain(KeyCode::Null),
            (false, code) => Self::Plain(code),
        }
    }
}

impl fmt::Display for Key {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Control(c) => write!(f, "Ctrl-{}", c.to_ascii_uppercase()),
            Self::Plain(code) => match NAMED.iter().find(|(_, named)| *named == code) {
                Some((name, _)) => f.write_str(name),
                None => code.fmt(f),
            },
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
            (Ok(c), ..) if !c.is_control() => Ok(Self::Plain(KeyCode::Char(c))),
            (_, Some(&(_, code)), ..) => Ok(Self::Plain(code)),
            (.., Some(number @ 1..=12), _) => Ok(Self::Plain(KeyCode::F(number))),
            (.., Some(letter @ 'a'..='z')) => {
                ensure!(
                    !"im".contains(letter),
                    "terminals send Ctrl-I as Tab and Ctrl-M as Enter; choose another key"
                );
                Ok(Self::Control(letter))
            }
            _ => Err(invalid!(
                "'{text}' is not a key; write one character, Ctrl-A to Ctrl-Z, F1 to F12, \
                 Space, Tab, Shift-Tab, Backspace, Delete, Insert, Home or End"
            )),
        }
    }
}
