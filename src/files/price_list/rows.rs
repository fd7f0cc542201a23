//! Which rows have a price. The others are left out with a notice, or are bad.

use std::collections::BTreeSet;

use super::amount::{Amount, CellValue, is_split_number, is_year};
use super::choices::Choices;
use super::grid::{Grid, GridRow, quoted};
use super::schema::Schema;
use super::words::{Topic, is_total};
use crate::error::{Error, ensure, invalid};
use crate::text::counted;

/// How many rows a message names.
const SHOWN: usize = 5;

pub type Priced<'g> = (GridRow<'g>, Amount);

/// Rows of one kind: how many, and the first few by line, each with what there is to say of it.
#[derive(Default)]
pub struct RejectedRows {
    count: usize,
    first: BTreeSet<(u32, String)>,
}

impl RejectedRows {
    pub fn add(&mut self, row: GridRow) {
        self.add_with_reason(row, String::new);
    }

    pub fn add_with_reason(&mut self, row: GridRow, why: impl FnOnce() -> String) {
        self.count += 1;
        if self.first.len() < SHOWN || self.first.last().is_some_and(|last| row.line < last.0) {
            self.first.insert((row.line, why()));
            self.first.split_off(
                &self.first.iter().nth(SHOWN).cloned().unwrap_or((u32::MAX, String::new())),
            );
        }
    }

    /// `skipped 2 rows with no price (lines 3, 5)`.
    pub fn skipped(&self, kind: &str) -> Option<String> {
        let lines: Vec<String> = self.first.iter().map(|row| row.0.to_string()).collect();
        let (noun, more) = (
            if self.count == 1 { "line" } else { "lines" },
            if self.count > SHOWN { ", ..." } else { "" },
        );
        (self.count > 0).then(|| {
            format!(
                "skipped {} {kind} ({noun} {}{more})",
                counted(self.count, "row"),
                lines.join(", ")
            )
        })
    }

    /// Refuses the file for these bad rows, unless they are to be skipped and others are left.
    pub fn refuse_or_skip(
        &self,
        skip: bool,
        are_others_left: bool,
        notices: &mut Vec<String>,
    ) -> Result<(), Error> {
        let reasons: Vec<&str> = self.first.iter().map(|row| &*row.1).collect();
        ensure!(
            self.count == 0 || (skip && are_others_left),
            "{} cannot be used: {}{}. {}",
            counted(self.count, "row"),
            reasons.join("; "),
            if self.count > SHOWN { "; ..." } else { "" },
            if are_others_left {
                "Correct the file, or pass --skip-bad-rows"
            } else {
                "No other row has a price"
            }
        );
        notices.extend(self.skipped("that cannot be used"));
        Ok(())
    }
}

/// The rows of data that `--where` lets through. Values for one column are alternatives.
fn chosen<'g>(
    grid: &'g Grid,
    schema: &Schema,
    choices: &Choices,
    notices: &mut Vec<String>,
) -> Result<Vec<GridRow<'g>>, Error> {
    let mut rows: Vec<GridRow> = grid.rows().skip(schema.above).collect();
    let (all, columns) = (
        rows.len(),
        choices
            .filters
            .iter()
            .map(|filter| schema.named(&filter.column, "--where"))
            .collect::<Result<Vec<_>, _>>()?,
    );
    for column in BTreeSet::from_iter(&columns) {
        let filters = choices.filters.iter().zip(&columns).filter(|(_, own)| *own == column);
        let filters: Vec<_> =
            filters.map(|(filter, _)| (filter, filter.value.to_lowercase())).collect();
        for (filter, value) in filters.iter().filter(|(filter, _)| filter.keeps) {
            if !rows.iter().any(|row| row.cell(*column).to_lowercase() == *value) {
                let values: BTreeSet<&str> =
                    rows.iter().take(100_000).map(|row| row.cell(*column)).collect();
                let values: Vec<String> = values.into_iter().take(12).map(quoted).collect();
                return Err(invalid!(
                    "--where {filter} matches no row; {} has such values as {}",
                    schema.label(*column),
                    values.join(", ")
                ));
            }
        }
        let keeps_others = filters.iter().all(|(filter, _)| !filter.keeps);
        rows.retain(|row| {
            let cell = row.cell(*column).to_lowercase();
            filters
                .iter()
                .rfind(|(_, value)| *value == cell)
                .map_or(keeps_others, |(filter, _)| filter.keeps)
        });
    }
    if !columns.is_empty() {
        ensure!(!rows.is_empty(), "--where leaves no row");
        notices.push(format!("--where kept {} of {}", rows.len(), counted(all, "row")));
    }
    Ok(rows)
}

