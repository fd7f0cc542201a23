//! Suggests where the dates of the weeks are, and how they are written.

use std::collections::{HashMap, HashSet};

use chrono::NaiveDate;

use super::identity::is_pivoted;
use super::shapes::is_recent_year;
use super::survey::Survey;
use super::words::Topic;
use crate::DateOrder::{Dmy, Listed, Mdy, Reversed, Sorted, Ymd};
use crate::cell::date::{LabelTime, date, is_date, is_year};
use crate::message::quoted;
use crate::read::listed_order::listed_order;
use crate::read::names::Named;
use crate::read::prices::PriceCell;
use crate::read::weeks::{When, texts, week_name};
use crate::{DateOrder, Dates, Layout, Message, Result};

/// Few write the year first in two digits, so that is thought of only if the dates then span this
/// many times fewer days.
const MUCH_CLOSER: i64 = 4;
/// The days in twelve months of 31, which is near enough to compare labels that have no year.
const YEAR: u64 = 372;
/// A label that is at most this many days before the last one is a step back, and not most of a
/// year ahead.
const LONGEST_STEP: u64 = 100;

pub fn suggest(survey: &Survey, prices: &[PriceCell], named: &Named) -> Result<Dates> {
    let column = match (survey.layout, &survey.times[..]) {
        (Layout::WeeksAcross, _) if survey.table.header.is_some() => None,
        (_, &[only]) => Some(only),
        // Two dates in a row of a series are its week's first and last days.
        (Layout::ProductsAcross, &[first, ..]) if survey.columns[first].holds_dates() => {
            Some(first)
        }
        _ => return Err(which_column(survey)),
    };
    let years = survey.others().filter(|other| Some(other.index) != column).find(|years| {
        let different: HashSet<&str> = years.texts().filter(|cell| is_year(cell)).collect();
        (years.topic == Topic::Year || years.texts().all(is_recent_year)) && different.len() > 1
    });
    let mut dates = Dates {
        column,
        fills_down: column.is_some_and(|column| is_pivoted(survey, prices, column)),
        years: years.map(|years| years.index),
        order: Listed,
    };
    let whens = texts(prices, &survey.table, dates);
    let mut seen = HashSet::new();
    let different: Vec<When> = whens.iter().copied().filter(|&when| seen.insert(when)).collect();
    dates.order = match survey.choices.date_order {
        Some(chosen) => chosen,
        None if different.iter().any(|(text, _)| is_date(text)) => order_of_dates(&different)?,
        None => {
            order_of_labels(&listed_order(prices, &whens, &named.products, dates), &whens, named)
        }
    };
    Ok(dates)
}

/// Asks which column gives the weeks.
fn which_column(survey: &Survey) -> Message {
    let (text, columns) = if survey.times.is_empty() {
        let others = survey.others().filter(|column| !survey.names.contains(&column.index));
        let filled = others.filter(|column| {
            // A week has several products, so its label comes in several rows.
            let repeats = survey.names.is_empty() || !column.is_unique();
            repeats
                && !column.cells.is_empty()
                && !column.has_fractions()
                && column.topic != Topic::Quantity
        });
        (
            "no column looks like dates or weeks, so it may have to be opened without weeks",
            filled.map(|column| column.index).collect(),
        )
    } else {
        ("several columns could give the weeks", survey.times.clone())
    };
    let question = columns.into_iter().fold(Message::new(text), |question, column| {
        let effect = format!("takes the weeks from {}", survey.table.label(column));
        question.offer(effect, |change| change.weeks = Some(Some(survey.table.name(column))))
    });
    if survey.times.is_empty() { question } else { question.into_question() }
}

