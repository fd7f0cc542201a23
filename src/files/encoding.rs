//! Bytes to text, whatever saved them.

use std::collections::BTreeSet;

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, SHIFT_JIS, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::error::{Error, ensure, invalid};

/// How much of a file the guesses look at.
const SAMPLE: usize = 1 << 20;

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
    let known = marked
        .or(told)
        .or_else(|| unmarked_utf16(bytes))
        .or_else(|| is_mostly_utf8(bytes).then_some(UTF_8));
    let encoding = known.unwrap_or_else(|| guess(bytes));
    let (text, _, malformed) = encoding.decode(bytes);
    // Old DOS programs end a file with Ctrl-Z, and some tools double the mark.
    let text = text
        .trim_start_matches('\u{feff}')
        .trim_end_matches(['\x1a', '\0'])
        .replace("\r\n", "\n")
        .replace('\r', "\n");

    let controls =
        text.bytes().filter(|byte| byte.is_ascii_control() && !byte.is_ascii_whitespace()).count();
    let binary = text.contains('\0')
        || (controls > 16 && controls > text.len() / 12)
        || text.starts_with("%PDF");
    ensure!(!binary, "it is a binary file, not text; save it as CSV or another text format");
    if let Some(at) = text.find('\u{fffd}').filter(|_| malformed) {
        let line = text[..at].matches('\n').count() + 1;
        return Err(invalid!(
            "line {line} is not valid {}; save the file as UTF-8",
            encoding.name()
        ));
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
    good >= 3 * bad
}

/// Digits and line ends put a zero in every second byte of UTF-16.
fn unmarked_utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    let sample = &bytes[..bytes.len().min(SAMPLE)];
    let zeros = |offset| sample.iter().skip(offset).step_by(2).filter(|&&byte| byte == 0).count();
    let leans = |many: usize, few: usize| {
        many > sample.len() / 10 && many > 4 * few && bytes.len().is_multiple_of(2)
    };
    let (even, odd) = (zeros(0), zeros(1));
    leans(odd, even).then_some(UTF_16LE).or(leans(even, odd).then_some(UTF_16BE))
}

fn guess(bytes: &[u8]) -> &'static Encoding {
    let from_first_unusual = &bytes[Encoding::ascii_valid_up_to(bytes).saturating_sub(64)..];
    let sample = &from_first_unusual[..from_first_unusual.len().min(SAMPLE)];
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(sample, sample.len() < SAMPLE);
    let guess = detector.guess(None, Utf8Detection::Deny);
    // The detector is made for prose. A price list often has too few letters for it.
    let is_japanese = |c: char| matches!(c, 'ぁ'..='ヶ' | '０'..='９' | '円' | '価' | '￥');
    let japanese = SHIFT_JIS.decode_without_bom_handling_and_without_replacement(bytes);
    let scant = sample.iter().filter(|byte| !byte.is_ascii()).collect::<BTreeSet<_>>().len() < 8;
    let has_runs = sample.windows(3).any(|three| three.iter().all(|byte| !byte.is_ascii()));
    match japanese {
        Some(text) if text.contains(is_japanese) => SHIFT_JIS,
        // Chinese and Korean also pass as Shift_JIS, but come out as half-width katakana.
        Some(text)
            if has_runs
                && !guess.is_single_byte()
                && !text.contains(|c| ('｡'..='ﾟ').contains(&c)) =>
        {
            SHIFT_JIS
        }
        _ if scant && !has_runs => WINDOWS_1252,
        _ => guess,
    }
}
