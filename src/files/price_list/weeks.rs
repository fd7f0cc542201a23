//! Which week each row belongs to.

use std::collections::{BTreeSet, HashMap};

use chrono::Datelike;

use super::choices::Choices;
use super::date::{DateOrder, date, is_date};
use super::prices::Sale;
use super::rows::RejectedRows;
use super::schema::{ColumnProfile, Schema};
use super::words::Topic;
use crate::error::{Error, ensure, invalid};
use crate::limits;
use crate::text::counted;

pub struct Weeks {
    /// In order of time. There is at least one.
    pub names: Vec<String>,
    /// None for a row that was skipped.
    pub of_sales: Vec<Option<usize>>,
}

fn column(schema: &Schema, wanted: Option<&str>) -> Result<usize, Error> {
    if let Some(wanted) = wanted {
        return schema.named(wanted, "--weeks");
    }
    let having = |test: fn(&ColumnProfile) -> bool| {
        schema
            .columns
            .iter()
            .filter(|column| test(column))
            .map(|column| column.index)
            .collect::<Vec<_>>()
    };
    match Some(having(|column| column.holds_dates()))
        .filter(|found| !found.is_empty())
        .unwrap_or_else(|| having(|column| column.topic == Topic::Time))[..]
    {
        [only] => Ok(only),
        [] => Err(invalid!("no column looks like dates or weeks; name one with --weeks COLUMN")),
        ref several => Err(invalid!(
            "{} could each give the weeks; name one with --weeks COLUMN",
            schema.labels(several, " and ")
        )),
    }
}

/// The order that reads the most cells, which must be the only one or agree with the others.
fn order(sales: &[Sale], column: usize) -> Result<DateOrder, Error> {
    let cells: BTreeSet<&str> = sales.iter().map(|(row, _)| row.cell(column)).collect();
    // Hardly anybody writes the year first in two digits, or the month first with dots.
    let has_dots = cells.iter().all(|cell| {
        cell.is_empty() || cell.split(' ').next().is_some_and(|date| date.contains('.'))
    });
    let (day, month) = (DateOrder::Dmy, DateOrder::Mdy);
    let [by_day, by_month] =
        [day, month].map(|order| cells.iter().filter(|cell| date(cell, order).is_some()).count());
    let doubtful =
        sales.iter().filter(|_| by_day == by_month && !has_dots).find_map(|&(row, _)| {
            Some((row, date(row.cell(column), day)?, date(row.cell(column), month)?))
                .filter(|(_, a, b)| a != b)
        });
    match doubtful {
        Some((row, a, b)) => Err(invalid!(
            "the date at {} could be {a} or {b}; pass --date-order dmy for {a}, or --date-order mdy for {b}",
            row.place(column)
        )),
        None => Ok(if by_day >= by_month { day } else { month }),
    }
}

/// None unless weeks were asked for.
pub fn split(
    sales: &[Sale],
    schema: &Schema,
    choices: &Choices,
    notices: &mut Vec<String>,
) -> Result<Option<Weeks>, Error> {
    let Some(wanted) = &choices.weeks else { return Ok(None) };
    let column = column(schema, wanted.as_deref())?;
    let is_dated = |(row, _): &&Sale| is_date(row.cell(column));
    let are_dates = 2 * sales.iter().take(100).filter(is_dated).count() > sales.len().min(100);
    let order = are_dates
        .then(|| choices.date_order.map_or_else(|| order(sales, column), Ok))
        .transpose()?;
    // Labels with numbers go in the order of those, and others as they come.
    let (mut known, mut keys, mut bad) = (HashMap::new(), Vec::new(), RejectedRows::default());
    let mut week_of = |&(row, _): &Sale| {
        let cell = row.cell(column);
        let name = match order {
            Some(order) => date(cell, order)
                .map(|date| format!("{}-w{:02}", date.iso_week().year(), date.iso_week().week())),
            None => Some(cell.to_owned()).filter(|cell| !cell.is_empty()),
        };
        let Some(name) = name else {
            bad.add_with_reason(row, || {
                format!(
                    "{} is not a {}",
                    row.place(column),
                    if are_dates { "date" } else { "week" }
                )
            });
            return None;
        };
        Some(*known.entry(name).or_insert_with_key(|name| {
            let numbers: Vec<u64> = name
                .split(|c: char| !c.is_ascii_digit())
                .filter_map(|digits| digits.parse().ok())
                .collect();
            // In `Jan 2024` or `W3 2024`, the year matters most.
            let (years, rest): (Vec<u64>, Vec<u64>) =
                numbers.into_iter().partition(|&number| number > 1900);
            keys.push(((years, rest), keys.len(), name.clone()));
            keys.len() - 1
        }))
    };
    let of_sales: Vec<Option<usize>> = sales.iter().map(&mut week_of).collect();
    bad.refuse_or_skip(choices.skip_bad_rows, !keys.is_empty(), notices)?;
    ensure!(
        keys.len() <= limits::WEEKS,
        "{} has {}, and the limit is {}; pick some with --where",
        schema.label(column),
        counted(keys.len(), "week"),
        limits::WEEKS
    );
    keys.sort();
    let mut places = vec![0; keys.len()];
    keys.iter().enumerate().for_each(|(place, key)| places[key.1] = place);
    let names: Vec<String> = keys.into_iter().map(|key| key.2).collect();
    notices.push(format!(
        "{} from {}, {} to {}",
        counted(names.len(), "week"),
        schema.label(column),
        names[0],
        names[names.len() - 1]
    ));
    Ok(Some(Weeks {
        names,
        of_sales: of_sales.into_iter().map(|week| Some(places[week?])).collect(),
    }))
}
