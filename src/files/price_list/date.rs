//! One cell that may hold a date.

use chrono::NaiveDate;

use crate::names::named_enum;

named_enum! {
    /// How to read a date such as 03/01/24.
    pub enum DateOrder as "date order" {
        Dmy = "dmy",
        Mdy = "mdy",
        Ymd = "ymd",
    }
}

/// A date with any time of day after it. A year of four digits or a month's name settles the order.
pub fn date(cell: &str, order: DateOrder) -> Option<NaiveDate> {
    let parts = cell.split(['-', '/', '.', ' ', ',', 'T', '年', '月', '日']);
    let parts: Vec<&str> = parts.filter(|part| !part.is_empty()).take(3).collect();
    let is_word = |part: &str| part.starts_with(char::is_alphabetic);
    let (year, month, day) = match (&parts[..], order) {
        (&[year, month, day], _) if year.len() == 4 && !is_word(year) => (year, month, day),
        (&[month, day, year], _) if is_word(month) => (year, month, day),
        (&[day, month, year], _) if is_word(month) => (year, month, day),
        (&[day, month, year], DateOrder::Dmy)
        | (&[month, day, year], DateOrder::Mdy)
        | (&[year, month, day], DateOrder::Ymd) => (year, month, day),
        _ => return None,
    };
    let year_code = if year.len() == 4 { "%Y" } else { "%y" };
    let format = format!("{year_code}-{}-%d", if is_word(month) { "%B" } else { "%m" });
    let date = NaiveDate::parse_from_str(&format!("{year}-{month}-{day}"), &format);
    date.ok().filter(|_| year.len() > 1)
}

pub fn is_date(cell: &str) -> bool {
    DateOrder::ALL.iter().any(|&order| date(cell, order).is_some())
}
