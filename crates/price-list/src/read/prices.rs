//! Reads each price in the mapping's number format and currency.

use zoview_base::error::ensure;
use zoview_base::limits::ROWS;
use zoview_base::price::Price;

use super::ledger::{Ledger, Misfit};
use crate::cell::amount::{Amount, CellValue, unflagged};
use crate::cell::currency::{Sign, currency, currency_in_header};
use crate::message::quoted;
use crate::source::grid::Cell;
use crate::{DecimalMark, Layout, Mapping, Message, Result, RowUse, Table};

/// A price that fits the mapping.
pub struct PriceCell<'g> {
    pub cell: Cell<'g>,
    /// The price of one unit.
    pub price: f64,
    /// The week's place in order of time. It is 0 until the weeks are assigned.
    pub week: usize,
}

/// Why a cell gives no price.
enum Lack<'g> {
    LeftOut(RowUse),
    /// The cell that does not fit, the kind of cause, and the rest of a sentence about the cell.
    Misfit(Cell<'g>, Misfit, String),
}

/// Returns the prices that fit, and records the others in the `ledger`. The prices are in the order
/// of the products' first appearance: by column if each column is a product, and otherwise by row.
pub fn read<'g>(
    table: &Table<'g>,
    mapping: &Mapping,
    ledger: &mut Ledger,
) -> Result<Vec<PriceCell<'g>>> {
    let signs = header_signs(table, mapping);
    let mut prices = Vec::new();
    for row in table.body() {
        if !ledger.is_to_be_read(row) {
            continue;
        }
        if table.is_overfull(row, mapping.prices[0]) {
            let (found, expected) = (row.fields, table.width);
            let problem = format_args!(
                "is one of {found} cells where {expected} are expected \
                 (put quotes around a name or price with a comma)"
            );
            ledger.reject(row, row.at(mapping.prices[0]), Misfit::Other, problem);
            continue;
        }
        for (&column, &sign) in mapping.prices.iter().zip(&signs) {
            let cell = row.at(column);
            match unit_price(cell, sign, mapping) {
                Ok(price) => prices.push(PriceCell { cell, price, week: 0 }),
                Err(Lack::LeftOut(reason)) => ledger.leave_out(row, reason),
                Err(Lack::Misfit(at, misfit, problem)) => ledger.reject(row, at, misfit, problem),
            }
        }
        ensure!(prices.len() <= ROWS, "it has over {ROWS} prices; keep only those needed");
    }
    if mapping.layout == Layout::ProductsAcross {
        prices.sort_by_key(|price| price.cell.column);
    }
    Ok(prices)
}

/// Returns the currency that the header of each price column gives its own prices. Only the header
/// of a product does that.
pub fn header_signs(table: &Table, mapping: &Mapping) -> Vec<Option<Sign>> {
    let sign = |&column: &usize| match mapping.layout {
        Layout::ProductsAcross => currency_in_header(table.header(column)),
        _ => None,
    };
    mapping.prices.iter().map(sign).collect()
}

/// Reads the price of one unit. `header_sign` is its currency, unless the cell has its own sign.
fn unit_price<'g>(
    cell: Cell<'g>,
    header_sign: Option<Sign>,
    mapping: &Mapping,
) -> Result<f64, Lack<'g>> {
    let Some((mut price, amount)) = number(cell, mapping.decimal, "a price")? else {
        return Err(Lack::LeftOut(RowUse::NoPrice));
    };
    if price == 0.0 {
        return Err(Lack::LeftOut(RowUse::ZeroPrice));
    }
    if let Some(sign) = amount.currency.or(header_sign)
        && sign != mapping.currency
    {
        let usual = if mapping.currency.is_empty() { "plain numbers" } else { &mapping.currency };
        let problem = format!("is in {sign} and the list in {usual}, which are mixed currencies");
        return Err(Lack::Misfit(cell, Misfit::Currency(sign), problem));
    }
    if let Some(column) = mapping.quantity {
        match number(cell.row.at(column), mapping.decimal, "a quantity")? {
            Some((quantity, _)) if quantity > 0.0 => price /= quantity,
            _ => return Err(Lack::LeftOut(RowUse::NoQuantity)),
        }
    }
    match Price::try_from(price) {
        Ok(_) => Ok(price),
        Err(error) => Err(Lack::Misfit(cell, Misfit::Other, format!("is out of range: {error}"))),
    }
}

/// Reads a cell that should hold `what`. Returns None if the cell has no digit.
fn number<'g>(
    cell: Cell<'g>,
    mark: DecimalMark,
    what: &str,
) -> Result<Option<(f64, Amount)>, Lack<'g>> {
    let (misfit, problem) = match cell.row.value(cell.column) {
        CellValue::Words => return Ok(None),
        CellValue::Amount(amount) => match (amount.under(mark), mark) {
            (Some(number), _) => return Ok(Some((number, amount))),
            (None, DecimalMark::Either) => (Misfit::Other, "can be read in two ways".to_owned()),
            (None, _) => (Misfit::DecimalMark, format!("is not written with a decimal {mark}")),
        },
        CellValue::Range => (Misfit::Other, "is a range, not one price".to_owned()),
        CellValue::Other => (Misfit::Other, format!("is not {what}")),
    };
    Err(Lack::Misfit(cell, misfit, problem))
}

/// Refuses the file if the rows of the `prices` differ in the mapping's column of currencies.
pub fn check_currency_column(prices: &[PriceCell], table: &Table, mapping: &Mapping) -> Result<()> {
    let Some(column) = mapping.currency_column else { return Ok(()) };
    let code = |text: &str| currency(text).map_or_else(|| text.to_uppercase(), str::to_owned);
    let mut kinds: Vec<Cell> = Vec::new();
    for cell in prices.iter().map(|price| price.cell.row.at(column)) {
        let is_same =
            |kind: &Cell| kind.text() == cell.text() || code(kind.text()) == code(cell.text());
        if !cell.text().is_empty()
            && kinds.len() < crate::MOST_REMEDIES
            && !kinds.iter().any(is_same)
        {
            kinds.push(cell);
        }
    }
    let [first, second, ..] = kinds[..] else { return Ok(()) };
    Err(offer_kinds(Message::new(format!("mixed currencies: {first} and {second}")), &kinds, table))
}

/// Offers, for each of the `kinds`, to keep only the rows that have that cell's value.
pub fn offer_kinds(refusal: Message, kinds: &[Cell], table: &Table) -> Message {
    kinds.iter().fold(refusal, |refusal, &kind| {
        let effect = format!("keeps the rows with {}", quoted(kind.text()));
        refusal.offer(effect, |change| change.filters.push(table.filter(kind, true)))
    })
}

/// Returns the notice that marks after the prices were ignored, if any price has such a mark.
pub fn notice_of_flags(prices: &[PriceCell]) -> Option<Message> {
    prices.iter().find_map(|PriceCell { cell, .. }| {
        let number = unflagged(cell.text())?;
        Some(Message::new(format!("marks after prices are ignored: read {cell} as {number}")))
    })
}
