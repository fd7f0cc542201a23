//! Reads delimited text, such as CSV or TSV, into a grid, and detects which delimiter it uses.

use zoview_base::error::invalid;
use zoview_base::limits;

use super::header::HeaderSearch;
use super::words::role;
use super::{Choices, Grid, GridRow, Result, Role, quoted};

/// The delimiter that keeps each line whole, as a single cell. It is NUL, which text never
/// contains.
const WHOLE_LINES: u8 = 0;
/// The most rows that are examined to detect the delimiter. They are split once for each candidate.
const SAMPLE_ROWS: usize = 200;
/// The most bytes that are examined to detect the delimiter.
const SAMPLE_BYTES: usize = 1 << 18;

/// Splits `text` into a grid of cells. The delimiter is the user's choice, or else the one that a
/// first line such as Excel's `sep=;` declares, or else is detected.
pub fn read(text: &str, choices: &Choices) -> Result<Grid> {
    if let Some(index) = text.lines().position(|line| line.len() > limits::LINE_BYTES) {
        let (line, most) = (index + 1, limits::LINE_BYTES >> 20);
        return Err(invalid!(
            "line {line} is longer than {most} MiB; put one product on each line"
        ));
    }
    let (first, rest) = text.split_once('\n').unwrap_or((text, ""));
    let first = first.trim_matches([' ', '"']).to_ascii_lowercase();
    let declared =
        first.strip_prefix("sep=").and_then(|after| after.bytes().next()).filter(u8::is_ascii);
    let (text, first_line) = if declared.is_some() { (rest, 2) } else { (text, 1) };
    let delimiter = match choices.delimiter.or(declared) {
        Some(delimiter) => delimiter,
        None => detect(text, choices.decimal.is_some())?,
    };
    split(text, delimiter, first_line, usize::MAX)
}

/// Returns the delimiter of `text`, or [`WHOLE_LINES`] if each line is a single cell. Each
/// candidate is scored by the number of rows in which it yields a cell that is a number.
/// `knows_decimal` says whether the user has chosen the decimal mark.
fn detect(text: &str, knows_decimal: bool) -> Result<u8> {
    let head = &text[..text.floor_char_boundary(SAMPLE_BYTES)];
    let sample = |delimiter| split(head, delimiter, 1, SAMPLE_ROWS).unwrap_or_default();
    let score = |grid: &Grid| grid.rows().filter(|row| row.has_number()).count();
    let occurs = |delimiter: &u8| head.as_bytes().contains(delimiter);
    let (lines, by_commas) = (sample(WHOLE_LINES), sample(b','));
    let (whole, commas) = (score(&lines), score(&by_commas));
    // Commas also occur inside numbers and names, and so score by accident. Another delimiter
    // therefore needs only two thirds of their score.
    let rivals_commas = |score: usize| score > 0 && 3 * score >= 2 * commas;
    let others = [b'|', b';', b'\t'].into_iter().filter(occurs);
    let other = others.map(|other| (score(&sample(other)), other)).max_by_key(|&(score, _)| score);
    let top = HeaderSearch::of(&by_commas);
    let header = top.header(None).filter(|&index| top.heads_prices(index));
    let header = header.map(|index| top.rows[index]).filter(|header| header.width > 1);
    let lacks = |row: GridRow, other: u8| !row.cells().any(|cell| cell.as_bytes().contains(&other));
    match other {
        // If the header has only commas, the other character is inside cells, as in `1;3;7`.
        Some((_, other)) if header.is_some_and(|header| lacks(header, other)) => Ok(b','),
        Some((score, other)) if rivals_commas(score) && score >= whole => Ok(other),
        Some((0, other)) if commas == 0 => Ok(other),
        _ if rivals_commas(whole) => one_column_or_two(&lines, knows_decimal),
        _ => Ok(b','),
    }
}

/// Chooses the delimiter for a file whose lines each read as one number, where `1,99` might also be
/// the two cells 1 and 99. Returns a comma or [`WHOLE_LINES`], or an error if both are plausible.
fn one_column_or_two(lines: &Grid, knows_decimal: bool) -> Result<u8> {
    let is_number = |row: &GridRow| row.value(0).is_numeric();
    let header = lines.rows().take_while(|row| !is_number(row)).last();
    let roles: Vec<Role> = header.map_or("", |row| row.cell(0)).split(',').map(role).collect();
    if roles.len() > 1 && !roles.contains(&Role::Unknown) {
        return Ok(b',');
    }
    let numbers: Vec<_> = lines.rows().filter(is_number).collect();
    let halves: Option<Vec<_>> = numbers.iter().map(|row| row.cell(0).split_once(',')).collect();
    let Some(halves) = halves else { return Ok(WHOLE_LINES) };
    if knows_decimal || roles == [Role::Price] {
        return Ok(WHOLE_LINES);
    }
    let are_ranks =
        halves.len() > 2 && (1..).zip(&halves).all(|(rank, (left, _))| left.parse() == Ok(rank));
    let rights = || halves.iter().map(|&(_, right)| right);
    let is_digits = |right: &&str| right.bytes().all(|byte| byte.is_ascii_digit());
    let lengths = || rights().filter(is_digits).map(str::len);
    let is_a_row = matches!(halves[..], [(_, rest)] if rest.contains(',') && !rest.contains('.'));
    let uneven = lengths().any(|length| length > 2) && lengths().min() != lengths().max();
    // `1,50` `2,50` `3,50` is a price list; `1,198` `2,98` `3,395` is more likely a ranking.
    let like_cents = lengths().all(|length| length == 2)
        && rights().all(|right| right.ends_with(['0', '5', '9']) || !right.is_ascii());
    let is_in_doubt = roles.len() > 1 || (are_ranks && !like_cents) || uneven || is_a_row;
    if is_in_doubt && let Some(row) = numbers.first() {
        let advice = "--delimiter , for two cells, or --decimal comma or point for one number";
        return Err(invalid!("{} could be one number or two cells; pass {advice}", row.at(0)));
    }
    Ok(WHOLE_LINES)
}

/// Splits up to `most_rows` rows of `text` at `delimiter`. `first_line` is the number, in the file,
/// of the first line of `text`.
///
/// An unclosed quote is an error only when `most_rows` is `usize::MAX`, meaning the whole file. A
/// sample may simply have been cut off inside a quoted cell.
fn split(text: &str, delimiter: u8, first_line: u32, most_rows: usize) -> Result<Grid> {
    let (text, unclosed) = tidy_quotes(text, delimiter);
    if most_rows == usize::MAX
        && let Some(at) = unclosed
    {
        let line = first_line as usize + text[..at].matches('\n').count();
        let rest = quoted(text[at + 1..].lines().next().unwrap_or(""));
        return Err(invalid!("line {line}: the quote before {rest} is not closed; close it"));
    }
    let mut builder = csv::ReaderBuilder::new();
    let builder = builder.has_headers(false).flexible(true).delimiter(delimiter);
    let mut grid = Grid::default();
    grid.delimiter = delimiter;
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
