//! A terminal that answers questions and shows images. Its text is vt100's.

use std::collections::{BTreeMap, HashMap};
use std::sync::Arc;
use std::time::Duration;

use super::image::{Image, Rgb};

/// Fills the cells under a sixel or an iTerm2 image, so that whatever erases them erases it.
const UNDER_IMAGE: &str = "\u{e000}";

/// What kind of terminal it is, and how far away.
#[derive(Clone, Copy)]
pub struct Model {
    /// One without a name answers only the oldest question, and has no sixels.
    pub name: Option<&'static str>,
    pub cell: (usize, usize),
    pub paper: Rgb,
    /// How long an answer takes. With None it never comes.
    pub delay: Option<Duration>,
    pub bytes_per_second: f64,
}

impl Model {
    pub const PLAIN: Self = Self {
        name: None,
        cell: (9, 18),
        paper: [0; 3],
        delay: Some(Duration::ZERO),
        bytes_per_second: f64::INFINITY,
    };
    pub const KITTY: Self = Self { name: Some("kitty(0.26.5)"), ..Self::PLAIN };
    pub const SIXEL: Self = Self { name: Some("XTerm(379)"), ..Self::PLAIN };
    pub const ITERM: Self = Self { name: Some("iTerm2 3.5.0"), ..Self::PLAIN };
    pub const EACH_PROTOCOL: [(&str, Self); 3] =
        [("kitty", Self::KITTY), ("sixel", Self::SIXEL), ("iterm", Self::ITERM)];
}

/// An image, and the cell of its top left corner.
#[derive(Clone)]
struct Placed((usize, usize), Arc<Image>);

/// The screen at one moment.
#[derive(Clone)]
pub struct Shot {
    pub text: vt100::Screen,
    pub cell: (usize, usize),
    in_cells: HashMap<(usize, usize), Placed>,
    /// kitty's images, by their numbers. Only deleting one takes it away.
    objects: BTreeMap<u32, Placed>,
}

impl Shot {
    /// The colour that an image gives a pixel.
    pub fn pixel(&self, x: usize, y: usize) -> Option<Rgb> {
        let Placed((column, row), image) = self.image_at(x / self.cell.0, y / self.cell.1)?;
        image.pixels[(y - row * self.cell.1) * image.width + x - column * self.cell.0]
    }

    fn image_at(&self, column: usize, row: usize) -> Option<&Placed> {
        let covers = |Placed((left, top), image): &&Placed| {
            (*left..left + image.width / self.cell.0).contains(&column)
                && (*top..top + image.height() / self.cell.1).contains(&row)
        };
        let is_under = self.text.cell(row as u16, column as u16)?.contents() == UNDER_IMAGE;
        self.objects.values().rfind(covers).or(is_under.then(|| &self.in_cells[&(column, row)]))
    }

    /// The columns and rows that show an image.
    pub fn image_cells(&self) -> Vec<(usize, usize)> {
        let (rows, columns) = self.text.size();
        let (rows, columns) = (usize::from(u16::from(rows)), usize::from(u16::from(columns)));
        let cells = (0..rows).flat_map(|row| (0..columns).map(move |column| (column, row)));
        cells.filter(|&(column, row)| self.image_at(column, row).is_some()).collect()
    }

    /// What is written in a cell.
    pub fn letter(&self, column: usize, row: usize) -> &str {
        let cell = self.text.cell(row as u16, column as u16);
        cell.map_or("", |cell| cell.contents().trim().trim_start_matches(UNDER_IMAGE))
    }
}

pub struct Emulator {
    pub model: Model,
    pub parser: vt100::Parser,
    /// Whether a synchronised update has begun and not ended.
    pub is_updating: bool,
    /// The top left cell of every image so far.
    pub received: Vec<(usize, usize)>,
    in_cells: HashMap<(usize, usize), Placed>,
    objects: BTreeMap<u32, Placed>,
    /// The number and the data of a kitty image that has come in part.
    chunks: (u32, String),
    pending: Vec<u8>,
}

impl Emulator {
    pub fn new(model: Model, (columns, rows): (u16, u16)) -> Self {
        let parser = vt100::Parser::new(rows.try_into().unwrap(), columns.try_into().unwrap(), 0);
        let (received, in_cells, objects, chunks, pending) = Default::default();
        Self { model, parser, is_updating: false, received, in_cells, objects, chunks, pending }
    }

    pub fn shot(&self) -> Shot {
        let (in_cells, objects) = (self.in_cells.clone(), self.objects.clone());
        Shot { text: self.parser.screen().clone(), cell: self.model.cell, in_cells, objects }
    }

