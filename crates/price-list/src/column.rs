//! Summarises one column, from its header and a sample of its cells, so that its purpose can be
//! guessed.

use std::collections::HashSet;

use super::amount::resembles_price;
use super::date::is_date;
use super::words::is_goods;
use super::{CellValue, Role, Topic, quoted};

/// Dates are slow to parse, so only this many cells of a column are tried as dates.
const SAMPLE_DATES: usize = 8;
/// A series may have so many more kinds of words than numbers: gaps such as `n/a`, and its unit.
const GAP_MARKS: usize = 2;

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

    pub fn texts(&self) -> impl Iterator<Item = &str> {
        self.cells.iter().map(|cell| cell.0)
    }

    /// How many different cells it has.
    pub fn variety(&self) -> usize {
        self.texts().collect::<HashSet<_>>().len()
    }

    pub fn is_unique(&self) -> bool {
        self.variety() == self.cells.len()
    }

    pub fn mostly(&self, test: impl Fn(&str) -> bool) -> bool {
        2 * self.texts().filter(|cell| test(cell)).count() > self.cells.len()
    }

    /// The same for a slow test, from a few cells far apart.
    pub fn seems(&self, test: fn(&str) -> bool) -> bool {
        let tried = || self.texts().step_by(self.cells.len() / SAMPLE_DATES + 1);
        2 * tried().filter(|cell| test(cell)).count() > tried().count()
    }

    pub fn is_text(&self) -> bool {
        self.mostly(|cell| cell.contains(char::is_alphabetic)) && !self.is_numeric()
    }

    pub fn has_number(&self) -> bool {
        self.cells.iter().any(|(_, value)| value.is_numeric())
    }

    /// Prices that cannot be read count too, so that another column does not win by default.
    pub fn is_numeric(&self) -> bool {
        let numbers =
            self.cells.iter().filter(|(text, value)| value.is_numeric() || resembles_price(text));
        2 * numbers.count() >= self.cells.len().max(1)
    }

    /// Whether it holds numbers, however many gaps are between them.
    pub fn is_series(&self) -> bool {
        let numbers = self.cells.iter().filter(|cell| cell.1.is_numeric()).count();
        let words = self.cells.iter().filter(|cell| !cell.1.is_numeric()).map(|cell| cell.0);
        let kinds = words.collect::<HashSet<_>>().len();
        self.is_numeric() || (numbers > 0 && kinds <= numbers + GAP_MARKS)
    }

    pub fn is_goods(&self) -> bool {
        self.is_series() && is_goods(self.header, self.mostly(|cell| cell.contains(['.', ','])))
    }

    pub fn is_id(&self) -> bool {
        matches!(self.topic, Topic::Id | Topic::ProductId)
    }

    pub fn holds_dates(&self) -> bool {
        self.seems(is_date) && !self.is_numeric()
    }

    /// Whether it says when, where or to whom, which makes the rows sales and not products.
    pub fn is_transactional(&self) -> bool {
        matches!(self.topic, Topic::Time | Topic::Year | Topic::Transaction) || self.holds_dates()
    }

    pub fn has_currency(&self) -> bool {
        self.cells
            .iter()
            .any(|cell| cell.1.amount().is_some_and(|amount| amount.currency.is_some()))
    }
}
