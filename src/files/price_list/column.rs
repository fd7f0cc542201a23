//! The price column as a whole: one decimal mark, one currency, and no cell misread.

use super::amount::DecimalMark;
use super::grid::{Grid, Row, quoted};
use super::layout::Layout;
use super::rows::{self, Priced};
use super::words::{currency, currency_in_header};
use crate::error::{Error, invalid};
use crate::problems::pricing::Price;
use crate::text::Label;

pub struct Prices {
    /// Each with its name, which may be empty.
    pub rows: Vec<(Label, Price)>,
    pub currency: &'static str,
}

pub fn read(
    grid: &Grid,
    layout: &Layout,
    told: Option<DecimalMark>,
    notices: &mut Vec<String>,
) -> Result<Prices, Error> {
    let column = layout.price;
    let priced = rows::priced(grid, layout, notices)?;
    let currency = one_currency(&priced, layout)?;
    let mark = match told {
        Some(mark) => mark,
        None => decimal_mark(&priced, column, currency, notices)?,
    };
    let price = |&(row, amount): &Priced| {
        let value = amount.under(mark);
        let value = value.ok_or_else(|| {
            invalid!(
                "{} is not a number with a decimal {mark}; correct it, or change --decimal",
                row.place(column)
            )
        })?;
        let price = Price::try_from(value).map_err(|error| {
            invalid!("{}: {error}; correct it or delete the row", row.place(column))
        })?;
        Ok((Label::new(layout.name.map_or("", |name| row.cell(name))), price))
    };
    Ok(Prices { rows: priced.iter().map(price).collect::<Result<_, Error>>()?, currency })
}

fn one_currency(priced: &[Priced], layout: &Layout) -> Result<&'static str, Error> {
    let mixed = |a: String, b: String| {
        invalid!("mixed currencies: {a} and {b}; convert the prices to one currency")
    };
    let mut signs = priced.iter().filter_map(|&(row, amount)| Some((row, amount.currency?)));
    let first = signs.next();
    if let Some((first, sign)) = first
        && let Some((other, _)) = signs.find(|&(_, other)| other != sign)
    {
        return Err(mixed(first.place(layout.price), other.place(layout.price)));
    }
    let mut declared = None;
    if let Some(column) = layout.currency {
        let code = |row: Row| {
            currency(row.cell(column))
                .map_or_else(|| row.cell(column).to_uppercase(), str::to_owned)
        };
        let mut rows =
            priced.iter().map(|&(row, _)| row).filter(|row| !row.cell(column).is_empty());
        if let Some(first) = rows.next() {
            if let Some(other) = rows.find(|&row| code(row) != code(first)) {
                return Err(mixed(first.place(column), other.place(column)));
            }
            declared = currency(first.cell(column));
        }
    }
    let in_header = layout.header.and_then(|header| currency_in_header(header.cell(layout.price)));
    Ok(first.map(|(_, sign)| sign).or(declared).or(in_header).unwrap_or(""))
}

fn decimal_mark(
    priced: &[Priced],
    column: usize,
    currency: &str,
    notices: &mut Vec<String>,
) -> Result<DecimalMark, Error> {
    let rules_out = |mark| priced.iter().find(|(_, amount)| amount.under(mark).is_none());
    match (rules_out(DecimalMark::Comma), rules_out(DecimalMark::Point)) {
        (Some((point, _)), Some((comma, _))) => Err(invalid!(
            "{} has a decimal point but {} has a decimal comma; write all prices the same way",
            point.place(column),
            comma.place(column)
        )),
        (Some(_), None) => Ok(DecimalMark::Point),
        (None, Some(_)) => Ok(DecimalMark::Comma),
        (None, None) => {
            let readings = priced.iter().filter_map(|(row, amount)| {
                Some((row, amount.under(DecimalMark::Point)?, amount.under(DecimalMark::Comma)?))
            });
            let mut doubtful = readings.filter(|(_, point, comma)| point != comma);
            let Some((row, point, comma)) = doubtful.next() else { return Ok(DecimalMark::Point) };
            // Nobody writes yen, pounds or dollars with a decimal comma and three places.
            if matches!(currency, "¥" | "£" | "$")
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
    }
}
