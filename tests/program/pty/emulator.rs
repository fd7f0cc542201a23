//! An emulated terminal that replies to queries and shows images. The vt100 crate keeps its text.

use std::collections::{BTreeMap, HashMap};
use std::sync::Arc;
use std::time::Duration;

use super::image::{Image, Rgb};
use super::stand_ins::Script;

/// A private-use character that is written in the cells under a sixel or an iTerm2 image. Whatever
/// erases such a cell then erases that part of the image, as in a real terminal.
const UNDER_IMAGE: &str = "\u{e000}";

/// The kind of terminal to emulate, and the speed of the link to it.
#[derive(Clone, Copy)]
pub struct Model {
    /// The name and version that the terminal reports. With None it replies only to the query for
    /// its device attributes, and does not offer sixels.
    pub name: Option<&'static str>,
    /// The width and height of a cell, in pixels.
    pub cell: (usize, usize),
    /// The size of a cell according to the pseudo-terminal's window size, where 0 is unknown.
    pub cell_of_device: (u16, u16),
    /// The replies that differ from the usual ones.
    pub script: Script,
    /// Whether each image in iTerm2's protocol opens a dialog.
    pub asks_before_files: bool,
    /// The background colour.
    pub paper: Rgb,
    /// The time that a reply takes to reach the program. With None the terminal never replies.
    pub delay: Option<Duration>,
    /// The speed at which the program's output reaches the terminal.
    pub bytes_per_second: f64,
}

impl Model {
    pub const PLAIN: Self = Self {
        name: None,
        cell: (9, 18),
        cell_of_device: (0, 0),
        script: &[],
        asks_before_files: false,
        paper: [0; 3],
        delay: Some(Duration::ZERO),
        bytes_per_second: f64::INFINITY,
    };
    pub const KITTY: Self = Self { name: Some("kitty(0.26.5)"), ..Self::PLAIN };
    pub const SIXEL: Self = Self { name: Some("XTerm(379)"), ..Self::PLAIN };
    pub const ITERM: Self = Self { name: Some("WezTerm 20240203-110809-5046fc22"), ..Self::PLAIN };
    pub const EACH_PROTOCOL: [(&str, Self); 3] =
        [("kitty", Self::KITTY), ("sixel", Self::SIXEL), ("iterm", Self::ITERM)];
}

/// An image, with the column and row of its top left cell.
#[derive(Clone)]
struct Placed((usize, usize), Arc<Image>);

/// A screenshot: the text and the images at one moment.
#[derive(Clone)]
pub struct Shot {
    pub text: vt100::Screen,
    /// The width and height of a cell, in pixels.
    pub cell: (usize, usize),
    /// The last sixel or iTerm2 image that was drawn over each column and row.
    in_cells: HashMap<(usize, usize), Placed>,
    /// kitty's images, by their ids. Text does not erase them, so each stays until it is deleted.
    objects: BTreeMap<u32, Placed>,
}

impl Shot {
    /// Returns the colour of the pixel at (`x`, `y`) on the screen, or None if no image covers it.
    #[allow(dead_code, reason = "the tool that makes the manual's pictures uses it")]
    pub fn pixel(&self, x: usize, y: usize) -> Option<Rgb> {
        let (width, height) = self.cell;
        let Placed((left, top), image) = self.image_at(x / width, y / height)?;
        Some(image.pixels[(y - top * height) * image.width + x - left * width])
    }

    /// Returns the pixels of all the cells that show an image, cell by cell.
    pub fn pixels(&self) -> Vec<Rgb> {
        let (width, height) = self.cell;
        let mut pixels = Vec::new();
        for (column, row) in self.image_cells() {
            let Placed((left, top), image) = self.image_at(column, row).unwrap();
            let corner = (row - top) * height * image.width + (column - left) * width;
            for y in 0..height {
                pixels.extend_from_slice(&image.pixels[corner + y * image.width..][..width]);
            }
        }
        pixels
    }

