//! Tells what cells are likely to be from their shapes alone: years, codes, ranks and periods.

use super::words::{TIME, Words};
use crate::cell::amount::CellValue;
use crate::cell::currency::currency;
use crate::cell::date::{self, LabelTime, SERIALS, is_date};

/// A whole number with this many digits is a barcode, and not a price.
const BARCODE_DIGITS: usize = 12;
/// The numbers that may be years. A wider range would take in more real prices, such as 1999.
const RECENT_YEARS: std::ops::Range<u32> = 2011..2040;

pub fn is_recent_year(cell: &str) -> bool {
    cell.len() == 4 && cell.parse().is_ok_and(|year| RECENT_YEARS.contains(&year))
}

pub fn is_barcode(cell: &str) -> bool {
    let is_padded = cell.len() > 1 && cell.starts_with('0');
    cell.bytes().all(|byte| byte.is_ascii_digit()) && (cell.len() >= BARCODE_DIGITS || is_padded)
}

/// Returns whether the cells are ranks or ids, such as 1, 2, 2, 4 or 101, 102, 103.
pub fn counts_up<'c>(cells: impl Iterator<Item = &'c str>) -> bool {
    let whole = cells.map(|cell| cell.trim_end_matches('.').parse::<u32>().ok().map(u64::from));
    let Some(all) = whole.collect::<Option<Vec<u64>>>() else { return false };
    let follows = |i: usize| all[i] == all[0] + i as u64 || all[i] == all[i - 1] + 1;
    let in_turn = (1..all.len()).all(|i| follows(i) || (all[i] == all[i - 1] && all[0] == 1));
    in_turn && (all.len() > 2 || (all.len() == 2 && all[0] <= 1))
}

/// Returns whether a cell is a price with something after it, as in `3.50 each` or `90p`, or with
/// an unknown sign before it.
pub fn resembles_price(cell: &str) -> bool {
    let unsigned = cell.strip_prefix(|c: char| !c.is_ascii());
    if unsigned.is_some_and(|rest| CellValue::of(rest).is_numeric()) {
        return true;
    }
    let end = cell.rfind(|c: char| c.is_ascii_digit()).map_or(0, |last| last + 1);
    let (number, rest) = cell.split_at(end);
    let CellValue::Amount(amount) = CellValue::of(number) else { return false };
    let has_cents = number.rsplit_once(['.', ',']).is_some_and(|(_, cents)| cents.len() == 2);
    !rest.is_empty() && (amount.currency.is_some() || has_cents || rest.trim() == "p")
}

/// Returns whether a cell is a unit that a price is for, such as `kg`, `500 g` or `€/box`.
pub fn is_unit(cell: &str) -> bool {
    let is_measure = |word: &str| {
        let word = word.trim_start_matches(|c: char| c.is_ascii_digit() || "., ".contains(c));
        matches!(word, "kg" | "g" | "lb" | "oz" | "l" | "ml" | "litre" | "each" | "dozen")
    };
    cell.starts_with("per ")
        || cell.split('/').any(|word| is_measure(word) || currency(word).is_some())
}

/// Returns whether a cell is a date, or a label such as `2024-W03`, `Week 3`, `Q1 24` or `Mar 24`.
pub fn is_period(cell: &str) -> bool {
    let parts = date::parts(cell);
    let time = LabelTime::of(cell);
    let is_part_of_year =
        time.year.is_some() && matches!(time.numbers[..], [0..100]) && !cell.contains(['.', ',']);
    let is_label = match time.words[..] {
        [] if time.month.is_some() => true,
        [] | ["M" | "S" | "T"] => is_part_of_year,
        [word] => parts.len() > 1 && Words::of(word).any(&[TIME, "w wc we cw q"]),
        _ => false,
    };
    is_label || (is_date(cell) && !cell.parse().is_ok_and(|number| SERIALS.contains(&number)))
}
