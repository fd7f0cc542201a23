//! The part of the page's address after the `#`, which makes a link reopen what its sender saw.
//!
//! It has the form `name=value&flag&…`. The names are the command line's long options, followed by
//! the changes made during the race and the state of the view. `open` turns an address into a
//! dashboard, and `write` turns a dashboard into an address, with the help of `origin`.

mod open;
mod origin;
mod write;

use std::fmt;
use std::path::Path;

pub use origin::{Origin, Origins};
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};

use crate::files::source::stem;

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

    pub fn add(&mut self, name: &str, value: impl ToString) {
        self.0.push((name.to_owned(), value.to_string()));
    }

    pub fn extend(&mut self, other: &Self) {
        self.0.extend(other.0.iter().cloned());
    }

    pub fn has(&self, name: &str) -> bool {
        self.values(name).next().is_some()
    }

    /// Returns the value of each option that has this `name`.
    pub fn values(&self, name: &str) -> impl Iterator<Item = &str> {
        self.0.iter().filter(move |(present, _)| present == name).map(|(_, value)| value.as_str())
    }

    /// Returns a copy without the options that have one of these `names`.
    fn without(&self, names: &[&str]) -> Self {
        Self(self.0.iter().filter(|(name, _)| !names.contains(&name.as_str())).cloned().collect())
    }

    /// Returns the name and the checksum of each dropped file that the address was made with.
    pub fn files(&self) -> impl Iterator<Item = (&str, &str)> {
        self.values("file").map(|value| value.rsplit_once(':').unwrap_or((value, "")))
    }

    /// Whether the address asks for the file that has this name.
    pub fn names(&self, file: &str) -> bool {
        let mut sources = ["prices", "preset", "lesson", "replay"].map(|name| self.values(name));
        let is_file =
            |value: &str| Path::new(value).ends_with(file) || value == stem(file.as_ref());
        self.files().any(|(name, _)| name == file) || sources.iter_mut().flatten().any(is_file)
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
