//! Describes a table as data. The dashboard draws it in character cells, and an export draws it as
//! a picture.

use std::borrow::Cow;
use std::ops::Range;

use unicode_width::UnicodeWidthStr;
use zoview_text::cut;

use super::{Chart, Figure, Ink};

/// A table that has been built to fit one pane. All sizes are in terminal columns and rows.
#[derive(Clone, Debug)]
pub struct Table {
    /// The number of empty columns between the pane's frame and each side of the table.
    pub margin: u16,
    /// The number of columns between the two margins.
    pub width: u16,
    /// The number of rows that fit inside the frame.
    pub height: u16,
    /// The rows, from the top. Any beyond `height` are not drawn.
    pub rows: Vec<Row>,
    /// Whether the frame closes straight after the last row, instead of filling the pane.
    pub is_snug: bool,
    /// A second figure to draw under a snug table, in a frame of its own.
    pub below: Option<Box<Figure>>,
    /// A chart that is drawn among the rows.
    pub inset: Option<Box<Inset>>,
}

/// A chart without axes that fills some rows and columns of a [`Table`], whose cells there should
/// be empty.
#[derive(Clone, Debug)]
pub struct Inset {
    pub rows: Range<u16>,
    pub columns: Range<u16>,
    pub chart: Chart,
}

/// One of the pieces of a bar that shows how a whole is divided.
#[derive(Clone, Debug)]
pub struct Segment {
    /// The piece's share of the whole, from 0 to 1.
    pub share: f64,
    /// The name that is written on the piece. It is shortened if the piece is narrow.
    pub name: &'static str,
    pub ink: Ink,
}

impl Segment {
    /// Returns the cells of a bar of solid blocks that is `width` columns wide.
    pub fn blocks(segments: &[Self], width: u16) -> Vec<Cell> {
        Self::cells(segments, width, |name, _| CellContent::Block(name.to_owned()))
    }

    /// Returns the cells of a bar that is a thin line, and so draws less attention than blocks.
    pub fn line(segments: &[Self], width: u16) -> Vec<Cell> {
        Self::cells(segments, width, |name, columns| {
            let is_spaced = !name.is_empty() && name.len() + 4 <= columns;
            let name = if is_spaced { format!(" {name} ") } else { name.to_owned() };
            CellContent::Left(format!("{name:━^columns$}"))
        })
    }

    /// Divides `width` columns among the segments, and calls `content` with each one's name, as far
    /// as that fits, and its columns. A segment that is narrower than half a column is left out.
    fn cells(
        segments: &[Self],
        width: u16,
        content: impl Fn(&str, usize) -> CellContent,
    ) -> Vec<Cell> {
        /// The length to which a name is shortened. With less room it is left out.
        const SHORT: usize = 3;

        let (mut cells, mut share, mut used) = (Vec::new(), 0.0, 0);
        for &Self { share: own, name, ink } in segments {
            share += own;
            let end = ((share * f64::from(width)).round() as u16).clamp(used, width);
            if end > used {
                // A gap tells two segments apart on a screen without colours.
                let gap = u16::from(end - used > 1 && end < width);
                let columns = end - used - gap;
                let mut forms = [Some(name), name.get(..SHORT)].into_iter().flatten();
                let name = forms.find(|form| form.len() <= columns.into()).unwrap_or("");
                cells.extend([
                    Cell::new(content(name, columns.into()), columns, ink),
                    Cell::gap(gap),
                ]);
            }
            used = end;
        }
        cells.push(Cell::gap(width - used));
        cells
    }
}

/// One line of a [`Table`].
#[derive(Clone, Debug, Default)]
pub struct Row {
    /// The cells, from left to right. A cell gets its full width only if the row has room left.
    pub cells: Vec<Cell>,
    /// What a mouse click on this row refers to, if anything.
    pub item: Option<Item>,
}

/// The thing that a row of a table stands for, so that the dashboard can act on a click on the row.
#[derive(Clone, Copy, Debug)]
pub enum Item {
    /// The lane with this index in the race.
    Lane(usize),
    /// The setting with this index in the Parameters pane's list.
    Setting(usize),
    /// The problem's variable with this index.
    Variable(usize),
}

/// One piece of text, or one bar, in a [`Row`].
#[derive(Clone, Debug)]
pub struct Cell {
    content: CellContent,
    /// The number of columns that the cell asks for, or [`Cell::REST`].
    pub width: u16,
    pub ink: Ink,
    pub emphasis: Emphasis,
}

/// What a cell shows.
#[derive(Clone, Debug)]
pub(super) enum CellContent {
    /// Left-aligned text.
    Left(String),
    /// Right-aligned text.
    Right(String),
    /// A horizontal bar that fills this share, from 0 to 1, of the cell's width.
    Bar(f64),
    /// A block of colour that fills the cell, with this text in its middle.
    Block(String),
}

