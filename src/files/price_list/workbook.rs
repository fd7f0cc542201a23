//! Excel workbooks.

use std::io::Cursor;

use calamine::{DataRef, Reader, SheetType, SheetVisible, Xlsx};

use super::grid::{Grid, quoted};
use super::words::currency;
use crate::error::{Error, ensure, invalid};
use crate::limits;
use crate::names::unknown;

type Workbook<'a> = Xlsx<Cursor<&'a [u8]>>;

/// A zip archive, as xlsx is, or the container of the older xls.
pub fn is_workbook(bytes: &[u8]) -> bool {
    bytes.starts_with(b"PK\x03\x04") || bytes.starts_with(b"\xd0\xcf\x11\xe0")
}

fn unreadable(error: impl std::fmt::Display) -> Error {
    invalid!(
        "it is a binary file, but not a readable xlsx workbook ({error}); save it as xlsx or CSV"
    )
}

/// The sheet asked for, or else the first visible one with a number in it.
pub fn read(bytes: &[u8], sheet: Option<&str>, notices: &mut Vec<String>) -> Result<Grid, Error> {
    let unpacked = zip::ZipArchive::new(Cursor::new(bytes))
        .map_err(unreadable)?
        .decompressed_size()
        .unwrap_or(0);
    ensure!(
        unpacked <= limits::UNPACKED_BYTES.into(),
        "it unpacks to more than {} MiB; save the prices alone as CSV",
        limits::UNPACKED_BYTES >> 20
    );
    let mut workbook = Workbook::new(Cursor::new(bytes)).map_err(unreadable)?;
    if let Some(wanted) = sheet {
        let names = workbook.sheet_names();
        let name = names
            .iter()
            .find(|name| name.eq_ignore_ascii_case(wanted))
            .ok_or_else(|| unknown("sheet", wanted, &names))?;
        return cells(&mut workbook, name);
    }
    let shown = workbook.sheets_metadata().iter().filter(|sheet| {
        sheet.typ == SheetType::WorkSheet && sheet.visible == SheetVisible::Visible
    });
    let names: Vec<String> = shown.map(|sheet| sheet.name.clone()).collect();
    for name in &names {
        let grid = cells(&mut workbook, name)?;
        if grid.rows().any(|row| row.has_number()) {
            if names.len() > 1 {
                notices.push(format!(
                    "read sheet {} of {}; --sheet picks another",
                    quoted(name),
                    names.len()
                ));
            }
            return Ok(grid);
        }
    }
    Err(invalid!("no sheet has a number in it; add a column of prices"))
}

/// Cell by cell, because a sheet with one far-away cell would be huge as a rectangle.
fn cells(workbook: &mut Workbook, sheet: &str) -> Result<Grid, Error> {
    let mut reader = workbook.worksheet_cells_reader(sheet).map_err(unreadable)?;
    let formats = reader
        .styles()
        .iter()
        .map(|style| style.number_format.as_ref().map_or("", |format| unit(&format.format_code)));
    let units: Vec<&str> = formats.collect();
    let mut grid = Grid::default();
    let (mut line, mut row) = (0, Vec::<(String, bool)>::new());
    loop {
        let next = reader.next_cell_with_style_id().map_err(unreadable)?;
        let next_line = next.as_ref().map(|(cell, _)| cell.get_position().0.saturating_add(1));
        if next_line != Some(line) {
            grid.push(line, row.iter().map(|(text, is_number)| (text.as_str(), *is_number)))?;
            row.clear();
        }
        let (Some((cell, style)), Some(next_line)) = (next, next_line) else { return Ok(grid) };
        line = next_line;
        let unit = units.get(style).unwrap_or(&"");
        let content = match cell.get_value() {
            DataRef::Empty => continue,
            DataRef::Int(number) => (format!("{number}{unit}"), true),
            DataRef::Float(number) => (format!("{number}{unit}"), true),
            DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => {
                (text.clone(), false)
            }
            DataRef::SharedString(text) => ((*text).to_owned(), false),
            DataRef::Bool(value) => (value.to_string(), false),
            DataRef::DateTime(date) => (format!("{} (a date)", date.as_f64()), false),
            DataRef::Error(error) => (error.to_string(), false),
        };
        let column = (cell.get_position().1 as usize).min(limits::COLUMNS);
        row.resize(row.len().max(column + 1), Default::default());
        row[column] = content;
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
    shown.unwrap_or(if format.contains('%') { "%" } else { "" })
}
