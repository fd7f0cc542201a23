//! The state of the import screen, where the user sees a price list as a table and chooses how it
//! is to be read.

use zoview_base::error::Error;

use super::import_flags::flags;
use crate::dashboard::keys::Key;
use crate::files::price_list::{
    Choices, DateOrder, DecimalMark, Filter, Preview, PriceFile, PriceList, Products,
};

/// The import screen's keys, each with its label. They are fixed, and not part of the key bindings.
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

/// A price list's file, and the user's choices about how to read it.
pub struct Import {
    pub file: PriceFile,
    /// The choices as they now stand on the import screen.
    pub choices: Choices,
    /// The price list from the last time that the file was parsed, or why there is none.
    pub list: Result<PriceList, Error>,
    /// The top of the table, from the last time that the file was parsed.
    pub preview: Preview,
    /// The row and the column of the preview that the cursor is on.
    pub cursor: (usize, usize),
    /// The choices that the command line gave. Backspace returns to them.
    given: Choices,
    /// The choices that `list` and `preview` were parsed with.
    parsed_with: Choices,
    /// The choices under which the price list was last raced on, or None if it never was.
    pub opened: Option<Choices>,
}

/// Steps through the values of an optional choice: from None to the first of `all`, through each of
/// them in turn, and from the last back to None.
fn cycle<T: Copy + PartialEq>(all: &[T], now: Option<T>) -> Option<T> {
    let position = all.iter().position(|&value| Some(value) == now);
    all.get(position.map_or(0, |position| position + 1)).copied()
}

/// Removes `item` from `list` if it is there, and otherwise appends it.
fn toggle<T: PartialEq>(list: &mut Vec<T>, item: T) {
    if list.contains(&item) {
        list.retain(|old| *old != item);
    } else {
        list.push(item);
    }
}

impl Import {
    /// Parses `file` with `choices`, and puts the cursor on the first column of prices.
    pub fn new(file: PriceFile, choices: Choices) -> Self {
        let (list, preview) = file.read(&choices);
        let mut import = Self {
            file,
            cursor: (0, preview.prices.first().copied().unwrap_or(0)),
            given: choices.clone(),
            parsed_with: choices.clone(),
            opened: if list.is_ok() { Some(choices.clone()) } else { None },
            choices,
            list,
            preview,
        };
        import.keep_in_range();
        import
    }

    /// Returns the price list. Returns None if the file is a table that gave no price list, since
    /// the user can then settle the doubt on the import screen. Fails if there is no table to show.
    pub fn list_unless_in_doubt(&self) -> Result<Option<&PriceList>, Error> {
        match &self.list {
            Ok(list) => Ok(Some(list)),
            Err(_) if !self.preview.rows.is_empty() => Ok(None),
            Err(error) => Err(error.clone()),
        }
    }

    /// Returns whether the choices have changed since the file was last parsed, so that `list` and
    /// `preview` are out of date.
    pub fn is_reading(&self) -> bool {
        self.parsed_with != self.choices
    }

    /// Takes the result of parsing the file with the present choices.
    pub fn show(&mut self, list: Result<PriceList, Error>, preview: Preview) {
        self.list = list;
        self.preview = preview;
        self.parsed_with = self.choices.clone();
        self.keep_in_range();
    }

    /// Returns the note to print after the dashboard has closed: the options that open the price
    /// list in the same way again, if they differ from those that were given. Fails with the file's
    /// error if the list was never opened and still cannot be read.
    pub fn parting_words(&self) -> Result<Option<String>, Error> {
        match (&self.opened, &self.list) {
            (Some(opened), _) if *opened != self.given => {
                let options = flags(opened, &self.file.path);
                Ok(Some(format!("to open it like this again: zoview {options}")))
            }
            (None, Err(error)) => Err(error.clone()),
            _ => Ok(None),
        }
    }

