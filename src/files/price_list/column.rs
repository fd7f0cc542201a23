//! What one column holds.

use std::collections::HashSet;

use super::amount::{CellValue, resembles_price};
use super::date::is_date;
use super::grid::quoted;
use super::words::{Role, Topic};

/// Dates are slow to parse, so only this many cells of a column are tried as dates.
const SAMPLE_DATES: usize = 8;
/// A whole number with this many digits is a barcode, and not a price.
const BARCODE_DIGITS: usize = 12;

pub struct ColumnProfile<'g> {
    pub index: usize,
    pub header: &'g str,
    pub role: Role,
    pub topic: Topic,
    /// A sample of its cells that are not empty.
    pub cells: Vec<(&'g str, CellValue)>,
}

impl ColumnProfile<'_> {
    /// `column 2 "Price"`.
    pub fn label(&self) -> String {
        match self.header {
            "" => format!("column {}", self.index + 1),
            header => format!("column {} {}", self.index + 1, quoted(header)),
        }
    }

    /// How many different cells it has.
    pub fn variety(&self) -> usize {
        self.cells.iter().map(|(cell, _)| cell).collect::<HashSet<_>>().len()
    }

    pub fn mostly(&self, test: impl Fn(&str) -> bool) -> bool {
        2 * self.cells.iter().filter(|(cell, _)| test(cell)).count() > self.cells.len()
    }

    pub fn is_text(&self) -> bool {
        self.mostly(|cell| cell.contains(char::is_alphabetic)) && !self.is_numeric()
    }

    pub fn has_number(&self) -> bool {
        self.cells.iter().any(|(_, value)| value.is_numeric())
    }

    /// Prices that cannot be read count too, so that another column does not win by default.
    pub fn is_numeric(&self) -> bool {
        let numbers = self.cells.iter().filter(|it| it.1.is_numeric() || resembles_price(it.0));
        2 * numbers.count() >= self.cells.len().max(1)
    }

    /// Whether most of its first cells pass a test. A row of units may be among them.
    pub fn begins_with(&self, test: fn(&str) -> bool) -> bool {
        let passing = self.cells.iter().take(SAMPLE_DATES).filter(|(cell, _)| test(cell));
        2 * passing.count() > self.cells.len().min(SAMPLE_DATES)
    }

    pub fn holds_dates(&self) -> bool {
        self.begins_with(is_date) && !self.is_numeric()
    }

    /// Whether it says when, where or to whom, which makes the rows sales and not products.
    pub fn is_transactional(&self) -> bool {
        matches!(self.topic, Topic::Time | Topic::Year | Topic::Transaction) || self.holds_dates()
    }

    pub fn has_currency(&self) -> bool {
        self.cells.iter().any(|cell| cell.1.amount().is_some_and(|it| it.currency.is_some()))
    }

    pub fn holds_codes(&self) -> bool {
        self.cells.iter().all(|(cell, _)| {
            cell.bytes().all(|byte| byte.is_ascii_digit())
                && (cell.len() >= BARCODE_DIGITS || (cell.len() > 1 && cell.starts_with('0')))
        })
    }

    /// Whether it holds ranks or ids, such as 1, 2, 2, 4 or 101, 102, 103.
    pub fn counts_up(&self) -> bool {
        counts_up(self.cells.iter().map(|(cell, _)| *cell))
    }
}

pub fn counts_up<'c>(cells: impl Iterator<Item = &'c str>) -> bool {
    let whole = cells.map(|cell| cell.trim_end_matches('.').parse::<u32>().map(u64::from));
    let Ok(values) = whole.collect::<Result<Vec<u64>, _>>() else { return false };
    let long_enough = values.len() > 2 || (values.len() == 2 && values[0] <= 1);
    let in_turn = |(place, pair): (u64, &[u64])| {
        [values[0] + place, pair[0] + 1].contains(&pair[1])
            || (pair[1] == pair[0] && values[0] == 1)
    };
    long_enough && (1..).zip(values.windows(2)).all(in_turn)
}
