//! The price column as a whole: one decimal mark, one currency, and no cell misread.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use super::amount::DecimalMark;
use super::grid::{GridRow, quoted};
use super::rows::{self, Priced, RejectedRows};
use super::table::PriceTable;
use super::words::{currency, currency_in_header};
use crate::error::{Error, ensure, invalid};
use crate::problems::pricing::Price;
use crate::text::Label;

/// A row with a usable price.
pub struct Sale<'g> {
    pub row: GridRow<'g>,
    pub price: f64,
    /// Empty until `naming` fills it in.
    pub name: Label,
}

/// The rows that can be used, and their currency.
pub fn read<'g>(
    table: &PriceTable<'g>,
    notices: &mut Vec<String>,
) -> Result<(Vec<Sale<'g>>, &'static str), Error> {
    let PriceTable { grid, choices, price: column, .. } = *table;
    let (mut bad, mut free) = (RejectedRows::default(), Vec::new());
    let mut priced = rows::priced(table, &mut bad, notices)?;
    let currency = one_currency(&mut priced, table, &mut bad)?;
    let mark =
        choices.decimal.map_or_else(|| decimal_mark(&priced, column, currency, notices), Ok)?;
    let (mut sales, mut stray) = (Vec::with_capacity(priced.len()), None);
    for (row, amount) in priced {
        // A cell that can be read in only one way is read in that way.
        let other = || {
            let value = DecimalMark::ALL.iter().find_map(|&mark| amount.under(mark))?;
            stray.get_or_insert((row, value));
            Some(value)
        };
        let value = amount.under(mark).or_else(other).unwrap_or(f64::NAN);
        match Price::try_from(value) {
            Ok(price) => sales.push(Sale { row, price: price.into(), name: Label::default() }),
            Err(_) if value == 0.0 => free.push(row),
            Err(error) => bad.add(row, || format!("{}: {error}", row.place(column))),
        }
    }
    notices.extend(bad.refuse_or_skip(choices.skip_bad_rows, !sales.is_empty())?);
    let formula_hint = "; if it holds formulas, open and save the workbook once";
    ensure!(
        !sales.is_empty(),
        "column {} has no price above 0 in it; fill it in{}{}",
        column + 1,
        if table.columns.len() > 1 { ", or choose another with --column" } else { "" },
        if grid.has_formulas { formula_hint } else { "" }
    );
    notices.extend(RejectedRows::of(free).skipped("with a price of zero"));
    notices.extend(stray.map(|(row, value)| {
        format!("not every price has a decimal {mark}: read {} as {value}", row.place(column))
    }));
    Ok((sales, currency))
}

/// The currency in the table's currency column, whose cells must agree.
fn declared_currency(priced: &[Priced], table: &PriceTable) -> Result<Option<&'static str>, Error> {
    let Some(column) = table.currency else { return Ok(None) };
    let mut rows = priced.iter().map(|&(row, _)| row).filter(|row| !row.cell(column).is_empty());
    let Some(first) = rows.next() else { return Ok(None) };
    let declared = first.cell(column);
    let code = |cell: &str| currency(cell).map_or_else(|| cell.to_uppercase(), str::to_owned);
    let differs = |cell: &str| cell != declared && code(cell) != code(declared);
    let Some(other) = rows.find(|row| differs(row.cell(column))) else {
        return Ok(currency(declared));
    };
    let filter = format!("{}={declared}", table.columns[column].header);
    let filter = if filter.contains([' ', '$']) { format!("'{filter}'") } else { filter };
    let (first, other) = (first.place(column), other.place(column));
    Err(invalid!("mixed currencies: {first} and {other}; pick one, as with --where {filter}"))
}

/// The list's currency. Rows whose sign is not the commonest are moved to `bad`.
fn one_currency(
    priced: &mut Vec<Priced>,
    table: &PriceTable,
    bad: &mut RejectedRows,
) -> Result<&'static str, Error> {
    let declared = declared_currency(priced, table)?;
    let mut signs = BTreeMap::new();
    for (sign, line) in priced.iter().filter_map(|(row, it)| Some((it.currency?, row.line))) {
        signs.entry(sign).or_insert((0, line)).0 += 1;
    }
    let usual = signs.into_iter().max_by_key(|&(_, (count, line))| (count, Reverse(line)));
    if let Some((sign, (_, line))) = usual {
        let is_foreign = |(_, amount): &mut Priced| amount.currency.is_some_and(|own| own != sign);
        for (row, _) in priced.extract_if(.., is_foreign) {
            bad.add_cell(row, table.price, format_args!("and line {line} have mixed currencies"));
        }
    }
    let in_header = table.header.and_then(|header| currency_in_header(header.cell(table.price)));
    Ok(usual.map(|(sign, _)| sign).or(declared).or(in_header).unwrap_or(""))
}

fn decimal_mark(
    priced: &[Priced],
    column: usize,
    currency: &str,
    notices: &mut Vec<String>,
) -> Result<DecimalMark, Error> {
    // A cell that has no reading with one mark is evidence for the other.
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
    let groups_thousands = point > comma && doubtful.all(|(_, point, comma)| point > comma);
    if points == 0 && matches!(currency, "¥" | "£" | "$") && groups_thousands {
        notices.push(format!("read {} as {point}", quoted(row.cell(column))));
        return Ok(DecimalMark::Point);
    }
    Err(invalid!(
        "{} could be {point} or {comma}; pass --decimal point for {point}, or --decimal comma for {comma}",
        row.place(column)
    ))
}
