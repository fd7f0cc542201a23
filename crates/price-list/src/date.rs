//! Parses the text of one cell as a date, or as the name of a week or a month.

use chrono::{Month, NaiveDate, Weekday};
use zoview_base::names::named_enum;

use super::words::{PRICE, TIME, has_word};

/// Short for week, as in `w/e 5 Jan` and `W3`.
const W: &str = "w wc we cw";

/// The numbers that spreadsheets keep for the days from 2000 to 2049.
const SERIALS: std::ops::Range<i32> = 36_526..54_789;
const SERIAL_OF_1970: i32 = 25_569;
/// The days in twelve months of 31, which is near enough to put labels in order.
const YEAR: u32 = 372;

named_enum! {
    /// How to read a date such as 03/01/24.
    pub enum DateOrder as "date order" {
        Dmy = "dmy",
        Mdy = "mdy",
        Ymd = "ymd",
    }
}

/// The runs of digits and of letters, whatever parts them. A time of day stays whole.
fn parts(cell: &str) -> Vec<&str> {
    let kind = |byte: &u8| (byte.is_ascii_digit() || *byte == b':', byte.is_ascii_alphabetic());
    let runs = cell.as_bytes().chunk_by(|a, b| kind(a) == kind(b));
    let runs = runs.filter(|run| run[0].is_ascii_alphanumeric()).flat_map(str::from_utf8);
    runs.filter(|run| !matches!(*run, "st" | "nd" | "rd" | "th")).collect()
}

/// The number of a month whose name is cut to any length from three letters.
fn month(part: &str) -> Option<u32> {
    let month: Month = part.get(..3)?.parse().ok()?;
    month.name().get(..part.len())?.eq_ignore_ascii_case(part).then(|| month.number_from_month())
}

fn is_year(part: &str) -> bool {
    part.parse().is_ok_and(|year| (1900..2200).contains(&year))
}

pub fn has_year(cell: &str) -> bool {
    parts(cell).into_iter().any(is_year)
}

/// The words of a label that say nothing known of its time, as the month in `5 février`.
pub fn unknown_words(label: &str) -> Vec<&str> {
    let is_word = |part: &&str| part.starts_with(char::is_alphabetic) && month(part).is_none();
    parts(label).into_iter().filter(is_word).collect()
}

/// A date, which may follow a weekday or `Week ending`, and may have a time of day after it. A year
/// of four digits or a month's name settles the order.
pub fn date(cell: &str, order: DateOrder) -> Option<NaiveDate> {
    let from_serial = |day| NaiveDate::from_epoch_days(day - SERIAL_OF_1970);
    let is_span = |month: &str, from: &str, to: &str| {
        let tight = cell.replace([' ', '.'], "").replace('–', "-");
        to.len() <= 2 && tight.contains(&format!("{month}{from}-{to}"))
    };
    let parts = match parts(cell)[..] {
        [run] if run.len() == 8 && is_year(&run[..4]) => vec![&run[..4], &run[4..6], &run[6..]],
        [_] => {
            return cell
                .parse()
                .ok()
                .filter(|serial| SERIALS.contains(serial))
                .and_then(from_serial);
        }
        // The dash of `Jan 15-19` joins two days, of which the last stands for both.
        [m, from, to, ref rest @ ..] if month(m).is_some() && is_span(m, from, to) => {
            [&[m, to], rest].concat()
        }
        ref parts => parts.to_vec(),
    };
    let read = |three: &[&str]| {
        let (y, m, d) = match (three, order) {
            (&[y, m, d], _) if is_year(y) => (y, m, d),
            (&[m, d, y], _) if month(m).is_some() => (y, m, d),
            (&[y, m, d], DateOrder::Ymd) if !is_year(d) => (y, m, d),
            (&[d, m, y], _) if month(m).is_some() => (y, m, d),
            (&[d, m, y], DateOrder::Dmy) | (&[m, d, y], DateOrder::Mdy) => (y, m, d),
            _ => return None,
        };
        let text = format!("{y}-{}-{d}", month(m).or(m.parse().ok())?);
        let format = if is_year(y) { "%Y-%m-%d" } else { "%y-%m-%d" };
        // A year has at least two digits.
        if y.len() > 1 { NaiveDate::parse_from_str(&text, format).ok() } else { None }
    };
    let first = *parts.first()?;
    let is_word = first.parse::<u32>().is_err();
    let is_lead =
        is_word && (first.parse::<Weekday>().is_ok() || has_word(first, &[TIME, W, PRICE]));
    // The date has the cell's year and month, so that `22 Jan - 28 Jan 2024` is not in 2028.
    let has = |all: &[&str]| {
        (all.iter().any(|part| is_year(part)), all.iter().any(|part| month(part).is_some()))
    };
    let (whole, may_be_date) = (has(&parts), is_lead || !is_word || month(first).is_some());
    // `30 Dec - 5 Jan` has no year, and a short one before 年 counts from the start of an era.
    let lacks_year = cell.contains('年') || parts.get(3).is_some_and(|part| month(part).is_some());
    let tries = if is_lead || whole.0 { parts.len() } else { usize::from(!lacks_year) };
    parts.windows(3).take(tries).filter(|three| may_be_date && has(three) == whole).find_map(read)
}

pub fn is_date(cell: &str) -> bool {
    DateOrder::ALL.iter().any(|&order| date(cell, order).is_some())
}

/// A date, or such a label as `2024-W03`, `Week 3`, `2024-03` or `Mar 24`.
pub fn is_period(cell: &str) -> bool {
    let is_number = |part: &&str| part.parse::<u32>().is_ok();
    let (numbers, words): (Vec<&str>, Vec<&str>) = parts(cell).into_iter().partition(is_number);
    let is_in_year =
        |year, part: &str| is_year(year) && part.len() <= 2 && !cell.contains(['.', ',']);
    let is_label = match (&words[..], &numbers[..]) {
        ([] | ["M" | "Q" | "S"], &[a, b]) => is_in_year(a, b) || is_in_year(b, a),
        ([word], [_, ..]) if has_word(word, &[TIME, W]) => true,
        (words, _) => !words.is_empty() && words.iter().all(|word| month(word).is_some()),
    };
    is_label || (is_date(cell) && !cell.parse().is_ok_and(|number| SERIALS.contains(&number)))
}

/// A label's year, month and other numbers, by which labels are put in order of time.
type SortKey<'a> = (Option<&'a str>, Option<u32>, Vec<u64>);

/// Whether the shorter way round the year from one label to the next is backwards.
pub fn is_back(from: &SortKey, to: &SortKey) -> bool {
    let day = |(_, month, numbers): &SortKey| {
        let number = numbers.first().map_or(0, |number| (number % 54) as u32);
        month.map_or(7 * number, |month| 31 * month + number)
    };
    (day(to) + 2 * YEAR - day(from)) % YEAR > YEAR / 2
}

pub fn sort_key(label: &str) -> SortKey<'_> {
    let (years, rest): (Vec<_>, Vec<_>) = parts(label).into_iter().partition(|part| is_year(part));
    let numbers = rest.iter().filter_map(|part| part.parse().ok()).collect();
    (years.first().copied(), rest.into_iter().find_map(month), numbers)
}
