//! Reads one sheet of an xlsx, xls or ods workbook into a grid.

use std::io::Cursor;

use calamine::{Data, Dimensions, Reader, SheetType, SheetVisible, Xls, Xlsx};
use quick_xml::events::Event;
use zoview_base::names::unknown;
use zoview_text::significant;

use super::archive::{self, Archive, attribute, unreadable};
use super::grid::Grid;
use super::ods;
use super::sheet::Sheet;
use crate::cell::currency::currency;
use crate::message::quoted;
use crate::{Message, Result};

/// The first bytes of a zip archive, which xlsx and ods workbooks are.
const ZIP: &[u8] = b"PK\x03\x04";
/// The first bytes of a Microsoft compound file, which an xls workbook is.
const COMPOUND_FILE: &[u8] = b"\xd0\xcf\x11\xe0";

/// A function that reads one sheet of a workbook, given the sheet's index and its name.
type SheetReader<'a> = &'a mut dyn FnMut(usize, &str) -> Result<Sheet>;

/// Returns whether `bytes` begin as an xlsx, ods or xls workbook does.
pub fn is_workbook(bytes: &[u8]) -> bool {
    bytes.starts_with(ZIP) || bytes.starts_with(COMPOUND_FILE)
}

/// Reads the sheet that is named `wanted`, or else the first visible sheet that contains a number.
/// Sheets whose names pass `is_tried_last` come after the others.
pub fn read(bytes: &[u8], wanted: Option<&str>, is_tried_last: fn(&str) -> bool) -> Result<Grid> {
    let listed = |sheet: &calamine::Sheet| {
        let is_shown = sheet.typ == SheetType::WorkSheet && sheet.visible == SheetVisible::Visible;
        (sheet.name.clone(), is_shown)
    };
    if !bytes.starts_with(ZIP) {
        let mut book = Xls::new(Cursor::new(bytes)).map_err(unreadable)?;
        let sheets = book.sheets_metadata().iter().map(listed).collect();
        let mut grid =
            pick(sheets, wanted, is_tried_last, &mut |_, name| xls_sheet(&mut book, name))?;
        grid.notices.push(Message::new("hidden cells of an xls file are read too, unlike in xlsx"));
        return Ok(grid);
    }
    let mut archive = archive::open(bytes)?;
    if archive.index_for_name("content.xml").is_some() {
        let mut book = ods::sheets(&mut archive)?;
        let sheets = book.iter().map(|sheet| (sheet.name.clone(), !sheet.is_hidden)).collect();
        return pick(sheets, wanted, is_tried_last, &mut |index, _| book[index].read());
    }
    let mut book = Xlsx::new(Cursor::new(bytes)).map_err(unreadable)?;
    let sheets = book.sheets_metadata().iter().map(listed).collect();
    pick(sheets, wanted, is_tried_last, &mut |_, name| xlsx_sheet(&mut book, &mut archive, name))
}

/// Chooses a sheet and reads it. `sheets` gives each sheet's name and whether it is visible.
fn pick(
    sheets: Vec<(String, bool)>,
    wanted: Option<&str>,
    is_tried_last: fn(&str) -> bool,
    read: SheetReader,
) -> Result<Grid> {
    let mut read = |index, name: &str| -> Result<Grid> {
        let mut grid = read(index, name)?.finish()?;
        grid.sheet = Some(name.to_owned());
        Ok(grid)
    };
    let (names, shown): (Vec<String>, Vec<bool>) = sheets.into_iter().unzip();
    if let Some(wanted) = wanted {
        let index = names.iter().position(|name| name.eq_ignore_ascii_case(wanted));
        let index = index.ok_or_else(|| unknown("sheet", wanted, &names))?;
        return read(index, &names[index]);
    }
    let mut shown: Vec<_> = names.iter().enumerate().filter(|&(index, _)| shown[index]).collect();
    shown.sort_by_key(|(_, name)| is_tried_last(name));
    let (count, mut first) = (shown.len(), None);
    for &(index, name) in &shown {
        let mut grid = read(index, name)?;
        if count > 1 {
            let mut notice = Message::new(format!("read sheet {} of {count}", quoted(name)));
            for &(_, other) in shown.iter().filter(|&&(other, _)| other != index) {
                let effect = format!("reads sheet {}", quoted(other));
                notice = notice.offer(effect, |change| change.sheet = Some(other.clone()));
            }
            grid.notices.insert(0, notice);
        }
        if grid.rows().any(|row| row.has_number()) {
            return Ok(grid);
        }
        first.get_or_insert(grid);
    }
    Ok(first.unwrap_or_default())
}

/// Returns an empty sheet in which `merges` are the blocks of merged cells.
fn with_merges(merges: Vec<Dimensions>) -> Sheet {
    let mut sheet = Sheet::default();
    for Dimensions { start: (top, left), end: (bottom, _) } in merges {
        sheet.merge(top..bottom.saturating_add(1), left);
    }
    sheet
}

