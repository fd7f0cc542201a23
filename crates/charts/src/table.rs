//! A table or a listing as data. The screen draws it in cells, and an export as a picture.

use std::borrow::Cow;
use std::ops::Range;

use unicode_width::UnicodeWidthStr;

use super::{Figure, Ink};
use zoview_text::cut;

/// Sizes are in characters, and a table is made for the room that it has.
#[derive(Clone, Debug)]
pub struct Table {
    /// The empty columns at each side, and the room between them.
    pub margin: u16,
    pub width: u16,
    pub height: u16,
    /// Those beyond the height are left out.
    pub rows: Vec<Row>,
    /// Whether its frame ends with its rows. A second table may then follow, in a frame of its own.
    pub is_snug: bool,
    pub below: Option<Box<Figure>>,
}

#[derive(Clone, Debug, Default)]
pub struct Row {
    /// From left to right. Each gets its width, as far as there is room.
    pub cells: Vec<Cell>,
    pub item: Option<Item>,
}

/// What a row stands for, so that it can be pointed at. Each has its place in its own list.
#[derive(Clone, Copy, Debug)]
pub enum Item {
    Lane(usize),
    Setting(usize),
    Variable(usize),
}

#[derive(Clone, Debug)]
pub struct Cell {
    content: CellContent,
    pub width: u16,
    pub ink: Ink,
    pub emphasis: Emphasis,
}

#[derive(Clone, Debug)]
pub(super) enum CellContent {
    Left(String),
    Right(String),
    /// Over this share of the cell.
    Bar(f64),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Emphasis {
    None,
    Bold,
    Selected,
    Underlined,
    CrossedOut,
}

impl Cell {
    /// The width of a cell that takes what is left of its row.
    pub const REST: u16 = u16::MAX;

    fn new(content: CellContent, width: u16, ink: Ink) -> Self {
        Self { content, width, ink, emphasis: Emphasis::None }
    }

    pub fn left(text: impl Into<String>, width: u16, ink: Ink) -> Self {
        Self::new(CellContent::Left(text.into()), width, ink)
    }

    pub fn right(text: impl Into<String>, width: u16, ink: Ink) -> Self {
        Self::new(CellContent::Right(text.into()), width, ink)
    }

    pub fn bar(share: f64, width: u16, ink: Ink) -> Self {
        Self::new(CellContent::Bar(share), width, ink)
    }

    pub fn gap(width: u16) -> Self {
        Self::left("", width, Ink::Plain)
    }

    pub fn with(self, emphasis: Emphasis) -> Self {
        Self { emphasis, ..self }
    }

    pub fn is_right_aligned(&self) -> bool {
        matches!(self.content, CellContent::Right(_))
    }

    /// What it shows in `width` columns. A sliver stands for a bar of next to nothing.
    pub fn text(&self, width: u16) -> Cow<'_, str> {
        match &self.content {
            CellContent::Left(text) | CellContent::Right(text) => text.into(),
            CellContent::Bar(share) => {
                match (share.clamp(0.0, 1.0) * f64::from(width)).round() as usize {
                    0 => "▏".into(),
                    length => "▆".repeat(length).into(),
                }
            }
        }
    }
}

impl Row {
    /// Each cell with its first column and the columns that it gets, in a row of `width`.
    pub fn placed(&self, width: u16) -> impl Iterator<Item = (&Cell, u16, u16)> {
        self.cells.iter().scan(0, move |next: &mut u16, cell| {
            let (first, own) = (*next, cell.width.min(width - *next));
            *next += own;
            Some((cell, first, own))
        })
    }
}

impl Table {
    /// An empty one, for a frame of this width and height.
    pub fn new((width, height): (u16, u16), margin: u16) -> Self {
        let (width, height) = (width.saturating_sub(2 + 2 * margin), height.saturating_sub(2));
        Self { margin, width, height, rows: Vec::new(), is_snug: false, below: None }
    }

    pub fn push(&mut self, cells: impl IntoIterator<Item = Cell>, item: Option<Item>) {
        self.rows.push(Row { cells: cells.into_iter().collect(), item });
    }

    /// Adds empty rows until it has `count`.
    pub fn pad_to(&mut self, count: usize) {
        self.rows.resize(count.max(self.rows.len()), Row::default());
    }

    /// The phrases of each row, for a picture, with no two empty rows together.
    pub(super) fn phrases(&self) -> Vec<Vec<Phrase>> {
        let phrases = |row: &Row| {
            let cells = row.placed(self.width);
            cells.flat_map(|(cell, first, width)| Phrase::all(cell, first, width)).collect()
        };
        let mut rows: Vec<Vec<_>> =
            self.rows.iter().take(self.height.into()).map(phrases).collect();
        if let Some(Figure { title, body: super::Body::Table(table), .. }) = self.below.as_deref() {
            let title = Cell::left(title.longest(), self.width, Ink::Plain);
            rows.extend([Vec::new(), Phrase::all(&title, 0, self.width)]);
            rows.append(&mut table.phrases());
        }
        rows.dedup_by(|a, b| a.is_empty() && b.is_empty());
        rows.pop_if(|last| last.is_empty());
        rows.into_iter().skip_while(Vec::is_empty).collect()
    }
}

/// Words that are set together in a picture, from one edge of the columns that they have on screen.
pub(super) struct Phrase {
    pub columns: Range<u16>,
    pub content: CellContent,
    pub ink: Ink,
    pub emphasis: Emphasis,
}

impl Phrase {
    /// Two spaces part a cell's phrases, since they stand for alignment.
    fn all(cell: &Cell, first: u16, width: u16) -> Vec<Self> {
        let phrase =
            |columns, content| Self { columns, content, ink: cell.ink, emphasis: cell.emphasis };
        if let CellContent::Bar(share) = cell.content {
            return vec![phrase(first..first + width, CellContent::Bar(share.clamp(0.0, 1.0)))];
        }
        let (text, is_right) = (cut(&cell.text(width), width.into()), cell.is_right_aligned());
        let mut next = first + if is_right { width.saturating_sub(text.width() as u16) } else { 0 };
        let place = |part: &str| {
            let words = part.trim().to_owned();
            let start = next + (part.len() - part.trim_start().len()) as u16;
            let columns = start..start + words.width() as u16;
            next += part.width() as u16 + 2;
            phrase(
                columns,
                if is_right { CellContent::Right(words) } else { CellContent::Left(words) },
            )
        };
        text.split("  ").map(place).filter(|phrase| !phrase.columns.is_empty()).collect()
    }
}
