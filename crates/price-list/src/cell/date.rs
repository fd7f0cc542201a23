//! Parses the text of one cell as a date, or as a label such as `2024-W03` or `Week 3`.

use std::collections::HashMap;
use std::sync::LazyLock;

use chrono::NaiveDate;
use unicode_normalization::UnicodeNormalization;
use zoview_base::names::named_enum;

/// The numbers that spreadsheets keep for the days from 2000 to 2049.
pub const SERIALS: std::ops::Range<i32> = 36_526..54_789;
const SERIAL_OF_1970: i32 = 25_569;
/// A month's name may be cut to this many letters.
const SHORTEST_MONTH: usize = 3;

named_enum! {
    /// How the cells that give the weeks are read. With the first three they are dates, such as
    /// 03/01/24. With the others they are labels, and each is a week by itself.
    pub enum DateOrder as "date order" {
        Dmy = "dmy",
        Mdy = "mdy",
        Ymd = "ymd",
        /// Labels, in the order of the file.
        Listed = "listed",
        /// Labels, of which the newest comes first in the file.
        Reversed = "reversed",
        /// Labels, in the order of their years, months and other numbers.
        Sorted = "sorted",
    }
}

impl DateOrder {
    /// The orders that are for dates, and not for labels.
    pub const OF_DATES: [Self; 3] = [Self::Dmy, Self::Mdy, Self::Ymd];
}

/// Lists the short and the full names of the months in each locale. Naming the constants one by one
/// keeps the rest of the locale data out of the program.
macro_rules! month_names {
    ($($locale:ident)+) => {
        [$(
            pure_rust_locales::$locale::LC_TIME::ABMON,
            pure_rust_locales::$locale::LC_TIME::MON,
            pure_rust_locales::$locale::LC_TIME::ALT_MON.unwrap_or_default(),
        )+]
    };
}

/// Maps each name of a month, and each beginning of one, to the month's number. A beginning that
/// two months share maps to None, unless it is itself a name.
static MONTHS: LazyLock<HashMap<String, Option<u32>>> = LazyLock::new(|| {
    let lists = month_names!(
        cs_CZ da_DK fi_FI id_ID nb_NO nl_NL pl_PL ro_RO ru_RU sv_SE tr_TR
        de_AT de_DE es_ES fr_FR it_IT pt_PT en_US
    );
    let names = lists.iter().flat_map(|list| list.iter().zip(1..));
    let names: Vec<(String, u32)> =
        names.map(|(name, month)| (folded(name.trim_end_matches('.')), month)).collect();
    let mut months = HashMap::new();
    for (name, month) in &names {
        for (end, _) in name.char_indices().skip(SHORTEST_MONTH) {
            let known = months.entry(name[..end].to_owned()).or_insert(Some(*month));
            known.take_if(|known| known != month);
        }
    }
    months.extend(names.into_iter().map(|(name, month)| (name, Some(month))));
    months
});

/// Returns `word` in lower case and without accents.
pub fn folded(word: &str) -> String {
    if word.is_ascii() {
        return word.to_ascii_lowercase();
    }
    let is_accent = |c: &char| ('\u{300}'..='\u{36f}').contains(c);
    word.nfkd().filter(|c| !is_accent(c)).flat_map(char::to_lowercase).nfc().collect()
}

/// Returns the runs of digits and the runs of letters in a cell. A time of day stays whole. The
/// signs of Chinese, Japanese and Korean, as in `2024年1月8日`, only separate the runs.
pub fn parts(cell: &str) -> Vec<&str> {
    let is_digit = |c: char| c.is_ascii_digit() || c == ':';
    let is_letter = |c: char| c.is_alphabetic() && c < '\u{3000}';
    let (mut parts, mut rest) = (Vec::new(), cell);
    while let Some(start) = rest.find(|c: char| c.is_ascii_digit() || is_letter(c)) {
        rest = &rest[start..];
        let is_number = rest.starts_with(is_digit);
        let end = rest.find(|c| if is_number { !is_digit(c) } else { !is_letter(c) });
        let (part, after) = rest.split_at(end.unwrap_or(rest.len()));
        // These only join the parts, as in `1st of May` and `3 de enero de 2024`.
        if !matches!(part, "st" | "nd" | "rd" | "th" | "er" | "of" | "de") {
            parts.push(part);
        }
        rest = after;
    }
    parts
}

/// Returns the number of the month that `part` names.
pub fn month(part: &str) -> Option<u32> {
    if part.starts_with(char::is_alphabetic) { *MONTHS.get(&folded(part))? } else { None }
}