/// Adds a cell to `sheet` as text, at the row and column `place`. `unit` is the currency or percent
/// sign that the cell's number format shows, or is empty.
fn add(sheet: &mut Sheet, place: (u32, u32), value: &Data, unit: &str) -> Result<()> {
    let text = match value {
        Data::Empty => return Ok(()),
        Data::Float(share) if unit == "%" => format!("{}%", significant(100.0 * share, 6)),
        Data::Int(_) | Data::Float(_) => return sheet.add(place, (format!("{value}{unit}"), true)),
        // A time of day without a date is stored as a fraction of a day, and so is below 1.
        Data::DateTime(time) => match time.to_ymd_hms_milli() {
            (.., hour, minute, _, _) if time.as_f64() < 1.0 => format!("{hour:02}:{minute:02}"),
            (year, month, day, ..) => format!("{year}-{month:02}-{day:02}"),
        },
        other => other.to_string(),
    };
    sheet.add(place, (text, false))
}

/// Reads the sheet `name` of an xls workbook. Hidden cells are included, and number formats
/// ignored.
fn xls_sheet(book: &mut Xls<Cursor<&[u8]>>, name: &str) -> Result<Sheet> {
    let mut sheet = with_merges(book.merge_cells_by_sheet_name(name).map_err(unreadable)?);
    let range = book.worksheet_range(name).map_err(unreadable)?;
    let (top, left) = range.start().unwrap_or_default();
    for (row, column, value) in range.used_cells() {
        add(&mut sheet, (top + row as u32, left + column as u32), value, "")?;
    }
    Ok(sheet)
}

/// Reads the sheet `name` of an xlsx workbook. `zip` is the same workbook, opened as an archive.
fn xlsx_sheet(book: &mut Xlsx<Cursor<&[u8]>>, zip: &mut Archive, name: &str) -> Result<Sheet> {
    let mut sheet = with_merges(book.merge_cells_by_sheet_name(name).map_err(unreadable)?);
    find_hidden(zip, name, &mut sheet)?;
    // The cells are read one by one, because a sheet with a single distant cell would take a huge
    // amount of memory as a rectangle.
    let mut reader = book.worksheet_cells_reader(name).map_err(unreadable)?;
    let formats = reader.styles().iter().map(|style| style.number_format.as_ref());
    let units: Vec<&str> =
        formats.map(|format| format.map_or("", |format| unit(&format.format_code))).collect();
    while let Some((cell, style)) = reader.next_cell_with_style_id().map_err(unreadable)? {
        let unit = units.get(style).unwrap_or(&"");
        add(&mut sheet, cell.get_position(), &cell.get_value().clone().into(), unit)?;
    }
    Ok(sheet)
}

/// Records in `sheet` which rows and columns of the xlsx sheet `name` are hidden. calamine does not
/// report that, so this follows the archive's relationship files to the sheet's XML and reads it.
fn find_hidden(zip: &mut Archive, name: &str, sheet: &mut Sheet) -> Result<()> {
    // Gives the attribute `wanted` of the element in `part` whose attribute `key` passes `test`.
    let mut find = |part: &str, key, test: &dyn Fn(&str) -> bool, wanted| {
        let mut found = String::new();
        let visited = archive::visit(zip, part, &mut |event| {
            if let Event::Start(tag) = event
                && attribute(&tag, key).is_some_and(|value| test(&value))
            {
                found.extend(attribute(&tag, wanted));
            }
        });
        visited.map(|()| found)
    };
    let book = find("_rels/.rels", "Type", &|kind| kind.ends_with("/officeDocument"), "Target")?;
    let book = book.trim_start_matches('/');
    let (folder, file) = book.split_at(book.rfind('/').map_or(0, |slash| slash + 1));
    let id = find(book, "name", &|listed| listed == name, "id")?;
    let part = find(&format!("{folder}_rels/{file}.rels"), "Id", &|listed| listed == id, "Target")?;
    let part = part.strip_prefix('/').map_or_else(|| format!("{folder}{part}"), str::to_owned);
    let mut row = 0_u32;
    archive::visit(zip, &part, &mut |event| {
        let Event::Start(tag) = event else { return };
        let number = |name| attribute(&tag, name)?.parse::<u32>().ok();
        let is_hidden = || matches!(attribute(&tag, "hidden").as_deref(), Some("1" | "true"));
        if tag.local_name().as_ref() == "row" {
            row = number("r").unwrap_or(row.saturating_add(1));
            if is_hidden() {
                sheet.hidden_rows.push(row.saturating_sub(1)..row);
            }
        } else if tag.local_name().as_ref() == "col"
            && is_hidden()
            && let (Some(min), Some(max)) = (number("min"), number("max"))
        {
            sheet.hidden_columns.push(min.saturating_sub(1)..max);
        }
    })
}

/// Returns the currency or percent sign that an Excel number format shows, or an empty string if it
/// shows neither. For example, `[$€-407]#,##0` shows `€`.
fn unit(format: &str) -> &'static str {
    // In a format, `_` leaves room for the next character without showing it.
    let unpadded = format.split('_').enumerate().map(|(i, part)| part.chars().skip(i.min(1)));
    let format: String = unpadded.flatten().collect();
    let shown = match format.split_once("[$") {
        Some((_, rest)) => rest.split(['-', ']']).next().and_then(currency),
        None => format.split(|c| "\"#0,.*\\ ;()".contains(c)).find_map(currency),
    };
    // A percent sign in quotes or after a backslash is only text.
    let is_percent = format.replace("\\%", "").split('"').step_by(2).any(|code| code.contains('%'));
    shown.unwrap_or(if is_percent { "%" } else { "" })
}
