//! Decodes a file's bytes into text.

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, SHIFT_JIS, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1250, WINDOWS_1252};
use zoview_base::error::{Error, ensure, invalid};

use crate::Message;

/// The detector is given this many bytes from the first that is not ASCII.
const SAMPLE: usize = 1 << 20;
/// A file is refused as binary only if it has more control characters than this. A lower threshold
/// would refuse text that contains a few terminal colour codes.
const STRAY_CONTROLS: usize = 16;
/// A file is refused as binary only if more than one in this many of its bytes is a control
/// character.
const BYTES_PER_CONTROL: usize = 12;

/// The text of a file.
pub struct Decoded {
    /// The text, with `\n` at the end of each line and no byte-order mark.
    pub text: String,
    pub encoding: &'static Encoding,
    /// Whether the encoding is the detector's guess.
    is_guess: bool,
}

/// Decodes `bytes` into text, and refuses a file that is binary, empty or invalid in its encoding.
///
/// A byte-order mark decides the encoding. Without one, it is the encoding that the user has `told`
/// the reader, or else UTF-8 if the bytes are valid in that, or else chardetng's guess.
pub fn decode(bytes: &[u8], told: Option<&'static Encoding>) -> Result<Decoded, Error> {
    let marked = Encoding::for_bom(bytes).map(|(encoding, _)| encoding);
    let known = marked.or(told).or_else(|| str::from_utf8(bytes).is_ok().then_some(UTF_8));
    let encoding = known.unwrap_or_else(|| {
        let end = bytes.len().min(Encoding::ascii_valid_up_to(bytes) + SAMPLE);
        let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
        detector.feed(&bytes[..end], end == bytes.len());
        detector.guess(None, Utf8Detection::Deny)
    });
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
    Ok(Decoded { text, encoding, is_guess: known.is_none() })
}

impl Decoded {
    /// Returns the notice that the encoding was guessed, if it was.
    pub(crate) fn notice(&self) -> Option<Message> {
        let text = format!("read as {}, a guess that may garble names", self.encoding.name());
        let others = [WINDOWS_1252, WINDOWS_1250, SHIFT_JIS]
            .into_iter()
            .filter(|&other| other != self.encoding);
        self.is_guess.then(|| others.fold(Message::new(text), offer))
    }
}

/// Offers UTF-16 for a file that could not be decoded, unless the user has `told` the encoding.
/// Without a byte-order mark, such a file looks binary.
pub(crate) fn offer_others(refusal: Message, told: Option<&'static Encoding>) -> Message {
    if told.is_some() {
        return refusal;
    }
    let others = [UTF_16LE, UTF_16BE].into_iter().fold(Message::default(), offer);
    Message { text: refusal.text, ..Message::default().followed_by(&others) }
}

fn offer(message: Message, encoding: &'static Encoding) -> Message {
    let effect = format!("reads it as {}", encoding.name());
    message.offer(effect, |change| change.encoding = Some(encoding))
}
