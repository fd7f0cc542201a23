//! The built-in fonts, so that a picture needs none from the system.

use std::sync::LazyLock;

use ttf_parser::{Face, GlyphId};
use unicode_width::UnicodeWidthChar;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Font {
    Sans,
    Mono,
}

/// The width of a character of [`Font::Mono`], as a share of its size.
pub const MONO_WIDTH: f64 = 0.602;

static FACES: LazyLock<[Option<Face<'static>>; 2]> = LazyLock::new(|| {
    [dejavu::sans::regular(), dejavu::sans_mono::regular()].map(|bytes| Face::parse(bytes, 0).ok())
});

impl Font {
    pub fn face(self) -> Option<&'static Face<'static>> {
        FACES[self as usize].as_ref()
    }

    /// The glyph for `c`, and its width as a share of the size.
    pub fn glyph(self, c: char) -> (GlyphId, f64) {
        let known = self.face().and_then(|face| {
            let glyph = face.glyph_index(c)?;
            let advance = f64::from(face.glyph_hor_advance(glyph)?);
            Some((glyph, advance / f64::from(face.units_per_em())))
        });
        // A character that the font lacks takes half an em for each of its terminal cells.
        known.unwrap_or((GlyphId(0), 0.5 * c.width().unwrap_or(1) as f64))
    }

    pub fn width(self, text: &str, size: f64) -> f64 {
        size * text.chars().filter(|c| c.width() != Some(0)).map(|c| self.glyph(c).1).sum::<f64>()
    }
}
