//! The end of the page's address: the dashboard's long options, and what has happened since.

mod open;
mod write;

use std::fmt;

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};

/// What mail programs keep inside a link stays readable.
const ESCAPED: &AsciiSet =
    &NON_ALPHANUMERIC.remove(b'-').remove(b'_').remove(b'.').remove(b',').remove(b':').remove(b'=');

/// Names and values. A flag's value is empty.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Address(pub Vec<(String, String)>);

impl Address {
    /// From what follows the `#`.
    pub fn parse(text: &str) -> Self {
        let decoded = |text| percent_decode_str(text).decode_utf8_lossy().into_owned();
        let pair = |part| {
            let (name, value) = str::split_once(part, '=').unwrap_or((part, ""));
            (decoded(name), decoded(value))
        };
        Self(text.split('&').filter(|part| !part.is_empty()).map(pair).collect())
    }

    fn add(&mut self, name: &str, value: impl ToString) {
        self.0.push((name.to_owned(), value.to_string()));
    }

    fn has(&self, name: &str) -> bool {
        self.0.iter().any(|(own, _)| own == name)
    }
}

impl fmt::Display for Address {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let part = |(name, value): &(String, String)| match value.as_str() {
            "" => name.clone(),
            _ => format!("{name}={}", utf8_percent_encode(value, ESCAPED)),
        };
        f.write_str(&Vec::from_iter(self.0.iter().map(part)).join("&"))
    }
}