pub fn is_year(part: &str) -> bool {
    part.len() == 4 && part.parse().is_ok_and(|year| (1900..2200).contains(&year))
}

/// Parses a date, which may follow words such as `Week ending`, and may have a time of day after
/// it. A year of four digits at the start, or a month's name, settles the order.
pub fn date(cell: &str, order: DateOrder) -> Option<NaiveDate> {
    let is_span = |month: &str, from: &str, to: &str| {
        let tight = cell.replace([' ', '.'], "").replace('–', "-");
        to.len() <= 2 && tight.contains(&format!("{month}{from}-{to}"))
    };
    let is_compact = |run: &str| run.len() == 8 && run.get(..4).is_some_and(is_year);
    let parts = match parts(cell)[..] {
        [run] | [_, run] if is_compact(run) && run.is_ascii() => {
            vec![&run[..4], &run[4..6], &run[6..]]
        }
        [_] => {
            let serial = cell.parse().ok().filter(|serial| SERIALS.contains(serial))?;
            return NaiveDate::from_epoch_days(serial - SERIAL_OF_1970);
        }
        // The dash of `Jan 15-19` joins two days, of which the last stands for both.
        [name, from, to, ref rest @ ..] if month(name).is_some() && is_span(name, from, to) => {
            [&[name, to], rest].concat()
        }
        ref parts => parts.to_vec(),
    };
    let year_and_month = |parts: &[&str]| {
        let has_year = parts.iter().any(|part| is_year(part));
        (has_year, parts.iter().any(|part| month(part).is_some()))
    };
    let (has_year, has_month) = year_and_month(&parts);
    let first = *parts.first()?;
    let follows_words = first.starts_with(char::is_alphabetic) && month(first).is_none();
    let tries = if has_year {
        parts.len()
    } else if cell.contains('年') || parts.iter().filter_map(|part| month(part)).count() > 1 {
        // A short year before 年 counts from the start of an era, and `30 Dec - 5 Jan` has no year.
        0
    } else if follows_words {
        // A code such as `AB-10-11-12` is no date.
        if has_month || cell.contains(['/', '.']) { parts.len() } else { 0 }
    } else {
        1
    };
    // The date has the cell's year and month, so that `22 Jan - 28 Jan 2024` is not in 2028.
    let windows = parts.windows(3).take(tries);
    let mut whole = windows.filter(|three| year_and_month(three) == (has_year, has_month));
    whole.find_map(|three| date_of_parts([three[0], three[1], three[2]], order))
}

fn date_of_parts([a, b, c]: [&str; 3], order: DateOrder) -> Option<NaiveDate> {
    let (year, name, day) = match order {
        _ if is_year(a) => (a, b, c),
        _ if month(a).is_some() => (c, a, b),
        DateOrder::Ymd if !is_year(c) => (a, b, c),
        _ if month(b).is_some() => (c, b, a),
        DateOrder::Dmy => (c, b, a),
        DateOrder::Mdy => (c, a, b),
        _ => return None,
    };
    // Two digits stand for a year from 1970 to 2069.
    let year = match year.parse().ok()? {
        full if is_year(year) => full,
        short @ 0..70 if year.len() == 2 => 2000 + short,
        short if year.len() == 2 => 1900 + short,
        _ => return None,
    };
    NaiveDate::from_ymd_opt(year, month(name).or(name.parse().ok())?, day.parse().ok()?)
}

pub fn is_date(cell: &str) -> bool {
    DateOrder::OF_DATES.iter().any(|&order| date(cell, order).is_some())
}

/// What a label says of its time. Labels of one form compare in order of time.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub struct LabelTime<'a> {
    pub year: Option<&'a str>,
    pub month: Option<u32>,
    pub numbers: Vec<u64>,
    /// The words that are not months, such as `Week`.
    pub words: Vec<&'a str>,
}

impl<'a> LabelTime<'a> {
    pub fn of(label: &'a str) -> Self {
        let (years, rest): (Vec<_>, Vec<_>) = parts(label).into_iter().partition(|p| is_year(p));
        let is_word = |part: &&str| part.starts_with(char::is_alphabetic) && month(part).is_none();
        Self {
            year: years.first().copied(),
            month: rest.iter().find_map(|part| month(part)),
            numbers: rest.iter().filter_map(|part| part.parse().ok()).collect(),
            words: rest.into_iter().filter(is_word).collect(),
        }
    }
}
