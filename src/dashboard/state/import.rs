//! Choosing by eye how to read a price list.

use super::import_flags::flags;
use crate::dashboard::keys::Key;
use crate::error::Error;
use crate::files::price_list::{
    Choices, DateOrder, DecimalMark, Filter, Preview, PriceFile, PriceList, Products,
};

/// The keys of the import screen, which are its own.
pub const IMPORT_KEYS: [(&str, &str); 12] = [
    ("Enter", "open"),
    ("Tab", "next marked"),
    ("p", "price"),
    ("n", "name"),
    ("s", "skip bad rows"),
    ("=", "only these"),
    ("x", "not these"),
    ("w", "weeks"),
    ("d", "decimal"),
    ("o", "date order"),
    ("c", "commas"),
    ("a", "all"),
];

pub struct Import {
    pub file: PriceFile,
    pub choices: Choices,
    /// What the last reading gave.
    pub list: Result<PriceList, Error>,
    pub preview: Preview,
    /// The row and the column under the cursor.
    pub cursor: (usize, usize),
    /// The choices on the command line, those that `list` is of, and those of the race, if any.
    given: Choices,
    read: Choices,
    pub opened: Option<Choices>,
}

/// The next of `all`, and none after the last.
fn next<T: Copy + PartialEq>(all: &[T], now: Option<T>) -> Option<T> {
    all.get(all.iter().position(|&each| Some(each) == now).map_or(0, |place| place + 1)).copied()
}

fn toggle<T: PartialEq>(list: &mut Vec<T>, item: T) {
    if list.extract_if(.., |old| *old == item).count() == 0 {
        list.push(item);
    }
}

impl Import {
    pub fn new(file: PriceFile, choices: Choices) -> Self {
        let (list, preview) = file.read(&choices);
        let opened = list.is_ok().then(|| choices.clone());
        let (given, read) = (choices.clone(), choices.clone());
        let mut import = Self { file, choices, list, preview, cursor: (0, 0), given, read, opened };
        import.cursor.1 = import.preview.prices.first().copied().unwrap_or(0);
        import.keep_in_range();
        import
    }

    /// None if the file is a table that is in doubt, which the import screen then shows.
    pub fn list_unless_in_doubt(&self) -> Result<Option<&PriceList>, Error> {
        match &self.list {
            Err(_) if !self.preview.rows.is_empty() => Ok(None),
            list => list.as_ref().map(Some).map_err(Clone::clone),
        }
    }

    pub fn is_reading(&self) -> bool {
        self.read != self.choices
    }

    /// Takes the reading that its present choices gave.
    pub fn show(&mut self, list: Result<PriceList, Error>, preview: Preview) {
        (self.list, self.preview, self.read) = (list, preview, self.choices.clone());
        self.keep_in_range();
    }

    /// Once the dashboard has closed: the flags for next time, or why nothing was opened.
    pub fn parting_words(&self) -> Result<Option<String>, Error> {
        match &self.opened {
            Some(opened) => Ok((*opened != self.given).then(|| {
                format!("to open it like this again: zoview {}", flags(opened, &self.file.path))
            })),
            None => self.list.as_ref().map(|_| None).map_err(Clone::clone),
        }
    }

    /// A column as a flag names it: by its header if that is unmistakable.
    fn spelled(&self, column: usize) -> String {
        let headers = &self.preview.header;
        let is_clear = |header: &&String| {
            header.contains(char::is_alphabetic)
                && !header.contains([',', '=', '!'])
                && !header.starts_with('-')
                && *header != "none"
                && headers.iter().filter(|other| other == header).count() == 1
        };
        headers.get(column).filter(is_clear).cloned().unwrap_or_else(|| (column + 1).to_string())
    }

    /// A flag's list of columns, with the cursor's added to those `chosen` or taken from them.
    fn toggled(&self, chosen: Option<&Vec<usize>>) -> Option<String> {
        let mut columns = chosen.cloned().unwrap_or_default();
        toggle(&mut columns, self.cursor.1);
        let columns = Vec::from_iter(columns.into_iter().map(|column| self.spelled(column)));
        (!columns.is_empty()).then(|| columns.join(","))
    }

    pub fn press(&mut self, key: Key) {
        let (row, column) = self.cursor;
        let here = self.spelled(column);
        let choices = &mut self.choices;
        match key {
            Key::Up => self.cursor.0 = row.saturating_sub(1),
            Key::PageUp => self.cursor.0 = row.saturating_sub(10),
            Key::Down => self.cursor.0 += 1,
            Key::PageDown => self.cursor.0 += 10,
            Key::Left => self.cursor.1 = column.saturating_sub(1),
            Key::Right => self.cursor.1 += 1,
            Key::Tab => {
                let Preview { prices, names, .. } = &self.preview;
                let marked = prices.iter().chain(names).copied();
                let next = marked.min_by_key(|&marked| (marked <= column, marked));
                self.cursor.1 = next.unwrap_or(column);
            }
            Key::Char('p') => {
                let chosen = Some(&self.preview.prices).filter(|_| self.preview.is_series);
                self.choices.column = self.toggled(chosen);
            }
            Key::Char('n') => {
                let chosen = choices.name_column.as_ref().map(|_| &self.preview.names);
                self.choices.name_column = self.toggled(chosen).or(Some("none".to_owned()));
            }
            Key::Char('s') => choices.skip_bad_rows ^= true,
            Key::Char(c @ ('=' | 'x')) => {
                let cell = self.preview.rows.get(row).and_then(|row| row.1.get(column));
                let value = cell.cloned().unwrap_or_default();
                toggle(&mut choices.filters, Filter { column: here, value, keeps: c == '=' })
            }
            Key::Char('w') => {
                // A column of prices cannot hold the weeks, so from there they are looked for.
                let weeks = Some(Some(here).filter(|_| !self.preview.prices.contains(&column)));
                choices.weeks = if choices.weeks == weeks { None } else { weeks };
            }
            Key::Char('d') => choices.decimal = next(DecimalMark::ALL, choices.decimal),
            Key::Char('o') => choices.date_order = next(DateOrder::ALL, choices.date_order),
            Key::Char('c') => choices.delimiter = next(b",", choices.delimiter),
            Key::Char('a') => choices.products = next(&[Products::All], choices.products),
            Key::Backspace => *choices = self.given.clone(),
            _ => {}
        }
        self.keep_in_range();
    }

    fn keep_in_range(&mut self) {
        self.cursor.0 = self.cursor.0.min(self.preview.rows.len().saturating_sub(1));
        self.cursor.1 = self.cursor.1.min(self.preview.header.len().saturating_sub(1));
    }
}
