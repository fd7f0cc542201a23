//! The checksum at the end of a journal's line, which tells a changed byte from a real value.
//!
//! It is the last field of the line's JSON object, and is the CRC-32 of all the bytes before its
//! comma. The lines that earlier releases wrote have none, and are taken as they stand.

/// The text between the bytes that are summed and their checksum.
const OPENING: &str = ", \"crc\": \"";
/// The number of hexadecimal digits in a checksum.
const DIGITS: usize = 8;
/// The text after a checksum.
const CLOSING: &str = "\"}";

fn checksum(bytes: &[u8]) -> String {
    format!("{:0DIGITS$x}", crc32fast::hash(bytes))
}

/// Returns the journal's line for the JSON `object`, with a checksum and a newline.
pub fn line_for(object: &str) -> String {
    let fields = object.strip_suffix('}').unwrap_or(object);
    format!("{fields}{OPENING}{}{CLOSING}\n", checksum(fields.as_bytes()))
}

/// Returns whether `object` is as it was written, or `None` if it has no checksum to tell by.
pub fn is_intact(object: &[u8]) -> Option<bool> {
    let (rest, digits) = object.strip_suffix(CLOSING.as_bytes())?.split_last_chunk::<DIGITS>()?;
    let fields = rest.strip_suffix(OPENING.as_bytes())?;
    Some(checksum(fields).as_bytes() == digits)
}
