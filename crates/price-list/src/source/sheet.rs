//! Builds a grid from the cells of one sheet of a workbook, as its user sees them: hidden cells are
//! left out, and a merged cell is repeated in each row that it covers.

use std::collections::{BTreeMap, HashMap};
use std::ops::Range;

use zoview_base::limits;
use zoview_text::counted;

use super::grid::Grid;
use crate::message::{first_few, quoted};
use crate::{Message, Result};

/// Collects the cells of one sheet into a [`Grid`]. Record the hidden and merged cells first, then
/// [`add`](Self::add) the cells row by row, and then [`finish`](Self::finish).
///
/// Rows and columns are counted from 0. A cell's content is its text, and whether the workbook
/// stored it as a number.
#[derive(Default)]
pub struct Sheet {
    /// The ranges of rows that are hidden, in rising order.
    pub hidden_rows: Vec<Range<u32>>,
    /// The ranges of columns that are hidden, in rising order.
    pub hidden_columns: Vec<Range<u32>>,
    /// Maps the row and column of each cell that is merged over several rows to the first row below
    /// the merged block.
    merges: HashMap<(u32, u32), u32>,
    /// The merged cells that may still cover the current row, by column. Each has the first row
    /// below its block, and its content.
    carried: BTreeMap<usize, (u32, (String, bool))>,
    /// The rows that are complete.
    grid: Grid,
    /// The index of the current row.
    line: u32,
    /// The contents of the current row so far, by column.
    row: BTreeMap<usize, (String, bool)>,
    /// The number of hidden rows that had something in them.
    rows_left_out: usize,
    /// A description, for the notice, of each hidden column that had something in it.
    columns_left_out: BTreeMap<u32, String>,
}

/// Returns whether `index` lies in one of the `ranges`, which must be in rising order.
fn is_among(ranges: &[Range<u32>], index: u32) -> bool {
    let next = ranges.partition_point(|range| range.end <= index);
    ranges.get(next).is_some_and(|range| range.contains(&index))
}

impl Sheet {
    /// Records that the cells of `column` in these `rows` are merged into one. A single row is
    /// ignored.
    pub fn merge(&mut self, rows: Range<u32>, column: u32) {
        if rows.len() > 1 {
            self.merges.insert((rows.start, column), rows.end);
        }
    }

    /// Adds the cell at this row and column. Cells must be added row by row. `content` is the
    /// cell's text, and whether the workbook stored it as a number.
    pub fn add(&mut self, (line, column): (u32, u32), content: (String, bool)) -> Result<()> {
        if line != self.line {
            self.end_row()?;
            self.line = line;
        }
        if is_among(&self.hidden_columns, column) {
            let label = || format!("column {} {}", u64::from(column) + 1, quoted(&content.0));
            self.columns_left_out.entry(column).or_insert_with(label);
            return Ok(());
        }
        let place = (column as usize).min(limits::COLUMNS);
        if let Some(&end) = self.merges.get(&(line, column)) {
            self.carried.insert(place, (end, content.clone()));
        }
        self.row.insert(place, content);
        Ok(())
    }

    /// Moves the current row into the grid, with the merged cells that cover it, unless the row is
    /// empty or hidden.
    fn end_row(&mut self) -> Result<()> {
        let mut row = std::mem::take(&mut self.row);
        if row.is_empty() {
            return Ok(());
        }
        if is_among(&self.hidden_rows, self.line) {
            self.rows_left_out += 1;
            return Ok(());
        }
        self.carried.retain(|_, (end, _)| self.line < *end);
        row.extend(self.carried.iter().map(|(&column, (_, content))| (column, content.clone())));
        let width = row.keys().last().map_or(0, |last| last + 1);
        let cell = |column| row.get(&column).map_or(("", false), |cell| (&*cell.0, cell.1));
        self.grid.push(self.line.saturating_add(1), (0..width).map(cell))
    }

    /// Returns the finished grid, with notices about any hidden rows and columns that were left
    /// out.
    pub fn finish(mut self) -> Result<Grid> {
        self.end_row()?;
        if self.rows_left_out > 0 {
            let rows = counted(self.rows_left_out, "hidden row");
            self.grid.notices.push(Message::new(format!("left out {rows}")));
        }
        if !self.columns_left_out.is_empty() {
            let columns = first_few(self.columns_left_out.values(), ", ");
            self.grid.notices.push(Message::new(format!("left out as hidden: {columns}")));
        }
        Ok(self.grid)
    }
}
