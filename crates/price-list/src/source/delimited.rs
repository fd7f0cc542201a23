//! Reads delimited text, such as CSV or TSV, into a grid.

use zoview_base::error::invalid;
use zoview_base::limits;

use super::grid::Grid;
use crate::Result;
use crate::message::quoted;

/// The delimiter that keeps each line whole, as a single cell. It is NUL, which text never
/// contains.
pub const WHOLE_LINES: u8 = 0;

/// Splits `text` into a grid of cells. The delimiter is the `chosen` one, or else the one that a
/// first line such as Excel's `sep=;` declares, or else the one that `detect` finds in the text.
pub fn read(
    text: &str,
    chosen: Option<u8>,
    detect: impl FnOnce(&str) -> Result<u8>,
) -> Result<Grid> {
    if let Some(index) = text.lines().position(|line| line.len() > limits::LINE_BYTES) {
        let (line, most) = (index + 1, limits::LINE_BYTES >> 20);
        return Err(invalid!(
            "line {line} is longer than {most} MiB; put one product on each line"
        )
        .into());
    }
    let (first, rest) = text.split_once('\n').unwrap_or((text, ""));
    let first = first.trim_matches([' ', '"']).to_ascii_lowercase();
    let declared =
        first.strip_prefix("sep=").and_then(|after| after.bytes().next()).filter(u8::is_ascii);
    let (text, first_line) = if declared.is_some() { (rest, 2) } else { (text, 1) };
    let delimiter = match chosen.or(declared) {
        Some(delimiter) => delimiter,
        None => detect(text)?,
    };
    split(text, delimiter, first_line, usize::MAX)
}

/// Splits up to `most_rows` rows of `text` at `delimiter`. `first_line` is the number, in the file,
/// of the first line of `text`.
///
/// An unclosed quote is an error only when `most_rows` is `usize::MAX`, meaning the whole file. A
/// sample may simply have been cut off inside a quoted cell.
pub fn split(text: &str, delimiter: u8, first_line: u32, most_rows: usize) -> Result<Grid> {
    let (text, unclosed) = tidy_quotes(text, delimiter);
    if most_rows == usize::MAX
        && let Some(at) = unclosed
    {
        let line = first_line as usize + text[..at].matches('\n').count();
        let rest = quoted(text[at + 1..].lines().next().unwrap_or(""));
        return Err(invalid!("line {line}: the quote before {rest} is not closed; close it").into());
    }
    let mut builder = csv::ReaderBuilder::new();
    let builder = builder.has_headers(false).flexible(true).delimiter(delimiter);
    let mut grid = Grid::default();
    grid.delimiter = Some(delimiter);
    for record in builder.from_reader(text.as_bytes()).records().take(most_rows) {
        let record = record.map_err(|error| invalid!("{error}"))?;
        let above = record.position().map_or(0, |position| position.line() as u32 - 1);
        grid.push(first_line + above, record.iter().map(|cell| (cell, false)))?;
    }
    Ok(grid)
}

/// Prepares `text` for the CSV parser by removing spaces before each opening quote, since the
/// parser would otherwise treat that quote as an ordinary character.
///
/// Also returns the byte offset, in the returned text, of any quote that is not closed. Such a
/// quote would swallow the rows after it.
fn tidy_quotes(text: &str, delimiter: u8) -> (String, Option<usize>) {
    let mut tidy = String::with_capacity(text.len());
    // The offset at which the current cell began, for as long as the cell holds only spaces.
    let mut blank_from = Some(0);
    // The offset of the opening quote: of a quoted cell that is still open, and of a quoted cell
    // that the previous character closed.
    let (mut open, mut just_closed) = (None, None);
    for c in text.chars() {
        let closed = just_closed.take();
        let spans_lines = c != '"' && closed.is_some_and(|start| tidy[start..].contains('\n'));
        // The parser skips empty lines and then misnumbers the next, so no line is left empty.
        if c == '\n' && open.is_none() {
            tidy.push(' ');
        }
        match c {
            '"' if open.is_some() => just_closed = open.take(),
            _ if open.is_some() => {}
            // A doubled quote stands for itself.
            '"' if closed.is_some() => open = closed,
            // If a quote seems to close a cell of several lines but text follows it, it really
            // opens a later cell, and the earlier quote was never closed.
            _ if c.is_alphanumeric() && spans_lines => return (tidy, closed),
            '"' => open = blank_from.take().inspect(|&start| tidy.truncate(start)),
            _ if c == '\n' || c == char::from(delimiter) => blank_from = Some(tidy.len() + 1),
            _ if c.is_whitespace() => {}
            _ => blank_from = None,
        }
        tidy.push(c);
    }
    (tidy, open)
}
