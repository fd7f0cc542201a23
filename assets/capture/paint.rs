//! A terminal's screen as pixels.

use std::collections::HashMap;
use std::error::Error;
use std::fs::File;
use std::path::Path;
use std::time::Duration;

use ab_glyph::{Font, FontRef, point};

type Rgb = [u8; 3];

const CELL: (usize, usize) = (10, 20);
const PAPER: Rgb = [0x12, 0x14, 0x19];
const INK: Rgb = [0xdc, 0xdc, 0xdc];

pub struct Picture {
    width: usize,
    height: usize,
    pixels: Vec<Rgb>,
}

fn rgb(color: vt100::Color, default: Rgb) -> Rgb {
    let level = |step: u8| if step == 0 { 0 } else { 55 + 40 * step };
    match color {
        vt100::Color::Rgb(red, green, blue) => [red, green, blue],
        vt100::Color::Idx(grey @ 232..) => [8 + 10 * (grey - 232); 3],
        vt100::Color::Idx(cube @ 16..) => {
            [(cube - 16) / 36, (cube - 16) / 6 % 6, (cube - 16) % 6].map(level)
        }
        vt100::Color::Idx(_) | vt100::Color::Default => default,
    }
}

/// Whether a character that must tile with its neighbours covers a pixel. None for the others.
fn covers(c: char, x: usize, y: usize) -> Option<bool> {
    const BRAILLE: [[u32; 4]; 2] = [[0, 1, 2, 6], [3, 4, 5, 7]];
    // The arms of each line character: left, right, up, down.
    const LINES: [(&str, [bool; 4]); 8] = [
        ("─━", [true, true, false, false]),
        ("│┃", [false, false, true, true]),
        ("┌┏", [false, true, false, true]),
        ("┐┓", [true, false, false, true]),
        ("└┗", [false, true, true, false]),
        ("┘┛", [true, false, true, false]),
        ("┤", [true, false, true, true]),
        ("┬", [true, true, false, true]),
    ];
    let (middle_x, middle_y) = (CELL.0 / 2, CELL.1 / 2);
    Some(match c {
        '\u{2800}'..='\u{28ff}' => {
            c as u32 >> BRAILLE[x / 5][y / 5] & 1 == 1
                && (1..4).contains(&(x % 5))
                && (1..4).contains(&(y % 5))
        }
        '▀' => y < middle_y,
        '▁'..='█' => (CELL.1 - y) * 8 <= (c as usize - 0x2580) * CELL.1,
        _ => {
            let (kinds, [left, right, up, down]) =
                LINES.into_iter().find(|(kinds, _)| kinds.contains(c))?;
            let thickness = if kinds.starts_with(c) { 1 } else { 2 };
            let (level, upright) = (
                (middle_y..middle_y + thickness).contains(&y),
                (middle_x..middle_x + thickness).contains(&x),
            );
            (level && if x < middle_x { left } else { right || upright })
                || (upright && if y < middle_y { up } else { down })
        }
    })
}

impl Picture {
    pub fn of(screen: &vt100::Screen) -> Result<Self, Box<dyn Error>> {
        let fonts = [
            FontRef::try_from_slice(dejavu::sans_mono::regular())?,
            FontRef::try_from_slice(dejavu::sans_mono::bold())?,
        ];
        let (rows, columns) = screen.size();
        let (rows, columns) = (u16::from(rows), u16::from(columns));
        let (width, height) = (usize::from(columns) * CELL.0, usize::from(rows) * CELL.1);
        let mut pixels = vec![PAPER; width * height];
        for (row, column) in (0..rows).flat_map(|row| (0..columns).map(move |column| (row, column)))
        {
            let cell = screen.cell(row, column).ok_or("no such cell")?;
            let (ink, paper) = (rgb(cell.fgcolor(), INK), rgb(cell.bgcolor(), PAPER));
            let (ink, paper) = if cell.inverse() { (paper, ink) } else { (ink, paper) };
            let mut paint = |x: usize, y: usize, cover: f32| {
                // Few shades, so that an animation fits one palette.
                let cover = (4.0 * cover).round() / 4.0;
                let mix = |i: usize| {
                    (f32::from(paper[i]) + cover * (f32::from(ink[i]) - f32::from(paper[i]))) as u8
                };
                if x < CELL.0 && y < CELL.1 {
                    pixels[(usize::from(row) * CELL.1 + y) * width
                        + usize::from(column) * CELL.0
                        + x] = std::array::from_fn(mix);
                }
            };
            let c = cell.contents().chars().next().unwrap_or(' ');
            (0..CELL.0 * CELL.1)
                .map(|i| (i % CELL.0, i / CELL.0))
                .for_each(|(x, y)| paint(x, y, f32::from(covers(c, x, y) == Some(true))));
            let font = &fonts[usize::from(cell.bold())];
            if let Some(glyph) = font
                .outline_glyph(font.glyph_id(c).with_scale_and_position(19.0, point(0.0, 15.0)))
                .filter(|_| covers(c, 0, 0).is_none())
            {
                let corner = glyph.px_bounds().min;
                glyph.draw(|x, y, cover| {
                    paint(
                        (x as f32 + corner.x) as usize,
                        (y as f32 + corner.y) as usize,
                        cover.min(1.0),
                    )
                });
            }
        }
        Ok(Self { width, height, pixels })
    }

    pub fn save(&self, path: &Path) -> Result<(), Box<dyn Error>> {
        let mut encoder =
            png::Encoder::new(File::create(path)?, self.width as u32, self.height as u32);
        encoder.set_color(png::ColorType::Rgb);
        Ok(encoder.write_header()?.write_image_data(self.pixels.as_flattened())?)
    }
}

/// Each frame holds only the pixels that changed, which keeps the file small.
pub fn save_animation(
    pictures: &[Picture],
    delay: Duration,
    path: &Path,
) -> Result<(), Box<dyn Error>> {
    let first = pictures.first().ok_or("no frames")?;
    let (width, height) = (first.width.try_into()?, first.height.try_into()?);
    let mut encoder = gif::Encoder::new(File::create(path)?, width, height, &[])?;
    encoder.set_repeat(gif::Repeat::Infinite)?;
    for (index, picture) in pictures.iter().enumerate() {
        // Colour 0 is transparent.
        let (mut palette, mut places) = (vec![PAPER], HashMap::new());
        let mut indices = Vec::new();
        for (at, &pixel) in picture.pixels.iter().enumerate() {
            let is_unchanged = index > 0 && pictures[index - 1].pixels[at] == pixel;
            let add = || {
                palette.push(pixel);
                palette.len() - 1
            };
            indices.push(if is_unchanged {
                0
            } else {
                u8::try_from(*places.entry(pixel).or_insert_with(add))?
            });
        }
        let mut frame = gif::Frame::from_palette_pixels(
            width,
            height,
            indices,
            palette.as_flattened(),
            Some(0),
        );
        (frame.delay, frame.dispose) = ((delay.as_millis() / 10) as u16, gif::DisposalMethod::Keep);
        encoder.write_frame(&frame)?;
    }
    Ok(())
}