/// Returns the order that reads the most dates. It asks if another order reads them differently,
/// and either reads as many, or fails on only one date that may be a slip.
fn order_of_dates(whens: &[When]) -> Result<DateOrder> {
    let read = |order| -> Vec<Option<NaiveDate>> {
        whens.iter().map(|(text, _)| date(text, order)).collect()
    };
    let count = |dates: &[Option<NaiveDate>]| dates.iter().flatten().count();
    let [by_day, by_month, by_year] = DateOrder::OF_DATES.map(|order| (order, read(order)));
    let ((order, dates), other) = if count(&by_day.1) >= count(&by_month.1) {
        (by_day, by_month)
    } else {
        (by_month, by_day)
    };
    if count(&dates) == 0 {
        return Ok(Ymd);
    }
    // The days that the dates span, with those that `rivals` cannot read taken from `dates`.
    let span = |rivals: &[Option<NaiveDate>]| {
        let all = || rivals.iter().zip(&dates).filter_map(|(rival, own)| rival.or(*own));
        all().max().zip(all().min()).map_or(0, |(last, first)| (last - first).num_days())
    };
    // Hardly anybody writes the month first with dots.
    let has_dots = whens.iter().all(|(text, _)| text.is_empty() || text.split('.').count() > 2);
    for (rival, rivals) in [by_year, other] {
        let fits_too = match rival {
            Ymd => count(&rivals) >= count(&dates) && span(&rivals) < span(&dates) / MUCH_CLOSER,
            Mdy if has_dots => false,
            Dmy | Mdy if count(&rivals) + 1 == count(&dates) => span(&rivals) < span(&dates),
            _ => count(&rivals) == count(&dates),
        };
        let mut readings = whens.iter().zip(dates.iter().zip(&rivals));
        let differing = readings.find_map(|((text, _), pair)| match pair {
            (Some(own), Some(rival)) if own != rival => Some((text, own, rival)),
            _ => None,
        });
        if fits_too && let Some((text, own, other)) = differing {
            let text = format!("the date {} could be {own} or {other}", quoted(text));
            return Err(Message::new(text)
                .offer(format!("reads {own}"), |change| change.date_order = Some(order))
                .offer(format!("reads {other}"), |change| change.date_order = Some(rival)));
        }
    }
    Ok(order)
}

/// Returns the order of labels that are not dates. They keep the file's order, unless they have
/// years, or count down, or the file itself has them in no one order.
fn order_of_labels(different: &[When], whens: &[When], named: &Named) -> DateOrder {
    let labels: Vec<String> =
        different.iter().filter_map(|&when| week_name(when, Listed)).collect();
    let times: Vec<LabelTime> = labels.iter().map(|label| LabelTime::of(label)).collect();
    let has_one_form = times.iter().all(|time| {
        time.words == times[0].words
            && time.numbers.len() <= 1
            && (time.year.is_some(), time.month.is_some(), time.numbers.len())
                == (times[0].year.is_some(), times[0].month.is_some(), times[0].numbers.len())
    });
    if times.len() < 2 || !has_one_form {
        return Listed;
    }
    let steps_back = |pair: &[LabelTime]| match (&pair[0].numbers[..], &pair[1].numbers[..]) {
        _ if pair[0].month.is_some() => {
            let day = |time: &LabelTime| {
                31 * u64::from(time.month.unwrap_or(0)) + time.numbers.first().map_or(0, |n| n % 32)
            };
            (day(&pair[0]) + 2 * YEAR - day(&pair[1])) % YEAR <= LONGEST_STEP
        }
        ([1], [52 | 53]) => true,
        ([from], [to]) => from.checked_sub(1) == Some(*to),
        _ => false,
    };
    // The file has an order of its own if no product's rows go back to an earlier label.
    let places: HashMap<When, usize> = different.iter().copied().zip(0..).collect();
    let mut latest = vec![0; named.names.len()];
    let is_ordered = whens.iter().zip(&named.products).all(|(when, &product)| {
        places[when] >= std::mem::replace(&mut latest[product], places[when])
    });
    let wraps = times.windows(2).any(|pair| pair[0].numbers >= vec![52] && pair[1].numbers == [1]);
    if times[0].year.is_some() {
        Sorted
    } else if is_ordered && times.windows(2).all(steps_back) {
        Reversed
    } else if is_ordered || wraps || times[0].month.is_some() {
        Listed
    } else {
        Sorted
    }
}
