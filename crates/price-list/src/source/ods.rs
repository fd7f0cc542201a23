//! Reads the sheets of an OpenDocument (ods) workbook straight from its XML.
//!
//! The calamine crate, which reads the other workbooks, is not used here. It skips sheets that have
//! no name, and does not report which cells are hidden, merged or percentages.

use std::ops::Range;

use quick_xml::escape::unescape;
use quick_xml::events::{BytesStart, Event};
use zoview_base::error::ensure;
use zoview_base::limits;

use super::archive::{Archive, attribute, visit};
use super::sheet::Sheet;
use crate::Result;

/// One sheet of an ods workbook, as parsed from the XML. Its repeated cells are not yet expanded.
#[derive(Default)]
pub struct OdsSheet {
    pub name: String,
    pub is_hidden: bool,
    /// The sheet's hidden and merged cells. [`Self::read`] adds the values to it.
    sheet: Sheet,
    values: Vec<RepeatedValue>,
    /// The rows that the row element being parsed stands for, since a row can be repeated.
    rows: Range<u32>,
    /// The index of the next column that the parser will meet.
    column: u32,
    /// Whether text in the XML belongs to the last of the `values`. It is false if that value came
    /// from an attribute, since the text then only repeats the value as it is displayed.
    takes_text: bool,
}

/// A cell's value and the rectangle that it fills. ods stores a run of equal cells or rows only
/// once.
struct RepeatedValue {
    rows: Range<u32>,
    columns: Range<u32>,
    text: String,
    is_number: bool,
}

impl RepeatedValue {
    /// Returns about how many bytes the value will take once it is copied into each of its cells.
    fn expanded_bytes(&self) -> f64 {
        let each = size_of::<String>() + self.text.len();
        self.rows.len() as f64 * self.columns.len() as f64 * each as f64
    }
}

/// Parses every sheet of the workbook, including hidden sheets. Comments on cells are ignored.
pub fn sheets(archive: &mut Archive) -> Result<Vec<OdsSheet>> {
    let (mut sheets, mut in_comment) = (Vec::<OdsSheet>::new(), false);
    let (mut style, mut hidden_styles) = (None, Vec::new());
    visit(archive, "content.xml", &mut |event| match (event, sheets.last_mut()) {
        (Event::End(tag), _) => in_comment &= tag.local_name().as_ref() != "annotation",
        _ if in_comment => {}
        (Event::Start(tag), sheet) => match tag.local_name().as_ref() {
            "annotation" => in_comment = true,
            "style" => style = attribute(&tag, "name"),
            "table-properties" if attribute(&tag, "display").as_deref() == Some("false") => {
                hidden_styles.push(style.take());
            }
            "table" => sheets.push(OdsSheet {
                name: attribute(&tag, "name").unwrap_or(format!("Sheet{}", sheets.len() + 1)),
                is_hidden: hidden_styles.contains(&attribute(&tag, "style-name")),
                ..OdsSheet::default()
            }),
            _ => {
                if let Some(sheet) = sheet {
                    sheet.start_element(&tag);
                }
            }
        },
        (Event::Text(text), Some(sheet)) => sheet.add_text(&text),
        (Event::GeneralRef(name), Some(sheet)) => {
            sheet.add_text(&unescape(&format!("&{};", &*name)).unwrap_or_default());
        }
        _ => {}
    })?;
    // A few bytes of XML can repeat a value millions of times, so check the size before expanding.
    let values = sheets.iter().flat_map(|sheet| &sheet.values);
    let size: f64 = values.map(RepeatedValue::expanded_bytes).sum();
    let fits = size <= limits::UNPACKED_BYTES as f64;
    ensure!(fits, "its sheets span too many cells; save the prices alone as CSV");
    Ok(sheets)
}

impl OdsSheet {
    /// Handles the start of an XML element in this sheet: a column, a row, a cell, or white space.
    fn start_element(&mut self, tag: &BytesStart) {
        let get = |name| attribute(tag, name);
        let span = |from: u32, name| {
            from..from.saturating_add(get(name).and_then(|count| count.parse().ok()).unwrap_or(1))
        };
        let is_hidden = || get("visibility").is_some_and(|visibility| visibility != "visible");
        match tag.local_name().as_ref() {
            "table-column" => {
                let columns = span(self.column, "number-columns-repeated");
                self.column = columns.end;
                if is_hidden() {
                    self.sheet.hidden_columns.push(columns);
                }
            }
            "table-row" => {
                (self.rows, self.column) = (span(self.rows.end, "number-rows-repeated"), 0);
                if is_hidden() {
                    self.sheet.hidden_rows.push(self.rows.clone());
                }
            }
            "table-cell" | "covered-table-cell" => {
                let columns = span(self.column, "number-columns-repeated");
                self.sheet.merge(span(self.rows.start, "number-rows-spanned"), self.column);
                // A percentage is read as displayed, with its sign, so that it is not taken for a
                // price.
                let kind = get("value-type");
                let number =
                    if kind.as_deref() == Some("percentage") { None } else { get("value") };
                let is_number = number.is_some();
                let text = number.or(get("date-value")).or(get("string-value")).unwrap_or_default();
                (self.column, self.takes_text) = (columns.end, kind.is_some() && text.is_empty());
                if kind.is_some() {
                    let rows = self.rows.clone();
                    self.values.push(RepeatedValue { rows, columns, text, is_number });
                }
            }
            "p" | "s" | "tab" | "line-break" => self.add_text(" "),
            _ => {}
        }
    }

    /// Appends `more` to the text of the current cell, unless the cell's value came from an
    /// attribute.
    fn add_text(&mut self, more: &str) {
        if self.takes_text
            && let Some(value) = self.values.last_mut()
        {
            value.text.push_str(more);
        }
    }

    /// Expands the repeated values into a [`Sheet`]. Call it only once, because it gives away the
    /// record of hidden and merged cells.
    pub fn read(&mut self) -> Result<Sheet> {
        let mut sheet = std::mem::take(&mut self.sheet);
        for row in self.values.chunk_by(|a, b| a.rows == b.rows) {
            for line in row[0].rows.clone() {
                for RepeatedValue { columns, text, is_number, .. } in row {
                    let add = |column| sheet.add((line, column), (text.clone(), *is_number));
                    columns.clone().try_for_each(add)?;
                }
            }
        }
        Ok(sheet)
    }
}
