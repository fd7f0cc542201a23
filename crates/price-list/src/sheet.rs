//! Gathers a sheet's cells, which come in order, into the rows that its user sees.

use std::collections::{BTreeMap, HashMap};
use std::ops::Range;

use super::{Grid, Result, first_few, quoted};
use zoview_base::limits;
use zoview_text::counted;

/// Rows and columns count from 0, and each list of them is in order.
#[derive(Default)]
pub struct Sheet {
    pub hidden_rows: Vec<Range<u32>>,
    pub hidden_columns: Vec<Range<u32>>,
    /// For the row and column of each cell that is merged downwards, the first row below it.
    merges: HashMap<(u32, u32), u32>,
    /// By column, the merged cells that reach this row: the row where each ends, and its content.
    carried: BTreeMap<usize, (u32, (String, bool))>,
    grid: Grid,
    line: u32,
    row: BTreeMap<usize, (String, bool)>,
    rows_left_out: usize,
    columns_left_out: BTreeMap<u32, String>,
}

fn is_among(ranges: &[Range<u32>], index: u32) -> bool {
    let next = ranges.partition_point(|range| range.end <= index);
    ranges.get(next).is_some_and(|range| range.contains(&index))
}

impl Sheet {
    pub fn merge(&mut self, rows: Range<u32>, column: u32) {
        self.merges.extend((rows.len() > 1).then_some(((rows.start, column), rows.end)));
    }

    /// `content` is the cell's text, and whether it is stored as a number.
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

    fn end_row(&mut self) -> Result<()> {
        let mut row = std::mem::take(&mut self.row);
        if row.is_empty() || is_among(&self.hidden_rows, self.line) {
            self.rows_left_out += usize::from(!row.is_empty());
            return Ok(());
        }
        self.carried.retain(|_, (end, _)| self.line < *end);
        row.extend(self.carried.iter().map(|(&column, (_, content))| (column, content.clone())));
        let width = row.keys().last().map_or(0, |last| last + 1);
        let cell = |column| row.get(&column).map_or(("", false), |cell| (&*cell.0, cell.1));
        self.grid.push(self.line.saturating_add(1), (0..width).map(cell))
    }

    pub fn finish(mut self) -> Result<Grid> {
        self.end_row()?;
        let columns = first_few(self.columns_left_out.values(), ", ");
        let (rows, notices) = (counted(self.rows_left_out, "hidden row"), &mut self.grid.notices);
        notices.extend((self.rows_left_out > 0).then(|| format!("left out {rows}")));
        notices.extend((!columns.is_empty()).then(|| format!("left out as hidden: {columns}")));
        Ok(self.grid)
    }
}
