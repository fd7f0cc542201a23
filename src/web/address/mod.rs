//! The part of the page's address after the `#`, which makes a link reopen what its sender saw.
//!
//! It has the form `name=value&flag&…`. The names are the command line's long options, followed by
//! the changes made during the race and the state of the view. `open` turns an address into a
//! dashboard, and `write` turns a dashboard into an address.

mod open;
mod write;

use std::fmt;

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};

/// The characters that are percent-encoded in a value. The punctuation that mail programs accept
/// inside a link is left alone, so that URLs stay readable.
const ESCAPED: &AsciiSet =
    &NON_ALPHANUMERIC.remove(b'-').remove(b'_').remove(b'.').remove(b',').remove(b':').remove(b'=');

/// The options in the page's URL after the `#`, in order, each as its name and its value. A flag's
/// value is empty.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Address(pub Vec<(String, String)>);

impl Address {
    /// Parses the text that follows the `#`. Names and values are checked only on opening.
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
        self.0.iter().any(|(present, _)| present == name)
    }
}

impl fmt::Display for Address {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let part = |(name, value): &(String, String)| match value.as_str() {
            "" => name.clone(),
            _ => format!("{name}={}", utf8_percent_encode(value, ESCAPED)),
        };
        let parts: Vec<String> = self.0.iter().map(part).collect();
        f.write_str(&parts.join("&"))
    }
}
