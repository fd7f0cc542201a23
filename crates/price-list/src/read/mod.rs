//! Reads a table strictly by one mapping. Nothing in this module guesses: a cell fits the mapping,
//! or it is refused with its line.

pub mod ledger;
pub mod listed_order;
pub mod names;
pub mod prices;
mod products;
pub mod weeks;

use ledger::Ledger;
use zoview_base::error::ensure;
use zoview_text::Label;

use crate::source::grid::Grid;
use crate::{Mapping, PriceList, Result, Table, WeekPrices};

/// Reads the list in `grid`, and calls it `name`.
pub fn read(grid: &Grid, mapping: Mapping, name: &str) -> Result<PriceList> {
    let header = grid.rows().find(|row| Some(row.line) == mapping.header_line);
    let table = Table { grid, header, width: mapping.width };
    let fits = header.is_some() == mapping.header_line.is_some()
        && mapping.prices.last().is_some_and(|&last| last < mapping.width)
        && mapping.rows_left_out.iter().all(|&(row, _)| row < grid.rows().len());
    ensure!(fits, "the mapping is for another table");

    let mut ledger = Ledger::new(table, &mapping)?;
    let mut prices = prices::read(&table, &mapping, &mut ledger)?;
    prices::check_currency_column(&prices, &table, &mapping)?;
    let mut notices = Vec::from_iter(prices::notice_of_flags(&prices));
    let weeks = match mapping.dates {
        Some(dates) => weeks::assign(&mut prices, &table, dates, &mut ledger, &mut notices),
        None => Vec::new(),
    };
    ledger.refuse_bad_cells(!prices.is_empty())?;
    if prices.is_empty() {
        return Err(ledger.lack_of_prices());
    }

    let named = names::products(&prices, &table, &mapping);
    let week_count = weeks.len().max(1);
    let lists = products::by_week(&prices, &named, week_count, &mut ledger, &mut notices)?;
    let mut lists = lists.into_iter().enumerate().map(|(index, products)| {
        let name = weeks.get(index).map_or(name.to_owned(), |week| format!("{name}-{week}"));
        WeekPrices { name: Label::new(&name), currency: Label::new(&mapping.currency), products }
    });
    let (first, later) = (lists.next().unwrap_or_default(), lists.collect());
    let (account, described) = ledger.close();
    notices.splice(0..0, described);
    Ok(PriceList { first, later, spelled: mapping.spelled(&table), mapping, account, notices })
}