    /// Returns how an option such as `--column` names the column with this index: by its header if
    /// that cannot be misread, and otherwise by its number from 1.
    fn column_name(&self, column: usize) -> String {
        let headers = &self.preview.header;
        let is_clear = |header: &String| {
            header.contains(char::is_alphabetic)
                && !header.contains([',', '=', '!'])
                && !header.starts_with('-')
                && header != "none"
                && headers.iter().filter(|&other| other == header).count() == 1
        };
        match headers.get(column) {
            Some(header) if is_clear(header) => header.clone(),
            _ => (column + 1).to_string(),
        }
    }

    /// Adds the cursor's column to the `chosen` columns, or removes it if it is among them. Returns
    /// the result as an option's comma list, or None if no column is left.
    fn with_cursor_toggled(&self, chosen: &[usize]) -> Option<String> {
        let mut columns = chosen.to_vec();
        toggle(&mut columns, self.cursor.1);
        let names: Vec<String> = columns.iter().map(|&column| self.column_name(column)).collect();
        if names.is_empty() { None } else { Some(names.join(",")) }
    }

    /// Handles a key on the import screen, by moving the cursor or changing a choice. The file is
    /// parsed again later, in the background.
    pub fn press(&mut self, key: Key) {
        let (row, column) = self.cursor;
        let column_name = self.column_name(column);
        let (choices, preview) = (&mut self.choices, &self.preview);
        match key {
            Key::Up => self.cursor.0 = row.saturating_sub(1),
            Key::PageUp => self.cursor.0 = row.saturating_sub(10),
            Key::Down => self.cursor.0 += 1,
            Key::PageDown => self.cursor.0 += 10,
            Key::Left => self.cursor.1 = column.saturating_sub(1),
            Key::Right => self.cursor.1 += 1,
            Key::Tab => {
                // Go right to the next column of prices or names, and wrap round after the last.
                let marked = preview.prices.iter().chain(&preview.names).copied();
                let next = marked.min_by_key(|&marked| (marked <= column, marked));
                self.cursor.1 = next.unwrap_or(column);
            }
            Key::Char('p') => {
                // Only a series has several columns of prices. Otherwise the new one replaces the
                // old.
                let chosen: &[usize] = if preview.is_series { &preview.prices } else { &[] };
                self.choices.column = self.with_cursor_toggled(chosen);
            }
            Key::Char('n') => {
                // The first column that the user chooses replaces those that were guessed.
                let is_guessed = choices.name_column.is_none();
                let chosen: &[usize] = if is_guessed { &[] } else { &preview.names };
                let names = self.with_cursor_toggled(chosen);
                self.choices.name_column = Some(names.unwrap_or_else(|| "none".to_owned()));
            }
            Key::Char('s') => choices.skip_bad_rows = !choices.skip_bad_rows,
            Key::Char(key @ ('=' | 'x')) => {
                let cell = preview.rows.get(row).and_then(|(_, cells)| cells.get(column));
                let value = cell.cloned().unwrap_or_default();
                let filter = Filter { column: column_name, value, keeps: key == '=' };
                toggle(&mut choices.filters, filter);
            }
            Key::Char('w') => {
                // A column of prices cannot hold the weeks, so there the key asks the parser to
                // find the weeks' column itself.
                let is_price = preview.prices.contains(&column);
                let weeks = Some(if is_price { None } else { Some(column_name) });
                choices.weeks = if choices.weeks == weeks { None } else { weeks };
            }
            Key::Char('d') => choices.decimal = cycle(DecimalMark::ALL, choices.decimal),
            Key::Char('o') => choices.date_order = cycle(DateOrder::ALL, choices.date_order),
            Key::Char('c') => choices.delimiter = cycle(b",", choices.delimiter),
            Key::Char('a') => choices.products = cycle(&[Products::All], choices.products),
            Key::Backspace => *choices = self.given.clone(),
            _ => {}
        }
        self.keep_in_range();
    }

    /// Moves the cursor back inside the preview, if it is beyond the last row or column.
    fn keep_in_range(&mut self) {
        self.cursor.0 = self.cursor.0.min(self.preview.rows.len().saturating_sub(1));
        self.cursor.1 = self.cursor.1.min(self.preview.header.len().saturating_sub(1));
    }
}
