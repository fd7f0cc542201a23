//! Assigns each price to a week, and puts the weeks in order.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};

use chrono::{Datelike, IsoWeek};
use zoview_base::error::{ensure, invalid};
use zoview_base::limits;
use zoview_text::counted;

use super::date::{DateOrder, date, is_back, is_date, sort_key, unknown_words};
use super::naming::{head_of, pivot_heads};
use super::rows::BadRows;
use super::{Cell, Layout, Notices, PriceTable, Result, Sale, Topic};

/// Dates are slow to parse, so this many decide whether a column holds them.
const SAMPLE_DATES: usize = 100;
/// Few write the year first in two digits, so that is thought of only if the dates then span this
/// many times fewer days.
const MUCH_CLOSER: i64 = 4;

pub struct Weeks {
    /// In order of time. There is at least one.
    pub names: Vec<String>,
    /// Each sale's place among the names, or None if it was left out.
    pub of_sales: Vec<Option<usize>>,
}

/// The order that reads the most cells, unless another reads them as well and differently.
fn order(cells: &[Cell]) -> Result<DateOrder> {
    use DateOrder::{Dmy, Mdy, Ymd};
    let [by_day, by_month, by_year] = [Dmy, Mdy, Ymd].map(|order| {
        let dates = Vec::from_iter(cells.iter().filter_map(|cell| date(cell.text(), order)));
        let span = dates.iter().max().zip(dates.iter().min()).map(|(&last, &first)| last - first);
        (order, dates.len(), span.map_or(i64::MAX, |span| span.num_days()))
    });
    let (usual, count, span) = if by_day.1 >= by_month.1 { by_day } else { by_month };
    // Hardly anybody writes the month first with dots.
    let has_dots = |cell: &Cell| cell.text().is_empty() || cell.text().split('.').count() > 2;
    let rivals = [
        (Ymd, by_year.1 >= count && by_year.2 < span / MUCH_CLOSER),
        (Mdy, by_month.1 == count && !cells.iter().all(has_dots)),
    ];
    for (rival, _) in rivals.into_iter().filter(|rival| rival.1) {
        let both = |cell: &Cell| Some((date(cell.text(), usual)?, date(cell.text(), rival)?));
        let differ = |cell| Some((cell, both(cell).filter(|(a, b)| a != b)?));
        let Some((cell, (a, b))) = cells.iter().find_map(differ) else { continue };
        let advice = format!("pass --date-order {usual} for {a}, or --date-order {rival} for {b}");
        return Err(invalid!("the date at {cell} could be {a} or {b}; {advice}"));
    }
    Ok(if count == 0 { Ymd } else { usual })
}

/// By line, the years in a column beside the weeks, if it has several.
fn years<'g>(table: &PriceTable<'g>) -> BTreeMap<u32, &'g str> {
    let column = table.others().find(|column| column.topic == Topic::Year);
    let rows =
        column.iter().flat_map(|column| table.body().map(|row| (row.line, row.cell(column.index))));
    let years = BTreeMap::from_iter(rows.filter(|(_, year)| sort_key(year).0 == Some(year)));
    if BTreeSet::from_iter(years.values()).len() > 1 { years } else { BTreeMap::new() }
}

pub fn split(sales: &[Sale], table: &PriceTable, notices: &mut Notices) -> Result<Weeks> {
    let header = if table.layout == Layout::WeeksAcross { table.header } else { None };
    let column = table.times.first().copied().unwrap_or(0);
    let problem = match table.times.len() {
        0 => "no column looks like dates or weeks".to_owned(),
        _ => format!("{} could each give the weeks", table.labels(&table.times)),
    };
    // Two dates in a row of a series are its week's first and last days.
    let is_span = table.layout == Layout::ProductsAcross && table.columns[column].holds_dates();
    let is_clear = header.is_some() || table.times.len() == 1 || is_span;
    ensure!(is_clear, "{problem}; name one with --weeks COLUMN");
    let heads = pivot_heads(sales, table, column);
    let own = |row| head_of(row, &heads).at(column);
    let when = |&Sale { cell, .. }| header.map_or(own(cell.row), |header| header.at(cell.column));
    let mut seen = HashSet::new();
    let cells = Vec::from_iter(sales.iter().map(when).filter(|cell| seen.insert(cell.text())));
    let are_dates = cells.iter().take(SAMPLE_DATES).any(|cell| is_date(cell.text()));
    let order = are_dates.then(|| table.choices.date_order.map_or_else(|| order(&cells), Ok));
    let (order, years, mut bad) = (order.transpose()?, years(table), BadRows::default());
    let label = |cell: Cell| {
        // A year that is written once holds until the next.
        let (text, year) = (cell.text(), years.range(..=cell.row.line).next_back());
        let week_name = |week: IsoWeek| format!("{}-w{:02}", week.year(), week.week());
        let missing_year = if sort_key(text).0.is_none() { year } else { None };
        let label = match (order, missing_year) {
            (Some(order), _) => date(text, order).map(|day| week_name(day.iso_week())),
            (None, Some((_, year))) if !text.is_empty() => Some(format!("{year}-{text:0>2}")),
            _ => (!text.is_empty()).then(|| text.to_owned()),
        };
        if label.is_none() {
            bad.add(cell, if text.is_empty() { "is empty (fill it in)" } else { "is not a date" });
        }
        label
    };
    let labels: Vec<Option<String>> = sales.iter().map(when).map(label).collect();
    let mut seen = HashSet::new();
    let mut names =
        Vec::from_iter(labels.iter().flatten().filter(|&label| seen.insert(label)).cloned());
    notices.extend(bad.refuse_or_skip(table.choices.skip_bad_rows, !names.is_empty())?);
    // Without years, months and weeks that run past New Year follow the file, up or down.
    let keys: Vec<_> = names.iter().map(|name| sort_key(name)).collect();
    let pairs = || keys.iter().zip(keys.iter().skip(1));
    let wraps = pairs().any(|(a, b)| matches!((&*a.2, &*b.2), ([52 | 53], [1]) | ([1], [52 | 53])));
    let may_wrap = wraps || keys.iter().any(|key| key.1.is_some());
    let is_newest_first = 2 * pairs().filter(|(a, b)| is_back(a, b)).count() >= keys.len();
    // Labels that differ in words of unknown meaning keep the file's order.
    let is_known = HashSet::<_>::from_iter(names.iter().map(|name| unknown_words(name))).len() == 1;
    if is_known && (!may_wrap || keys.iter().all(|key| key.0.is_some())) {
        names.sort_by(|a, b| sort_key(a).cmp(&sort_key(b)));
    } else if is_known && is_newest_first {
        names.reverse();
    }
    let how = if heads.is_empty() { "" } else { ", filled down" };
    let source = header.map_or_else(|| table.labels(&[column]) + how, |_| "the header".to_owned());
    let all = counted(names.len(), "week");
    let is_cut = names.drain(..names.len().saturating_sub(limits::WEEKS)).count() > 0;
    let weeks = if is_cut { format!("the last {} of {all}", limits::WEEKS) } else { all };
    notices.push(format!("{weeks} from {source}, {} to {}", names[0], names[names.len() - 1]));
    let places: HashMap<&String, usize> = names.iter().zip(0..).collect();
    let of_sales = labels.iter().map(|label| places.get(label.as_ref()?).copied()).collect();
    Ok(Weeks { names, of_sales })
}
