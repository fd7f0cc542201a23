//! The non-blank rows of a file, packed so that memory stays in proportion to its size.

use std::fmt::{self, Display};

use super::{CellValue, Result};
use zoview_base::error::ensure;
use zoview_base::limits::{self, CELLS, COLUMNS, ROWS};
use zoview_text::{cut, printable};

/// Decoding and merged cells can make the text longer than its file, but not by more than this.
const MOST_TEXT: u64 = 4 * limits::FILE_BYTES;
/// A message shows enough of a cell to find it by, and still fits a few lines.
const QUOTED_WIDTH: usize = 40;
/// How many rows, columns or values a message lists.
pub const LISTED: usize = 5;

#[derive(Default)]
pub struct Grid {
    text: String,
    /// Where each cell ends in `text`, and whether a workbook stored it as a number.
    cells: Vec<(u32, bool)>,
    /// Each row's line, where its cells end in `cells`, and its fields.
    rows: Vec<(u32, u32, u32)>,
    /// What separated the cells, or 0.
    pub delimiter: u8,
    /// Whether the first row is known to be the header.
    pub has_header: bool,
    /// What was decided or left out in reading the file.
    pub notices: Vec<String>,
}

#[derive(Clone, Copy)]
pub struct GridRow<'g> {
    grid: &'g Grid,
    first: usize,
    /// The number of cells up to the last that is not empty.
    pub width: usize,
    /// The number of cells as written, with any empty ones at the end.
    pub fields: usize,
    pub line: u32,
}

impl Grid {
    /// Adds the row at a line, as (text, is a stored number), unless it is blank.
    pub fn push<'c>(&mut self, at: u32, row: impl Iterator<Item = (&'c str, bool)>) -> Result<()> {
        let (first, mut end) = (self.cells.len(), self.cells.len());
        let is_blank = |c: char| c.is_whitespace() || matches!(c, '\u{200b}' | '\u{feff}');
        for (column, (text, is_number)) in row.enumerate() {
            let text = text.trim_matches(is_blank);
            self.text.push_str(text);
            self.cells.push((self.text.len() as u32, is_number));
            end = if text.is_empty() { end } else { self.cells.len() };
            ensure!(column < COLUMNS, "line {at} has over {COLUMNS} cells; keep those needed");
            let fits = self.text.len() as u64 <= MOST_TEXT;
            ensure!(fits, "it holds too much text; keep only the columns needed");
        }
        let fields = self.cells.len() - first;
        self.cells.truncate(end);
        self.rows.extend((end > first).then_some((at, end as u32, fields as u32)));
        ensure!(self.rows.len() <= ROWS, "it has over {ROWS} rows; keep only those needed");
        ensure!(end <= CELLS, "it has over {CELLS} cells; keep only the columns needed");
        Ok(())
    }

    pub fn rows(&self) -> impl DoubleEndedIterator<Item = GridRow<'_>> + ExactSizeIterator + Clone {
        (0..self.rows.len()).map(|index| {
            let first = index.checked_sub(1).map_or(0, |before| self.rows[before].1 as usize);
            let (line, end, fields) = self.rows[index];
            let width = end as usize - first;
            GridRow { grid: self, first, width, fields: fields as usize, line }
        })
    }
}

impl<'g> GridRow<'g> {
    /// Empty beyond the row's end.
    pub fn cell(self, column: usize) -> &'g str {
        if column >= self.width {
            return "";
        }
        let index = self.first + column;
        let start = index.checked_sub(1).map_or(0, |before| self.grid.cells[before].0);
        &self.grid.text[start as usize..self.grid.cells[index].0 as usize]
    }

    pub fn value(self, column: usize) -> CellValue {
        CellValue::of(self.cell(column))
    }

    pub fn cells(self) -> impl Iterator<Item = &'g str> {
        (0..self.width).map(move |column| self.cell(column))
    }

    pub fn has_number(self) -> bool {
        self.cells().any(|cell| CellValue::of(cell).is_numeric())
    }

    pub fn filled(self) -> impl Iterator<Item = &'g str> {
        self.cells().filter(|cell| !cell.is_empty())
    }

    pub fn at(self, column: usize) -> Cell<'g> {
        Cell { row: self, column }
    }
}

#[derive(Clone, Copy)]
pub struct Cell<'g> {
    pub row: GridRow<'g>,
    pub column: usize,
}

impl<'g> Cell<'g> {
    pub fn text(self) -> &'g str {
        self.row.cell(self.column)
    }

    pub fn is_stored_number(self) -> bool {
        self.column < self.row.width && self.row.grid.cells[self.row.first + self.column].1
    }
}

/// `line 4, column 2 ("$3-$8")`.
impl Display for Cell<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "line {}, column {} ({})", self.row.line, self.column + 1, quoted(self.text()))
    }
}

/// A cell as a message shows it.
pub fn quoted(cell: &str) -> String {
    format!("\"{}\"", cut(&printable(cell), QUOTED_WIDTH))
}

pub fn first_few(items: impl IntoIterator<Item = impl Display>, separator: &str) -> String {
    let shown = |(index, item)| if index < LISTED { format!("{item}") } else { "...".to_owned() };
    Vec::from_iter(items.into_iter().take(LISTED + 1).enumerate().map(shown)).join(separator)
}
