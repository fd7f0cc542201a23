//! Assigns each price to a week, and puts the weeks in the mapping's order.

use std::collections::HashMap;

use chrono::Datelike;
use zoview_base::limits;
use zoview_text::counted;

use super::ledger::{Ledger, Misfit};
use super::listed_order::listed_order;
use super::names::{self, filled_cells};
use super::prices::PriceCell;
use crate::cell::date::{LabelTime, date, is_year};
use crate::{DateOrder, Dates, Fill, Message, RowUse, Table};

/// The text that dates a price, and the year that goes with it. The year may be empty.
pub type When<'g> = (&'g str, &'g str);

/// Returns the text that dates each of the `prices`.
pub fn texts<'g>(prices: &[PriceCell], table: &Table<'g>, dates: Dates) -> Vec<When<'g>> {
    let fills: &[Fill] = if dates.fills_down { &[Fill::Above] } else { &[] };
    let cells = dates.column.map(|column| filled_cells(table, column, fills));
    // A year that is written once holds until the next.
    let years = dates.years.map(|column| filled_cells(table, column, &[Fill::Above]));
    let when = |PriceCell { cell, .. }: &PriceCell| {
        let text = cells.as_ref().map_or(table.header(cell.column), |cells| cells[cell.row.index]);
        (text, years.as_ref().map_or("", |years| years[cell.row.index]))
    };
    prices.iter().map(when).collect()
}

/// Returns the name of a week: the ISO week of a date, or else the label with its year. Returns
/// None if the text does not fit `order`.
pub fn week_name((text, year): When, order: DateOrder) -> Option<String> {
    if DateOrder::OF_DATES.contains(&order) {
        let week = date(text, order)?.iso_week();
        Some(format!("{}-w{:02}", week.year(), week.week()))
    } else if text.is_empty() {
        None
    } else if is_year(year) && LabelTime::of(text).year.is_none() {
        Some(format!("{year}-{text:0>2}"))
    } else {
        Some(text.to_owned())
    }
}

/// Sets the week of each price, and returns the names of the weeks in order. Prices that have no
/// week among them are moved to the `ledger`.
pub fn assign(
    prices: &mut Vec<PriceCell>,
    table: &Table,
    dates: Dates,
    ledger: &mut Ledger,
    notices: &mut Vec<Message>,
) -> Vec<String> {
    // Number the weeks as the file lists them. Each different text is parsed only once.
    let (mut by_text, mut by_name) = (HashMap::new(), HashMap::new());
    let whens = texts(prices, table, dates);
    if matches!(dates.order, DateOrder::Listed | DateOrder::Reversed) {
        let products = names::products(prices, table, ledger.mapping).products;
        let listed = listed_order(prices, &whens, &products, dates);
        for name in listed.into_iter().filter_map(|when| week_name(when, dates.order)) {
            let next = by_name.len();
            by_name.entry(name).or_insert(next);
        }
    }
    let mut whens = whens.into_iter();
    prices.retain_mut(|PriceCell { cell, week, .. }| {
        let when = whens.next().unwrap_or_default();
        let number = *by_text.entry(when).or_insert_with(|| {
            let next = by_name.len();
            Some(*by_name.entry(week_name(when, dates.order)?).or_insert(next))
        });
        let source = match (dates.column, table.header) {
            (Some(column), _) => cell.row.at(column),
            (None, header) => header.unwrap_or(cell.row).at(cell.column),
        };
        match (number, when.0) {
            (Some(number), _) => *week = number,
            (None, "") => ledger.reject(cell.row, source, Misfit::Other, "is empty (fill it in)"),
            (None, _) => ledger.reject(cell.row, source, Misfit::Date, "is not a date"),
        }
        number.is_some()
    });
    let mut weeks: Vec<(String, usize)> = by_name.into_iter().collect();
    weeks.sort_by_key(|&(_, number)| number);
    match dates.order {
        DateOrder::Listed => {}
        DateOrder::Reversed => weeks.reverse(),
        DateOrder::Sorted => weeks.sort_by(|a, b| LabelTime::of(&a.0).cmp(&LabelTime::of(&b.0))),
        DateOrder::Dmy | DateOrder::Mdy | DateOrder::Ymd => weeks.sort(),
    }

    let (mut places, mut count) = (vec![None; weeks.len()], counted(weeks.len(), "week"));
    if weeks.len() > limits::WEEKS {
        weeks.drain(..weeks.len() - limits::WEEKS);
        count = format!("the last {} of {count}", limits::WEEKS);
    }
    for (place, &(_, number)) in weeks.iter().enumerate() {
        places[number] = Some(place);
    }
    prices.retain_mut(|PriceCell { cell, week, .. }| {
        let place = places[*week];
        match place {
            Some(place) => *week = place,
            None => ledger.leave_out(cell.row, RowUse::EarlierWeek),
        }
        place.is_some()
    });
    if let (Some((first, _)), Some((last, _))) = (weeks.first(), weeks.last()) {
        let how = if dates.fills_down { ", with the dates filled down" } else { "" };
        let mut notice = Message::new(format!("{count}, {first} to {last}{how}"));
        let opposite = match dates.order {
            DateOrder::Listed => Some(DateOrder::Reversed),
            DateOrder::Reversed => Some(DateOrder::Listed),
            _ => None,
        };
        if opposite.is_some() && weeks.len() > 1 {
            notice = notice.offer("reverses them", |change| change.date_order = opposite);
        }
        notices.push(notice);
    }
    weeks.into_iter().map(|(name, _)| name).collect()
}
