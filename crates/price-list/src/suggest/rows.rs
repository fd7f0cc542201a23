//! Suggests which rows hold no product: titles, notes, repeated headers and summaries. It also asks
//! about rows that would fit the mapping, but are probably not what they seem.

use std::collections::HashMap;

use zoview_text::counted;

use super::shapes::{is_period, is_recent_year};
use super::summaries;
use super::survey::Survey;
use super::words::{NOT_SELLING, Role, SummaryLabel, Words, role, summary_label};
use crate::cell::amount::{Amount, CellValue};
use crate::message::first_few;
use crate::read::prices::offer_kinds;
use crate::source::grid::{Cell, GridRow};
use crate::{Layout, Mapping, Message, Result, RowUse};

/// If every other price is below this, one that reads as a year is more likely a footer.
const SMALL_PRICE: f64 = 100.0;

/// Sets the rows that the mapping leaves out. `passing` tells which rows pass the filters.
pub fn suggest(
    survey: &Survey,
    passing: &[bool],
    mapping: &mut Mapping,
    notices: &mut Vec<Message>,
) -> Result<()> {
    let (table, is_list) = (&survey.table, survey.layout == Layout::List);
    if table.header.is_none() {
        mapping.rows_left_out.extend((0..survey.first_row).map(|row| (row, RowUse::Title)));
    }
    let has_price =
        |row: &GridRow| survey.prices.iter().any(|&at| row.value(at).amount().is_some());
    let (priced, unpriced): (Vec<GridRow>, Vec<GridRow>) = survey.body().partition(has_price);
    let repeats_header = |row: GridRow| table.header.is_some_and(|top| top.cells().eq(row.cells()));
    let (first, last) = (priced.first(), priced.last());
    let mut suspects = Vec::new();

    for &row in unpriced.iter().filter(|row| passing[row.index]) {
        let (start, price) = (row.cell(0), row.cell(survey.prices[0]));
        let is_footnote = last.is_some_and(|last| row.index > last.index)
            && (start.ends_with(':') || price.starts_with(char::is_alphabetic));
        let is_note = is_footnote
            || start.strip_prefix('#').is_some_and(|tag| !tag.starts_with(char::is_numeric))
            || (row.filled().count() == 1 && table.width > 1)
            // Units, sources and release dates stand between a series' header and its prices.
            || (!is_list && first.is_some_and(|first| row.index < first.index));
        let has_digits = survey.prices.iter().any(|&at| row.value(at) == CellValue::Other);
        if repeats_header(row) {
            mapping.rows_left_out.push((row.index, RowUse::Note));
        } else if !is_list && table.header.is_some_and(|top| top.filled().next() == Some(start)) {
            suspects.push((row.at(0), "heads a second table; keep one"));
        } else if is_note && has_digits {
            mapping.rows_left_out.push((row.index, RowUse::Note));
        }
    }
    suspects.extend(under_other_headers(survey, &unpriced));
    if !unpriced.is_empty() && survey.choices.column.is_none() {
        suspects.extend(slipped(survey, &priced, &unpriced));
    }

    let mut products = Vec::with_capacity(priced.len());
    let undated = column_of_row_dates(survey);
    for row in priced {
        // In place of a date, `% change` and `Year ago` sum up the other rows.
        let sums_up = undated.map(|time| row.cell(time)).is_some_and(|when| {
            let has_no_digit = !when.is_empty() && !when.contains(char::is_numeric);
            (has_no_digit && !is_period(when)) || summary_label(when) > SummaryLabel::No
        });
        if repeats_header(row) {
            mapping.rows_left_out.push((row.index, RowUse::Note));
        } else if sums_up {
            mapping.rows_left_out.push((row.index, RowUse::Summary));
        } else {
            products.push(row);
        }
    }
    let summaries = summaries::find_rows(survey, &products, passing, mapping.decimal, notices)?;
    mapping.rows_left_out.extend(summaries.iter().map(|&row| (row, RowUse::Summary)));
    products.retain(|row| passing[row.index] && !summaries.contains(&row.index));

    suspects.extend(years_among_small_prices(survey, &products));
    suspects.retain(|(cell, _)| passing[cell.row.index]);
    if !suspects.is_empty() && !mapping.skip_bad_rows {
        let count = counted(suspects.len(), "row");
        let problems = suspects.iter().map(|(cell, problem)| format!("{cell} {problem}"));
        let refusal =
            Message::new(format!("{count} cannot be used: {}", first_few(problems, "; ")))
                .offer_to_skip(suspects.len());
        let slipped_to = suspects.first().map(|(cell, _)| cell.column);
        let is_new = |column: &usize| survey.other_numbers().contains(column);
        return Err(survey.offer_columns(refusal, &Vec::from_iter(slipped_to.filter(is_new))));
    }
    mapping.rows_left_out.extend(suspects.iter().map(|(cell, _)| (cell.row.index, RowUse::Bad)));
    check_kinds(survey, &products)
}

