//! The price column as a whole: one decimal mark, one currency, and no cell misread.

use std::collections::BTreeMap;

use super::amount::DecimalMark;
use super::choices::Choices;
use super::grid::{Grid, GridRow, quoted};
use super::rows::{self, Priced, RejectedRows};
use super::schema::Schema;
use super::words::{currency, currency_in_header};
use crate::error::{Error, ensure, invalid};
use crate::problems::pricing::Price;

/// A row with its price.
pub type Sale<'g> = (GridRow<'g>, f64);

/// The rows that can be used, and their currency.
pub fn read<'g>(
    grid: &'g Grid,
    schema: &Schema,
    choices: &Choices,
    notices: &mut Vec<String>,
) -> Result<(Vec<Sale<'g>>, &'static str), Error> {
    let (column, mut bad, mut free) =
        (schema.price, RejectedRows::default(), RejectedRows::default());
    let mut priced = rows::priced(grid, schema, choices, &mut bad, notices)?;
    let currency = one_currency(&mut priced, schema, &mut bad)?;
    let mark =
        choices.decimal.map_or_else(|| decimal_mark(&priced, column, currency, notices), Ok)?;
    let (mut sales, mut stray) = (Vec::with_capacity(priced.len()), None);
    for (row, amount) in priced {
        // A cell that can be read in only one way is read in that way.
        let other = || {
            DecimalMark::ALL
                .iter()
                .find_map(|&mark| amount.under(mark))
                .inspect(|&value| _ = stray.get_or_insert((row, value)))
        };
        let value = amount.under(mark).or_else(other).unwrap_or(f64::NAN);
        match Price::try_from(value) {
            Ok(price) => sales.push((row, price.into())),
            Err(_) if value == 0.0 => free.add(row),
            Err(error) => bad.add_with_reason(row, || format!("{}: {error}", row.place(column))),
        }
    }
    bad.refuse_or_skip(choices.skip_bad_rows, !sales.is_empty(), notices)?;
    ensure!(
        !sales.is_empty(),
        "column {} has no price above 0 in it; fill it in{}{}",
        column + 1,
        if schema.columns.len() > 1 { ", or choose another with --column" } else { "" },
        if grid.has_formulas {
            "; if it holds formulas, open and save the workbook once"
        } else {
            ""
        }
    );
    notices.extend(free.skipped("with a price of zero"));
    notices.extend(stray.map(|(row, value)| {
        format!("not every price has a decimal {mark}: read {} as {value}", row.place(column))
    }));
    Ok((sales, currency))
}

/// Rows whose sign is not the commonest are bad.
fn one_currency(
    priced: &mut Vec<Priced>,
    schema: &Schema,
    bad: &mut RejectedRows,
) -> Result<&'static str, Error> {
    let mut declared = None;
    if let Some(column) = schema.currency {
        let code = |row: GridRow| {
            currency(row.cell(column))
                .map_or_else(|| row.cell(column).to_uppercase(), str::to_owned)
        };
        let mut rows =
            priced.iter().map(|&(row, _)| row).filter(|row| !row.cell(column).is_empty());
        if let Some(first) = rows.next() {
            if let Some(other) =
                rows.find(|&row| row.cell(column) != first.cell(column) && code(row) != code(first))
            {
                let filter = format!("{}={}", schema.columns[column].header, first.cell(column));
                let filter =
                    if filter.contains([' ', '$']) { format!("'{filter}'") } else { filter };
                return Err(invalid!(
                    "mixed currencies: {} and {}; pick one, as with --where {filter}",
                    first.place(column),
                    other.place(column)
                ));
            }
            declared = currency(first.cell(column));
        }
    }
    let mut signs = BTreeMap::new();
    for (row, amount) in priced.iter() {
        amount.currency.into_iter().for_each(|sign| signs.entry(sign).or_insert((0, *row)).0 += 1);
    }
    let usual =
        signs.into_iter().max_by_key(|&(_, (count, first))| (count, std::cmp::Reverse(first.line)));
    if let Some((sign, (_, first))) = usual {
        for (row, _) in
            priced.extract_if(.., |(_, amount)| amount.currency.is_some_and(|other| other != sign))
        {
            bad.add_with_reason(row, || {
                format!("{} and line {} have mixed currencies", row.place(schema.price), first.line)
            });
        }
    }
    let in_header = schema.header.and_then(|header| currency_in_header(header.cell(schema.price)));
    Ok(usual.map(|(sign, _)| sign).or(declared).or(in_header).unwrap_or(""))
}

fn decimal_mark(
    priced: &[Priced],
    column: usize,
    currency: &str,
    notices: &mut Vec<String>,
) -> Result<DecimalMark, Error> {
    let [points, commas] = [DecimalMark::Comma, DecimalMark::Point]
        .map(|other| priced.iter().filter(|(_, amount)| amount.under(other).is_none()).count());
    let usual = if points >= commas { DecimalMark::Point } else { DecimalMark::Comma };
    let readings = priced.iter().filter_map(|(row, amount)| {
        Some((row, amount.under(DecimalMark::Point)?, amount.under(DecimalMark::Comma)?))
    });
    let mut doubtful = readings.filter(|(_, point, comma)| point != comma);
    // Cells that could be read either way follow the others, if those agree.
    let Some((row, point, comma)) = doubtful.next().filter(|_| (points > 0) == (commas > 0)) else {
        return Ok(usual);
    };
    // Nobody writes yen, pounds or dollars with a decimal comma and three places.
    if points == 0
        && matches!(currency, "¥" | "£" | "$")
        && point > comma
        && doubtful.all(|(_, point, comma)| point > comma)
    {
        notices.push(format!("read {} as {point}", quoted(row.cell(column))));
        return Ok(DecimalMark::Point);
    }
    Err(invalid!(
        "{} could be {point} or {comma}; pass --decimal point for {point}, or --decimal comma for {comma}",
        row.place(column)
    ))
}
