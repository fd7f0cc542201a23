//! Workbooks, as their users see them: xlsx, xls and ods.

use std::io::Cursor;

use calamine::{Data, Dimensions, Reader, SheetType, SheetVisible, Xls, Xlsx};
use quick_xml::events::Event;

use super::archive::{self, Archive, attribute, unreadable};
use super::sheet::Sheet;
use super::words::{FRONT_MATTER, currency, has_word};
use super::{Grid, Result, first_few, ods, quoted};
use zoview_base::names::unknown;
use zoview_text::significant;

const ZIP: &[u8] = b"PK\x03\x04";

/// Reads a sheet, given its place and its name.
type SheetReader<'a> = &'a mut dyn FnMut(usize, &str) -> Result<Sheet>;

/// A zip archive, as xlsx and ods are, or the container of the older xls.
pub fn is_workbook(bytes: &[u8]) -> bool {
    bytes.starts_with(ZIP) || bytes.starts_with(b"\xd0\xcf\x11\xe0")
}

pub fn read(bytes: &[u8], wanted: Option<&str>) -> Result<Grid> {
    let listed = |sheet: &calamine::Sheet| {
        let is_shown = sheet.typ == SheetType::WorkSheet && sheet.visible == SheetVisible::Visible;
        (sheet.name.clone(), is_shown)
    };
    if !bytes.starts_with(ZIP) {
        let mut book = Xls::new(Cursor::new(bytes)).map_err(unreadable)?;
        let sheets = book.sheets_metadata().iter().map(listed).collect();
        let mut grid = pick(sheets, wanted, &mut |_, name| xls_sheet(&mut book, name))?;
        grid.notices.push("hidden cells of an xls file are read too, unlike in xlsx".to_owned());
        return Ok(grid);
    }
    let mut archive = archive::open(bytes)?;
    if archive.index_for_name("content.xml").is_some() {
        let mut book = ods::sheets(&mut archive)?;
        let sheets = book.iter().map(|sheet| (sheet.name.clone(), !sheet.is_hidden)).collect();
        return pick(sheets, wanted, &mut |index, _| book[index].read());
    }
    let mut book = Xlsx::new(Cursor::new(bytes)).map_err(unreadable)?;
    let sheets = book.sheets_metadata().iter().map(listed).collect();
    pick(sheets, wanted, &mut |_, name| xlsx_sheet(&mut book, &mut archive, name))
}

/// The sheet asked for, or else the first with a number in it of those that are shown, front matter last.
fn pick(sheets: Vec<(String, bool)>, wanted: Option<&str>, read: SheetReader) -> Result<Grid> {
    let (names, shown): (Vec<String>, Vec<bool>) = sheets.into_iter().unzip();
    if let Some(wanted) = wanted {
        let index = names.iter().position(|name| name.eq_ignore_ascii_case(wanted));
        let index = index.ok_or_else(|| unknown("sheet", wanted, &names))?;
        return read(index, &names[index])?.finish();
    }
    let mut shown = Vec::from_iter(names.iter().enumerate().filter(|&(index, _)| shown[index]));
    shown.sort_by_key(|(_, name)| has_word(name, &[FRONT_MATTER]));
    let (count, mut first) = (shown.len(), None);
    for &(index, name) in &shown {
        let mut grid = read(index, name)?.finish()?;
        let others = shown.iter().filter(|it| it.0 != index).map(|it| quoted(it.1));
        let (name, others) = (quoted(name), first_few(others, ", "));
        let notice = format!("read sheet {name} of {count}; --sheet picks another: {others}");
        grid.notices.splice(..0, (count > 1).then_some(notice));
        if grid.rows().any(|row| row.has_number()) {
            return Ok(grid);
        }
        first.get_or_insert(grid);
    }
    Ok(first.unwrap_or_default())
}

fn with_merges(merges: Vec<Dimensions>) -> Sheet {
    let mut sheet = Sheet::default();
    merges.iter().for_each(|it| sheet.merge(it.start.0..it.end.0.saturating_add(1), it.start.1));
    sheet
}

