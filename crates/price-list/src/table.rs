//! A grid with its header: how its columns are named, and which rows the user's filters keep.

use std::collections::{BTreeMap, BTreeSet};

use zoview_base::error::ensure;
use zoview_text::printable;

use crate::message::{first_few, quoted};
use crate::source::grid::{Cell, Grid, GridRow};
use crate::{Account, Filter, Layout, Message, PriceList, Result};

/// The most rows in a [`Preview`]. It is enough to choose columns by, and few enough that the
/// preview can be rebuilt after every key press.
const PREVIEW_ROWS: usize = 500;
/// The most columns in a [`Preview`].
const PREVIEW_COLUMNS: usize = 100;

#[derive(Clone, Copy)]
pub struct Table<'g> {
    pub grid: &'g Grid,
    pub header: Option<GridRow<'g>>,
    /// The number of columns.
    pub width: usize,
}

/// Returns whether two headers are the same apart from case, spaces and punctuation.
pub fn same_words(a: &str, b: &str) -> bool {
    fn letters(text: &str) -> impl Iterator<Item = char> {
        text.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase)
    }
    a == b || (a.contains(char::is_alphabetic) && letters(a).eq(letters(b)))
}

impl<'g> Table<'g> {
    /// Returns the rows below the header.
    pub fn body(&self) -> impl Iterator<Item = GridRow<'g>> + Clone + use<'g> {
        self.grid.rows_from(self.header.map_or(0, |header| header.index + 1))
    }

    pub fn header(&self, column: usize) -> &'g str {
        self.header.map_or("", |row| row.cell(column))
    }

    /// Describes a column for a message, as in `column 2 "Price"`.
    pub fn label(&self, column: usize) -> String {
        match self.header(column) {
            "" => format!("column {}", column + 1),
            header => format!("column {} {}", column + 1, quoted(header)),
        }
    }

    pub fn labels(&self, columns: &[usize]) -> String {
        first_few(columns.iter().map(|&column| self.label(column)), ", ")
    }

    /// Returns how a choice names a column: by its header if that cannot be misread, and otherwise
    /// by its number from 1.
    pub fn name(&self, column: usize) -> String {
        let (header, number) = (self.header(column), (column + 1).to_string());
        let count =
            |text: &str| (0..self.width).filter(|&other| self.header(other) == text).count();
        // A number is taken for a header before it is taken for a position.
        let is_clear = (header.contains(char::is_alphabetic) || count(&number) > 0)
            && !header.contains([',', '=', '!'])
            && !header.starts_with('-')
            && !matches!(header, "" | "none")
            && header == printable(header)
            && count(header) == 1;
        if is_clear { header.to_owned() } else { number }
    }

    /// Returns the comma list that names these columns in a choice.
    pub fn names(&self, columns: &[usize]) -> String {
        columns.iter().map(|&column| self.name(column)).collect::<Vec<_>>().join(",")
    }

    /// Returns the column with this header or, counting from 1, at this position.
    pub fn find(&self, wanted: &str) -> Result<usize> {
        let all: Vec<usize> = (0..self.width).collect();
        let matching = |is_same: fn(&str, &str) -> bool| -> Vec<usize> {
            (0..self.width).filter(|&column| is_same(self.header(column), wanted)).collect()
        };
        let mut found = matching(|header, wanted| header == wanted);
        if found.is_empty() {
            found = matching(same_words);
        }
        let (problem, offered) = match (&found[..], wanted.parse::<usize>()) {
            (&[column], _) => return Ok(column),
            ([], Ok(place)) if (1..=self.width).contains(&place) => return Ok(place - 1),
            ([], _) => ("no column; give a header or a number from", &all),
            _ => ("several columns; give the number of one", &found),
        };
        Err(Message::new(format!("{} matches {problem}: {}", quoted(wanted), self.labels(offered))))
    }

    /// Returns the columns in a comma list. A header that has a comma in it names one column.
    pub fn find_all(&self, list: &str) -> Result<Vec<usize>> {
        match self.find(list) {
            Ok(column) => Ok(vec![column]),
            Err(_) => list.split(',').map(|part| self.find(part.trim())).collect(),
        }
    }

    /// Returns the filter that keeps or drops the rows with this cell's value.
    pub fn filter(&self, cell: Cell, keeps: bool) -> Filter {
        Filter { column: self.name(cell.column), value: printable(cell.text()), keeps }
    }

    /// Returns, for each row of the grid, whether it is below the header and passes the `filters`.
    /// The values to keep for one column are alternatives.
    pub fn passing(&self, filters: &[Filter]) -> Result<Vec<bool>> {
        let mut by_column = BTreeMap::<usize, Vec<(String, bool)>>::new();
        let plain = |text: &str| printable(text).to_lowercase();
        for filter in filters {
            let (column, value) = (self.find(&filter.column)?, plain(&filter.value));
            if filter.keeps && !self.body().any(|row| plain(row.cell(column)) == value) {
                let values = BTreeSet::from_iter(self.body().map(|row| row.cell(column)));
                let values = first_few(values.into_iter().map(quoted), ", ");
                return Err(Message::new(format!("no row has {filter}; some have {values}")));
            }
            by_column.entry(column).or_default().push((value, filter.keeps));
        }
        let mut passing = vec![false; self.grid.rows().len()];
        for row in self.body() {
            passing[row.index] = by_column.iter().all(|(&column, filters)| {
                let cell = plain(row.cell(column));
                match filters.iter().rfind(|(value, _)| *value == cell) {
                    Some(&(_, keeps)) => keeps,
                    None => filters.iter().all(|(_, keeps)| !keeps),
                }
            });
        }
        ensure!(filters.is_empty() || passing.contains(&true), "no row passes every filter");
        Ok(passing)
    }

    /// Returns whether a row of comma-separated text has more cells than the table has columns, so
    /// that the cells after a comma without quotes have moved along.
    pub fn is_overfull(&self, row: GridRow, price: usize) -> bool {
        self.grid.delimiter == Some(b',')
            && row.fields > self.width
            && (row.splits_number_after(price) || (row.width > self.width && row.has_number()))
    }
}

