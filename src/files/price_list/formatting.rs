//! What a workbook's reader leaves out: hidden rows and columns, and merged cells.

use std::collections::HashMap;
use std::io::{self, BufReader, Cursor, Read};
use std::ops::Range;

use quick_xml::events::{BytesStart, Event};
use zip::ZipArchive;

use crate::error::{Error, ensure, invalid};
use crate::limits;

/// An ods workbook is held in memory as full rectangles, so it may span fewer cells than a grid.
const MOST_ODS_CELLS: u128 = limits::CELLS as u128 / 2;

pub type Archive<'a> = ZipArchive<Cursor<&'a [u8]>>;

/// Rows and columns count from 0, and each list is in order.
#[derive(Default)]
pub struct Formatting {
    pub hidden_rows: Vec<Range<u32>>,
    pub hidden_columns: Vec<Range<u32>>,
    /// For the row and column of each cell that is merged downwards, the first row below it.
    pub merges: HashMap<(u32, u32), u32>,
}

pub fn unreadable(error: impl std::fmt::Display) -> Error {
    invalid!(
        "it is a binary file, but not a readable xlsx, xls or ods workbook ({error}); save it as xlsx or CSV"
    )
}

pub fn is_among(ranges: &[Range<u32>], index: u32) -> bool {
    let next = ranges.partition_point(|range| range.end <= index);
    ranges.get(next).is_some_and(|range| range.contains(&index))
}

/// Measures each part by unpacking it, since an archive's stated sizes may be missing or false.
pub fn open(bytes: &[u8]) -> Result<Archive<'_>, Error> {
    let mut archive = ZipArchive::new(Cursor::new(bytes)).map_err(unreadable)?;
    let mut room = limits::UNPACKED_BYTES;
    for index in 0..archive.len() {
        let mut part = archive.by_index(index).map_err(unreadable)?.take(room + 1);
        let size = io::copy(&mut part, &mut io::sink()).map_err(unreadable)?;
        ensure!(
            size <= room,
            "it unpacks to more than {} MiB; save the prices alone as CSV",
            limits::UNPACKED_BYTES >> 20
        );
        room -= size;
    }
    Ok(archive)
}

struct XmlTag<'a>(&'a BytesStart<'a>);

impl XmlTag<'_> {
    /// The value of an attribute, whatever its namespace prefix is.
    fn get(&self, name: &str) -> Option<String> {
        let mut attributes = self.0.attributes().flatten();
        let found = attributes.find(|attribute| attribute.key.local_name().as_ref() == name)?;
        quick_xml::escape::unescape(&found.value).ok().map(String::from)
    }

    fn number(&self, name: &str) -> Option<u32> {
        self.get(name)?.parse().ok()
    }
}

/// Calls `see` with each opening tag in a part of the archive. A missing part counts as empty.
fn visit(
    archive: &mut Archive,
    part: &str,
    mut see: impl FnMut(&str, XmlTag),
) -> Result<(), Error> {
    let Ok(file) = archive.by_name(part) else { return Ok(()) };
    let mut reader = quick_xml::Reader::from_reader(BufReader::new(file));
    let mut buffer = Vec::new();
    loop {
        buffer.clear();
        match reader.read_event_into(&mut buffer).map_err(unreadable)? {
            Event::Start(tag) | Event::Empty(tag) => see(tag.local_name().as_ref(), XmlTag(&tag)),
            Event::Eof => return Ok(()),
            _ => {}
        }
    }
}

/// The hidden rows and columns of a sheet. Its merged cells come from the workbook's reader.
pub fn of_xlsx(archive: &mut Archive, sheet: &str) -> Result<Formatting, Error> {
    let (mut id, mut part) = (None, String::new());
    visit(archive, "xl/workbook.xml", |name, tag| {
        if name == "sheet" && tag.get("name").is_some_and(|name| name == sheet) {
            id = tag.get("id");
        }
    })?;
    visit(archive, "xl/_rels/workbook.xml.rels", |_, tag| {
        if let Some(target) = tag.get("Target").filter(|_| tag.get("Id") == id) {
            part = target.strip_prefix('/').map_or_else(|| format!("xl/{target}"), str::to_owned);
        }
    })?;
    let (mut formatting, mut row) = (Formatting::default(), 0_u32);
    visit(archive, &part, |name, tag| {
        let is_hidden = || matches!(tag.get("hidden").as_deref(), Some("1" | "true"));
        if name == "row" {
            row = tag.number("r").unwrap_or(row.saturating_add(1));
            formatting.hidden_rows.extend(is_hidden().then_some(row.saturating_sub(1)..row));
        } else if name == "col" && is_hidden() {
            let ends = tag.number("min").zip(tag.number("max"));
            formatting.hidden_columns.extend(ends.map(|(min, max)| min.saturating_sub(1)..max));
        }
    })?;
    Ok(formatting)
}

/// The formatting of every sheet. A few bytes can repeat a cell millions of times, so this also
/// checks the sheets' sizes.
pub fn of_ods(archive: &mut Archive) -> Result<HashMap<String, Formatting>, Error> {
    let (mut sheets, mut sizes) = (Vec::<(String, Formatting)>::new(), Vec::<(u32, u32)>::new());
    let (mut rows, mut column, mut declared) = (0..0_u32, 0_u32, 0_u32);
    visit(archive, "content.xml", |name, tag| {
        if name == "table" {
            sheets.push((tag.get("name").unwrap_or_default(), Formatting::default()));
            sizes.push((0, 0));
            (rows, declared) = (0..0, 0);
        }
        let (Some((_, formatting)), Some(size)) = (sheets.last_mut(), sizes.last_mut()) else {
            return;
        };
        let span =
            |from: u32, attribute| from..from.saturating_add(tag.number(attribute).unwrap_or(1));
        let is_hidden = || tag.get("visibility").is_some_and(|visibility| visibility != "visible");
        match name {
            "table-column" => {
                let columns = span(declared, "number-columns-repeated");
                declared = columns.end;
                formatting.hidden_columns.extend(is_hidden().then_some(columns));
            }
            "table-row" => {
                (rows, column) = (span(rows.end, "number-rows-repeated"), 0);
                formatting.hidden_rows.extend(is_hidden().then(|| rows.clone()));
            }
            "table-cell" | "covered-table-cell" => {
                let merged = span(rows.start, "number-rows-spanned");
                if merged.len() > 1 {
                    formatting.merges.insert((merged.start, column), merged.end);
                }
                column = span(column, "number-columns-repeated").end;
                if tag.get("value-type").is_some() {
                    *size = (rows.end, size.1.max(column));
                }
            }
            _ => {}
        }
    })?;
    let spans = sizes.iter().map(|&(rows, columns)| u128::from(rows) * u128::from(columns));
    let fits = spans.sum::<u128>() <= MOST_ODS_CELLS;
    ensure!(fits, "its sheets span too many cells; save the prices alone as CSV");
    Ok(sheets.into_iter().collect())
}
