//! The sheets of an ods workbook. calamine passes over those without a name, and does not tell
//! what is hidden, merged or a percentage.

use std::ops::Range;

use quick_xml::escape::unescape;
use quick_xml::events::{BytesStart, Event};

use super::Result;
use super::archive::{Archive, attribute, visit};
use super::sheet::Sheet;
use zoview_base::error::ensure;
use zoview_base::limits;

#[derive(Default)]
pub struct OdsSheet {
    pub name: String,
    pub is_hidden: bool,
    sheet: Sheet,
    /// The rows and columns that each value fills, its text, and whether it is a number.
    values: Vec<(Range<u32>, Range<u32>, String, bool)>,
    rows: Range<u32>,
    column: u32,
    /// Whether the text that follows is the last value's.
    takes_text: bool,
}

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
            _ => sheet.into_iter().for_each(|sheet| sheet.open(&tag)),
        },
        (Event::Text(text), Some(sheet)) => sheet.write(&text),
        (Event::GeneralRef(name), Some(sheet)) => {
            sheet.write(&unescape(&format!("&{};", &*name)).unwrap_or_default());
        }
        _ => {}
    })?;
    // A few bytes can repeat a value millions of times.
    let values = sheets.iter().flat_map(|sheet| &sheet.values);
    let sizes = values.map(|it| [it.0.len(), it.1.len(), size_of::<String>() + it.2.len()]);
    let size: f64 = sizes.map(|factors| factors.iter().map(|&it| it as f64).product::<f64>()).sum();
    let fits = size <= limits::UNPACKED_BYTES as f64;
    ensure!(fits, "its sheets span too many cells; save the prices alone as CSV");
    Ok(sheets)
}

impl OdsSheet {
    fn open(&mut self, tag: &BytesStart) {
        let get = |name| attribute(tag, name);
        let span = |from: u32, name| {
            from..from.saturating_add(get(name).and_then(|count| count.parse().ok()).unwrap_or(1))
        };
        let is_hidden = || get("visibility").is_some_and(|visibility| visibility != "visible");
        match tag.local_name().as_ref() {
            "table-column" => {
                let columns = span(self.column, "number-columns-repeated");
                self.column = columns.end;
                self.sheet.hidden_columns.extend(is_hidden().then_some(columns));
            }
            "table-row" => {
                (self.rows, self.column) = (span(self.rows.end, "number-rows-repeated"), 0);
                self.sheet.hidden_rows.extend(is_hidden().then(|| self.rows.clone()));
            }
            "table-cell" | "covered-table-cell" => {
                let columns = span(self.column, "number-columns-repeated");
                self.sheet.merge(span(self.rows.start, "number-rows-spanned"), self.column);
                // A percentage is read as it is shown, so that it is not taken for a price.
                let kind = get("value-type");
                let number = get("value").filter(|_| kind.as_deref() != Some("percentage"));
                let is_number = number.is_some();
                let text = number.or(get("date-value")).or(get("string-value")).unwrap_or_default();
                (self.column, self.takes_text) = (columns.end, kind.is_some() && text.is_empty());
                self.values.extend(kind.map(|_| (self.rows.clone(), columns, text, is_number)));
            }
            "p" | "s" | "tab" | "line-break" => self.write(" "),
            _ => {}
        }
    }

    fn write(&mut self, more: &str) {
        let value = self.values.last_mut().filter(|_| self.takes_text);
        value.into_iter().for_each(|(_, _, text, _)| text.push_str(more));
    }

    pub fn read(&mut self) -> Result<Sheet> {
        let mut sheet = std::mem::take(&mut self.sheet);
        for row in self.values.chunk_by(|a, b| a.0 == b.0) {
            for line in row[0].0.clone() {
                for (_, columns, text, is_number) in row {
                    let add = |column| sheet.add((line, column), (text.clone(), *is_number));
                    columns.clone().try_for_each(add)?;
                }
            }
        }
        Ok(sheet)
    }
}
