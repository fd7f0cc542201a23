//! The built-in typeface, so that a picture needs none from the system, and how text is set in it.

use std::sync::LazyLock;

use ttf_parser::{Face, GlyphId};
use unicode_width::UnicodeWidthChar;

/// The width of every digit, in ems.
pub const DIGIT_WIDTH: f64 = 0.636;
/// A subscript's size, and how far its baseline is lowered, in ems of the text around it.
pub const SUBSCRIPT_SIZE: f64 = 0.72;
pub const SUBSCRIPT_DROP: f64 = 0.2;

/// The symbols that have a subscript, besides an iterate such as `x_12`. Listing them leaves a user's
/// own `x_max` as it was written.
const SUBSCRIPTED: [&str; 10] =
    ["c_k", "μ_k", "β_k", "m_k", "x_k", "a_i", "F_μ", "s_max", "μ_min", "μ_max"];

static FACE: LazyLock<Option<Face<'static>>> =
    LazyLock::new(|| Face::parse(dejavu::sans::regular(), 0).ok());

pub fn face() -> Option<&'static Face<'static>> {
    FACE.as_ref()
}

/// The glyph for `c`, and its width in ems.
pub fn glyph(c: char) -> (GlyphId, f64) {
    let known = face().and_then(|face| {
        let glyph = face.glyph_index(c)?;
        let advance = f64::from(face.glyph_hor_advance(glyph)?);
        Some((glyph, advance / f64::from(face.units_per_em())))
    });
    // A character that the font lacks takes half an em for each of its terminal cells.
    known.unwrap_or((GlyphId(0), 0.5 * c.width().unwrap_or(1) as f64))
}

pub fn has_glyphs(text: &str) -> bool {
    text.chars().all(|c| c.is_ascii() || glyph(c).0 != GlyphId(0))
}

/// How far the middle of a symbol's ink is above the baseline, in ems.
pub fn middle_height(symbol: char) -> Option<f64> {
    let (face, (glyph, _)) = (face()?, glyph(symbol));
    let ink = face.glyph_bounding_box(glyph)?;
    Some(0.5 * f64::from(ink.y_min + ink.y_max) / f64::from(face.units_per_em()))
}

/// `text` in pieces, each with the subscript that follows it. The last has none.
pub fn pieces(text: &str) -> Vec<(&str, &str)> {
    let (mut pieces, mut done) = (Vec::new(), 0);
    for (at, _) in text.match_indices('_') {
        let is_in_name = |c: char| c.is_alphanumeric() || c == '_';
        let start = text[..at].trim_end_matches(is_in_name).len();
        let end = text.len() - text[at..].trim_start_matches(is_in_name).len();
        let is_iterate = &text[start..at] == "x" && text[at + 1..end].parse::<u64>().is_ok();
        if is_iterate || SUBSCRIPTED.contains(&&text[start..end]) {
            pieces.push((&text[done..at], &text[at + 1..end]));
            done = end;
        }
    }
    pieces.push((&text[done..], ""));
    pieces
}

pub fn width(text: &str, size: f64) -> f64 {
    let ems = |text: &str| -> f64 {
        text.chars().filter(|c| c.width() != Some(0)).map(|c| glyph(c).1).sum()
    };
    size * pieces(text).iter().map(|(line, low)| ems(line) + SUBSCRIPT_SIZE * ems(low)).sum::<f64>()
}
