//! A terminal's screen as pixels.

use std::cmp::Reverse;
use std::collections::HashMap;
use std::error::Error;
use std::fs::File;
use std::path::Path;
use std::time::Duration;

use ab_glyph::{Font, FontRef, point};

use crate::pty::Shot;

type Rgb = [u8; 3];

pub const CELL: (usize, usize) = (10, 20);
pub const PAPER: Rgb = [0x12, 0x14, 0x19];
const INK: Rgb = [0xdc, 0xdc, 0xdc];

/// In an animation, a colour with fewer pixels than an area may be off by this in each channel.
const AREA: u32 = 300;
const EDGE_ERROR: u8 = 12;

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
    pub fn of(shot: &Shot) -> Result<Self, Box<dyn Error>> {
        let screen = &shot.text;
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
                // Few shades, which leave an animation's palette to the charts.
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
        for (at, pixel) in pixels.iter_mut().enumerate() {
            *pixel = shot.pixel(at % width, at / width).unwrap_or(*pixel);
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

/// At most 256 colours, of which the first is for transparency, and the nearest to each of `pixels`.
/// The commonest colours are kept exactly, so that an area has one shade in all frames.
fn palette(pixels: impl Iterator<Item = Rgb>) -> (Vec<Rgb>, HashMap<Rgb, u8>) {
    let mut counts = HashMap::new();
    pixels.for_each(|rgb| *counts.entry(rgb).or_insert(0_u32) += 1);
    let mut colours = Vec::from_iter(counts);
    colours.sort_by_key(|&(rgb, count)| (Reverse(count), rgb));
    let (mut palette, mut places) = (vec![PAPER], HashMap::new());
    for (rgb, count) in colours {
        let distance = |entry: &Rgb| (0..3).map(|i| entry[i].abs_diff(rgb[i])).max().unwrap_or(0);
        let nearest = palette.iter().map(distance).zip(0..=u8::MAX).skip(1).min();
        let is_near = |&(distance, _): &(u8, u8)| count < AREA && distance <= EDGE_ERROR;
        let place = match (nearest, u8::try_from(palette.len())) {
            (_, Ok(next)) if !nearest.as_ref().is_some_and(is_near) => {
                palette.push(rgb);
                next
            }
            _ => nearest.map_or(0, |(_, place)| place),
        };
        places.insert(rgb, place);
    }
    (palette, places)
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
        let is_new = |at: usize| index == 0 || pictures[index - 1].pixels[at] != picture.pixels[at];
        let changes = (0..picture.pixels.len()).map(|at| is_new(at).then(|| picture.pixels[at]));
        let (palette, places) = palette(changes.clone().flatten());
        let indices = Vec::from_iter(changes.map(|pixel| pixel.map_or(0, |rgb| places[&rgb])));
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