    /// Returns the image that is visible in a cell, if there is one.
    fn image_at(&self, column: usize, row: usize) -> Option<&Placed> {
        let covers = |Placed((left, top), image): &&Placed| {
            (*left..left + image.width / self.cell.0).contains(&column)
                && (*top..top + image.height() / self.cell.1).contains(&row)
        };
        let is_under = self.text.cell(row as u16, column as u16)?.contents() == UNDER_IMAGE;
        let in_cell = if is_under { self.in_cells.get(&(column, row)) } else { None };
        self.objects.values().rfind(covers).or(in_cell)
    }

    /// Returns the column and row of every cell that shows part of an image.
    pub fn image_cells(&self) -> Vec<(usize, usize)> {
        let (rows, columns) = self.text.size();
        let (rows, columns) = (usize::from(u16::from(rows)), usize::from(u16::from(columns)));
        let cells = (0..rows).flat_map(|row| (0..columns).map(move |column| (column, row)));
        cells.filter(|&(column, row)| self.image_at(column, row).is_some()).collect()
    }

    /// Returns the text in a cell, which is empty if the cell is blank or holds only an image.
    pub fn letter(&self, column: usize, row: usize) -> &str {
        let cell = self.text.cell(row as u16, column as u16);
        cell.map_or("", |cell| cell.contents().trim().trim_start_matches(UNDER_IMAGE))
    }
}

/// The state of the emulated terminal.
pub struct Emulator {
    pub model: Model,
    pub parser: vt100::Parser,
    /// Whether a synchronised update has begun and not ended.
    pub is_updating: bool,
    /// The number of synchronised updates that have begun.
    pub updates: usize,
    /// The number of times that the whole screen has been erased.
    pub clears: usize,
    /// The number of dialogs that have asked whether to show an image.
    pub dialogs: usize,
    /// The column and row of the top left cell of each image that has arrived.
    pub received: Vec<(usize, usize)>,
    /// The last sixel or iTerm2 image that was drawn over each column and row.
    in_cells: HashMap<(usize, usize), Placed>,
    /// kitty's images, by their ids.
    objects: BTreeMap<u32, Placed>,
    /// The id and the base64 data of a kitty image whose last chunk has yet to arrive.
    chunks: (u32, String),
    /// The start of an escape sequence whose end has yet to arrive.
    pending: Vec<u8>,
}

impl Emulator {
    pub fn new(model: Model, (columns, rows): (u16, u16)) -> Self {
        Self {
            model,
            parser: vt100::Parser::new(rows.try_into().unwrap(), columns.try_into().unwrap(), 0),
            is_updating: false,
            updates: 0,
            clears: 0,
            dialogs: 0,
            received: Vec::new(),
            in_cells: HashMap::new(),
            objects: BTreeMap::new(),
            chunks: (0, String::new()),
            pending: Vec::new(),
        }
    }

    pub fn shot(&self) -> Shot {
        let (in_cells, objects) = (self.in_cells.clone(), self.objects.clone());
        Shot { text: self.parser.screen().clone(), cell: self.model.cell, in_cells, objects }
    }

    /// Draws a program's output, and returns the replies to any queries in that output.
    pub fn process(&mut self, bytes: &[u8]) -> String {
        let bytes = [&std::mem::take(&mut self.pending), bytes].concat();
        let (mut rest, mut replies) = (&bytes[..], String::new());
        while let Some(length) = first_length(rest) {
            let sequence;
            (sequence, rest) = rest.split_at(length);
            let body = escape_body(sequence).unwrap_or("");
            replies.extend(self.reply(body));
            if body == "[2J" {
                self.clears += 1;
            }
            if !self.draw(body) {
                self.parser.process(sequence);
            }
        }
        self.pending = rest.to_vec();
        replies
    }

