//! Describes one column by its header and a sample of its cells, so that its purpose can be
//! guessed.

use std::collections::HashSet;

use super::shapes::{is_unit, resembles_price};
use super::words::{Role, Topic, is_goods};
use crate::cell::amount::{Amount, CellValue};
use crate::cell::currency::currency;
use crate::cell::date::is_date;

/// A slow test, such as parsing a date, is tried on only this many cells of a column.
const SLOW_SAMPLE: usize = 8;
/// A series may have this many more kinds of words than numbers: a mark for gaps, and its unit.
const GAP_MARKS: usize = 2;

pub struct ColumnProfile<'g> {
    pub index: usize,
    pub header: &'g str,
    pub role: Role,
    pub topic: Topic,
    /// A sample of the cells that are not empty.
    pub cells: Vec<(&'g str, CellValue)>,
}

impl ColumnProfile<'_> {
    pub fn texts(&self) -> impl Iterator<Item = &str> {
        self.cells.iter().map(|&(text, _)| text)
    }

    pub fn amounts(&self) -> impl Iterator<Item = Amount> {
        self.cells.iter().filter_map(|(_, value)| value.amount())
    }

    /// Returns the number of different cells.
    pub fn variety(&self) -> usize {
        self.texts().collect::<HashSet<_>>().len()
    }

    pub fn is_unique(&self) -> bool {
        self.variety() == self.cells.len()
    }

    /// Returns whether more than half of the cells pass `test`.
    pub fn mostly(&self, test: impl Fn(&str) -> bool) -> bool {
        2 * self.texts().filter(|cell| test(cell)).count() > self.cells.len()
    }

    /// Estimates [`Self::mostly`] for a slow test, from a few cells that are far apart.
    pub fn seems(&self, test: impl Fn(&str) -> bool) -> bool {
        let tried = || self.texts().step_by(self.cells.len() / SLOW_SAMPLE + 1);
        2 * tried().filter(|cell| test(cell)).count() > tried().count()
    }

    pub fn is_text(&self) -> bool {
        self.mostly(|cell| cell.contains(char::is_alphabetic)) && !self.is_numeric()
    }

    pub fn has_number(&self) -> bool {
        self.cells.iter().any(|(_, value)| value.is_numeric())
    }

    /// Returns whether most cells have a fraction. Some programs write whole numbers as `2.0`.
    pub fn has_fractions(&self) -> bool {
        self.mostly(|cell| cell.contains(['.', ',']) && !cell.ends_with(".0"))
    }

    /// Returns whether at least half of the cells are numbers. Prices that cannot be read count
    /// too, so that another column does not win by default.
    pub fn is_numeric(&self) -> bool {
        let is_number = |(text, value): &&(&str, CellValue)| {
            value.is_numeric() || (*value == CellValue::Other && resembles_price(text))
        };
        2 * self.cells.iter().filter(is_number).count() >= self.cells.len().max(1)
    }

    /// Returns whether the column holds numbers, however many gaps are between them.
    pub fn is_series(&self) -> bool {
        let (numbers, words): (Vec<_>, Vec<_>) =
            self.cells.iter().partition(|(_, value)| value.is_numeric());
        let kinds = words.iter().map(|&&(text, _)| text).collect::<HashSet<_>>().len();
        self.is_numeric() || (!numbers.is_empty() && kinds <= numbers.len() + GAP_MARKS)
    }

    /// Returns whether the column holds the prices of a product whose name has a keyword in it.
    pub fn is_goods(&self) -> bool {
        self.is_series() && is_goods(self.header, self.has_fractions())
    }

    pub fn is_id(&self) -> bool {
        matches!(self.topic, Topic::Id | Topic::ProductId)
    }

    pub fn holds_dates(&self) -> bool {
        self.seems(is_date) && !self.is_numeric()
    }

    pub fn holds_currencies(&self) -> bool {
        // The sign of the rand is too short to be evidence.
        self.topic == Topic::Currency || self.seems(|cell| cell != "R" && currency(cell).is_some())
    }

    pub fn holds_units(&self) -> bool {
        let is_headed = self.topic == Topic::Unit && !self.is_numeric();
        (is_headed || self.seems(is_unit)) && !self.holds_currencies()
    }

    /// Returns whether the column says when, where or to whom, which makes the rows sales and not
    /// products.
    pub fn is_transactional(&self) -> bool {
        matches!(self.topic, Topic::Time | Topic::Year | Topic::Transaction) || self.holds_dates()
    }

    /// Returns whether most of the amounts have a currency sign.
    pub fn has_currency(&self) -> bool {
        let signed = self.amounts().filter(|amount| amount.currency.is_some());
        2 * signed.count() > self.amounts().count()
    }
}
