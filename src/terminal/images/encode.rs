//! Encodes an image as the escape sequences of the sixel, iTerm2 or kitty protocol.
//!
//! The ratatui-image crate is not used for two reasons. It needs 43 ms to encode one frame of the
//! Race view as sixels, where the whole frame should take 16 ms. And it places kitty's images in a
//! way that needs a newer kitty than Debian ships.

use std::io::{self, Write};

use base64::prelude::{BASE64_STANDARD, Engine};
use ratatui::layout::Rect;

use super::indexed::Indexed;
use crate::terminal::questions::Protocol;

/// The command that makes kitty delete all images and free their data.
pub const KITTY_DELETE_ALL: &str = "\x1b_Ga=d,d=A,q=2\x1b\\";
/// The most bytes of encoded data that kitty accepts in one escape sequence.
const KITTY_CHUNK: usize = 4096;

/// Appends the command that moves the cursor to a cell. `column` and `row` count from 0.
pub fn move_to(out: &mut Vec<u8>, column: u16, row: u16) -> io::Result<()> {
    write!(out, "\x1b[{};{}H", row + 1, column + 1)
}

/// Appends the commands that show `image` in the cells of `area`. `id` is the number by which a
/// kitty image can be deleted later. The other protocols ignore it.
pub fn show(
    out: &mut Vec<u8>,
    protocol: Protocol,
    image: &Indexed,
    area: Rect,
    id: u32,
) -> io::Result<()> {
    let Rect { x, y, width, height } = area;
    move_to(out, x, y)?;
    match protocol {
        Protocol::Sixel => sixel(out, image),
        Protocol::Iterm => {
            let file = png(image, false)?;
            let (size, data) = (file.len(), BASE64_STANDARD.encode(file));
            write!(out, "\x1b]1337;File=inline=1;size={size};width={width};height={height};")?;
            write!(out, "preserveAspectRatio=0;doNotMoveCursor=1:{data}\x07")
        }
        Protocol::Kitty => {
            // kitty's images are replaced and never painted over, so their background can be
            // transparent and let the terminal's own background show.
            let data = BASE64_STANDARD.encode(png(image, true)?);
            let mut keys = format!("a=T,f=100,i={id},c={width},r={height},C=1,");
            let mut chunks = data.as_bytes().chunks(KITTY_CHUNK).peekable();
            while let Some(chunk) = chunks.next() {
                let more = u8::from(chunks.peek().is_some());
                write!(out, "\x1b_G{}q=2,m={more};", std::mem::take(&mut keys))?;
                out.extend(chunk.iter().chain(b"\x1b\\"));
            }
            Ok(())
        }
    }
}

/// Appends the command that makes kitty delete the image `id` and free its data.
pub fn kitty_delete(out: &mut Vec<u8>, id: u32) -> io::Result<()> {
    write!(out, "\x1b_Ga=d,d=I,i={id},q=2\x1b\\")
}

/// Encodes `image` as a PNG file. If `is_paper_clear`, the background colour is transparent.
fn png(image: &Indexed, is_paper_clear: bool) -> io::Result<Vec<u8>> {
    let mut file = Vec::new();
    let mut encoder = png::Encoder::new(&mut file, image.width as u32, image.height() as u32);
    encoder.set_color(png::ColorType::Indexed);
    encoder.set_palette(image.palette.as_flattened());
    if is_paper_clear {
        encoder.set_trns(&[0][..]);
    }
    encoder.set_deflate_compression(png::DeflateCompression::FdeflateUltraFast);
    encoder.set_filter(png::Filter::Up);
    let mut writer = encoder.write_header()?;
    writer.write_image_data(&image.pixels)?;
    writer.finish()?;
    Ok(file)
}

/// Appends `image` in the sixel format. The image is cut into bands of six pixel rows, and each
/// band is painted in one pass for each colour that it contains.
fn sixel(out: &mut Vec<u8>, image: &Indexed) -> io::Result<()> {
    let width = image.width;
    // The header selects the mode in which unpainted pixels keep their colour, so a last band of
    // fewer than six rows does not erase what is below the image.
    write!(out, "\x1bP0;1q\"1;1;{width};{}", image.height())?;
    for (index, colour) in image.palette.iter().enumerate() {
        let [red, green, blue] = colour.map(|channel| (u32::from(channel) * 100 + 127) / 255);
        write!(out, "#{index};2;{red};{green};{blue}")?;
    }
    // For each colour, `dots` has a six-bit mask for each column of the current band, and `spans`
    // has the range of columns in which the colour occurs.
    let mut dots = vec![0_u8; width * image.palette.len()];
    let mut spans = vec![(width, 0); image.palette.len()];
    for (number, band) in image.pixels.chunks(6 * width).enumerate() {
        for (bit, row) in band.chunks(width).enumerate() {
            for (column, &index) in row.iter().enumerate().filter(|(_, index)| **index != 0) {
                let span = &mut spans[usize::from(index)];
                *span = (span.0.min(column), span.1.max(column + 1));
                dots[usize::from(index) * width + column] |= 1 << bit;
            }
        }
        // The background fills the whole band in one run, and the other colours are painted over
        // it.
        out.extend(if number > 0 { &b"-#0"[..] } else { b"#0" });
        repeat(out, (1 << (band.len() / width)) - 1, width)?;
        for (index, span) in spans.iter_mut().enumerate().filter(|(_, span)| span.1 > 0) {
            let (start, end) = std::mem::replace(span, (width, 0));
            let line = &mut dots[index * width..][start..end];
            write!(out, "$#{index}")?;
            repeat(out, 0, start)?;
            line.chunk_by(|a, b| a == b).try_for_each(|run| repeat(out, run[0], run.len()))?;
            line.fill(0);
        }
    }
    out.write_all(b"\x1b\\")
}

/// Appends `count` sixel columns with the six-bit mask `dots`, run-length encoded if that is
/// shorter.
fn repeat(out: &mut Vec<u8>, dots: u8, count: usize) -> io::Result<()> {
    if count > 3 {
        write!(out, "!{count}")?;
    }
    out.extend(std::iter::repeat_n(b'?' + dots, if count > 3 { 1 } else { count }));
    Ok(())
}
