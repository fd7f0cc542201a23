//! Workbooks, as their users see them: xlsx, xls and ods.

use std::collections::{BTreeMap, HashMap};
use std::io::Cursor;

use calamine::{Data, Dimensions, Ods, Reader, SheetType, SheetVisible, Sheets, Xls, Xlsx};

use super::formatting::{self, Archive, Formatting, is_among, unreadable};
use super::grid::{Grid, quoted};
use super::words::currency;
use crate::error::{Error, invalid};
use crate::limits;
use crate::names::unknown;
use crate::text::counted;

const ZIP: &[u8] = b"PK\x03\x04";
/// How many hidden columns a message lists.
const HIDDEN_SHOWN: usize = 10;

/// A zip archive, as xlsx and ods are, or the container of the older xls.
pub fn is_workbook(bytes: &[u8]) -> bool {
    bytes.starts_with(ZIP) || bytes.starts_with(b"\xd0\xcf\x11\xe0")
}

struct Workbook<'a> {
    sheets: Sheets<Cursor<&'a [u8]>>,
    archive: Option<Archive<'a>>,
    /// By sheet, and only for ods, whose sheets are all in one part of the archive.
    formatting: HashMap<String, Formatting>,
}

/// The sheet asked for, or else the first visible one with a number in it.
pub fn read(bytes: &[u8], sheet: Option<&str>, notices: &mut Vec<String>) -> Result<Grid, Error> {
    let mut workbook = Workbook::open(bytes)?;
    if let Some(wanted) = sheet {
        let names = workbook.sheets.sheet_names();
        let name = names.iter().find(|name| name.eq_ignore_ascii_case(wanted));
        return workbook.grid(name.ok_or_else(|| unknown("sheet", wanted, &names))?, notices);
    }
    let shown = workbook.sheets.sheets_metadata().iter().filter(|sheet| {
        sheet.typ == SheetType::WorkSheet && sheet.visible == SheetVisible::Visible
    });
    let names: Vec<String> = shown.map(|sheet| sheet.name.clone()).collect();
    let mut passed_over = Grid::default();
    for name in &names {
        let mut own = Vec::from_iter((names.len() > 1).then(|| {
            format!("read sheet {} of {}; --sheet picks another", quoted(name), names.len())
        }));
        let grid = workbook.grid(name, &mut own)?;
        if grid.rows().any(|row| row.has_number()) {
            notices.append(&mut own);
            return Ok(grid);
        }
        passed_over.hidden.extend(grid.hidden);
    }
    Err(passed_over.with_hidden(invalid!("no sheet shows a number; add a column of prices")))
}

/// The merged cells that span several rows, as [`Formatting::merges`] holds them.
fn downwards(merges: Vec<Dimensions>) -> HashMap<(u32, u32), u32> {
    let tall = merges.into_iter().filter(|merge| merge.end.0 > merge.start.0);
    tall.map(|merge| (merge.start, merge.end.0.saturating_add(1))).collect()
}

impl<'a> Workbook<'a> {
    fn open(bytes: &'a [u8]) -> Result<Self, Error> {
        let mut archive = bytes.starts_with(ZIP).then(|| formatting::open(bytes)).transpose()?;
        let source = Cursor::new(bytes);
        let (sheets, formatting) = match &mut archive {
            None => (Sheets::Xls(Xls::new(source).map_err(unreadable)?), HashMap::new()),
            Some(archive) if archive.index_for_name("content.xml").is_some() => {
                let formatting = formatting::of_ods(archive)?;
                (Sheets::Ods(Ods::new(source).map_err(unreadable)?), formatting)
            }
            Some(_) => (Sheets::Xlsx(Xlsx::new(source).map_err(unreadable)?), HashMap::new()),
        };
        Ok(Self { sheets, archive, formatting })
    }