/// The first rows of a file, which the import screen shows so that the user can set the mapping.
#[derive(Clone, Default)]
pub struct Preview {
    pub header: Vec<String>,
    /// How a choice names each column.
    pub column_names: Vec<String>,
    /// The line number and the cells of each row but the header, including any titles above it.
    /// Every row has as many cells as the header.
    pub rows: Vec<(u32, Vec<String>)>,
    /// The number of `rows` that stand above the header.
    pub titles: usize,
    /// The columns that hold prices or, if that is in doubt, the likely columns.
    pub prices: Vec<usize>,
    /// The columns that name the products.
    pub names: Vec<usize>,
    pub layout: Layout,
    /// What became of each of the `rows` and each column. It is empty if the file was refused.
    pub account: Account,
}

impl Preview {
    pub(crate) fn of(table: &Table) -> Self {
        let columns = || 0..table.width.min(PREVIEW_COLUMNS);
        let cells = |row: GridRow| columns().map(|column| printable(row.cell(column))).collect();
        let header_index = table.header.map(|header| header.index);
        let rows = table.grid.rows().filter(|row| Some(row.index) != header_index);
        Self {
            header: columns().map(|column| printable(table.header(column))).collect(),
            column_names: columns().map(|column| table.name(column)).collect(),
            rows: rows.take(PREVIEW_ROWS).map(|row| (row.line, cells(row))).collect(),
            titles: header_index.unwrap_or(0),
            ..Self::default()
        }
    }

    /// Records how the rows and columns were used for `list`.
    pub(crate) fn mark(&mut self, PriceList { mapping, account, .. }: &PriceList) {
        self.prices.clone_from(&mapping.prices);
        self.names = mapping.name_columns().collect();
        self.layout = mapping.layout;
        let rows = account.rows.iter().filter(|(line, _)| Some(*line) != mapping.header_line);
        self.account.rows = rows.take(PREVIEW_ROWS).copied().collect();
        self.account.columns.clone_from(&account.columns);
    }
}
