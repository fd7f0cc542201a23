//! Which row, if any, names the columns.

use super::amount::{CellValue, is_year, resembles_price};
use super::column::counts_up;
use super::date::{is_date, is_period};
use super::grid::{Grid, GridRow};
use super::words::{Role, TIME, has_word, is_unit, role, same_words};

/// How far down the header is looked for.
const DEEPEST: usize = 60;
/// A year is a header, and not a price, if every number below it is smaller than this.
const FAR_BELOW_A_YEAR: f64 = 400.0;

/// The first rows of a file, among which the header is looked for.
pub struct HeaderSearch<'g> {
    pub rows: Vec<GridRow<'g>>,
    /// The commonest width of the rows with a number, and the smallest of those that tie.
    pub usual_width: usize,
}

impl<'g> HeaderSearch<'g> {
    pub fn of(grid: &'g Grid) -> Self {
        let rows: Vec<GridRow> = grid.rows().take(2 * DEEPEST).collect();
        let widths: Vec<_> =
            rows.iter().filter(|row| row.has_number()).map(|row| row.width).collect();
        let frequency = |width: &usize| {
            (widths.iter().filter(|&other| other == width).count(), std::cmp::Reverse(*width))
        };
        let commonest = widths.iter().copied().max_by_key(frequency);
        Self { usual_width: commonest.or(rows.first().map(|row| row.width)).unwrap_or(1), rows }
    }

    /// The header's place among the rows. `wanted` is the value of `--column`.
    pub fn header(&self, wanted: Option<&str>) -> Option<usize> {
        let indices = 0..self.rows.len().min(DEEPEST);
        // A small number is a column's position, not its name.
        let is_position = |text: &str| text.parse().is_ok_and(|n: usize| n <= self.usual_width);
        let has_wanted = |&index: &usize| {
            let is_named = |name| self.rows[index].cells().any(|cell| same_words(cell, name));
            wanted.is_some_and(|name| !is_position(name) && self.is_wide(index) && is_named(name))
        };
        if let Some(index) = indices.clone().find(has_wanted) {
            return Some(index);
        }
        if !self.rows.iter().any(|row| row.has_number()) {
            return indices.clone().find(|&index| self.known(index) > 0);
        }
        let opening = indices.clone().take_while(|&index| self.is_text(index)).count();
        let likeness =
            |&index: &usize| (self.known(index), self.rows[index].filled().min(self.usual_width));
        let first =
            (0..opening).filter(|&i| self.is_wide(i) && !self.is_units(i)).max_by_key(likeness);
        // Titles may hold numbers too. But below a number, a row such as `Lobster, market price` is
        // usually a product, so only a row that is clearly more of a header counts there.
        let to_beat = first.map_or(1, |index| {
            if self.heads_prices(index) { usize::MAX } else { self.known(index).max(1) }
        });
        let later = indices.skip(opening).find(|&index| {
            self.is_text(index) && self.is_wide(index) && self.known(index) > to_beat
        });
        later.or(first)
    }

    /// Whether a row has a word for price above a column of numbers.
    pub fn heads_prices(&self, index: usize) -> bool {
        let is_price = |(column, cell): (usize, &str)| {
            role(cell) == Role::Price && self.below(index).any(|row| row.value(column).is_numeric())
        };
        self.rows[index].cells().enumerate().any(is_price)
    }

    fn below(&self, index: usize) -> impl Iterator<Item = &GridRow<'g>> {
        self.rows[index + 1..].iter()
    }

    /// How many of its cells are words that headers use.
    fn known(&self, index: usize) -> usize {
        self.rows[index].cells().filter(|cell| role(cell) != Role::Unknown).count()
    }

    /// Whether a row is too wide to be a title. Stray commas can make the data wider than their
    /// header, so a known word after the first cell is enough too.
    fn is_wide(&self, index: usize) -> bool {
        let row = self.rows[index];
        row.width >= self.usual_width || row.cells().skip(1).any(|cell| role(cell) != Role::Unknown)
    }

    /// Whether a row only gives the units of the header above it.
    fn is_units(&self, index: usize) -> bool {
        let row = self.rows[index];
        let is_under_header = index > 0 && self.rows[index - 1].filled() + 1 >= row.filled();
        is_under_header
            && row.cells().filter(|cell| is_unit(cell)).count() > (row.filled() / 2).max(1)
    }

    /// Whether a row heads a series: it stands above the first date, or its numbers are periods.
    fn heads_series(&self, index: usize) -> bool {
        let (row, next) = (self.rows[index], self.below(index).next());
        let numbers = || row.cells().filter(|cell| CellValue::of(cell).is_numeric());
        let is_first = |cell: &str| {
            is_date(cell)
                || (has_word(row.cell(0), &[TIME])
                    && (is_period(cell) || cell.parse::<u32>().is_ok()))
        };
        let heads_dates =
            !row.cell(0).contains(char::is_numeric) && next.is_some_and(|it| is_first(it.cell(0)));
        let is_labelled = row.cell(0).is_empty() || self.known(index) > 0;
        let counts = is_labelled && numbers().count() > 2 && counts_up(numbers());
        numbers().count() > 0 && (heads_dates || counts || numbers().all(is_period))
    }

    /// Whether no cell is meant as a price.
    fn is_text(&self, index: usize) -> bool {
        // Some columns may be headed by numbers.
        if (self.known(index) > 1 && self.heads_prices(index)) || self.heads_series(index) {
            return true;
        }
        self.rows[index].cells().enumerate().all(|(column, cell)| match CellValue::of(cell) {
            CellValue::Amount(_) if is_year(cell) => {
                let mut below = self.below(index).filter_map(|row| row.amount(column)).peekable();
                below.peek().is_some() && below.all(|amount| amount.size() < FAR_BELOW_A_YEAR)
            }
            CellValue::Other => !resembles_price(cell),
            value => !value.is_numeric(),
        })
    }
}
