//! Keeps the account while a table is read, and collects the cells that do not fit.

use std::collections::BTreeMap;
use std::fmt::Display;

use zoview_text::{counted, grouped};

use crate::message::{LISTED, first_few};
use crate::source::grid::{Cell, GridRow};
use crate::{
    Account, Choices, ColumnUse, DateOrder, DecimalMark, Fill, Mapping, Message, Result, RowUse,
    Table,
};

/// Why a cell does not fit. Some causes have a remedy besides skipping the cell.
#[derive(Clone, Copy, PartialEq)]
pub enum Misfit {
    DecimalMark,
    Currency(&'static str),
    Date,
    Other,
}

pub struct Ledger<'a> {
    table: Table<'a>,
    pub mapping: &'a Mapping,
    /// The use of each row of the grid so far. A row that is still to be read has `NoPrice`.
    rows: Vec<RowUse>,
    /// Whether each column has given the list a price.
    used_columns: Vec<bool>,
    /// In a table with several prices in a row: the row and the reason of each that is left out.
    cells_left_out: Vec<(usize, RowUse)>,
    /// The row and the column of each cell that does not fit, with the problem of the first few.
    bad_cells: BTreeMap<(usize, usize), String>,
    misfits: Vec<Misfit>,
}

impl<'a> Ledger<'a> {
    /// Opens the account with the rows that the mapping leaves out.
    pub fn new(table: Table<'a>, mapping: &'a Mapping) -> Result<Self> {
        let start = |passes| if passes { RowUse::NoPrice } else { RowUse::Filtered };
        let mut rows: Vec<_> = table.passing(&mapping.filters)?.into_iter().map(start).collect();
        if let Some(header) = table.header {
            rows[..header.index].fill(RowUse::Title);
            rows[header.index] = RowUse::Header;
        }
        for &(row, reason) in &mapping.rows_left_out {
            rows[row] = reason;
        }
        let (cells_left_out, bad_cells, misfits) = Default::default();
        let used_columns = vec![false; table.width];
        Ok(Self { table, mapping, rows, used_columns, cells_left_out, bad_cells, misfits })
    }

    pub fn is_to_be_read(&self, row: GridRow) -> bool {
        self.rows[row.index] == RowUse::NoPrice
    }

    /// Records that the price in `cell` is in the list.
    pub fn mark_used(&mut self, cell: Cell) {
        self.rows[cell.row.index] = RowUse::Used;
        self.used_columns[cell.column] = true;
    }

    /// Records that a price of `row` is left out. The row counts as used if another of its prices
    /// is.
    pub fn leave_out(&mut self, row: GridRow, reason: RowUse) {
        if !matches!(self.rows[row.index], RowUse::Used | RowUse::Bad) {
            self.rows[row.index] = reason;
        }
        if self.mapping.prices.len() > 1 && !matches!(reason, RowUse::LaterProduct) {
            self.cells_left_out.push((row.index, reason));
        }
    }

    /// Records that a price of `row` is lost because `cell` does not fit. `problem` is the rest of
    /// a sentence about the cell.
    pub fn reject(&mut self, row: GridRow, cell: Cell, misfit: Misfit, problem: impl Display) {
        self.leave_out(row, RowUse::Bad);
        let place = (cell.row.index, cell.column);
        let is_shown = self.bad_cells.range(..place).nth(LISTED).is_none();
        let describe = || if is_shown { format!("{cell} {problem}") } else { String::new() };
        self.bad_cells.entry(place).or_insert_with(describe);
        if !self.misfits.contains(&misfit) {
            self.misfits.push(misfit);
        }
    }

    /// Refuses the file if a cell does not fit, unless the mapping skips such cells and other
    /// prices are left.
    pub fn refuse_bad_cells(&self, are_others_left: bool) -> Result<()> {
        if self.bad_cells.is_empty() || (self.mapping.skip_bad_rows && are_others_left) {
            return Ok(());
        }
        let noun = if self.mapping.prices.len() > 1 { "cell" } else { "row" };
        let count = counted(self.bad_cells.len(), noun);
        let problems = first_few(self.bad_cells.values(), "; ");
        let mut refusal = Message::new(format!("{count} cannot be used: {problems}"));
        if are_others_left {
            refusal = refusal.offer_to_skip(self.bad_cells.len());
        }
        for &misfit in &self.misfits {
            refusal = match misfit {
                Misfit::DecimalMark if self.mapping.decimal != DecimalMark::Either => refusal
                    .offer("accepts both decimal marks", |change| {
                        change.decimal = Some(DecimalMark::Either);
                    }),
                Misfit::Currency(sign) if !self.mapping.currency.is_empty() => {
                    refusal.offer(format!("skips the prices that are not in {sign}"), |change| {
                        let currency = Some(sign.to_owned());
                        *change = Choices { currency, skip_bad_rows: true, ..Choices::default() };
                    })
                }
                Misfit::Date => refusal.offer("takes each label for a week", |change| {
                    change.date_order = Some(DateOrder::Listed);
                }),
                _ => refusal,
            };
        }
        Err(refusal)
    }

