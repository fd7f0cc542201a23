//! Decodes a file's bytes into text, detecting the encoding if the user has not named it.

use std::collections::BTreeSet;

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, SHIFT_JIS, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use zoview_base::error::{Error, ensure, invalid};

/// The most bytes that are examined to detect UTF-16 or to guess a legacy encoding.
const SAMPLE: usize = 1 << 20;
/// A file is refused as binary only if it has more control characters than this. A lower threshold
/// would refuse text that contains a few terminal colour codes.
const STRAY_CONTROLS: usize = 16;
/// A file is refused as binary only if more than one in this many of its bytes is a control
/// character.
const BYTES_PER_CONTROL: usize = 12;
/// A file is taken to be UTF-8 if it has at least this many valid non-ASCII characters for each
/// invalid byte. Text in other encodings forms a few valid sequences by chance.
const VALID_PER_INVALID: usize = 3;
/// A file without a byte-order mark is taken to be UTF-16 only if it has more than one zero byte in
/// this many bytes.
const BYTES_PER_ZERO: usize = 10;
/// A file without a byte-order mark is taken to be UTF-16 only if its zero bytes are over this many
/// times more common at odd offsets than at even offsets, or the reverse.
const ZERO_IMBALANCE: usize = 4;
/// The sample for guessing an encoding begins this many bytes before the first non-ASCII byte. The
/// ASCII before that says nothing about the encoding.
const CONTEXT: usize = 64;
/// If a file has fewer distinct non-ASCII bytes than this, the encoding detector's guess is mostly
/// chance, and Windows-1252 is usually assumed instead.
const FEWEST_UNUSUAL: usize = 8;

/// The text of a file, and whether its encoding had to be guessed.
pub struct Decoded {
    /// The text, with `\n` at the end of each line and no byte-order mark.
    pub text: String,
    /// The encoding that was guessed. It is None if the user named the encoding or the file made it
    /// evident.
    pub guessed: Option<&'static Encoding>,
}

/// Decodes `bytes` into text, and refuses a file that is binary, empty or invalid in its encoding.
///
/// A byte-order mark decides the encoding. Without one, it is the encoding that the user has `told`
/// the reader, or else UTF-16 or UTF-8 if the bytes evidently are that, or else a guess.
pub fn decode(bytes: &[u8], told: Option<&'static Encoding>) -> Result<Decoded, Error> {
    let utf32 = bytes.starts_with(b"\xff\xfe\0\0") || bytes.starts_with(b"\0\0\xfe\xff");
    ensure!(!utf32, "it is UTF-32; save it as UTF-8");
    let marked = Encoding::for_bom(bytes).map(|(encoding, _)| encoding);
    let evident = || unmarked_utf16(bytes).or_else(|| is_mostly_utf8(bytes).then_some(UTF_8));
    let known = marked.or(told).or_else(evident);
    let encoding = known.unwrap_or_else(|| guess(bytes));
    let (text, _, malformed) = encoding.decode(bytes);
    // Old DOS programs end a file with Ctrl-Z, and some tools write the byte-order mark twice.
    let text = text.trim_start_matches('\u{feff}').trim_end_matches(['\x1a', '\0']);
    let text = text.replace("\r\n", "\n").replace('\r', "\n");

    let is_control = |byte: &u8| byte.is_ascii_control() && !byte.is_ascii_whitespace();
    let controls = text.bytes().filter(is_control).count();
    let binary = text.contains('\0')
        || (controls > STRAY_CONTROLS && controls > text.len() / BYTES_PER_CONTROL)
        || text.starts_with("%PDF");
    ensure!(!binary, "it is binary, or has a NUL byte in its text; save it again as UTF-8 text");
    if malformed && let Some(at) = text.find('\u{fffd}') {
        let line = text[..at].matches('\n').count() + 1;
        let name = encoding.name();
        return Err(invalid!("line {line} is not valid {name}; save the file as UTF-8"));
    }
    ensure!(!text.trim().is_empty(), "it is empty; check that it was saved");
    Ok(Decoded { text, guessed: known.is_none().then_some(encoding) })
}

/// Returns whether `bytes` are UTF-8 apart from a few invalid bytes. Such a file should be refused
/// with the line of the invalid byte. Reading it in another encoding would instead turn each of its
/// accented letters into two wrong characters.
fn is_mostly_utf8(bytes: &[u8]) -> bool {
    let (mut good, mut bad) = (0, 0);
    for chunk in bytes.utf8_chunks() {
        good += chunk.valid().chars().filter(|c| !c.is_ascii()).count();
        bad += chunk.invalid().len();
    }
    good >= VALID_PER_INVALID * bad
}

/// Detects UTF-16 that has no byte-order mark, and returns which byte order it has. In UTF-16,
/// digits and line ends have a zero in every second byte.
fn unmarked_utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    if !bytes.len().is_multiple_of(2) {
        return None;
    }
    let sample = &bytes[..bytes.len().min(SAMPLE)];
    let zeros = |offset| sample.iter().skip(offset).step_by(2).filter(|&&byte| byte == 0).count();
    let leans = |many: usize, few: usize| {
        many > sample.len() / BYTES_PER_ZERO && many > ZERO_IMBALANCE * few
    };
    let (even, odd) = (zeros(0), zeros(1));
    if leans(odd, even) {
        Some(UTF_16LE)
    } else if leans(even, odd) {
        Some(UTF_16BE)
    } else {
        None
    }
}

/// Guesses the legacy encoding of `bytes` that are neither UTF-8 nor UTF-16.
fn guess(bytes: &[u8]) -> &'static Encoding {
    let from_first_unusual = &bytes[Encoding::ascii_valid_up_to(bytes).saturating_sub(CONTEXT)..];
    let sample = &from_first_unusual[..from_first_unusual.len().min(SAMPLE)];
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(sample, sample.len() < SAMPLE);
    let guess = detector.guess(None, Utf8Detection::Deny);
    // The detector is made for prose, and a price list often has too few letters for it. So its
    // guess is overruled if the text reads as Japanese, or has only a few accented letters.
    let is_japanese = |c: char| matches!(c, 'ぁ'..='ヶ' | '０'..='９' | '円' | '価' | '￥');
    let japanese = SHIFT_JIS.decode_without_bom_handling_and_without_replacement(bytes);
    let unusual: BTreeSet<_> = sample.iter().filter(|byte| !byte.is_ascii()).collect();
    let has_runs = sample.windows(3).any(|three| three.iter().all(|byte| !byte.is_ascii()));
    // Chinese and Korean are often valid Shift_JIS too, but then decode to half-width katakana.
    let is_half_width = |c| ('｡'..='ﾟ').contains(&c);
    let is_multibyte = has_runs && !guess.is_single_byte();
    match japanese {
        Some(text) if text.contains(is_japanese) => SHIFT_JIS,
        Some(text) if is_multibyte && !text.contains(is_half_width) => SHIFT_JIS,
        _ if unusual.len() < FEWEST_UNUSUAL && !has_runs => WINDOWS_1252,
        _ => guess,
    }
}
