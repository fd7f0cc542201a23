//! The state of the import screen, where the user sees a price list as a table and chooses how it
//! is to be read.

use zoview_base::error::Error;
use zoview_text::{cut, shell_quoted};

use crate::dashboard::keys::Key;
use crate::files::price_list::{
    self, Choices, DateOrder, DecimalMark, Filter, Layout, MOST_REMEDIES, Message, Preview,
    PriceFile, PriceList, Products, Remedy,
};

/// The most products that the screen lists. More would not fit on two lines.
const PRODUCTS_SHOWN: usize = 40;
/// The currencies that `m` steps through.
const CURRENCIES: [&str; 4] = ["$", "€", "£", "¥"];

/// The import screen's keys, each with its label. They are fixed, and not part of the key bindings.
/// The digits take the remedies that the screen lists.
pub const IMPORT_KEYS: [(&str, &str); 18] = [
    ("Enter", "open"),
    ("Tab", "next marked"),
    ("p", "price"),
    ("n", "name"),
    ("u", "quantity"),
    ("w", "weeks"),
    ("s", "skip bad rows"),
    ("=", "only these"),
    ("x", "not these"),
    ("k", "keep"),
    ("h", "header"),
    ("H", "no header"),
    ("l", "layout"),
    ("m", "currency"),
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
    pub list: Result<PriceList, Message>,
    /// The first products of `list` with their prices, ready to be shown.
    pub products: String,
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

/// Returns the first products of `list` with their prices, as in `Tea $2.50 · Pie $4.00`.
fn describe(list: &PriceList) -> String {
    let market = price_list::market(&list.first);
    let product = |(index, price): (usize, f64)| {
        format!("{} {}", cut(&market.product_name(index), 30), market.money(price))
    };
    let prices = list.first.prices().into_iter().take(PRODUCTS_SHOWN);
    prices.enumerate().map(product).collect::<Vec<_>>().join(" · ")
}

impl Import {
    /// Parses `file` with `choices`, and puts the cursor on the first column of prices.
    pub fn new(file: PriceFile, choices: Choices) -> Self {
        let (list, preview) = file.read(&choices);
        let mut import = Self {
            file,
            cursor: (preview.titles, preview.prices.first().copied().unwrap_or(0)),
            given: choices.clone(),
            parsed_with: choices.clone(),
            opened: if list.is_ok() { Some(choices.clone()) } else { None },
            choices,
            products: list.as_ref().map(describe).unwrap_or_default(),
            list,
            preview,
        };
        import.keep_in_range();
        import
    }

    /// Returns whether the import screen has anything to work with: a table, or a remedy.
    pub fn can_be_settled(&self) -> bool {
        !self.preview.rows.is_empty() || !self.remedies().is_empty()
    }

    /// Returns the remedies that the digit keys take, in order: those of the refusal, or else those
    /// of the list's notices.
    pub fn remedies(&self) -> Vec<&Remedy> {
        let messages = match &self.list {
            Ok(list) => &list.notices[..],
            Err(refusal) => std::slice::from_ref(refusal),
        };
        messages.iter().flat_map(|message| &message.remedies).take(MOST_REMEDIES).collect()
    }

    /// Returns the command that opens the price list with these `choices`.
    pub fn command(&self, choices: &Choices) -> String {
        let start = format!("zoview --prices {}", shell_quoted(&self.file.path));
        [vec![start], price_list::flags(choices)].concat().join(" ")
    }

    /// Returns whether the choices have changed since the file was last parsed, so that `list` and
    /// `preview` are out of date.
    pub fn is_reading(&self) -> bool {
        self.parsed_with != self.choices
    }

    /// Takes the result of parsing the file with the present choices.
    pub fn show(&mut self, list: Result<PriceList, Message>, preview: Preview) {
        self.products = list.as_ref().map(describe).unwrap_or_default();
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
                Ok(Some(format!("to open it like this again: {}", self.command(opened))))
            }
            (None, Err(refusal)) => Err(self.file.in_file(price_list::refusal_with_flags(refusal))),
            _ => Ok(None),
        }
    }

    /// Returns how a choice names the column with this index.
    fn column_name(&self, column: usize) -> String {
        self.preview.column_names.get(column).cloned().unwrap_or_else(|| (column + 1).to_string())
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
        let (line, cells) = self.preview.rows.get(row).cloned().unwrap_or_default();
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
                let is_series = preview.layout != Layout::List;
                let chosen: &[usize] = if is_series { &preview.prices } else { &[] };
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
                let value = cells.get(column).cloned().unwrap_or_default();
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
            Key::Char('u') => {
                let is_chosen = choices.quantity_column.as_ref() == Some(&column_name);
                choices.quantity_column =
                    Some(if is_chosen { "none".to_owned() } else { column_name });
            }
            Key::Char('k') => {
                let name = cells.get(preview.names.first().copied().unwrap_or(column));
                if let Some(name) = name.filter(|name| !name.is_empty()) {
                    toggle(&mut choices.keep, name.clone());
                }
            }
            Key::Char('h') => choices.header_row = Some(line),
            Key::Char('H') => choices.header_row = cycle(&[0], choices.header_row),
            Key::Char('l') => choices.layout = cycle(Layout::ALL, choices.layout),
            Key::Char('m') => {
                choices.currency =
                    cycle(&CURRENCIES, choices.currency.as_deref()).map(String::from);
            }
            // While the file is being read again, the remedies on the screen are out of date.
            Key::Char(digit @ '1'..='9') if self.parsed_with == *choices => {
                let remedy = self.remedies().into_iter().nth(digit as usize - '1' as usize);
                if let Some(changed) = remedy.map(|remedy| remedy.change.over(&self.choices)) {
                    self.choices = changed;
                }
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