fn add(sheet: &mut Sheet, place: (u32, u32), value: &Data, unit: &str) -> Result<()> {
    let text = match value {
        Data::Empty => return Ok(()),
        Data::Float(share) if unit == "%" => format!("{}%", significant(100.0 * share, 6)),
        Data::Int(_) | Data::Float(_) => return sheet.add(place, (format!("{value}{unit}"), true)),
        // A time of day is stored as a part of the day before the first.
        Data::DateTime(time) => match time.to_ymd_hms_milli() {
            (.., hour, minute, _, _) if time.as_f64() < 1.0 => format!("{hour:02}:{minute:02}"),
            (year, month, day, ..) => format!("{year}-{month:02}-{day:02}"),
        },
        other => other.to_string(),
    };
    sheet.add(place, (text, false))
}

fn xls_sheet(book: &mut Xls<Cursor<&[u8]>>, name: &str) -> Result<Sheet> {
    let mut sheet = with_merges(book.merge_cells_by_sheet_name(name).map_err(unreadable)?);
    let range = book.worksheet_range(name).map_err(unreadable)?;
    let (top, left) = range.start().unwrap_or_default();
    for (row, column, value) in range.used_cells() {
        add(&mut sheet, (top + row as u32, left + column as u32), value, "")?;
    }
    Ok(sheet)
}

fn xlsx_sheet(book: &mut Xlsx<Cursor<&[u8]>>, zip: &mut Archive, name: &str) -> Result<Sheet> {
    let mut sheet = with_merges(book.merge_cells_by_sheet_name(name).map_err(unreadable)?);
    find_hidden(zip, name, &mut sheet)?;
    // Cell by cell, because a sheet with one far-away cell would be huge as a rectangle.
    let mut reader = book.worksheet_cells_reader(name).map_err(unreadable)?;
    let formats = reader.styles().iter().map(|style| style.number_format.as_ref());
    let units: Vec<&str> = formats.map(|it| it.map_or("", |it| unit(&it.format_code))).collect();
    while let Some((cell, style)) = reader.next_cell_with_style_id().map_err(unreadable)? {
        let unit = units.get(style).unwrap_or(&"");
        add(&mut sheet, cell.get_position(), &cell.get_value().clone().into(), unit)?;
    }
    Ok(sheet)
}

/// calamine does not tell what is hidden, so this follows the archive's links to the sheet's part.
fn find_hidden(zip: &mut Archive, name: &str, sheet: &mut Sheet) -> Result<()> {
    let mut find = |part: &str, key, test: &dyn Fn(&str) -> bool, wanted| {
        let mut found = String::new();
        let visited = archive::visit(zip, part, &mut |event| {
            let Event::Start(tag) = event else { return };
            found.extend(attribute(&tag, key).filter(|it| test(it)).and(attribute(&tag, wanted)));
        });
        visited.map(|()| found)
    };
    let book = find("_rels/.rels", "Type", &|it| it.ends_with("/officeDocument"), "Target")?;
    let book = book.trim_start_matches('/');
    let (folder, file) = book.split_at(book.rfind('/').map_or(0, |slash| slash + 1));
    let id = find(book, "name", &|it| it == name, "id")?;
    let part = find(&format!("{folder}_rels/{file}.rels"), "Id", &|it| it == id, "Target")?;
    let part = part.strip_prefix('/').map_or_else(|| format!("{folder}{part}"), str::to_owned);
    let mut row = 0_u32;
    archive::visit(zip, &part, &mut |event| {
        let Event::Start(tag) = event else { return };
        let number = |name| attribute(&tag, name)?.parse::<u32>().ok();
        let is_hidden = || matches!(attribute(&tag, "hidden").as_deref(), Some("1" | "true"));
        if tag.local_name().as_ref() == "row" {
            row = number("r").unwrap_or(row.saturating_add(1));
            sheet.hidden_rows.extend(is_hidden().then_some(row.saturating_sub(1)..row));
        } else if tag.local_name().as_ref() == "col" && is_hidden() {
            let ends = number("min").zip(number("max"));
            sheet.hidden_columns.extend(ends.map(|(min, max)| min.saturating_sub(1)..max));
        }
    })
}

/// The currency or percent sign that a number format shows, as in `[$€-407]#,##0` or `0"円"`.
fn unit(format: &str) -> &'static str {
    // `_` leaves room for the next character without showing it.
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
