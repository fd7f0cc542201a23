//! The images of the three protocols, decoded.

use base64::prelude::{BASE64_STANDARD, Engine};

pub type Rgb = [u8; 3];

pub struct Image {
    pub width: usize,
    /// None where the screen shows through.
    pub pixels: Vec<Option<Rgb>>,
}

impl Image {
    pub fn height(&self) -> usize {
        self.pixels.len() / self.width
    }

    pub fn from_png(base64: &str) -> Self {
        let file = std::io::Cursor::new(BASE64_STANDARD.decode(base64).unwrap());
        let mut decoder = png::Decoder::new(file);
        decoder.set_transformations(png::Transformations::ALPHA);
        let mut reader = decoder.read_info().unwrap();
        let mut bytes = vec![0; reader.output_buffer_size().unwrap()];
        let width = reader.next_frame(&mut bytes).unwrap().width as usize;
        let pixel = |&[rgb @ .., alpha]: &[u8; 4]| (alpha > 0).then_some(rgb);
        Self { width, pixels: bytes.as_chunks().0.iter().map(pixel).collect() }
    }

    /// From what follows the `q`.
    pub fn from_sixels(mut text: &str) -> Self {
        let mut image = Self { width: 0, pixels: Vec::new() };
        let (mut palette, mut pen, mut repeats, mut x, mut y) = ([[0; 3]; 256], 0, 1, 0, 0);
        while let Some((command, rest)) = text.split_at_checked(1) {
            text = rest.trim_start_matches(|c: char| c.is_ascii_digit() || c == ';');
            let numbers = rest[..rest.len() - text.len()].split_terminator(';');
            let numbers = Vec::from_iter(numbers.map(|it| it.parse::<usize>().unwrap()));
            match (command.as_bytes()[0], &numbers[..]) {
                (b'"', &[1, 1, width, height]) => {
                    image = Self { width, pixels: vec![None; width * height] }
                }
                (b'#', &[index, 2, red, green, blue]) => {
                    palette[index] = [red, green, blue].map(|it| ((it * 255 + 50) / 100) as u8)
                }
                (b'#', &[index]) => pen = index,
                (b'!', &[count]) => repeats = count,
                (b'$', []) => x = 0,
                (b'-', []) => (x, y) = (0, y + 6),
                (dots @ b'?'..=b'~', []) => {
                    let columns = x..x + std::mem::replace(&mut repeats, 1);
                    for bit in (0..6).filter(|bit| (dots - b'?') >> bit & 1 == 1) {
                        let row = &mut image.pixels[(y + bit) * image.width..][..image.width];
                        row[columns.clone()].fill(Some(palette[pen]));
                    }
                    x = columns.end;
                }
                _ => panic!("not a sixel command: {command}{numbers:?}"),
            }
        }
        image
    }
}
