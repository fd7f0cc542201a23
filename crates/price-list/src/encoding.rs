//! Bytes to text, whatever saved them.

use std::collections::BTreeSet;

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, SHIFT_JIS, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use zoview_base::error::{Error, ensure, invalid};

/// How much of a file the guesses look at.
const SAMPLE: usize = 1 << 20;
/// A file is binary if it has more control bytes than this, and more than one in so many bytes.
/// Lower bars would refuse text with a few colour codes in it.
const STRAY_CONTROLS: usize = 16;
const BYTES_PER_CONTROL: usize = 12;
/// Text is UTF-8 if it has this many valid characters outside ASCII for each invalid byte.
/// Other encodings form a few by chance.
const VALID_PER_INVALID: usize = 3;
/// In UTF-16, over one byte in so many is zero, with this many times more on one side than the other.
const BYTES_PER_ZERO: usize = 10;
const ZERO_IMBALANCE: usize = 4;
/// The detector skips the ASCII at the start but for this many bytes, which give it context.
const CONTEXT: usize = 64;
/// With fewer different bytes outside ASCII than this, the detector's guess is mostly chance.
const FEWEST_UNUSUAL: usize = 8;

pub struct Decoded {
    /// With `\n` line ends and no byte-order mark.
    pub text: String,
    /// The encoding, if nothing in the file or on the command line settled it.
    pub guessed: Option<&'static Encoding>,
}

pub fn decode(bytes: &[u8], told: Option<&'static Encoding>) -> Result<Decoded, Error> {
    let utf32 = bytes.starts_with(b"\xff\xfe\0\0") || bytes.starts_with(b"\0\0\xfe\xff");
    ensure!(!utf32, "it is UTF-32; save it as UTF-8");
    let marked = Encoding::for_bom(bytes).map(|(encoding, _)| encoding);
    let evident = || unmarked_utf16(bytes).or_else(|| is_mostly_utf8(bytes).then_some(UTF_8));
    let known = marked.or(told).or_else(evident);
    let encoding = known.unwrap_or_else(|| guess(bytes));
    let (text, _, malformed) = encoding.decode(bytes);
    // Old DOS programs end a file with Ctrl-Z, and some tools double the mark.
    let text = text.trim_start_matches('\u{feff}').trim_end_matches(['\x1a', '\0']);
    let text = text.replace("\r\n", "\n").replace('\r', "\n");

    let is_control = |byte: &u8| byte.is_ascii_control() && !byte.is_ascii_whitespace();
    let controls = text.bytes().filter(is_control).count();
    let binary = text.contains('\0')
        || (controls > STRAY_CONTROLS && controls > text.len() / BYTES_PER_CONTROL)
        || text.starts_with("%PDF");
    ensure!(!binary, "it is binary, or has a NUL byte in its text; save it again as UTF-8 text");
    if let Some(at) = text.find('\u{fffd}').filter(|_| malformed) {
        let line = text[..at].matches('\n').count() + 1;
        let name = encoding.name();
        return Err(invalid!("line {line} is not valid {name}; save the file as UTF-8"));
    }
    ensure!(!text.trim().is_empty(), "it is empty; check that it was saved");
    Ok(Decoded { text, guessed: known.is_none().then_some(encoding) })
}

/// A stray byte should be reported, not turn every accent of the file into two wrong letters.
fn is_mostly_utf8(bytes: &[u8]) -> bool {
    let (mut good, mut bad) = (0, 0);
    for chunk in bytes.utf8_chunks() {
        good += chunk.valid().chars().filter(|c| !c.is_ascii()).count();
        bad += chunk.invalid().len();
    }
    good >= VALID_PER_INVALID * bad
}

/// Digits and line ends put a zero in every second byte of UTF-16.
fn unmarked_utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    let sample = &bytes[..bytes.len().min(SAMPLE)];
    let zeros = |offset| sample.iter().skip(offset).step_by(2).filter(|&&byte| byte == 0).count();
    let leans = |many: usize, few: usize| {
        many > sample.len() / BYTES_PER_ZERO && many > ZERO_IMBALANCE * few
    };
    let (even, odd) = (zeros(0), zeros(1));
    let encoding = leans(odd, even).then_some(UTF_16LE).or(leans(even, odd).then_some(UTF_16BE));
    encoding.filter(|_| bytes.len().is_multiple_of(2))
}

fn guess(bytes: &[u8]) -> &'static Encoding {
    let from_first_unusual = &bytes[Encoding::ascii_valid_up_to(bytes).saturating_sub(CONTEXT)..];
    let sample = &from_first_unusual[..from_first_unusual.len().min(SAMPLE)];
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(sample, sample.len() < SAMPLE);
    let guess = detector.guess(None, Utf8Detection::Deny);
    // The detector is made for prose. A price list often has too few letters for it.
    let is_japanese = |c: char| matches!(c, 'ぁ'..='ヶ' | '０'..='９' | '円' | '価' | '￥');
    let japanese = SHIFT_JIS.decode_without_bom_handling_and_without_replacement(bytes);
    let unusual: BTreeSet<_> = sample.iter().filter(|byte| !byte.is_ascii()).collect();
    let has_runs = sample.windows(3).any(|three| three.iter().all(|byte| !byte.is_ascii()));
    // Chinese and Korean also pass as Shift_JIS, but come out as half-width katakana.
    let is_half_width = |c| ('｡'..='ﾟ').contains(&c);
    let is_multibyte = has_runs && !guess.is_single_byte();
    match japanese {
        Some(text) if text.contains(is_japanese) => SHIFT_JIS,
        Some(text) if is_multibyte && !text.contains(is_half_width) => SHIFT_JIS,
        _ if unusual.len() < FEWEST_UNUSUAL && !has_runs => WINDOWS_1252,
        _ => guess,
    }
}
