//! Reads all the prices together, so that they get one decimal mark and one currency.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use zoview_base::error::{ensure, invalid};
use zoview_base::price::Price;
use zoview_text::Label;

use super::amount::DecimalMark::{self, Comma, Point};
use super::rows::{self, BadRows, Priced, skipped};
use super::words::{Sign, currency, currency_in_header, has_word};
use super::{Cell, Layout, Notices, PriceTable, Result, Role, quoted};

/// A usable price.
pub struct Sale<'g> {
    pub cell: Cell<'g>,
    pub price: f64,
    /// Empty until `naming` fills it in.
    pub name: Label,
}

/// The rows that can be used, and their currency.
pub fn read<'g>(table: &PriceTable<'g>, notices: &mut Notices) -> Result<(Vec<Sale<'g>>, Sign)> {
    let (mut bad, mut free) = (BadRows::default(), Vec::new());
    let mut priced = rows::priced(table, &mut bad, notices)?;
    let currency = one_currency(&mut priced, table, &mut bad)?;
    let mark = decimal_mark(&priced, table, currency, notices)?;
    let (mut sales, mut stray) = (Vec::with_capacity(priced.len()), None);
    for (cell, amount) in priced {
        // A cell that can be read in only one way is read in that way.
        let value = amount.under(mark).unwrap_or_else(|| {
            stray.get_or_insert_with(|| format!("read {cell} as {}", amount.size()));
            amount.size()
        });
        match Price::try_from(value) {
            Ok(price) => sales.push(Sale { cell, price: price.into(), name: Label::default() }),
            Err(_) if value == 0.0 => free.push(cell.row.line),
            Err(error) => bad.add(cell, format_args!("is out of range: {error}")),
        }
    }
    notices.extend(bad.refuse_or_skip(table.choices.skip_bad_rows, !sales.is_empty())?);
    let advice = "fill it in or, if it has formulas, open and save it; or pass another --column";
    ensure!(!sales.is_empty(), "{} has no price above 0; {advice}", table.labels(&table.prices));
    notices.extend(skipped(free, "with a price of zero"));
    notices.extend(stray.map(|stray| format!("not every price has a decimal {mark}: {stray}")));
    Ok((sales, currency))
}

/// The currency in the table's currency column, whose cells must agree.
fn declared_currency(priced: &[Priced], table: &PriceTable) -> Result<Option<Sign>> {
    let Some(column) = table.others().find(|column| column.role == Role::Currency) else {
        return Ok(None);
    };
    let cells = priced.iter().map(|(price, _)| price.row.at(column.index));
    let mut cells = cells.filter(|cell| !cell.text().is_empty());
    let Some(first) = cells.next() else { return Ok(None) };
    let code = |cell: &str| currency(cell).map_or_else(|| cell.to_uppercase(), str::to_owned);
    let differs =
        |cell: &Cell| cell.text() != first.text() && code(cell.text()) != code(first.text());
    let Some(other) = cells.find(differs) else { return Ok(currency(first.text())) };
    let filter = table.filter_for(first);
    Err(invalid!("mixed currencies: {first} and {other}; pick one, as with {filter}"))
}

/// The list's currency: that of the cells, or else of their header, or else of a currency column.
/// Prices whose currency is not the commonest are moved to `bad`.
fn one_currency(priced: &mut Vec<Priced>, table: &PriceTable, bad: &mut BadRows) -> Result<Sign> {
    let headed =
        Vec::from_iter(table.columns.iter().map(|column| currency_in_header(column.header)));
    let (first, is_wide) = (table.prices[0], table.layout == Layout::ProductsAcross);
    let declared = if headed[first].is_some() { None } else { declared_currency(priced, table)? };
    let own = |(cell, amount): &Priced| {
        if is_wide { amount.currency.or(headed[cell.column]) } else { amount.currency }
    };
    let mut signs = BTreeMap::new();
    for (sign, line) in priced.iter().filter_map(|price| Some((own(price)?, price.0.row.line))) {
        signs.entry(sign).or_insert((0, line)).0 += 1;
    }
    let usual = signs.into_iter().max_by_key(|&(_, (count, line))| (count, Reverse(line)));
    let Some((sign, (_, line))) = usual else {
        let is_japanese = has_word(table.columns[first].header, &["売価 価格 単価 値段 定価"]);
        return Ok(headed[first].or(declared).unwrap_or(if is_japanese { "¥" } else { "" }));
    };
    for (cell, _) in priced.extract_if(.., |price| own(price).is_some_and(|own| own != sign)) {
        bad.add(cell, format_args!("and the {sign} in line {line} are mixed currencies"));
    }
    Ok(sign)
}

fn decimal_mark(
    priced: &[Priced],
    table: &PriceTable,
    sign: Sign,
    notices: &mut Notices,
) -> Result<DecimalMark> {
    // A cell that has no reading with one mark is evidence for the other.
    let unread = |mark| priced.iter().filter(|(_, amount)| amount.under(mark).is_none()).count();
    let (points, commas) = (unread(Comma), unread(Point));
    let both = priced
        .iter()
        .filter_map(|(cell, amount)| Some((*cell, amount.under(Point)?, amount.under(Comma)?)));
    let doubtful = Vec::from_iter(both.filter(|(_, point, comma)| point != comma));
    // Cells that could be read either way follow the others, if those agree.
    let is_open = table.choices.decimal.is_none() && (points > 0) == (commas > 0);
    let (true, Some(&(cell, point, comma))) = (is_open, doubtful.first()) else {
        return Ok(table.choices.decimal.unwrap_or(if points >= commas { Point } else { Comma }));
    };
    // Nobody writes yen, pounds or dollars with a decimal comma and three places.
    let are_thousands =
        matches!(sign, "¥" | "£" | "$") && doubtful.iter().all(|(_, point, comma)| point > comma);
    // A series, as of fuel, may have three places throughout. Thousands would end in zeros.
    let is_series = table.choices.weeks.is_some() && doubtful.len() == priced.len();
    let are_fine =
        is_series && doubtful.iter().any(|&(_, point, comma)| point.max(comma) % 10.0 != 0.0);
    let advice = format!("pass --decimal point for {point}, or --decimal comma for {comma}");
    let (mark, value) = match table.grid.delimiter {
        _ if points == 0 && are_thousands => (Point, point),
        b',' if are_fine && point < comma => (Point, point),
        b';' if are_fine && comma < point => (Comma, comma),
        _ => return Err(invalid!("{cell} could be {point} or {comma}; {advice}")),
    };
    notices.push(format!("read {} as {value}; --decimal changes that", quoted(cell.text())));
    Ok(mark)
}
