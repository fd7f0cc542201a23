//! Decodes the images that a program sends to the terminal, as PNG files or as sixels.

use base64::prelude::{BASE64_STANDARD, Engine};

pub type Rgb = [u8; 3];

/// A decoded image.
pub struct Image {
    /// The number of pixels in a row.
    pub width: usize,
    /// The pixels, row by row from the top.
    pub pixels: Vec<Rgb>,
}

impl Image {
    pub fn height(&self) -> usize {
        self.pixels.len() / self.width
    }

    /// Decodes a PNG file in base64, which is how kitty's and iTerm2's protocols carry an image.
    /// A transparent pixel shows `paper`, the terminal's background colour.
    pub fn from_png(base64: &str, paper: Rgb) -> Self {
        let file = std::io::Cursor::new(BASE64_STANDARD.decode(base64).unwrap());
        let mut decoder = png::Decoder::new(file);
        decoder.set_transformations(png::Transformations::ALPHA);
        let mut reader = decoder.read_info().unwrap();
        let mut bytes = vec![0; reader.output_buffer_size().unwrap()];
        let width = reader.next_frame(&mut bytes).unwrap().width as usize;
        let pixel = |&[rgb @ .., alpha]: &[u8; 4]| if alpha > 0 { rgb } else { paper };
        Self { width, pixels: bytes.as_chunks().0.iter().map(pixel).collect() }
    }

    /// Decodes a sixel image. `text` is the part of the escape sequence after its opening `q`.
    pub fn from_sixels(mut text: &str) -> Self {
        let mut image = Self { width: 0, pixels: Vec::new() };
        let (mut palette, mut pen, mut repeats, mut x, mut y) = ([[0; 3]; 256], 0, 1, 0, 0);
        while let Some((command, rest)) = text.split_at_checked(1) {
            text = rest.trim_start_matches(|c: char| c.is_ascii_digit() || c == ';');
            let numbers = rest[..rest.len() - text.len()].split_terminator(';');
            let numbers: Vec<usize> = numbers.map(|digits| digits.parse().unwrap()).collect();
            match (command.as_bytes()[0], &numbers[..]) {
                (b'"', &[1, 1, width, height]) => {
                    image = Self { width, pixels: vec![[0; 3]; width * height] }
                }
                (b'#', &[index, 2, red, green, blue]) => {
                    let from_percent = |percent| ((percent * 255 + 50) / 100) as u8;
                    palette[index] = [red, green, blue].map(from_percent)
                }
                (b'#', &[index]) => pen = index,
                (b'!', &[count]) => repeats = count,
                (b'$', []) => x = 0,
                (b'-', []) => (x, y) = (0, y + 6),
                (dots @ b'?'..=b'~', []) => {
                    let columns = x..x + std::mem::replace(&mut repeats, 1);
                    for bit in (0..6).filter(|bit| (dots - b'?') >> bit & 1 == 1) {
                        let row = &mut image.pixels[(y + bit) * image.width..][..image.width];
                        row[columns.clone()].fill(palette[pen]);
                    }
                    x = columns.end;
                }
                _ => panic!("not a sixel command: {command}{numbers:?}"),
            }
        }
        image
    }
}
