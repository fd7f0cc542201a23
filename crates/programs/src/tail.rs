//! The last of what a program wrote, for a message.

use std::collections::VecDeque;

use zoview_text::{cut, printable};

const BYTES: usize = 4096;
const LINES: usize = 5;
const LINE_WIDTH: usize = 160;

#[derive(Default)]
pub struct Tail(VecDeque<u8>);

impl Tail {
    pub fn add(&mut self, bytes: &[u8]) {
        self.0.extend(&bytes[bytes.len().saturating_sub(BYTES)..]);
        self.0.drain(..self.0.len().saturating_sub(BYTES));
    }

    pub fn lines(&mut self) -> Vec<String> {
        let text = String::from_utf8_lossy(self.0.make_contiguous());
        let lines = Vec::from_iter(text.lines().map(clean).filter(|line| !line.is_empty()));
        lines[lines.len().saturating_sub(LINES)..].to_vec()
    }
}

/// Fit for a terminal.
pub fn clean(line: &str) -> String {
    cut(&printable(&anstream::adapter::strip_str(line).to_string()), LINE_WIDTH)
}
