//! Parses the text of one cell as an amount of money: its digits, its separators and its currency.

use unicode_normalization::UnicodeNormalization;
use zoview_base::names::named_enum;

use super::currency::{Sign, currency};

/// A longer cell is not parsed. Any finite number can be written out in fewer bytes.
const LONGEST_NUMBER: usize = 400;
/// What may follow the digits of a whole amount, as in `5,-`.
const NO_CENTS: [&str; 6] = [",-", ".-", ",–", ".–", ":-", "/-"];
/// The Japanese words beside a price that say whether tax is included.
const TAX_MARKS: [&str; 4] = ["(税込)", "(税抜)", "税込", "税抜"];

named_enum! {
    /// What separates the whole part of a number from its fraction.
    #[derive(Default)]
    pub enum DecimalMark as "decimal mark" {
        #[default]
        Point = "point",
        Comma = "comma",
        /// Each number may have either mark, provided that it can be read in only one way.
        Either = "either",
    }
}

/// What a cell holds, as far as prices are concerned.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum CellValue {
    /// Text without a digit, such as `n/a` or `sold out`, or nothing at all.
    Words,
    Amount(Amount),
    /// Two amounts, as in `$3-$8`.
    Range,
    /// Digits that are not an amount, as in `2 for 5`, `12%` or a date.
    Other,
}

/// A number with any currency sign. It is well formed with at least one of the decimal marks.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Amount {
    with_point: Option<f64>,
    with_comma: Option<f64>,
    pub currency: Option<Sign>,
}

impl Amount {
    /// Returns the number, if it is well formed with this decimal mark.
    pub fn under(self, mark: DecimalMark) -> Option<f64> {
        match (mark, self.with_point, self.with_comma) {
            (DecimalMark::Point, point, _) => point,
            (DecimalMark::Comma, _, comma) => comma,
            (DecimalMark::Either, Some(point), Some(comma)) if point != comma => None,
            (DecimalMark::Either, point, comma) => point.or(comma),
        }
    }

    /// Returns the lesser reading, for rough comparisons before the decimal mark is known.
    pub fn size(self) -> f64 {
        [self.with_point, self.with_comma].into_iter().flatten().fold(f64::INFINITY, f64::min)
    }

    /// Returns the amount of a cell that the file stores as a number. No decimal mark affects it.
    pub fn stored(self) -> Self {
        Self { with_comma: self.with_point, ..self }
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
        if cell.is_empty() {
            return Self::Words;
        }
        if let Some(amount) = simple_amount(cell) {
            return Self::Amount(amount);
        }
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

/// Parses the commonest shapes of a price without the work of the full grammar: digits with up to
/// two decimals, and perhaps one sign before them, as in `198`, `2,50` and `$4.5`.
fn simple_amount(cell: &str) -> Option<Amount> {
    let number = cell.strip_prefix(['$', '€', '£', '¥']).unwrap_or(cell);
    let (whole, fraction) = number.split_once(['.', ',']).unwrap_or((number, "0"));
    let is_digits = |part: &str, most: usize| {
        (1..=most).contains(&part.len()) && part.bytes().all(|byte| byte.is_ascii_digit())
    };
    if !is_digits(whole, f64::DIGITS as usize) || !is_digits(fraction, 2) {
        return None;
    }
    let with_point = number.parse().ok();
    let with_comma =
        if number.contains('.') { None } else { number.replace(',', ".").parse().ok() };
    let sign = &cell[..cell.len() - number.len()];
    Some(Amount {
        with_point,
        with_comma,
        currency: if sign.is_empty() { None } else { currency(sign) },
    })
}

/// Returns the number before a footnote mark or a statistician's flag, as in `2.30*` or `1.20 p`.
pub fn unflagged(cell: &str) -> Option<&str> {
    let (number, rest) = cell.split_at(cell.rfind(|c: char| c.is_ascii_digit())? + 1);
    let flag = rest.trim_matches(|c: char| c.is_whitespace() || "()[]".contains(c));
    // `95 p` and `9.5p` are pence, `20 r` is rand, and `4b` may be a size.
    let is_unit = rest == "p" || (rest.trim() == flag && !number.contains(['.', ',']));
    let is_flag = matches!(flag.len(), 1..=2) && flag.chars().all(|c| "bepr".contains(c));
    ((is_flag && !is_unit) || matches!(rest.trim(), "*" | "**" | "†")).then_some(number)
}

/// Replaces full-width forms by ASCII, and every kind of space by a plain space. It does not apply
/// all of NFKC, which would turn a raised footnote number into a digit.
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

/// Parses `text` as one number, with only a sign, brackets and a currency around it.
fn amount(text: &str) -> Option<Amount> {
    let text = text.trim();
    let first = text.find(|c: char| c.is_ascii_digit())?;
    let end = text.rfind(|c: char| c.is_ascii_digit())? + 1;
    // The point of `$.99` begins the number, but that of `Fr.5` ends the currency.
    let head = &text[..first];
    let is_sign = || currency(head).is_some() && head[..first - 1].ends_with(char::is_alphabetic);
    let start = first - usize::from(head.ends_with(['.', ',']) && !is_sign());
    let (before, digits, after) = (&text[..start], &text[start..end], &text[end..]);
    let after = NO_CENTS.iter().find_map(|mark| after.strip_prefix(mark)).unwrap_or(after);
    if text.contains('税')
        && let Some(mark) = TAX_MARKS.iter().find(|mark| text.contains(**mark))
        && !digits.contains(mark)
    {
        return amount(&text.replacen(mark, "", 1));
    }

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
    let [with_point, with_comma] =
        [('.', ','), (',', '.')].map(|(mark, group)| Some(sign * number(digits, mark, group)?));
    with_point.or(with_comma).map(|_| Amount { with_point, with_comma, currency: found })
}

/// Returns the number, if it is well formed with this decimal `mark` and this `group` separator.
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
