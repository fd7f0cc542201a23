//! Which rows have a price. The others are left out with a notice, or are bad.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Display;

use super::amount::{Amount, CellValue, is_split_number, is_year};
use super::grid::{GridRow, quoted};
use super::table::PriceTable;
use super::words::{Topic, is_total};
use crate::error::{Error, ensure, invalid};
use crate::text::counted;

/// How many rows a message names.
const SHOWN: usize = 5;
/// When `--where` matches nothing, its message offers this many values, from this many rows.
const VALUES_SHOWN: usize = 12;
const VALUES_SAMPLED: usize = 100_000;
/// An unnamed row is a total if it is within this share of the sum above it.
const SUM_TOLERANCE: f64 = 1e-6;
/// If every other price is below this, one that reads as a year is more likely a footer.
const SMALL_PRICE: f64 = 100.0;

pub type Priced<'g> = (GridRow<'g>, Amount);

/// Counts rows that are left out, and keeps the lines and reasons of the first few.
#[derive(Default)]
pub struct RejectedRows {
    count: usize,
    first: BTreeSet<(u32, String)>,
}

impl RejectedRows {
    pub fn of<'g>(rows: impl IntoIterator<Item = GridRow<'g>>) -> Self {
        let mut rejected = Self::default();
        rows.into_iter().for_each(|row| rejected.add(row, String::new));
        rejected
    }

    pub fn add_cell(&mut self, row: GridRow, column: usize, problem: impl Display) {
        self.add(row, || format!("{} {problem}", row.place(column)));
    }

    pub fn add(&mut self, row: GridRow, why: impl FnOnce() -> String) {
        self.count += 1;
        if self.first.len() < SHOWN || self.first.last().is_some_and(|last| row.line < last.0) {
            self.first.insert((row.line, why()));
        }
        if self.first.len() > SHOWN {
            self.first.pop_last();
        }
    }

    /// `skipped 2 rows with no price (lines 3, 5)`.
    pub fn skipped(&self, kind: &str) -> Option<String> {
        let lines: Vec<String> = self.first.iter().map(|row| row.0.to_string()).collect();
        let noun = if self.count == 1 { "line" } else { "lines" };
        let more = if self.count > SHOWN { ", ..." } else { "" };
        let (rows, lines) = (counted(self.count, "row"), lines.join(", "));
        (self.count > 0).then(|| format!("skipped {rows} {kind} ({noun} {lines}{more})"))
    }

    /// The notice that these bad rows were skipped. They are an error unless the user asked to skip
    /// them and others are left.
    pub fn refuse_or_skip(&self, skip: bool, others_left: bool) -> Result<Option<String>, Error> {
        let reasons: Vec<&str> = self.first.iter().map(|row| &*row.1).collect();
        let advice = match others_left {
            true => "Correct the file, or pass --skip-bad-rows",
            false => "No other row has a price",
        };
        ensure!(
            self.count == 0 || (skip && others_left),
            "{} cannot be used: {}{}. {advice}",
            counted(self.count, "row"),
            reasons.join("; "),
            if self.count > SHOWN { "; ..." } else { "" },
        );
        Ok(self.skipped("that cannot be used"))
    }
}

/// The rows of data that `--where` lets through. Values for one column are alternatives.
fn chosen<'g>(
    table: &PriceTable<'g>,
    notices: &mut Vec<String>,
) -> Result<Vec<GridRow<'g>>, Error> {
    let mut rows: Vec<GridRow> = table.body().collect();
    let all = rows.len();
    let mut by_column = BTreeMap::<usize, Vec<_>>::new();
    for filter in &table.choices.filters {
        let column = table.named(&filter.column, "--where")?;
        by_column.entry(column).or_default().push((filter, filter.value.to_lowercase()));
    }
    for (&column, filters) in &by_column {
        for (filter, value) in filters.iter().filter(|(filter, _)| filter.keeps) {
            if !rows.iter().any(|row| row.cell(column).to_lowercase() == *value) {
                let cells = rows.iter().take(VALUES_SAMPLED).map(|row| row.cell(column));
                let values = BTreeSet::from_iter(cells).into_iter().take(VALUES_SHOWN);
                return Err(invalid!(
                    "--where {filter} matches no row; {} has such values as {}",
                    table.label(column),
                    values.map(quoted).collect::<Vec<_>>().join(", ")
                ));
            }
        }
        let keeps_others = filters.iter().all(|(filter, _)| !filter.keeps);
        rows.retain(|row| {
            let cell = row.cell(column).to_lowercase();
            let last_match = filters.iter().rfind(|(_, value)| *value == cell);
            last_match.map_or(keeps_others, |(filter, _)| filter.keeps)
        });
    }
    if !by_column.is_empty() {
        ensure!(!rows.is_empty(), "--where leaves no row");
        notices.push(format!("--where kept {} of {}", rows.len(), counted(all, "row")));
    }
    Ok(rows)
}

