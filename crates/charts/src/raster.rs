//! Paints a picture's shapes into pixels with tiny-skia, and encodes them as PNG.

use std::io::{self, Write};

use tiny_skia::{
    Color, FillRule, LineJoin, Paint, PathBuilder, Pixmap, Rect, Stroke, StrokeDash, Transform,
};
use unicode_width::UnicodeWidthChar;
use zoview_work::end_slice;

use super::Point;
use super::font::{self, SUBSCRIPT_DROP, SUBSCRIPT_SIZE};
use super::palette::mix;
use super::shape::{Area, Grid, Picture, Shape};

/// The number of distinct colours in a smooth shading. The steps between them are too fine to see,
/// and they are few enough to fit in the palette of a terminal's image.
const SHADING_STEPS: usize = 64;
/// The number of bytes of pixels that are compressed in one slice of background work. That takes a
/// few milliseconds.
const BYTES_IN_SLICE: usize = 1 << 18;

fn paint(rgb: u32, opacity: f64) -> Paint<'static> {
    let ([_, red, green, blue], mut paint) = (rgb.to_be_bytes(), Paint::default());
    paint.set_color_rgba8(red, green, blue, (255.0 * opacity) as u8);
    paint
}

/// Adds a new line through `points` to `path`.
fn add_line(path: &mut PathBuilder, points: &[Point]) {
    for (index, &(x, y)) in points.iter().enumerate() {
        if index == 0 { path.move_to(x as f32, y as f32) } else { path.line_to(x as f32, y as f32) }
    }
}

/// Collects the outlines of glyphs into one path, converting them from font units to pixels.
struct GlyphOutlines {
    path: PathBuilder,
    /// Where the current glyph's baseline begins, in pixels.
    origin: (f32, f32),
    /// The number of pixels in one font unit.
    scale: f32,
}

