//! Keeps the end of a child's output, so that an error message can quote it.

use std::collections::VecDeque;

use zoview_text::{cut, printable};

/// The number of bytes that a [`Tail`] keeps.
const KEPT_BYTES: usize = 4096;
/// The most lines that a message quotes.
const QUOTED_LINES: usize = 5;
/// The most columns of one line that a message quotes.
const QUOTED_WIDTH: usize = 160;

/// The last [`KEPT_BYTES`] bytes of a stream of output.
#[derive(Default)]
pub struct Tail(VecDeque<u8>);

impl Tail {
    /// Appends `bytes`, and forgets the oldest bytes if there are then too many.
    pub fn add(&mut self, bytes: &[u8]) {
        self.0.extend(&bytes[bytes.len().saturating_sub(KEPT_BYTES)..]);
        self.0.drain(..self.0.len().saturating_sub(KEPT_BYTES));
    }

    /// Returns the last few lines that are not empty, each made safe to print by [`clean`].
    pub fn lines(&mut self) -> Vec<String> {
        let text = String::from_utf8_lossy(self.0.make_contiguous());
        let mut lines: Vec<String> =
            text.lines().map(clean).filter(|line| !line.is_empty()).collect();
        lines.split_off(lines.len().saturating_sub(QUOTED_LINES))
    }
}

/// Makes a line of a program's output safe to print on a terminal. It takes out escape sequences
/// and control characters, and shortens a long line.
pub fn clean(line: &str) -> String {
    let plain = anstream::adapter::strip_str(line).to_string();
    cut(&printable(&plain), QUOTED_WIDTH)
}
