//! The font of all pictures, and the measuring of text in it. DejaVu Sans is built into the
//! program, so pictures do not depend on the system's fonts.
//!
//! Lengths "in ems" are multiples of the font size.

use std::sync::LazyLock;

use ttf_parser::{Face, GlyphId};
use unicode_width::UnicodeWidthChar;

/// The width of every digit, in ems.
pub const DIGIT_WIDTH: f64 = 0.636;
/// The font size of a subscript, as a share of the size of the text around it.
pub const SUBSCRIPT_SIZE: f64 = 0.72;
/// How far a subscript's baseline is lowered, in ems of the text around it.
pub const SUBSCRIPT_DROP: f64 = 0.2;

/// The symbols in which the part after `_` is set as a subscript. An iterate such as `x_12` gets a
/// subscript too. Other names do not, so that a user's variable `x_max` appears as it was written.
const SUBSCRIPTED: [&str; 10] =
    ["c_k", "μ_k", "β_k", "m_k", "x_k", "a_i", "F_μ", "s_max", "μ_min", "μ_max"];

static FACE: LazyLock<Option<Face<'static>>> =
    LazyLock::new(|| Face::parse(dejavu::sans::regular(), 0).ok());

/// Returns the built-in font. It is None only if the embedded font file cannot be parsed.
pub fn face() -> Option<&'static Face<'static>> {
    FACE.as_ref()
}

/// Returns the glyph for `c`, and its advance width in ems. For a character that the font lacks, it
/// returns glyph 0, which is the font's "missing character" box.
pub fn glyph(c: char) -> (GlyphId, f64) {
    let known = face().and_then(|face| {
        let glyph = face.glyph_index(c)?;
        let advance = f64::from(face.glyph_hor_advance(glyph)?);
        Some((glyph, advance / f64::from(face.units_per_em())))
    });
    // A character that the font lacks takes half an em for each of its terminal cells.
    known.unwrap_or((GlyphId(0), 0.5 * c.width().unwrap_or(1) as f64))
}

/// Returns whether the font can draw every character of `text`.
pub fn has_glyphs(text: &str) -> bool {
    text.chars().all(|c| c.is_ascii() || glyph(c).0 != GlyphId(0))
}

/// Returns how far the centre of the glyph for `symbol` is above the baseline, in ems. This is what
/// is needed to centre a marker on its point. It is None for a glyph with no outline.
pub fn middle_height(symbol: char) -> Option<f64> {
    let (face, (glyph, _)) = (face()?, glyph(symbol));
    let ink = face.glyph_bounding_box(glyph)?;
    Some(0.5 * f64::from(ink.y_min + ink.y_max) / f64::from(face.units_per_em()))
}

/// Splits `text` at its subscripts. Each piece is a pair of ordinary text and the subscript that
/// follows it, and the last piece's subscript is always empty.
///
/// For example, `"c_k is"` gives `[("c", "k"), (" is", "")]`.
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

/// Returns the width of `text` in pixels at the font size `size`, allowing for its subscripts.
pub fn width(text: &str, size: f64) -> f64 {
    let ems = |text: &str| -> f64 {
        text.chars().filter(|c| c.width() != Some(0)).map(|c| glyph(c).1).sum()
    };
    let piece_ems =
        |&(plain, subscript): &(&str, &str)| ems(plain) + SUBSCRIPT_SIZE * ems(subscript);
    size * pieces(text).iter().map(piece_ems).sum::<f64>()
}
