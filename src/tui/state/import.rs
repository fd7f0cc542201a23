//! Choosing by eye how to read a price list.

use crossterm::event::KeyCode;

use super::{App, Overlay, Request};
use crate::error::Error;
use crate::experiment::Preset;
use crate::files::price_list::{
    Choices, DateOrder, DecimalMark, Filter, Preview, PriceFile, PriceList, Products,
};

/// The keys of the import screen, which are its own.
pub const IMPORT_KEYS: [(&str, &str); 11] = [
    ("Enter", "open"),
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
    opened: Option<Choices>,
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
        Self {
            cursor: (0, preview.price.unwrap_or(0)),
            given: choices.clone(),
            read: choices.clone(),
            file,
            choices,
            list,
            preview,
            opened,
        }
    }

    pub fn is_reading(&self) -> bool {
        self.read != self.choices
    }

    /// Once the dashboard has closed: the flags for next time, or why nothing was opened.
    pub fn parting_words(&self) -> Result<Option<String>, Error> {
        match &self.opened {
            Some(opened) => Ok((*opened != self.given).then(|| {
                format!("to open it like this again: zoview {}", opened.flags(&self.file.path))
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

    fn press(&mut self, code: KeyCode) {
        let ((row, column), here) = (self.cursor, self.spelled(self.cursor.1));
        let mut names = if self.choices.name_column.is_some() {
            self.preview.names.clone()
        } else {
            Vec::new()
        };
        toggle(&mut names, column);
        let names =
            Some(names.iter().map(|&name| self.spelled(name)).collect::<Vec<_>>().join(","))
                .filter(|names| !names.is_empty());
        let (value, choices) = (
            self.preview
                .rows
                .get(row)
                .and_then(|row| row.1.get(column))
                .cloned()
                .unwrap_or_default(),
            &mut self.choices,
        );
        match code {
            KeyCode::Up | KeyCode::PageUp => {
                self.cursor.0 = row.saturating_sub(if code == KeyCode::Up { 1 } else { 10 })
            }
            KeyCode::Down | KeyCode::PageDown => {
                self.cursor.0 += if code == KeyCode::Down { 1 } else { 10 }
            }
            KeyCode::Left => self.cursor.1 = column.saturating_sub(1),
            KeyCode::Right => self.cursor.1 += 1,
            KeyCode::Char('p') => choices.column = Some(here),
            KeyCode::Char('n') => choices.name_column = Some(names.unwrap_or("none".to_owned())),
            KeyCode::Char('s') => choices.skip_bad_rows ^= true,
            KeyCode::Char(key @ ('=' | 'x')) => {
                toggle(&mut choices.filters, Filter { column: here, value, keeps: key == '=' })
            }
            KeyCode::Char('w') => {
                choices.weeks =
                    Some(Some(here)).filter(|weeks| choices.weeks.as_ref() != Some(weeks))
            }
            KeyCode::Char('d') => choices.decimal = next(DecimalMark::ALL, choices.decimal),
            KeyCode::Char('o') => choices.date_order = next(DateOrder::ALL, choices.date_order),
            KeyCode::Char('c') => choices.delimiter = next(b",", choices.delimiter),
            KeyCode::Char('a') => choices.products = next(&[Products::All], choices.products),
            KeyCode::Backspace => *choices = self.given.clone(),
            _ => {}
        }
        self.keep_in_range();
    }

    fn keep_in_range(&mut self) {
        self.cursor = (
            self.cursor.0.min(self.preview.rows.len().saturating_sub(1)),
            self.cursor.1.min(self.preview.header.len().saturating_sub(1)),
        );
    }
}

impl App {
    /// Takes the price list that was named on the command line. One in doubt is shown at once.
    pub fn offer(&mut self, import: Import) {
        if import.list.is_err() {
            (self.overlay, self.session.pace.paused) = (Some(Overlay::Import), true);
        }
        self.import = Some(import);
    }

    pub(super) fn press_in_import(&mut self, code: KeyCode) -> Result<Request, Error> {
        let Some(import) = &mut self.import else { return Ok(Request::Draw) };
        match (code, &import.list) {
            (KeyCode::Esc, _) if import.opened.is_none() => return Ok(Request::Quit),
            (KeyCode::Esc, _) => self.overlay = None,
            (KeyCode::Enter, _) if import.is_reading() => self.opens_import = true,
            (KeyCode::Enter, Ok(list)) => {
                let (notices, Some(preset)) =
                    (list.notices.clone(), Preset::in_turn(list.presets()))
                else {
                    return Ok(Request::Draw);
                };
                let mut user = self.session.current();
                user.products = None;
                self.session.open(preset.clone(), user)?;
                import.opened = Some(import.choices.clone());
                self.catalog.entries.retain(|entry| {
                    entry.is_built_in || entry.preset.as_ref() != Ok(&self.notices.0)
                });
                self.catalog.add(&preset);
                self.sight.forget_variables();
                self.say(notices.join("\n"));
                (self.notices, self.overlay, self.session.pace.paused) =
                    ((preset, notices), None, false);
            }
            _ => import.press(code),
        }
        Ok(Request::Draw)
    }

    /// Reads the file again in the background, whenever the choices have changed.
    pub(super) fn attend_import(&mut self) {
        let (Some(import), job) = (&mut self.import, &mut self.analysis.import) else { return };
        let file = import.file.clone();
        job.follow(
            import.is_reading().then(|| import.choices.clone()),
            async move |choices, out| out.send((file.read(&choices), choices)),
        );
        if let Some(((list, preview), choices)) =
            job.result().filter(|(_, choices)| import.is_reading() && *choices == import.choices)
        {
            (import.list, import.preview, import.read) =
                (list.clone(), preview.clone(), choices.clone());
            import.keep_in_range();
            if std::mem::take(&mut self.opens_import)
                && let Err(error) = self.press_in_import(KeyCode::Enter)
            {
                self.say(error.to_string());
            }
        }
    }
}