impl GlyphOutlines {
    /// Converts a point of the current glyph to pixels. A font's y runs up, and a picture's runs
    /// down.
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

/// Returns the outlines of `text` at the font size `size`, with its baseline beginning at `(x, y)`.
/// Returns None if the built-in font cannot be parsed.
fn text_path(text: &str, (x, y): Point, size: f64) -> Option<PathBuilder> {
    let face = font::face()?;
    let mut letters =
        GlyphOutlines { path: PathBuilder::new(), origin: (x as f32, 0.0), scale: 0.0 };
    let parts = |(plain, subscript)| {
        [(plain, size, y), (subscript, SUBSCRIPT_SIZE * size, y + SUBSCRIPT_DROP * size)]
    };
    for (text, size, baseline) in font::pieces(text).into_iter().flat_map(parts) {
        letters.origin.1 = baseline as f32;
        letters.scale = size as f32 / f32::from(face.units_per_em());
        for c in text.chars() {
            let (glyph, width) = font::glyph(c);
            // A combining accent belongs over the previous letter, even if the font gives it a
            // width.
            if c.width() == Some(0) {
                letters.origin.0 -= (width * size) as f32;
            }
            face.outline_glyph(glyph, &mut letters);
            letters.origin.0 += (width * size) as f32;
        }
    }
    Some(letters.path)
}

/// Fills `area` with a smooth shading. The grid's values are interpolated bilinearly, and give the
/// colour `colours[0]` at 0 and `colours[1]` at 1.
///
/// Interpolating the values and looking each colour up in a table is many times faster than having
/// tiny-skia scale an image.
fn shade(pixels: &mut Pixmap, area: Area, Grid { side, values }: &Grid, colours: [u32; 2]) {
    let ramp: [[u8; 4]; SHADING_STEPS] = std::array::from_fn(|step| {
        let share = step as f64 / (SHADING_STEPS - 1) as f64;
        (mix(colours[1], colours[0], share) << 8 | 0xff).to_be_bytes()
    });
    // Gives the grid line before a pixel's centre, and the fraction of the way to the next line.
    let split = |pixel: usize, start: f64, length: f64| {
        let place = ((pixel as f64 + 0.5 - start) / length).clamp(0.0, 1.0) * (side - 1) as f64;
        let index = (place as usize).min(side - 2);
        (index, (place - index as f64) as f32)
    };
    let (width, left) = (pixels.width() as usize, area.x as usize);
    let columns: Vec<_> =
        (left..area.right() as usize).map(|x| split(x, area.x, area.width)).collect();
    let lines = pixels.data_mut().as_chunks_mut().0.chunks_mut(width).enumerate();
    for (y, line) in lines.take(area.bottom() as usize).skip(area.y as usize) {
        let (row, part) = split(y, area.y, area.height);
        let pairs = values[row * side..].iter().zip(&values[(row + 1) * side..][..*side]);
        let step = |(above, below): (&f32, &f32)| {
            (above + part * (below - above)) * (SHADING_STEPS - 1) as f32 + 0.5
        };
        let steps: Vec<f32> = pairs.map(step).collect();
        for (pixel, &(column, part)) in line.iter_mut().skip(left).zip(&columns) {
            let step = steps[column] + part * (steps[column + 1] - steps[column]);
            *pixel = ramp[usize::from(step as u8).min(SHADING_STEPS - 1)];
        }
    }
}

/// Paints `shape` onto `pixels`, enlarged by the factor `zoom`. `paper` is the background colour.
/// Returns None, having painted nothing, if the shape is empty.
fn draw(pixels: &mut Pixmap, shape: &Shape, paper: u32, zoom: f64) -> Option<()> {
    let (scale, mut path) = (Transform::from_scale(zoom as f32, zoom as f32), PathBuilder::new());
    let mut stroke = None;
    let paint = match shape {
        Shape::Polyline { points, rgb, width, dashes } => {
            let dash =
                dashes.and_then(|[on, off]| StrokeDash::new(vec![on as f32, off as f32], 0.0));
            let (width, line_join) = (*width as f32, LineJoin::Round);
            stroke = Some(Stroke { width, line_join, dash, ..Stroke::default() });
            add_line(&mut path, points);
            paint(*rgb, 1.0)
        }
        Shape::Segments { ends, rgb, width, opacity } => {
            stroke = Some(Stroke { width: *width as f32, ..Stroke::default() });
            ends.iter().for_each(|ends| add_line(&mut path, ends));
            paint(*rgb, *opacity)
        }
        Shape::Rectangle { area: Area { x, y, width, height }, rgb, opacity } => {
            let area = Rect::from_xywh(*x as f32, *y as f32, *width as f32, *height as f32)?;
            let paint = Paint { anti_alias: false, ..paint(*rgb, *opacity) };
            pixels.fill_rect(area, &paint, scale, None);
            return Some(());
        }
        Shape::Polygon { points, rgb, opacity } => {
            add_line(&mut path, points);
            paint(*rgb, *opacity)
        }
        Shape::Dots { centres, radius, rgb, opacity } => {
            let paint = paint(*rgb, *opacity);
            let disc =
                |&(x, y): &Point| PathBuilder::from_circle(x as f32, y as f32, *radius as f32);
            for disc in centres.iter().filter_map(disc) {
                pixels.fill_path(&disc, &paint, FillRule::Winding, scale, None);
            }
            return Some(());
        }
        Shape::Text { at, text, size, rgb, anchor } => {
            path = text_path(text, (at.0 - anchor * font::width(text, *size), at.1), *size)?;
            paint(*rgb, 1.0)
        }
        Shape::Shading { area, shares, rgb } => {
            let [x, y, width, height] =
                [area.x, area.y, area.width, area.height].map(|length| zoom * length);
            shade(pixels, Area { x, y, width, height }, shares, [paper, *rgb]);
            return Some(());
        }
    };
    match stroke {
        Some(stroke) => pixels.stroke_path(&path.finish()?, &paint, &stroke, scale, None),
        None => pixels.fill_path(&path.finish()?, &paint, FillRule::Winding, scale, None),
    }
    Some(())
}

/// Returns pixels filled with the picture's background colour, `zoom` times as wide and high as the
/// picture. Returns None if the width or the height is zero.
fn blank(picture: &Picture, zoom: f64) -> Option<Pixmap> {
    let [width, height] = [picture.width, picture.height].map(|side| (zoom * side) as u32);
    let (mut pixels, [_, red, green, blue]) =
        (Pixmap::new(width, height)?, picture.inks.paper.to_be_bytes());
    pixels.fill(Color::from_rgba8(red, green, blue, u8::MAX));
    Some(pixels)
}

/// Paints the picture at its own size. Every pixel is opaque. Returns None if the picture's width
/// or height is zero.
pub fn pixels(picture: &Picture) -> Option<Pixmap> {
    let mut pixels = blank(picture, 1.0)?;
    for shape in &picture.shapes {
        draw(&mut pixels, shape, picture.inks.paper, 1.0);
    }
    Some(pixels)
}

/// Paints the picture, enlarged by the factor `zoom`, and returns it as the bytes of a PNG file.
pub async fn png(picture: &Picture, zoom: f64) -> io::Result<Vec<u8>> {
    let mut pixels =
        blank(picture, zoom).ok_or_else(|| io::Error::other("the picture is empty"))?;
    for shape in &picture.shapes {
        draw(&mut pixels, shape, picture.inks.paper, zoom);
        end_slice().await;
    }
    let mut file = Vec::new();
    let mut encoder = png::Encoder::new(&mut file, pixels.width(), pixels.height());
    // tiny-skia stores premultiplied alpha and PNG does not, but the two agree for opaque pixels.
    encoder.set_color(png::ColorType::Rgba);
    let mut writer = encoder.write_header()?;
    let mut stream = writer.stream_writer()?;
    for part in pixels.data().chunks(BYTES_IN_SLICE) {
        stream.write_all(part)?;
        end_slice().await;
    }
    stream.finish()?;
    writer.finish()?;
    Ok(file)
}