/// The rows whose price cell holds an amount. Those that seem meant to, and do not, go to `bad`.
pub fn priced<'g>(
    table: &PriceTable<'g>,
    bad: &mut RejectedRows,
    notices: &mut Vec<String>,
) -> Result<Vec<Priced<'g>>, Error> {
    let (body, column, width) = (chosen(table, notices)?, table.price, table.columns.len());
    let last_priced =
        body.iter().rfind(|row| row.amount(column).is_some()).map_or(u32::MAX, |row| row.line);
    let (mut priced, mut unpriced, mut totals) = (Vec::<Priced>::new(), Vec::new(), Vec::new());
    let mut sum = 0.0;
    for row in body {
        // An unquoted comma moves every later cell along.
        let is_split =
            row.fields > width && is_split_number(row.cell(column), row.cell(column + 1));
        if table.grid.split_at_commas && (is_split || (row.width > width && row.has_number())) {
            bad.add(row, || format!("line {} has {} cells where {width} are expected (put quotes around a name or price with a comma)", row.line, row.fields));
            continue;
        }
        let is_footnote = row.line > last_priced
            && (row.cell(0).ends_with(':') || row.cell(column).starts_with(char::is_alphabetic));
        let is_remark = is_footnote
            || (row.cell(0).starts_with('#') && !row.cell(0)[1..].starts_with(char::is_numeric))
            || (row.filled() == 1 && width > 1);
        let repeats_header = table.header.is_some_and(|header| header.cells().eq(row.cells()));
        match row.value(column) {
            _ if repeats_header => unpriced.push(row),
            CellValue::Amount(amount) => {
                let size = amount.size();
                let equals_sum = priced.len() > 1 && (size - sum).abs() < SUM_TOLERANCE * sum;
                if is_total_row(row, table, equals_sum) {
                    totals.push(row);
                } else {
                    sum += size;
                    let is_stored = row.is_stored_number(column);
                    priced.push((row, if is_stored { amount.stored() } else { amount }));
                }
            }
            CellValue::Range => bad.add_cell(row, column, "is a range, not one price"),
            CellValue::NotFinite => bad.add_cell(row, column, "is not a finite number"),
            CellValue::Other if !is_remark => bad.add_cell(row, column, "is not a price"),
            CellValue::Empty | CellValue::Words | CellValue::Other => unpriced.push(row),
        }
    }
    // A number beside an empty price, in a column that otherwise has none, has slipped.
    for beside in [column.checked_sub(1), Some(column + 1)].into_iter().flatten() {
        let has_header = table.header.is_some_and(|header| !header.cell(beside).is_empty());
        let has_slipped = |row: &mut GridRow| {
            row.amount(beside).is_some() && (!has_header || row.cell(beside).contains(['.', ',']))
        };
        let has_amount = |(row, _): &Priced| row.amount(beside).is_some();
        if !unpriced.is_empty() && !priced.is_empty() && !priced.iter().any(has_amount) {
            for row in unpriced.extract_if(.., has_slipped) {
                bad.add_cell(row, beside, "is beside the price column (line the cells up)");
            }
        }
    }
    // A footer such as `Updated, 2024` would otherwise become by far the dearest product.
    let mut others = priced.iter().filter(|(row, _)| !is_year(row.cell(column))).peekable();
    if others.peek().is_some() && others.all(|(_, amount)| amount.size() < SMALL_PRICE) {
        for (row, _) in priced.extract_if(.., |(row, _)| is_year(row.cell(column))) {
            let problem = format!("looks like a year (write {}.00 for a price)", row.cell(column));
            bad.add_cell(row, column, problem);
        }
    }
    notices.extend(RejectedRows::of(unpriced).skipped("with no price"));
    notices.extend(RejectedRows::of(totals).skipped("of totals"));
    Ok(priced)
}

/// A total says that it is one, or has no name and equals the sum of the prices above it.
fn is_total_row(row: GridRow, table: &PriceTable, equals_sum: bool) -> bool {
    let is_variant =
        || table.columns.iter().any(|c| c.topic == Topic::Variant && !row.cell(c.index).is_empty());
    match table.names.first().map(|&name| row.cell(name)) {
        Some("") => row.cells().any(is_total) || (equals_sum && !is_variant()),
        Some(name) => is_total(name),
        None => row.cells().any(is_total),
    }
}
