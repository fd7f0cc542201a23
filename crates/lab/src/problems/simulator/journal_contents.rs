//! Reads through a journal that earlier runs have left, and finds all that is of use in it.
//!
//! The file may be damaged anywhere, for example by a power cut that left a stretch of zeros. So a
//! reply is recognised by how it begins, wherever in a line that is.

use std::io::{self, BufRead, Read};

use serde::de::IgnoredAny;
use serde_json::Value;
use zoview_base::limits::LINE_BYTES;

/// The start of each reply. The call's key follows it, in hexadecimal.
pub const KEY: &str = "{\"key\": \"";
/// The number of hexadecimal digits in a key.
pub const KEY_DIGITS: usize = 16;
/// The line that marks a journal whose replies may have been matched with the wrong calls.
pub const SPOILT: &str = "{\"spoilt\": \"the simulator gave two answers to one request\"}";
/// No line that zoview writes in a journal is longer than this many bytes.
pub const LONGEST_LINE: u64 = 4 * LINE_BYTES as u64;

/// What was found in a journal.
#[derive(Default)]
pub struct Contents {
    /// The key of each reply, with the byte offset at which the reply begins. A reply that is
    /// listed may still turn out to be damaged when it is read.
    pub replies: Vec<(u64, u64)>,
    /// The budgets of the earlier runs, in rising order.
    pub budgets: Vec<u64>,
    /// The line of the last call that drew new samples and got a loss. It is empty if none did.
    pub last_draw: Vec<u8>,
    pub is_spoilt: bool,
    /// The number of complete lines that are not JSON.
    pub damaged_lines: usize,
    /// The byte offset after the last newline.
    pub last_line_end: u64,
    /// The journal's length in bytes.
    pub length: u64,
}

/// Returns the key of the call whose reply `text` begins with, or `None` if it begins otherwise.
pub fn key_in(text: &[u8]) -> Option<u64> {
    let digits = text.strip_prefix(KEY.as_bytes())?.get(..KEY_DIGITS)?;
    u64::from_str_radix(str::from_utf8(digits).ok()?, 16).ok()
}

/// Returns whether the `line` of a call is one that drew new samples and got a loss.
fn is_successful_draw(line: &[u8]) -> bool {
    const LOSS: &[u8] = b"\"loss\": ";
    let after_key = line.get(KEY.len() + KEY_DIGITS..).unwrap_or_default();
    if !after_key.starts_with(b"\", \"x\"") {
        return false;
    }
    // The loss is not always the last field, because a batch may follow it.
    let place = after_key.windows(LOSS.len()).position(|bytes| bytes == LOSS);
    place.is_some_and(|place| !after_key[place + LOSS.len()..].starts_with(b"null"))
}

impl Contents {
    /// Reads all of `source`. A line of any length takes no more memory than [`LONGEST_LINE`].
    pub fn of(mut source: impl BufRead) -> io::Result<Self> {
        let mut contents = Self::default();
        // This holds a line, or a piece of a line that is too long. It ends at `contents.length`.
        let mut piece = Vec::new();
        loop {
            let count = source.by_ref().take(LONGEST_LINE).read_until(b'\n', &mut piece)?;
            if count == 0 {
                break;
            }
            contents.length += count as u64;
            let start = contents.length - piece.len() as u64;
            for place in (0..piece.len()).filter(|&place| piece[place] == b'{') {
                if let Some(key) = key_in(&piece[place..]) {
                    contents.replies.push((key, start + place as u64));
                }
            }
            if piece.ends_with(b"\n") {
                contents.note_line(piece.trim_ascii());
                contents.last_line_end = contents.length;
                piece.clear();
            } else {
                // A key may straddle two pieces, so the bytes that could begin one are kept.
                piece.drain(..piece.len().saturating_sub(KEY.len() + KEY_DIGITS - 1));
            }
        }
        contents.budgets.sort_unstable();
        contents.budgets.dedup();
        Ok(contents)
    }

    /// Notes what a complete `line` says, apart from the replies in it.
    fn note_line(&mut self, line: &[u8]) {
        self.is_spoilt |= line.ends_with(SPOILT.as_bytes());
        if line.is_empty() {
            return;
        }
        if serde_json::from_slice::<IgnoredAny>(line).is_err() {
            self.damaged_lines += 1;
        } else if !line.starts_with(KEY.as_bytes()) {
            let fields: Value = serde_json::from_slice(line).unwrap_or_default();
            let earlier = fields["earlier"].as_array().into_iter().flatten();
            self.budgets.extend(earlier.chain([&fields["budget"]]).filter_map(Value::as_u64));
        } else if is_successful_draw(line) {
            line.clone_into(&mut self.last_draw);
        }
    }
}