    /// Takes a program's output, and returns the answers to it.
    pub fn process(&mut self, bytes: &[u8]) -> String {
        let bytes = [&std::mem::take(&mut self.pending), bytes].concat();
        let (mut rest, mut answers) = (&bytes[..], String::new());
        while let Some(length) = first_length(rest) {
            let sequence;
            (sequence, rest) = rest.split_at(length);
            let escaped = sequence.strip_prefix(b"\x1b").and_then(|it| str::from_utf8(it).ok());
            let escaped = escaped.unwrap_or("").trim_end_matches("\x1b\\").trim_end_matches('\x07');
            answers.extend(self.answer(escaped));
            if !self.draw(escaped) {
                self.parser.process(sequence);
            }
        }
        self.pending = rest.to_vec();
        answers
    }

    fn answer(&self, question: &str) -> Option<String> {
        let Model { name, cell: (width, height), paper: [red, green, blue], .. } = self.model;
        Some(match (question, name) {
            ("[c", None) => "\x1b[?1;2c".into(),
            ("[c", Some(_)) => "\x1b[?63;4c".into(),
            ("[>q", Some(name)) => format!("\x1bP>|{name}\x1b\\"),
            ("[16t", Some(_)) => format!("\x1b[6;{height};{width}t"),
            ("]11;?", Some(_)) => format!("\x1b]11;rgb:{red:02x}/{green:02x}/{blue:02x}\x07"),
            _ => return None,
        })
    }

    /// Returns whether the sequence is about images.
    fn draw(&mut self, sequence: &str) -> bool {
        if let Some(sixels) = sequence.strip_prefix("P0;1q") {
            self.put_in_cells(Image::from_sixels(sixels));
        } else if let Some(file) = sequence.strip_prefix("]1337;File=") {
            self.put_in_cells(Image::from_png(file.split_once(':').unwrap().1));
        } else if let Some(command) = sequence.strip_prefix("_G") {
            self.kitty(command);
        } else if let Some(mode) = sequence.strip_prefix("[?2026") {
            self.is_updating = mode == "h";
        } else {
            return false;
        }
        true
    }

    fn place(&mut self, image: Image) -> Placed {
        assert!(self.is_updating, "an image outside a synchronised update would flicker");
        let (row, column) = self.parser.screen().cursor_position();
        self.received.push((column.into(), row.into()));
        Placed((column.into(), row.into()), Arc::new(image))
    }

    fn put_in_cells(&mut self, image: Image) {
        let (columns, rows) = (image.width / self.model.cell.0, image.height() / self.model.cell.1);
        let placed @ Placed((left, top), _) = &self.place(image);
        for row in *top..top + rows {
            let line = format!("\x1b[{};{}H{}", row + 1, left + 1, UNDER_IMAGE.repeat(columns));
            self.parser.process(line.as_bytes());
            self.in_cells.extend((*left..left + columns).map(|it| ((it, row), placed.clone())));
        }
    }

    fn kitty(&mut self, command: &str) {
        let (keys, data) = command.split_once(';').unwrap_or((command, ""));
        let keys = HashMap::<_, _>::from_iter(keys.split(',').filter_map(|it| it.split_once('=')));
        let id = keys.get("i").map(|id| id.parse().unwrap());
        match keys.get("d") {
            Some(&"A") => self.objects.clear(),
            Some(_) => _ = self.objects.remove(&id.unwrap()),
            None => {
                self.chunks.0 = id.unwrap_or(self.chunks.0);
                self.chunks.1.push_str(data);
                if keys["m"] == "0" {
                    let (id, data) = std::mem::take(&mut self.chunks);
                    let placed = self.place(Image::from_png(&data));
                    self.objects.insert(id, placed);
                }
            }
        }
    }
}

/// The length of the first escape sequence or stretch of text, if that is whole.
fn first_length(bytes: &[u8]) -> Option<usize> {
    let end = |is_last: fn(&u8) -> bool| Some(bytes[2..].iter().position(is_last)? + 3);
    match bytes {
        [] | [0x1b] => None,
        [0x1b, b'[', ..] => end(|byte| *byte >= 0x40),
        [0x1b, b'P' | b']' | b'_', ..] => end(|byte| matches!(byte, 0x07 | b'\x1b'))
            .map(|end| end + usize::from(bytes[end - 1] == 0x1b))
            .filter(|&end| end <= bytes.len()),
        [_, rest @ ..] => Some(1 + rest.iter().take_while(|byte| **byte != 0x1b).count()),
    }
}