pub fn priced<'g>(
    grid: &'g Grid,
    schema: &Schema,
    choices: &Choices,
    bad: &mut RejectedRows,
    notices: &mut Vec<String>,
) -> Result<Vec<Priced<'g>>, Error> {
    let (body, column, width) =
        (chosen(grid, schema, choices, notices)?, schema.price, schema.columns.len());
    let amount_at = |row: GridRow, column: usize| {
        matches!(CellValue::of(row.cell(column)), CellValue::Amount(_))
    };
    let last_priced =
        body.iter().rfind(|&&row| amount_at(row, column)).map_or(u32::MAX, |row| row.line);
    let (mut priced, mut unpriced, mut totals, mut sum) =
        (Vec::<Priced>::new(), Vec::new(), RejectedRows::default(), 0.0);
    for row in body {
        // An unquoted comma moves every later cell along.
        let is_split =
            row.fields > width && is_split_number(row.cell(column), row.cell(column + 1));
        if grid.split_at_commas && (is_split || (row.width > width && row.has_number())) {
            bad.add_with_reason(row, || format!("line {} has {} cells where {width} are expected (put quotes around a name or price with a comma)", row.line, row.fields));
            continue;
        }
        let is_footnote = row.line > last_priced
            && (row.cell(0).ends_with(':') || row.cell(column).starts_with(char::is_alphabetic));
        let is_remark = is_footnote
            || (row.cell(0).starts_with('#') && !row.cell(0)[1..].starts_with(char::is_numeric))
            || (row.filled() == 1 && width > 1);
        let mut refuse =
            |problem: &str| bad.add_with_reason(row, || format!("{} {problem}", row.place(column)));
        match CellValue::of(row.cell(column)) {
            _ if schema.header.is_some_and(|header| header.cells().eq(row.cells())) => {
                unpriced.push(row)
            }
            content @ CellValue::Amount(amount) => {
                let size = content.size().unwrap_or(0.0);
                let is_variant = || {
                    schema.columns.iter().any(|other| {
                        other.topic == Topic::Variant && !row.cell(other.index).is_empty()
                    })
                };
                let is_sum = match schema.names.first().map(|&name| row.cell(name)) {
                    Some("") => {
                        row.cells().any(is_total)
                            || (priced.len() > 1
                                && (size - sum).abs() < 1e-6 * sum
                                && !is_variant())
                    }
                    Some(name) => is_total(name),
                    None => row.cells().any(is_total),
                };
                if is_sum {
                    totals.add(row);
                } else {
                    sum += size;
                    priced.push((
                        row,
                        if row.is_stored_number(column) { amount.stored() } else { amount },
                    ));
                }
            }
            CellValue::Range => refuse("is a range, not one price"),
            CellValue::NotFinite => refuse("is not a finite number"),
            CellValue::Other if !is_remark => refuse("is not a price"),
            CellValue::Empty | CellValue::Words | CellValue::Other => unpriced.push(row),
        }
    }
    // A number beside an empty price, in a column that otherwise has none, has slipped.
    for beside in [column.checked_sub(1), Some(column + 1)].into_iter().flatten() {
        let has_header = schema.header.is_some_and(|header| !header.cell(beside).is_empty());
        let has_slipped = |row: &mut GridRow| {
            amount_at(*row, beside) && (!has_header || row.cell(beside).contains(['.', ',']))
        };
        if !unpriced.is_empty()
            && !priced.is_empty()
            && !priced.iter().any(|&(row, _)| amount_at(row, beside))
        {
            for row in unpriced.extract_if(.., has_slipped) {
                bad.add_with_reason(row, || {
                    format!("{} is beside the price column (line the cells up)", row.place(beside))
                });
            }
        }
    }
    // A footer such as `Updated, 2024` would otherwise become by far the dearest product.
    let mut others = priced.iter().filter(|(row, _)| !is_year(row.cell(column))).peekable();
    if others.peek().is_some()
        && others
            .all(|(_, amount)| CellValue::Amount(*amount).size().is_some_and(|size| size < 100.0))
    {
        for (row, _) in priced.extract_if(.., |(row, _)| is_year(row.cell(column))) {
            bad.add_with_reason(row, || {
                format!(
                    "{} looks like a year (write {}.00 for a price)",
                    row.place(column),
                    row.cell(column)
                )
            });
        }
    }
    let mut empty = RejectedRows::default();
    unpriced.into_iter().for_each(|row| empty.add(row));
    notices.extend(
        [empty.skipped("with no price"), totals.skipped("of totals")].into_iter().flatten(),
    );
    Ok(priced)
}