    /// Returns the refusal for a table that gave no price.
    pub fn lack_of_prices(&self) -> Message {
        let columns = self.table.labels(&self.mapping.prices);
        let advice = "fill it in or, if it has formulas, open and save it";
        Message::new(format!("{columns} has no price above 0; {advice}"))
    }

    /// Returns the finished account, and the notices that state it.
    pub fn close(self) -> (Account, Vec<Message>) {
        let lines = self.table.grid.rows().map(|row| row.line);
        let rows: Vec<(u32, RowUse)> = lines.zip(self.rows.iter().copied()).collect();
        let mut filled = vec![false; self.table.width];
        for row in self.table.body() {
            for (is_filled, cell) in filled.iter_mut().zip(row.cells()) {
                *is_filled |= !cell.is_empty();
            }
        }
        let use_of = |(column, is_filled)| self.use_of(column, is_filled);
        let columns: Vec<_> = filled.into_iter().enumerate().map(use_of).collect();

        let mut phrases = Vec::new();
        for (used_for, columns) in grouped_by_use(columns.iter().copied().zip(0..)) {
            phrases.push(format!("{} {}", used_for.phrase(), self.table.labels(&columns)));
        }
        let mut by_use = grouped_by_use(rows.iter().map(|&(line, used_for)| (used_for, line)));
        let used = by_use.remove(&RowUse::Used).unwrap_or_default().len();
        let has_header = by_use.remove(&RowUse::Header).is_some();
        let all = counted(rows.len() - usize::from(has_header), "row");
        phrases.push(format!("used {} of {all}", grouped(used as u64)));

        let skipped = |noun: &'static str| {
            move |(reason, mut lines): (RowUse, Vec<u32>)| {
                let count = counted(lines.len(), noun);
                lines.dedup();
                let word = if lines.len() == 1 { "line" } else { "lines" };
                format!("skipped {count} {} ({word} {})", reason.reason(), first_few(lines, ", "))
            }
        };
        let cells = self.cells_left_out.iter().filter(|&&(row, _)| rows[row].1 == RowUse::Used);
        let cells = grouped_by_use(cells.map(|&(row, reason)| (reason, rows[row].0)));
        let notices = [phrases.join("; ")]
            .into_iter()
            .chain(by_use.into_iter().map(skipped("row")))
            .chain(cells.into_iter().map(skipped("cell")));
        let notices = notices.map(Message::new).collect();
        (Account { rows, columns }, notices)
    }

    /// `is_filled` says whether the column has any cell below the header.
    fn use_of(&self, column: usize, is_filled: bool) -> ColumnUse {
        let (mapping, table, this) = (self.mapping, &self.table, Some(column));
        let gives_names = mapping.name_columns().any(|name| name == column)
            || mapping.name_fills.contains(&Fill::SameId(column));
        if self.used_columns[column] {
            ColumnUse::Price
        } else if mapping.prices.binary_search(&column).is_ok() {
            ColumnUse::UnusedPrices
        } else if gives_names {
            ColumnUse::Name
        } else if mapping.quantity == this {
            ColumnUse::Quantity
        } else if mapping.dates.is_some_and(|dates| dates.column == this || dates.years == this) {
            ColumnUse::Date
        } else if mapping.currency_column == this {
            ColumnUse::Currency
        } else if mapping.filters.iter().any(|filter| table.find(&filter.column).ok() == this) {
            ColumnUse::Filter
        } else if mapping.summary_columns.contains(&column) {
            ColumnUse::Summary
        } else if !is_filled {
            ColumnUse::Empty
        } else {
            ColumnUse::NotNeeded
        }
    }
}

fn grouped_by_use<Use: Ord, T>(items: impl Iterator<Item = (Use, T)>) -> BTreeMap<Use, Vec<T>> {
    let mut groups = BTreeMap::<Use, Vec<T>>::new();
    for (used_for, item) in items {
        groups.entry(used_for).or_default().push(item);
    }
    groups
}
