//! Finds the header row of a table, if it has one, among any titles and banners at its top.

use std::cmp::Reverse;
use std::collections::HashSet;

use super::shapes::{counts_up, is_period, is_recent_year, is_unit, resembles_price};
use super::words::{Role, TIME, Topic, Words, role, topic};
use crate::cell::amount::CellValue;
use crate::source::grid::{Grid, GridRow};
use crate::table::same_words;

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
        let widths =
            Vec::from_iter(rows.iter().filter(|row| row.has_number()).map(|row| row.width));
        let count = |width: usize| widths.iter().filter(|&&other| other == width).count();
        let commonest = widths.iter().copied().max_by_key(|&width| (count(width), Reverse(width)));
        Self { usual_width: commonest.or(rows.first().map(|row| row.width)).unwrap_or(1), rows }
    }

    /// Returns the header's place among the rows. `wanted` is the column of prices that the user
    /// chose.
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
        // A header tells its columns apart, which a row of release dates or of units does not.
        let distinct = |index: usize| self.rows[index].filled().collect::<HashSet<_>>();
        // Dates under a banner such as `Week ending` are the header, though they have no known
        // word.
        let is_banner =
            |i: usize| self.rows[i].cells().skip(1).any(|cell| Words::of(cell).any(&[TIME]));
        let dates = |i: usize| distinct(i).into_iter().filter(|cell| is_period(cell)).count();
        let is_dated = |i| i > 0 && dates(i) > 1 && is_banner(i - 1) && !self.heads_prices(i - 1);
        let merit = |&i: &_| (is_dated(i), self.known(i), distinct(i).len().min(self.usual_width));
        let opening = Vec::from_iter(indices.clone().take_while(|&index| self.is_text(index)));
        let wide = opening.iter().copied().filter(|&i| self.is_wide(i) && !self.is_units(i));
        let first = wide.max_by_key(merit);
        // Titles may hold numbers too. But below a number, a row such as `Lobster, market price` is
        // usually a product, so only a row that is clearly more of a header counts there.
        let to_outdo = |i| if self.heads_prices(i) { usize::MAX } else { self.known(i).max(1) };
        let mut later = indices.skip(opening.len()).filter(|&i| self.is_text(i) && self.is_wide(i));
        let to_beat = first.map_or(1, to_outdo);
        later.find(|&index| self.known(index) > to_beat).or(first)
    }

    /// Returns whether a row has a word for price above a column of numbers.
    pub fn heads_prices(&self, index: usize) -> bool {
        let has_number = |column| self.below(index).any(|row| row.value(column).is_numeric());
        self.rows[index]
            .cells()
            .enumerate()
            .any(|(i, cell)| role(cell) == Role::Price && has_number(i))
    }

    fn below(&self, index: usize) -> impl Iterator<Item = &GridRow<'g>> {
        self.rows[index + 1..].iter()
    }

    /// Returns how many cells of a row have words that headers use.
    fn known(&self, index: usize) -> usize {
        self.rows[index].cells().filter(|cell| role(cell) != Role::Unknown).count()
    }

    /// Returns whether a row is too wide to be a title. Stray commas can make the data wider than
    /// their header, so a known word after the first cell is enough too.
    fn is_wide(&self, index: usize) -> bool {
        let row = self.rows[index];
        row.width >= self.usual_width || row.cells().skip(1).any(|cell| role(cell) != Role::Unknown)
    }

    /// Returns whether a row only gives the units or tags of the header above it: `Unit`, `£/kg`,
    /// `#date`.
    fn is_units(&self, index: usize) -> bool {
        let (row, filled) = (self.rows[index], |index: usize| self.rows[index].filled().count());
        let is_unit_or_tag = |cell: &&str| cell.starts_with('#') || is_unit(cell);
        let are_units = row.filled().filter(is_unit_or_tag).count() > (filled(index) / 2).max(1);
        let first = row.cell(0);
        let is_headed =
            (topic(first) == Topic::Unit || same_words(first, "units")) && self.known(index) < 2;
        index > 0 && filled(index - 1) + 1 >= filled(index) && (is_headed || are_units)
    }

    /// Returns whether a row's numbers head a series: as products above the first date, or as
    /// periods.
    fn heads_series(&self, index: usize) -> bool {
        let (row, mut below) = (self.rows[index], self.below(index).take(2));
        let numbers = Vec::from_iter(row.cells().filter(|cell| CellValue::of(cell).is_numeric()));
        let time = row.cells().position(|cell| Words::of(cell).any(&[TIME]) && !is_period(cell));
        let is_when = |cell: &str| match time {
            Some(_) => is_period(cell) || cell.parse::<u32>().is_ok(),
            None => is_period(cell) && cell.contains(char::is_numeric),
        };
        // Products may be headed by their codes, which have no fractions.
        let are_codes = numbers.iter().all(|cell| cell.bytes().all(|byte| byte.is_ascii_digit()));
        let has_corner = numbers.len() > 1 && are_codes && !row.cell(0).contains(char::is_numeric);
        let when = if row.width > 2 { time.or(has_corner.then_some(0)) } else { None };
        // A row of units may stand above the first date, but a row of prices may not.
        let first = below.find(|row| row.has_number());
        let heads_dates = when.zip(first).is_some_and(|(at, first)| is_when(first.cell(at)));
        let is_labelled = row.cell(0).is_empty() || role(row.cell(0)) != Role::Unknown;
        let are_weeks = is_labelled && numbers.len() > 2 && counts_up(numbers.iter().copied());
        heads_dates
            || are_weeks
            || (numbers.len() > 1 && numbers.iter().all(|cell| is_period(cell)))
    }

    /// Returns whether no cell of a row is meant as a price.
    fn is_text(&self, index: usize) -> bool {
        // Some columns may be headed by numbers.
        if (self.known(index) > 1 && self.heads_prices(index)) || self.heads_series(index) {
            return true;
        }
        self.rows[index].cells().enumerate().all(|(column, cell)| match CellValue::of(cell) {
            CellValue::Amount(_) if is_recent_year(cell) => {
                let mut below =
                    self.below(index).filter_map(|row| row.value(column).amount()).peekable();
                below.peek().is_some() && below.all(|amount| amount.size() < FAR_BELOW_A_YEAR)
            }
            CellValue::Other => !resembles_price(cell),
            value => !value.is_numeric(),
        })
    }
}