    fn grid(&mut self, sheet: &str, notices: &mut Vec<String>) -> Result<Grid, Error> {
        let formatting = match (&mut self.sheets, &mut self.archive) {
            (Sheets::Xlsx(book), Some(archive)) => {
                let merges = downwards(book.merge_cells_by_sheet_name(sheet).map_err(unreadable)?);
                Formatting { merges, ..formatting::of_xlsx(archive, sheet)? }
            }
            (Sheets::Xls(book), _) => {
                notices.push("an xls file is read with its hidden rows and columns; save it as xlsx if it has any".to_owned());
                let merges = downwards(book.merge_cells_by_sheet_name(sheet).map_err(unreadable)?);
                Formatting { merges, ..Formatting::default() }
            }
            _ => self.formatting.remove(sheet).unwrap_or_default(),
        };
        let mut builder = GridBuilder { formatting, ..GridBuilder::default() };
        if let Sheets::Xlsx(book) = &mut self.sheets {
            // Cell by cell, because a sheet with one far-away cell would be huge as a rectangle.
            let mut reader = book.worksheet_cells_reader(sheet).map_err(unreadable)?;
            let formats = reader.styles().iter().map(|style| style.number_format.as_ref());
            let units: Vec<&str> =
                formats.map(|format| format.map_or("", |it| unit(&it.format_code))).collect();
            while let Some((cell, style)) = reader.next_cell_with_style_id().map_err(unreadable)? {
                let unit = units.get(style).unwrap_or(&"");
                builder.add(cell.get_position(), &cell.get_value().clone().into(), unit)?;
            }
        } else {
            let range = self.sheets.worksheet_range(sheet).map_err(unreadable)?;
            let (top, left) = range.start().unwrap_or_default();
            range.used_cells().try_for_each(|(row, column, value)| {
                builder.add((top + row as u32, left + column as u32), value, "")
            })?;
        }
        builder.finish(notices)
    }
}

/// Gathers cells, which come in order, into the rows that the user sees.
#[derive(Default)]
struct GridBuilder {
    grid: Grid,
    formatting: Formatting,
    /// By column, the merged cells that reach this row: the row where each ends, and its content.
    carried: BTreeMap<usize, (u32, (String, bool))>,
    line: u32,
    row: Vec<(String, bool)>,
    hidden_rows: usize,
    hidden_columns: BTreeMap<u32, String>,
}

impl GridBuilder {
    fn add(&mut self, (line, column): (u32, u32), value: &Data, unit: &str) -> Result<(), Error> {
        if line != self.line {
            self.end_row()?;
            self.line = line;
        }
        let content = match value {
            Data::Empty => return Ok(()),
            Data::Int(_) | Data::Float(_) => (format!("{value}{unit}"), true),
            Data::DateTime(date) => {
                let (year, month, day, ..) = date.to_ymd_hms_milli();
                (format!("{year}-{month:02}-{day:02}"), false)
            }
            other => (other.to_string(), false),
        };
        if is_among(&self.formatting.hidden_columns, column) {
            self.hidden_columns.entry(column).or_insert_with(|| {
                format!("column {} {}", u64::from(column) + 1, quoted(&content.0))
            });
            return Ok(());
        }
        let place = (column as usize).min(limits::COLUMNS);
        if let Some(&end) = self.formatting.merges.get(&(line, column)) {
            self.carried.insert(place, (end, content.clone()));
        }
        self.set(place, content);
        Ok(())
    }

    fn set(&mut self, column: usize, content: (String, bool)) {
        self.row.resize(self.row.len().max(column + 1), Default::default());
        self.row[column] = content;
    }

    fn end_row(&mut self) -> Result<(), Error> {
        self.carried.retain(|_, (end, _)| self.line < *end);
        if !self.row.is_empty() && is_among(&self.formatting.hidden_rows, self.line) {
            self.hidden_rows += 1;
        } else if !self.row.is_empty() {
            for (column, (_, content)) in self.carried.clone() {
                self.set(column, content);
            }
            self.grid.push(self.line.saturating_add(1), self.row.drain(..))?;
        }
        self.row.clear();
        Ok(())
    }

    fn finish(mut self, notices: &mut Vec<String>) -> Result<Grid, Error> {
        self.end_row()?;
        self.grid.has_formulas = true;
        self.grid.hidden = self.hidden_columns.into_values().take(HIDDEN_SHOWN).collect();
        if self.hidden_rows > 0 {
            notices.push(format!("left out {}", counted(self.hidden_rows, "hidden row")));
        }
        if !self.grid.hidden.is_empty() {
            notices.push(format!("left out as hidden: {}", self.grid.hidden.join(", ")));
        }
        Ok(self.grid)
    }
}

/// The currency or percent sign that a number format shows, as in `[$€-407]#,##0` or `0"円"`.
fn unit(format: &str) -> &'static str {
    // `_€` leaves room for a sign without showing one.
    let format = format.replace("_€", "").replace("_$", "");
    let shown = match format.split_once("[$") {
        Some((_, rest)) => rest.split(['-', ']']).next().and_then(currency),
        None => format.split(|c| "\"#0,._*\\ ;()".contains(c)).find_map(currency),
    };
    // A percent sign in quotes or after a backslash is only text.
    let is_percent = format.replace("\\%", "").split('"').step_by(2).any(|code| code.contains('%'));
    shown.unwrap_or(if is_percent { "%" } else { "" })
}
