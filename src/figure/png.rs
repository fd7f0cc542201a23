//! A picture as PNG, at twice its size.

use std::io;

use tiny_skia::{
    FillRule, LineJoin, Paint, PathBuilder, Pixmap, Rect, Stroke, StrokeDash, Transform,
};
use unicode_width::UnicodeWidthChar;

use super::Point;
use super::font::Font;
use super::shape::{Area, Picture, Shape};

const ZOOM: f32 = 2.0;

fn paint(rgb: u32, opacity: f64) -> Paint<'static> {
    let ([_, red, green, blue], mut paint) = (rgb.to_be_bytes(), Paint::default());
    paint.set_color_rgba8(red, green, blue, (255.0 * opacity) as u8);
    paint
}

fn path_through(points: &[Point]) -> PathBuilder {
    let mut path = PathBuilder::new();
    for (index, &(x, y)) in points.iter().enumerate() {
        if index == 0 { path.move_to(x as f32, y as f32) } else { path.line_to(x as f32, y as f32) }
    }
    path
}

/// Collects glyphs into one path, each moved from the font's units to `origin`.
struct GlyphOutlines {
    path: PathBuilder,
    origin: (f32, f32),
    scale: f32,
}

impl GlyphOutlines {
    fn at(&self, x: f32, y: f32) -> (f32, f32) {
        (self.origin.0 + self.scale * x, self.origin.1 - self.scale * y)
    }
}

impl ttf_parser::OutlineBuilder for GlyphOutlines {
    fn move_to(&mut self, x: f32, y: f32) {
        let (x, y) = self.at(x, y);
        self.path.move_to(x, y);
    }

    fn line_to(&mut self, x: f32, y: f32) {
        let (x, y) = self.at(x, y);
        self.path.line_to(x, y);
    }

    fn quad_to(&mut self, x1: f32, y1: f32, x: f32, y: f32) {
        let ((x1, y1), (x, y)) = (self.at(x1, y1), self.at(x, y));
        self.path.quad_to(x1, y1, x, y);
    }

    fn curve_to(&mut self, x1: f32, y1: f32, x2: f32, y2: f32, x: f32, y: f32) {
        let ((x1, y1), (x2, y2), (x, y)) = (self.at(x1, y1), self.at(x2, y2), self.at(x, y));
        self.path.cubic_to(x1, y1, x2, y2, x, y);
    }

    fn close(&mut self) {
        self.path.close();
    }
}

fn text_path(text: &str, (x, y): Point, size: f64, font: Font) -> Option<PathBuilder> {
    let face = font.face()?;
    let scale = size as f32 / f32::from(face.units_per_em());
    let origin = (x as f32, y as f32);
    let mut letters = GlyphOutlines { path: PathBuilder::new(), origin, scale };
    for c in text.chars() {
        let (glyph, width) = font.glyph(c);
        // An accent belongs over the letter before, even where the font gives it a width.
        if c.width() == Some(0) {
            letters.origin.0 -= (width * size) as f32;
        }
        face.outline_glyph(glyph, &mut letters);
        letters.origin.0 += (width * size) as f32;
    }
    Some(letters.path)
}

/// Returns None, and draws nothing, if the shape is empty.
fn draw(pixels: &mut Pixmap, shape: &Shape) -> Option<()> {
    let (zoom, mut path) = (Transform::from_scale(ZOOM, ZOOM), PathBuilder::new());
    let paint = match shape {
        Shape::Polyline { points, rgb, width, dashes } => {
            let dash = dashes.and_then(|it| StrokeDash::new(it.map(|on| on as f32).into(), 0.0));
            let (width, line_join) = (*width as f32, LineJoin::Round);
            let stroke = Stroke { width, line_join, dash, ..Stroke::default() };
            let path = path_through(points).finish()?;
            pixels.stroke_path(&path, &paint(*rgb, 1.0), &stroke, zoom, None);
            return Some(());
        }
        Shape::Rectangle { area, rgb } => {
            let Area { x, y, width, height } = *area;
            path.push_rect(Rect::from_xywh(x as f32, y as f32, width as f32, height as f32)?);
            paint(*rgb, 1.0)
        }
        Shape::Polygon { points, rgb, opacity } => {
            path = path_through(points);
            paint(*rgb, *opacity)
        }
        Shape::Disc { centre, radius, rgb, opacity } => {
            path.push_circle(centre.0 as f32, centre.1 as f32, *radius as f32);
            paint(*rgb, *opacity)
        }
        Shape::Text { at, text, size, rgb, anchor, font } => {
            path = text_path(text, (at.0 - anchor * font.width(text, *size), at.1), *size, *font)?;
            paint(*rgb, 1.0)
        }
    };
    pixels.fill_path(&path.finish()?, &paint, FillRule::Winding, zoom, None);
    Some(())
}

pub fn png(picture: &Picture) -> io::Result<Vec<u8>> {
    let [width, height] = [picture.width, picture.height].map(|side| (ZOOM * side as f32) as u32);
    let empty = || io::Error::other("the picture is empty");
    let mut pixels = Pixmap::new(width, height).ok_or_else(empty)?;
    picture.shapes.iter().for_each(|shape| _ = draw(&mut pixels, shape));
    let mut file = Vec::new();
    let mut encoder = png::Encoder::new(&mut file, width, height);
    // The paper is opaque, so the premultiplied pixels are the plain ones.
    encoder.set_color(png::ColorType::Rgba);
    let mut writer = encoder.write_header()?;
    writer.write_image_data(pixels.data())?;
    writer.finish()?;
    Ok(file)
}
