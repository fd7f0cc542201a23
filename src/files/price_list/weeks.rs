//! Which week each row belongs to.

use std::collections::{BTreeSet, HashMap, HashSet};

use chrono::{Datelike, IsoWeek};

use super::date::{DateOrder, date, is_date};
use super::prices::Sale;
use super::rows::RejectedRows;
use super::table::PriceTable;
use super::words::Topic;
use crate::error::{Error, ensure, invalid};
use crate::limits;
use crate::text::counted;

/// Dates are slow to parse, so this many rows decide whether a column holds them.
const SAMPLE_ROWS: usize = 100;
/// A number above this in a week's label is its year.
const YEARS_FROM: u64 = 1900;

pub struct Weeks {
    /// In order of time. There is at least one.
    pub names: Vec<String>,
    /// Each sale's place among the names, or None if its row was skipped.
    pub of_sales: Vec<Option<usize>>,
}

fn detect_column(table: &PriceTable) -> Result<usize, Error> {
    let mut found = table.columns_where(|column| column.holds_dates());
    if found.is_empty() {
        found = table.columns_where(|column| column.topic == Topic::Time);
    }
    match found[..] {
        [only] => Ok(only),
        [] => Err(invalid!("no column looks like dates or weeks; name one with --weeks COLUMN")),
        _ => Err(invalid!(
            "{} could each give the weeks; name one with --weeks COLUMN",
            table.labels(&found, " and ")
        )),
    }
}

/// The order that reads the most cells, which must be the only one or agree with the others.
fn order<'g>(sales: &[Sale<'g>], column: usize) -> Result<DateOrder, Error> {
    let cells: BTreeSet<&str> = sales.iter().map(|sale| sale.row.cell(column)).collect();
    // Hardly anybody writes the year first in two digits, or the month first with dots.
    let has_dots = cells.iter().all(|cell| {
        cell.is_empty() || cell.split(' ').next().is_some_and(|date| date.contains('.'))
    });
    let (day, month) = (DateOrder::Dmy, DateOrder::Mdy);
    let [by_day, by_month] =
        [day, month].map(|order| cells.iter().filter(|cell| date(cell, order).is_some()).count());
    let readings = |&Sale { row, .. }: &Sale<'g>| {
        Some((row, date(row.cell(column), day)?, date(row.cell(column), month)?))
    };
    let is_tied = by_day == by_month && !has_dots;
    let doubtful = sales.iter().filter(|_| is_tied).filter_map(readings).find(|(_, a, b)| a != b);
    match doubtful {
        Some((row, a, b)) => Err(invalid!(
            "the date at {} could be {a} or {b}; pass --date-order dmy for {a}, or --date-order mdy for {b}",
            row.place(column)
        )),
        None => Ok(if by_day >= by_month { day } else { month }),
    }
}

/// The numbers in a week's label, by which it is sorted. In `W3 2024` the year matters most.
fn sort_key(label: &str) -> (Vec<u64>, Vec<u64>) {
    let digits = label.split(|c: char| !c.is_ascii_digit());
    digits.filter_map(|digits| digits.parse().ok()).partition(|&number: &u64| number > YEARS_FROM)
}

/// None unless weeks were asked for.
pub fn split(
    sales: &[Sale],
    table: &PriceTable,
    notices: &mut Vec<String>,
) -> Result<Option<Weeks>, Error> {
    let choices = table.choices;
    let Some(wanted) = &choices.weeks else { return Ok(None) };
    let column =
        wanted.as_ref().map_or_else(|| detect_column(table), |it| table.named(it, "--weeks"))?;
    let sample = &sales[..sales.len().min(SAMPLE_ROWS)];
    let are_dates =
        2 * sample.iter().filter(|sale| is_date(sale.row.cell(column))).count() > sample.len();
    let order = are_dates.then(|| choices.date_order.map_or_else(|| order(sales, column), Ok));
    let (order, mut bad) = (order.transpose()?, RejectedRows::default());
    let week_name = |week: IsoWeek| format!("{}-w{:02}", week.year(), week.week());
    let label = |cell: &str| match order {
        Some(order) => date(cell, order).map(|date| date.iso_week()).map(week_name),
        None => (!cell.is_empty()).then(|| cell.to_owned()),
    };
    let labels: Vec<_> = sales.iter().map(|sale| label(sale.row.cell(column))).collect();
    let problem = if are_dates { "is not a date" } else { "is not a week" };
    for (sale, _) in sales.iter().zip(&labels).filter(|(_, label)| label.is_none()) {
        bad.add_cell(sale.row, column, problem);
    }
    let mut seen = HashSet::new();
    let mut names: Vec<String> =
        labels.iter().flatten().filter(|&label| seen.insert(label)).cloned().collect();
    notices.extend(bad.refuse_or_skip(choices.skip_bad_rows, !names.is_empty())?);
    let (source, weeks) = (table.label(column), counted(names.len(), "week"));
    ensure!(
        names.len() <= limits::WEEKS,
        "{source} has {weeks}, and the limit is {}; pick some with --where",
        limits::WEEKS
    );
    // The sort is stable, so labels without numbers stay in the order in which they came.
    names.sort_by_cached_key(|name| sort_key(name));
    notices.push(format!("{weeks} from {source}, {} to {}", names[0], names[names.len() - 1]));
    let places: HashMap<&String, usize> = names.iter().zip(0..).collect();
    let of_sales = labels.iter().map(|label| label.as_ref().map(|label| places[label])).collect();
    Ok(Some(Weeks { names, of_sales }))
}
