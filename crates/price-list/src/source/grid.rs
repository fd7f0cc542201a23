//! The cells of a file as text, in a compact form that every file format is read into.

use std::fmt::{self, Display};

use encoding_rs::Encoding;
use zoview_base::error::ensure;
use zoview_base::limits::{self, CELLS, COLUMNS, ROWS};

use crate::cell::amount::CellValue;
use crate::message::quoted;
use crate::{Message, Result};

/// The most bytes of text in a grid. Decoding a file and repeating its merged cells can make the
/// text longer than the file, so this is larger than the limit on files.
const MOST_TEXT: u64 = 4 * limits::FILE_BYTES;

/// The rows of a file that are not blank. The text of all cells is stored end to end in one string,
/// so that the memory used stays in proportion to the size of the file.
#[derive(Default)]
pub struct Grid {
    text: String,
    cells: Vec<StoredCell>,
    rows: Vec<StoredRow>,
    /// The sheet of a workbook, or the list in JSON, if the file has several.
    pub sheet: Option<String>,
    /// The encoding, if the file is text.
    pub encoding: Option<&'static Encoding>,
    /// The character that separated the cells, if the file is delimited text.
    pub delimiter: Option<u8>,
    /// Whether the first row is known to be the header, as it is for JSON.
    pub has_header: bool,
    /// Sentences that tell the user what was decided or left out in reading the file.
    pub notices: Vec<Message>,
}

/// Where one cell lies in a [`Grid`]. Its text begins where the previous cell's ends.
#[derive(Clone, Copy)]
struct StoredCell {
    /// The offset in the grid's `text` at which the cell ends.
    end: u32,
    /// Whether the file stored the cell as a number and not as text.
    is_number: bool,
}

/// Where one row lies in a [`Grid`]. Its cells begin where the previous row's end.
#[derive(Clone, Copy)]
struct StoredRow {
    /// The row's line number in the file.
    line: u32,
    /// The index in the grid's `cells` at which the row ends.
    end: u32,
    /// The number of cells that the file had in this row, including empty cells at its end.
    fields: u32,
}

/// A view of one row of a [`Grid`].
#[derive(Clone, Copy)]
pub struct GridRow<'g> {
    grid: &'g Grid,
    /// The row's place among the rows of the grid, counted from 0.
    pub index: usize,
    /// The index of the row's first cell among all of the grid's cells.
    first: usize,
    /// The number of cells up to and including the last cell that is not empty.
    pub width: usize,
    /// The number of cells that the file had in this row, including empty cells at its end.
    pub fields: usize,
    /// The row's line number in the file, counted from 1, for messages.
    pub line: u32,
}

impl Grid {
    /// Adds the row that is on `line` of the file, unless all of its cells are blank. Each cell is
    /// its text, which gets trimmed, and whether the file stored it as a number. It fails if the
    /// grid would exceed one of the size limits.
    pub fn push<'c>(
        &mut self,
        line: u32,
        row: impl Iterator<Item = (&'c str, bool)>,
    ) -> Result<()> {
        let first = self.cells.len();
        let mut end = first;
        let is_blank = |c: char| c.is_whitespace() || matches!(c, '\u{200b}' | '\u{feff}');
        for (column, (text, is_number)) in row.enumerate() {
            let text = text.trim_matches(is_blank);
            self.text.push_str(text);
            self.cells.push(StoredCell { end: self.text.len() as u32, is_number });
            if !text.is_empty() {
                end = self.cells.len();
            }
            ensure!(column < COLUMNS, "line {line} has over {COLUMNS} cells; keep those needed");
            let fits = self.text.len() as u64 <= MOST_TEXT;
            ensure!(fits, "it holds too much text; keep only the columns needed");
        }
        let fields = self.cells.len() - first;
        self.cells.truncate(end);
        if end > first {
            self.rows.push(StoredRow { line, end: end as u32, fields: fields as u32 });
        }
        ensure!(self.rows.len() <= ROWS, "it has over {ROWS} rows; keep only those needed");
        ensure!(end <= CELLS, "it has over {CELLS} cells; keep only the columns needed");
        Ok(())
    }

    pub fn rows(&self) -> impl DoubleEndedIterator<Item = GridRow<'_>> + ExactSizeIterator + Clone {
        self.rows_from(0)
    }

    /// Returns the rows from the one with the index `start` on.
    pub fn rows_from(
        &self,
        start: usize,
    ) -> impl DoubleEndedIterator<Item = GridRow<'_>> + ExactSizeIterator + Clone {
        (start..self.rows.len()).map(|index| {
            let first = index.checked_sub(1).map_or(0, |before| self.rows[before].end as usize);
            let StoredRow { line, end, fields } = self.rows[index];
            let width = end as usize - first;
            GridRow { grid: self, index, first, width, fields: fields as usize, line }
        })
    }
}

impl<'g> GridRow<'g> {
    /// Returns the text of the cell in `column`, counted from 0. It is empty beyond the row's end.
    pub fn cell(self, column: usize) -> &'g str {
        if column >= self.width {
            return "";
        }
        let index = self.first + column;
        let start = index.checked_sub(1).map_or(0, |before| self.grid.cells[before].end);
        &self.grid.text[start as usize..self.grid.cells[index].end as usize]
    }

    /// Parses the cell in `column`, to tell whether it is an amount, words or something else.
    pub fn value(self, column: usize) -> CellValue {
        let is_stored_number =
            column < self.width && self.grid.cells[self.first + column].is_number;
        match CellValue::of(self.cell(column)) {
            CellValue::Amount(amount) if is_stored_number => CellValue::Amount(amount.stored()),
            value => value,
        }
    }

    /// Returns whether the cell in `column` and the next read as one number that a comma has cut in
    /// two, as `$1` and `299` do.
    pub fn splits_number_after(self, column: usize) -> bool {
        let (left, right) = (self.cell(column), self.cell(column + 1));
        left.ends_with(|c: char| c.is_ascii_digit())
            && right.starts_with(|c: char| c.is_ascii_digit())
            && CellValue::of(&format!("{left},{right}")).amount().is_some()
    }

    /// Returns the text of each cell, up to the last cell that is not empty.
    pub fn cells(self) -> impl Iterator<Item = &'g str> {
        (0..self.width).map(move |column| self.cell(column))
    }

    /// Returns whether any cell of the row reads as a number.
    pub fn has_number(self) -> bool {
        self.cells().any(|cell| CellValue::of(cell).is_numeric())
    }

    /// Returns the text of each cell that is not empty.
    pub fn filled(self) -> impl Iterator<Item = &'g str> {
        self.cells().filter(|cell| !cell.is_empty())
    }

    /// Returns the cell in `column` together with its position, so that a message can point to it.
    pub fn at(self, column: usize) -> Cell<'g> {
        Cell { row: self, column }
    }
}

/// A view of one cell of a [`Grid`], together with its row and column.
#[derive(Clone, Copy)]
pub struct Cell<'g> {
    pub row: GridRow<'g>,
    pub column: usize,
}

impl<'g> Cell<'g> {
    pub fn text(self) -> &'g str {
        self.row.cell(self.column)
    }
}

/// Writes the cell's position and text for a message, as in `line 4, column 2 ("$3-$8")`.
impl Display for Cell<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "line {}, column {} ({})", self.row.line, self.column + 1, quoted(self.text()))
    }
}
