//! Reads through a journal that earlier runs have left, and finds all that is of use in it.
//!
//! The file may be damaged anywhere, for example by a power cut that left a stretch of zeros. So a
//! reply is recognised by how it begins, wherever in a line that is.

use std::collections::BTreeSet;
use std::io::{self, BufRead, Read};

use serde_json::Value;
use zoview_base::limits::LINE_BYTES;

use super::journal_checksum::is_intact;
use super::protocol::{OutputLine, Reply};

/// The field of a journal's first line that has the version of the format.
pub const VERSION: &str = "zoview_journal";
/// The mark that an editor may put at the start of a file in UTF-8.
pub const BYTE_ORDER_MARK: &[u8] = "\u{feff}".as_bytes();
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
    /// The key of each reply, with the byte offset at which the reply begins, in the order of the
    /// file. A reply that is listed may still turn out to be damaged when it is read.
    pub replies: Vec<(u64, u64)>,
    /// The budgets of the earlier runs.
    pub budgets: BTreeSet<u64>,
    pub is_spoilt: bool,
    /// The number of complete lines that are not as zoview wrote them.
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

/// Returns the reply in the JSON object `text`, or `None` if it holds no valid reply.
pub fn parse_reply(text: &[u8]) -> Option<Reply> {
    // The object has `loss` and `batch` just as a simulator's line does, so one parser reads both.
    match OutputLine::parse(&String::from_utf8_lossy(text)) {
        OutputLine::Answer(reply) => Some(reply),
        OutputLine::Garbled | OutputLine::Chatter => None,
    }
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
        Ok(contents)
    }

    /// Notes what a complete `line` says, apart from the replies in it.
    pub fn note_line(&mut self, line: &[u8]) {
        let line = line.strip_prefix(BYTE_ORDER_MARK).unwrap_or(line);
        if line.ends_with(SPOILT.as_bytes()) {
            self.is_spoilt = true;
            return;
        }
        let is_whole = match is_intact(line) {
            Some(false) => false,
            Some(true) if key_in(line).is_some() => true,
            None if key_in(line).is_some() => is_json(line) && parse_reply(line).is_some(),
            _ => line.is_empty() || self.note_header_or_budget(line),
        };
        if !is_whole {
            self.damaged_lines += 1;
        }
    }

    /// Notes the budgets in `line`. Returns whether it is a budget's line or the journal's header.
    fn note_header_or_budget(&mut self, line: &[u8]) -> bool {
        let fields: Value = serde_json::from_slice(line).unwrap_or_default();
        let earlier = fields["earlier"].as_array().into_iter().flatten();
        self.budgets.extend(earlier.chain([&fields["budget"]]).filter_map(Value::as_u64));
        fields["budget"].is_u64() || fields.get(VERSION).is_some()
    }
}

fn is_json(text: &[u8]) -> bool {
    serde_json::from_slice::<serde::de::IgnoredAny>(text).is_ok()
}
