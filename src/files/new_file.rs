//! A file that the dashboard wants to give the user. The host decides what becomes of it: the
//! terminal writes it to the disk, and the page offers it for download.

use std::io::{self, Write};
use std::pin::Pin;

/// The future that writes a file's content to an output, which it borrows for `'out`.
type Writing<'out> = Pin<Box<dyn Future<Output = io::Result<()>> + 'out>>;
/// A function that starts writing a file's content to the output that it is given.
type Content = Box<dyn FnOnce(&mut dyn Write) -> Writing + Send>;

/// A file that has yet to be written. Its content is computed only while it is being written.
pub struct NewFile {
    /// The name to give the file, without its extension. A number is added if the name is taken.
    pub stem: String,
    /// The extension, without its dot.
    pub extension: &'static str,
    pub content: Content,
}

impl NewFile {
    /// `write` produces the content. It is async so that a slow export can yield now and then,
    /// which keeps a host with one thread responsive.
    pub fn new(
        stem: String,
        extension: &'static str,
        write: impl AsyncFnOnce(&mut dyn Write) -> io::Result<()> + Send + 'static,
    ) -> Self {
        Self { stem, extension, content: Box::new(|out| Box::pin(write(out))) }
    }
}

/// Reduces `name` to a file name that is safe on every system: its words, joined by hyphens and cut
/// to 48 characters. A name without any letter, digit or underscore becomes `prices`.
pub fn safe_stem(name: &str) -> String {
    let words = name.split(|c: char| !c.is_alphanumeric() && c != '_');
    let words: Vec<&str> = words.filter(|word| !word.is_empty()).collect();
    if words.is_empty() { "prices".to_owned() } else { words.join("-").chars().take(48).collect() }
}