/// Returns the column of dates, if each row is a date and not a product.
fn column_of_row_dates(survey: &Survey) -> Option<usize> {
    let time = *survey.times.first()?;
    let has_digits = |cell: &str| cell.contains(char::is_numeric) || is_period(cell);
    let column = &survey.columns[time];
    let is_dated = column.texts().take(1).any(has_digits) || column.seems(has_digits);
    (survey.names.is_empty() && is_dated).then_some(time)
}

/// Finds the rows of any further table that has its prices in another column. Its header is among
/// the `unpriced` rows.
fn under_other_headers<'g>(
    survey: &Survey<'g>,
    unpriced: &[GridRow],
) -> Vec<(Cell<'g>, &'static str)> {
    let (price, mut found) = (survey.prices[0], Vec::new());
    let header = survey.table.header(price);
    let heads_prices = |cell: &str| {
        let is_selling = role(cell) == Role::Price && !Words::of(cell).any(&[NOT_SELLING]);
        !cell.is_empty() && (cell.eq_ignore_ascii_case(header) || is_selling)
    };
    let is_header = |row: &&GridRow| {
        let below = survey.table.grid.rows_from(row.index + 1).next();
        let is_over_number =
            |at: usize| below.is_some_and(|next| next.value(at).amount().is_some());
        !row.has_number()
            && row.filled().count() > 1
            && (0..row.width).any(|at| is_over_number(at) && heads_prices(row.cell(at)))
    };
    let mut headers = unpriced.iter().filter(is_header).peekable();
    if survey.layout != Layout::List || header.is_empty() || headers.peek().is_none() {
        return found;
    }
    let mut has_moved = false;
    for row in survey.body() {
        if headers.next_if(|top| top.index == row.index).is_some() {
            has_moved = !heads_prices(row.cell(price));
        } else if has_moved {
            found.push((row.at(price), "is in a second table, whose prices are in another column"));
        }
    }
    found
}

/// Finds the numbers that stand beside an empty price, in a column that otherwise has none.
fn slipped<'g>(
    survey: &Survey,
    priced: &[GridRow],
    unpriced: &[GridRow<'g>],
) -> Vec<(Cell<'g>, &'static str)> {
    let (price, mut found) = (survey.prices[0], Vec::new());
    let is_paid = |row: &GridRow| row.value(price).amount().is_some_and(|paid| paid.size() > 0.0);
    if !priced.iter().any(is_paid) {
        return found;
    }
    for beside in [price.checked_sub(1), Some(price + 1)].into_iter().flatten() {
        let has_amount = |row: &GridRow| row.value(beside).amount().is_some();
        if priced.iter().any(has_amount) {
            continue;
        }
        let has_header = !survey.table.header(beside).is_empty();
        for row in unpriced.iter().filter(|row| has_amount(row)) {
            if !has_header || row.cell(beside).contains(['.', ',']) {
                found.push((row.at(beside), "is beside the column of prices, and not in it"));
            }
        }
    }
    found
}

/// Finds footers such as `Updated, 2024`, which would become by far the dearest products.
fn years_among_small_prices<'g>(
    survey: &Survey,
    rows: &[GridRow<'g>],
) -> Vec<(Cell<'g>, &'static str)> {
    let cells = || rows.iter().flat_map(|row| survey.prices.iter().map(|&column| row.at(column)));
    let years: Vec<Cell> = cells().filter(|cell| is_recent_year(cell.text())).collect();
    let others = cells().filter(|cell| !is_recent_year(cell.text()));
    let mut sizes =
        others.filter_map(|cell| cell.row.value(cell.column).amount()).map(Amount::size);
    let is_small = |size: f64| size < SMALL_PRICE;
    if years.is_empty() || !sizes.next().is_some_and(is_small) || !sizes.all(is_small) {
        return Vec::new();
    }
    years.into_iter().map(|cell| (cell, "looks like a year (add .00 to a price)")).collect()
}

/// In a table with a column for each product, asks which rows to keep if those of one date differ
/// in kind, as levels and changes do.
fn check_kinds(survey: &Survey, rows: &[GridRow]) -> Result<()> {
    let (Layout::ProductsAcross, Some(&time)) = (survey.layout, survey.times.first()) else {
        return Ok(());
    };
    for kind in survey.others().filter(|column| column.is_text() && !column.is_transactional()) {
        let mut by_date = HashMap::new();
        for cell in rows.iter().map(|row| row.at(kind.index)).filter(|cell| !cell.text().is_empty())
        {
            let first = *by_date.entry(cell.row.cell(time)).or_insert(cell);
            if first.text() != cell.text() {
                let question = Message::new(format!("{first} and {cell} share a date"));
                return Err(offer_kinds(question, &[first, cell], &survey.table));
            }
        }
    }
    Ok(())
}
