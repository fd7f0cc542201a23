//! Parses the text of one cell as an amount of money: its digits, its separators and its currency.

use unicode_normalization::UnicodeNormalization;
use zoview_base::names::named_enum;

use super::words::currency;

/// A longer cell is not parsed. Any finite number can be written out in fewer bytes.
const LONGEST_NUMBER: usize = 400;
/// A whole number with this many digits is a barcode, and not a price.
const BARCODE_DIGITS: usize = 12;
/// The numbers that may be years. A wider range would take in more real prices, such as 1999.
const YEARS: std::ops::Range<u32> = 2011..2040;

named_enum! {
    /// What separates the whole part of a number from its fraction.
    pub enum DecimalMark as "decimal mark" {
        Point = "point",
        Comma = "comma",
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum CellValue {
    /// No digit in it: empty, `n/a`, `nan` or `sold out`.
    Words,
    Amount(Amount),
    /// `$3-$8`.
    Range,
    /// Digits, but not a number: `2 for 5`, `12%`, a date.
    Other,
}

/// A number, read under both conventions. At least one reading exists.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Amount {
    readings: [Option<f64>; 2],
    pub currency: Option<&'static str>,
}

impl Amount {
    pub fn under(&self, mark: DecimalMark) -> Option<f64> {
        self.readings[mark as usize]
    }

    /// The lesser reading, for rough comparisons before the decimal mark is known.
    pub fn size(self) -> f64 {
        self.readings.into_iter().flatten().fold(f64::INFINITY, f64::min)
    }

    /// A cell that the file stores as a number has a decimal point, whatever the other cells use.
    pub fn stored_if(self, is_stored: bool) -> Self {
        if is_stored { Self { readings: [self.readings[0]; 2], ..self } } else { self }
    }
}

impl CellValue {
    /// Whether the cell was meant as a price, even if it cannot be used as one.
    pub fn is_numeric(self) -> bool {
        matches!(self, Self::Amount(_) | Self::Range)
    }

    pub fn amount(self) -> Option<Amount> {
        if let Self::Amount(amount) = self { Some(amount) } else { None }
    }

    pub fn of(cell: &str) -> Self {
        let text = plain(unflagged(cell).unwrap_or(cell));
        // A spreadsheet's error, such as `#DIV/0!`, is a word too.
        if !text.contains(char::is_numeric) || (cell.starts_with('#') && cell.ends_with('!')) {
            return Self::Words;
        }
        let amount = |text: &str| (cell.len() <= LONGEST_NUMBER).then(|| amount(text))?;
        if let Some(amount) = amount(&text) {
            return Self::Amount(amount);
        }
        let joins = ["-", "–", "—", "~", "〜", " to ", "/"].into_iter();
        let mut halves = joins.filter_map(|join| text.split_once(join));
        let is_range = halves.any(|(low, high)| amount(low).is_some() && amount(high).is_some());
        if is_range { Self::Range } else { Self::Other }
    }
}

/// A recent year, written as one.
pub fn is_year(cell: &str) -> bool {
    cell.len() == 4 && cell.parse().is_ok_and(|year| YEARS.contains(&year))
}

pub fn is_barcode(cell: &str) -> bool {
    let is_padded = cell.len() > 1 && cell.starts_with('0');
    cell.bytes().all(|byte| byte.is_ascii_digit()) && (cell.len() >= BARCODE_DIGITS || is_padded)
}

/// Whether the cells are ranks or ids, such as 1, 2, 2, 4 or 101, 102, 103.
pub fn counts_up<'c>(cells: impl Iterator<Item = &'c str>) -> bool {
    let whole = cells.map(|cell| cell.trim_end_matches('.').parse::<u32>().ok().map(u64::from));
    let Some(all) = whole.collect::<Option<Vec<u64>>>() else { return false };
    let follows = |i: usize| all[i] == all[0] + i as u64 || all[i] == all[i - 1] + 1;
    let in_turn = (1..all.len()).all(|i| follows(i) || (all[i] == all[i - 1] && all[0] == 1));
    in_turn && (all.len() > 2 || (all.len() == 2 && all[0] <= 1))
}

/// The number before a flag for provisional, revised or estimated, as in `1.20 p` or `2.30*`.
pub fn unflagged(cell: &str) -> Option<&str> {
    let (number, rest) = cell.split_at(cell.rfind(|c: char| c.is_ascii_digit())? + 1);
    let flag = rest.trim_matches(|c: char| c.is_whitespace() || "()[]".contains(c));
    // `95 p` and `9.5p` are pence, `20 r` is rand, and `4b` may be a size.
    let is_unit = rest == "p" || (rest.trim() == flag && !number.contains(['.', ',']));
    let is_flag = matches!(flag.len(), 1..=2) && flag.chars().all(|c| "bepr".contains(c));
    ((is_flag && !is_unit) || matches!(rest.trim(), "*" | "**" | "†")).then_some(number)
}

