//! The non-blank rows of a file, packed so that memory stays in proportion to its size.

use super::amount::{Amount, CellValue};
use crate::error::{Error, ensure, invalid};
use crate::limits;
use crate::text::{cut, grouped, printable};

/// Decoding and merged cells can make the text longer than its file, but not by more than this.
const MOST_TEXT: u64 = 4 * limits::FILE_BYTES;
/// A message shows enough of a cell to find it by, and still fits a few lines.
const QUOTED_WIDTH: usize = 40;

#[derive(Default)]
pub struct Grid {
    text: String,
    /// Where each cell ends in `text`, and whether a workbook stored it as a number.
    cells: Vec<(u32, bool)>,
    /// Each row's line, where its cells end in `cells`, and its fields.
    rows: Vec<(u32, u32, u32)>,
    /// Whether commas, which names and prices also hold, separated the cells.
    pub split_at_commas: bool,
    /// Whether the first row is known to be the header.
    pub has_header: bool,
    /// Whether cells may be formulas whose values were never stored.
    pub has_formulas: bool,
    /// The first cell of each column that was left out for being hidden.
    pub hidden: Vec<String>,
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
    /// Adds a row of (text, is a stored number), unless it is blank.
    pub fn push(
        &mut self,
        line: u32,
        cells: impl Iterator<Item = (impl AsRef<str>, bool)>,
    ) -> Result<(), Error> {
        let first = self.cells.len();
        let mut end = first;
        let is_blank = |c: char| c.is_whitespace() || matches!(c, '\u{200b}' | '\u{feff}');
        for (column, (text, is_number)) in cells.enumerate() {
            let text = text.as_ref().trim_matches(is_blank);
            self.text.push_str(text);
            self.cells.push((self.text.len() as u32, is_number));
            if !text.is_empty() {
                end = self.cells.len();
            }
            ensure!(
                column < limits::COLUMNS,
                "line {line} has more than {} cells; put one product on each line",
                grouped(limits::COLUMNS as u64)
            );
            let fits = self.text.len() as u64 <= MOST_TEXT;
            ensure!(fits, "it holds too much text; keep only the columns needed");
        }
        let fields = self.cells.len() - first;
        self.cells.truncate(end);
        if end > first {
            self.rows.push((line, end as u32, fields as u32));
        }
        ensure!(
            self.rows.len() <= limits::ROWS,
            "it has more than {} rows; keep only those needed",
            grouped(limits::ROWS as u64)
        );
        ensure!(
            end <= limits::CELLS,
            "it has more than {} cells; keep only the columns needed",
            grouped(limits::CELLS as u64)
        );
        Ok(())
    }

    /// Adds a hint to an error about a missing column, since that column may be hidden.
    pub fn with_hidden(&self, error: Error) -> Error {
        if self.hidden.is_empty() {
            return error;
        }
        let hidden = self.hidden.join(", ");
        invalid!("{error}; hidden columns are not read, so unhide any that is needed: {hidden}")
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

    pub fn amount(self, column: usize) -> Option<Amount> {
        if let CellValue::Amount(amount) = self.value(column) { Some(amount) } else { None }
    }

    pub fn is_stored_number(self, column: usize) -> bool {
        column < self.width && self.grid.cells[self.first + column].1
    }

    pub fn cells(self) -> impl Iterator<Item = &'g str> {
        (0..self.width).map(move |column| self.cell(column))
    }

    pub fn has_number(self) -> bool {
        self.cells().any(|cell| CellValue::of(cell).is_numeric())
    }

    /// How many cells are not empty.
    pub fn filled(self) -> usize {
        self.cells().filter(|cell| !cell.is_empty()).count()
    }

    /// `line 4, column 2 ("$3-$8")`.
    pub fn place(self, column: usize) -> String {
        format!("line {}, column {} ({})", self.line, column + 1, quoted(self.cell(column)))
    }
}

/// A cell as a message shows it.
pub fn quoted(cell: &str) -> String {
    format!("\"{}\"", cut(&printable(cell), QUOTED_WIDTH))
}