    /// Returns the reply to an escape sequence, or None if it is not a query that this model knows.
    fn reply(&self, query: &str) -> Option<String> {
        if let Some((_, reply)) = self.model.script.iter().find(|(known, _)| *known == query) {
            return Some((*reply).to_owned());
        }
        let Model { name, cell: (width, height), paper: [red, green, blue], .. } = self.model;
        Some(match (query, name) {
            ("[c", None) => "\x1b[?1;2c".into(),
            ("[c", Some(_)) => "\x1b[?63;4c".into(),
            ("[>q", Some(name)) => format!("\x1bP>|{name}\x1b\\"),
            ("[16t", Some(_)) => format!("\x1b[6;{height};{width}t"),
            ("]11;?", Some(_)) => format!("\x1b]11;rgb:{red:02x}/{green:02x}/{blue:02x}\x07"),
            _ => return None,
        })
    }

    /// Handles an escape sequence that sends or deletes an image, or that begins or ends a
    /// synchronised update. Returns false for any other sequence, which is left to vt100.
    fn draw(&mut self, sequence: &str) -> bool {
        if let Some(sixels) = sequence.strip_prefix("P0;1q") {
            self.put_in_cells(Image::from_sixels(sixels));
        } else if let Some(file) = sequence.strip_prefix("]1337;File=") {
            self.dialogs += usize::from(self.model.asks_before_files);
            self.put_in_cells(Image::from_png(file.split_once(':').unwrap().1, self.model.paper));
        } else if let Some(command) = sequence.strip_prefix("_G") {
            self.kitty(command);
        } else if let Some(mode) = sequence.strip_prefix("[?2026") {
            self.is_updating = mode == "h";
            self.updates += usize::from(self.is_updating);
        } else {
            return false;
        }
        true
    }

    /// Places an image at the cursor, and records its arrival.
    fn place(&mut self, image: Image) -> Placed {
        assert!(self.is_updating, "an image outside a synchronised update would flicker");
        let (row, column) = self.parser.screen().cursor_position();
        self.received.push((column.into(), row.into()));
        Placed((column.into(), row.into()), Arc::new(image))
    }

    /// Draws a sixel or an iTerm2 image, which becomes part of the cells that it covers.
    fn put_in_cells(&mut self, image: Image) {
        let (width, height) = self.model.cell;
        let (columns, rows) = (image.width / width, image.height() / height);
        let placed @ Placed((left, top), _) = &self.place(image);
        for row in *top..top + rows {
            let line = format!("\x1b[{};{}H{}", row + 1, left + 1, UNDER_IMAGE.repeat(columns));
            self.parser.process(line.as_bytes());
            for column in *left..left + columns {
                self.in_cells.insert((column, row), placed.clone());
            }
        }
    }

    /// Carries out a command of kitty's protocol: a deletion, or one chunk of an image.
    fn kitty(&mut self, command: &str) {
        let (keys, data) = command.split_once(';').unwrap_or((command, ""));
        let keys: HashMap<_, _> = keys.split(',').filter_map(|pair| pair.split_once('=')).collect();
        let id = keys.get("i").map(|id| id.parse().unwrap());
        match keys.get("d") {
            Some(&"A") => self.objects.clear(),
            Some(_) => _ = self.objects.remove(&id.unwrap()),
            None => {
                self.chunks.0 = id.unwrap_or(self.chunks.0);
                self.chunks.1.push_str(data);
                if keys["m"] == "0" {
                    let (id, data) = std::mem::take(&mut self.chunks);
                    let placed = self.place(Image::from_png(&data, self.model.paper));
                    self.objects.insert(id, placed);
                }
            }
        }
    }
}

/// Returns an escape sequence without its opening ESC and its terminator, or None for plain text.
fn escape_body(sequence: &[u8]) -> Option<&str> {
    let body = str::from_utf8(sequence.strip_prefix(b"\x1b")?).ok()?;
    Some(body.trim_end_matches("\x1b\\").trim_end_matches('\x07'))
}

/// Returns the length of the escape sequence or the stretch of text that `bytes` begins with.
/// Returns None if `bytes` is empty or the sequence is unfinished.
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