/// A price with something after it, as in `3.50 each` or `90p`.
pub fn resembles_price(cell: &str) -> bool {
    let end = cell.rfind(|c: char| c.is_ascii_digit()).map_or(0, |last| last + 1);
    let (number, rest) = cell.split_at(end);
    let CellValue::Amount(amount) = CellValue::of(number) else { return false };
    let has_cents = number.rsplit_once(['.', ',']).is_some_and(|(_, cents)| cents.len() == 2);
    !rest.is_empty() && (amount.currency.is_some() || has_cents || rest.trim() == "p")
}

/// Whether two cells read as one number that a comma has cut in two: `$1` and `299`, `1` and
/// `90 €`.
pub fn is_split_number((left, right): (&str, &str)) -> bool {
    let meet = left.ends_with(|c: char| c.is_ascii_digit())
        && right.starts_with(|c: char| c.is_ascii_digit());
    meet && matches!(CellValue::of(&format!("{left},{right}")), CellValue::Amount(_))
}

/// Full-width forms as ASCII, and every kind of space as one. Not all of NFKC, which would turn a
/// footnote mark into a digit.
fn plain(cell: &str) -> String {
    let narrow = |c: char| match c {
        '\u{ff01}'..='\u{ffe6}' => c.nfkc().next(),
        '−' => Some('-'),
        '’' => Some('\''),
        '\u{200e}' | '\u{200f}' => None,
        _ => Some(if c.is_whitespace() { ' ' } else { c }),
    };
    let text: String = cell.chars().filter_map(narrow).collect();
    // Two ways of telling a spreadsheet to keep a cell as text.
    let formula = text.strip_prefix("=\"").and_then(|rest| rest.strip_suffix('"'));
    formula.unwrap_or(text.trim_start_matches('\'')).to_owned()
}

fn amount(text: &str) -> Option<Amount> {
    // `5,-` and its like mean a whole amount, and the Japanese words say whether tax is in it.
    let extras = [",-", ".-", ",–", ".–", ":-", "/-", "(税込)", "(税抜)", "税込", "税抜"];
    let text = extras.iter().fold(text.trim().to_owned(), |all, extra| all.replacen(extra, "", 1));
    let first = text.find(|c: char| c.is_ascii_digit())?;
    let end = text.rfind(|c: char| c.is_ascii_digit())? + 1;
    // The point of `$.99` begins the number, but that of `Fr.5` ends the currency.
    let head = &text[..first];
    let is_sign = || currency(head).is_some() && head[..first - 1].ends_with(char::is_alphabetic);
    let start = first - usize::from(head.ends_with(['.', ',']) && !is_sign());
    let (before, digits, after) = (&text[..start], &text[start..end], &text[end..]);

    let bracketed = before.contains('(') && after.contains(')');
    let sign = if bracketed || before.contains('-') || after.trim() == "-" { -1.0 } else { 1.0 };
    let mut found = None;
    for (side, signs) in [(before, "+-( "), (after.strip_prefix('.').unwrap_or(after), "-) ")] {
        let side = side.trim_matches(|c| signs.contains(c));
        if !side.is_empty() {
            let symbol = currency(side)?;
            // In `$5 CAD` the code says which dollar.
            let agrees = found.is_none_or(|first| first == symbol || first == "$");
            found = Some(agrees.then_some(symbol)?);
        }
    }
    let readings =
        [('.', ','), (',', '.')].map(|(mark, group)| Some(sign * number(digits, mark, group)?));
    readings.iter().any(Option::is_some).then_some(Amount { readings, currency: found })
}

/// The number, if it is well formed with this decimal mark.
fn number(text: &str, mark: char, group: char) -> Option<f64> {
    let (mantissa, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
    let exponent: i32 = exponent.parse().ok()?;
    let (whole, fraction) = mantissa.split_once(mark).unwrap_or((mantissa, ""));
    let groups: Vec<&str> = whole.split([group, ' ', '\'']).collect();
    if let [first, middle @ .., last] = &groups[..] {
        // Groups of three, or the Indian groups of two before the last.
        let regular = [3, 2].into_iter().any(|size| middle.iter().all(|group| group.len() == size));
        let well_formed =
            (1..=3).contains(&first.len()) && !first.starts_with('0') && regular && last.len() == 3;
        if !well_formed || mantissa != text {
            return None;
        }
    }
    let whole = groups.concat();
    let all_digits = whole.bytes().chain(fraction.bytes()).all(|byte| byte.is_ascii_digit());
    all_digits.then(|| format!("0{whole}.{fraction}0e{exponent}").parse().ok())?
}
