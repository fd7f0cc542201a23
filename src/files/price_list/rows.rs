//! Which rows are products. The others are skipped with a notice, or refused.

use super::amount::{Amount, Content, is_split_number, is_year};
use super::grid::{Grid, Row};
use super::layout::Layout;
use super::words::is_total;
use crate::error::{Error, ensure, invalid};
use crate::text::counted;

pub type Priced<'g> = (Row<'g>, Amount);

pub fn priced<'g>(
    grid: &'g Grid,
    layout: &Layout,
    notices: &mut Vec<String>,
) -> Result<Vec<Priced<'g>>, Error> {
    let column = layout.price;
    let body = || grid.rows().skip(layout.above);
    let amount_at =
        |row: Row, column: usize| matches!(Content::of(row.cell(column)), Content::Amount(_));
    let last_priced =
        body().rev().find(|&row| amount_at(row, column)).map_or(u32::MAX, |row| row.line);
    let (mut priced, mut unpriced, mut totals) = (Vec::<Priced>::new(), Vec::new(), Vec::new());
    let mut sum = 0.0;
    for row in body() {
        if grid.split_at_commas {
            check_width(row, layout)?;
        }
        let name = layout.name.map(|name| row.cell(name));
        let is_footnote = row.line > last_priced
            && (row.cell(0).ends_with(':') || row.cell(column).starts_with(char::is_alphabetic));
        let is_remark =
            is_footnote || row.cell(0).starts_with('#') || (row.filled() == 1 && layout.width > 1);
        let refuse =
            |problem: &str| Err(invalid!("{} {problem}, or delete the row", row.place(column)));
        match Content::of(row.cell(column)) {
            _ if layout.header.is_some_and(|header| header.cells().eq(row.cells())) => {
                unpriced.push(row)
            }
            content @ Content::Amount(amount) => {
                let size = content.size().unwrap_or(0.0);
                let is_sum = match name {
                    Some("") => {
                        row.cells().any(is_total)
                            || (priced.len() > 1 && (size - sum).abs() < 1e-6 * sum)
                    }
                    Some(name) => is_total(name),
                    None => row.cells().any(is_total),
                };
                if is_sum {
                    totals.push(row);
                } else {
                    sum += size;
                    priced.push((
                        row,
                        if row.is_stored_number(column) { amount.stored() } else { amount },
                    ));
                }
            }
            Content::Range => return refuse("is a range; write one price"),
            Content::NotFinite => return refuse("is not a finite number; write a price"),
            Content::Other if !is_remark => {
                return refuse("is not a price; write one number, with or without its currency");
            }
            Content::Empty | Content::Words | Content::Other => unpriced.push(row),
        }
    }
    ensure!(
        !priced.is_empty(),
        "column {} has no price in it; fill it in or choose another with --column, and if it holds formulas, open and save the workbook once",
        column + 1
    );
    // A number beside an empty price, in a column that otherwise has none, has slipped.
    for beside in [column.checked_sub(1), Some(column + 1)].into_iter().flatten() {
        let has_header = layout.header.is_some_and(|header| !header.cell(beside).is_empty());
        let has_slipped = |row: &&Row| {
            amount_at(**row, beside) && (!has_header || row.cell(beside).contains(['.', ',']))
        };
        if let Some(row) = unpriced
            .iter()
            .find(has_slipped)
            .filter(|_| !priced.iter().any(|&(row, _)| amount_at(row, beside)))
        {
            return Err(invalid!(
                "{} is beside the price column; line the cells up, and put quotes around a name with a comma",
                row.place(beside)
            ));
        }
    }
    check_years(&priced, column)?;
    notices.extend(
        [skipped(&unpriced, "with no price"), skipped(&totals, "of totals")].into_iter().flatten(),
    );
    Ok(priced)
}

/// An unquoted comma moves every later cell along.
fn check_width(row: Row, layout: &Layout) -> Result<(), Error> {
    let is_split = row.fields > layout.width
        && is_split_number(row.cell(layout.price), row.cell(layout.price + 1));
    ensure!(
        !(is_split || (row.width > layout.width && row.has_number())),
        "{}: the line has {} cells where {} are expected; put quotes around a name or price that has a comma in it",
        row.place(layout.price + 1),
        row.fields,
        layout.width
    );
    Ok(())
}

/// A footer such as `Updated, 2024` would otherwise become by far the dearest product.
fn check_years(priced: &[Priced], column: usize) -> Result<(), Error> {
    let (years, others): (Vec<&Priced>, Vec<&Priced>) =
        priced.iter().partition(|(row, _)| is_year(row.cell(column)));
    let is_small =
        |(_, amount): &&Priced| Content::Amount(*amount).size().is_some_and(|size| size < 100.0);
    match years.first() {
        Some((row, _)) if !others.is_empty() && others.iter().all(is_small) => Err(invalid!(
            "{} looks like a year; delete the row, or write it as {}.00 if it is a price",
            row.place(column),
            row.cell(column)
        )),
        _ => Ok(()),
    }
}

fn skipped(rows: &[Row], kind: &str) -> Option<String> {
    let lines: Vec<String> = rows.iter().take(5).map(|row| row.line.to_string()).collect();
    let (noun, more) =
        (if rows.len() == 1 { "line" } else { "lines" }, if rows.len() > 5 { ", ..." } else { "" });
    (!rows.is_empty()).then(|| {
        format!("skipped {} {kind} ({noun} {}{more})", counted(rows.len(), "row"), lines.join(", "))
    })
}