/// How a cell's text is made to stand out.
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

    /// Creates a cell of left-aligned text.
    pub fn left(text: impl Into<String>, width: u16, ink: Ink) -> Self {
        Self::new(CellContent::Left(text.into()), width, ink)
    }

    /// Creates a cell of right-aligned text.
    pub fn right(text: impl Into<String>, width: u16, ink: Ink) -> Self {
        Self::new(CellContent::Right(text.into()), width, ink)
    }

    /// Creates a cell with a bar that fills `share`, from 0 to 1, of its width.
    pub fn bar(share: f64, width: u16, ink: Ink) -> Self {
        Self::new(CellContent::Bar(share), width, ink)
    }

    /// Creates an empty cell, to leave space between two others.
    pub fn gap(width: u16) -> Self {
        Self::left("", width, Ink::Plain)
    }

    pub fn with(self, emphasis: Emphasis) -> Self {
        Self { emphasis, ..self }
    }

    pub fn is_right_aligned(&self) -> bool {
        matches!(self.content, CellContent::Right(_))
    }

    /// Whether the cell's ink is its background, and its text has the colour of the paper.
    pub fn is_block(&self) -> bool {
        matches!(self.content, CellContent::Block(_))
    }

    /// Returns the cell's content as characters. Text is returned whole. A bar is drawn in block
    /// characters for a cell of `width` columns, and is a thin sliver if it would round to nothing.
    pub fn text(&self, width: u16) -> Cow<'_, str> {
        match &self.content {
            CellContent::Left(text) | CellContent::Right(text) => text.into(),
            CellContent::Block(text) => format!("{text:^0$}", usize::from(width)).into(),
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
    /// Lays the cells out in a row of `width` columns. Returns each cell with the index of its
    /// first column and the number of columns that it gets.
    pub fn placed(&self, width: u16) -> impl Iterator<Item = (&Cell, u16, u16)> {
        self.cells.iter().scan(0, move |next: &mut u16, cell| {
            let (first, columns) = (*next, cell.width.min(width - *next));
            *next += columns;
            Some((cell, first, columns))
        })
    }

    /// Returns the phrases of the row when it is `width` columns wide, for drawing it in a picture.
    pub(super) fn phrases(&self, width: u16) -> Vec<Phrase> {
        self.placed(width)
            .flat_map(|(cell, first, width)| Phrase::all(cell, first, width))
            .collect()
    }
}

impl Table {
    /// Creates an empty table for a pane of this width and height, which include the pane's frame.
    pub fn new((width, height): (u16, u16), margin: u16) -> Self {
        let (width, height) = (width.saturating_sub(2 + 2 * margin), height.saturating_sub(2));
        Self { margin, width, height, rows: Vec::new(), is_snug: false, below: None, inset: None }
    }

    /// Adds a row. `item` is what a mouse click on the row refers to.
    pub fn push(&mut self, cells: impl IntoIterator<Item = Cell>, item: Option<Item>) {
        self.rows.push(Row { cells: cells.into_iter().collect(), item });
    }

    /// Adds empty rows until the table has at least `count` rows.
    pub fn pad_to(&mut self, count: usize) {
        self.rows.resize(count.max(self.rows.len()), Row::default());
    }

    /// Returns the phrases of each row, for drawing the table as a picture. The rows of a table
    /// `below` are appended. Empty rows at either end are dropped, and runs of them become one,
    /// unless the table has an inset.
    pub(super) fn phrases(&self) -> Vec<Vec<Phrase>> {
        let shown = self.rows.iter().take(self.height.into());
        let mut rows: Vec<_> = shown.map(|row| row.phrases(self.width)).collect();
        if self.inset.is_some() {
            return rows;
        }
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

/// A run of words from a table cell, or a bar, as it is drawn in a picture.
///
/// Pictures use a proportional font, in which spaces cannot align text. So each phrase is placed by
/// itself, against the left or right edge of the columns that it occupies in the terminal.
pub(super) struct Phrase {
    pub columns: Range<u16>,
    pub content: CellContent,
    pub ink: Ink,
    pub emphasis: Emphasis,
}

impl Phrase {
    /// Splits a cell, which begins at column `first` and is `width` columns wide, into phrases. The
    /// text is split wherever it has two spaces in a row, since those are there for alignment.
    fn all(cell: &Cell, first: u16, width: u16) -> Vec<Self> {
        let phrase =
            |columns, content| Self { columns, content, ink: cell.ink, emphasis: cell.emphasis };
        if matches!(cell.content, CellContent::Bar(_) | CellContent::Block(_)) {
            return vec![phrase(first..first + width, cell.content.clone())];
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
