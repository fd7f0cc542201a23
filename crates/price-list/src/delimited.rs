//! CSV, TSV and their relatives.

use super::header::HeaderSearch;
use super::words::role;
use super::{Choices, Grid, GridRow, Result, Role, quoted};
use zoview_base::error::{ensure, invalid};
use zoview_base::limits;

/// Text holds no NUL, so as a delimiter it keeps each line whole.
const WHOLE_LINES: u8 = 0;
/// The delimiter is chosen from this much of the text, which is split once for each candidate.
const SAMPLE_ROWS: usize = 200;
const SAMPLE_BYTES: usize = 1 << 18;

pub fn read(text: &str, choices: &Choices) -> Result<Grid> {
    let long = text.lines().position(|line| line.len() > limits::LINE_BYTES).map_or(0, |i| i + 1);
    let most = limits::LINE_BYTES >> 20;
    ensure!(long == 0, "line {long} is longer than {most} MiB; put one product on each line");
    let (first, rest) = text.split_once('\n').unwrap_or((text, ""));
    let first = first.trim_matches([' ', '"']).to_ascii_lowercase();
    let declared = first.strip_prefix("sep=").and_then(|it| it.bytes().next()).filter(u8::is_ascii);
    let (text, first_line) = if declared.is_some() { (rest, 2) } else { (text, 1) };
    let detected = || detect(text, choices.decimal.is_some());
    let delimiter = choices.delimiter.or(declared).map_or_else(detected, Ok)?;
    split(text, delimiter, first_line, usize::MAX)
}

fn detect(text: &str, knows_decimal: bool) -> Result<u8> {
    let head = &text[..text.floor_char_boundary(SAMPLE_BYTES)];
    let sample = |delimiter| split(head, delimiter, 1, SAMPLE_ROWS).unwrap_or_default();
    let score = |grid: &Grid| grid.rows().filter(|row| row.has_number()).count();
    let occurs = |delimiter: &u8| head.as_bytes().contains(delimiter);
    let (lines, by_commas) = (sample(WHOLE_LINES), sample(b','));
    let (whole, commas) = (score(&lines), score(&by_commas));
    // Commas also stand in numbers and names, so a rival need explain only 2/3 as many rows.
    let rivals_commas = |score: usize| score > 0 && 3 * score >= 2 * commas;
    let others = [b'|', b';', b'\t'].into_iter().filter(occurs);
    let other = others.map(|other| (score(&sample(other)), other)).max_by_key(|&(score, _)| score);
    let top = HeaderSearch::of(&by_commas);
    let header = top.header(None).filter(|&index| top.heads_prices(index));
    let header = header.map(|index| top.rows[index]).filter(|header| header.width > 1);
    let lacks = |row: GridRow, other: u8| !row.cells().any(|it| it.as_bytes().contains(&other));
    match other {
        // If the header has only commas, the other delimiter is in lists such as `1;3;7`.
        Some((_, other)) if header.is_some_and(|header| lacks(header, other)) => Ok(b','),
        Some((score, other)) if rivals_commas(score) && score >= whole => Ok(other),
        Some((0, other)) if commas == 0 => Ok(other),
        _ if rivals_commas(whole) => one_column_or_two(&lines, knows_decimal),
        _ => Ok(b','),
    }
}

/// Each line reads as one number, but `1,99` could also be the two cells 1 and 99.
fn one_column_or_two(lines: &Grid, knows_decimal: bool) -> Result<u8> {
    let is_number = |row: &GridRow| row.value(0).is_numeric();
    let header = lines.rows().take_while(|row| !is_number(row)).last();
    let roles: Vec<Role> = header.map_or("", |row| row.cell(0)).split(',').map(role).collect();
    if roles.len() > 1 && !roles.contains(&Role::Unknown) {
        return Ok(b',');
    }
    let numbers: Vec<_> = lines.rows().filter(is_number).collect();
    let halves: Option<Vec<_>> = numbers.iter().map(|row| row.cell(0).split_once(',')).collect();
    let Some(halves) = halves.filter(|_| !knows_decimal && roles != [Role::Price]) else {
        return Ok(WHOLE_LINES);
    };
    let are_ranks = halves.len() > 2 && (1..).zip(&halves).all(|(n, it)| it.0.parse() == Ok(n));
    let rights = || halves.iter().map(|&(_, right)| right);
    let lengths = || rights().filter(|it| it.bytes().all(|b| b.is_ascii_digit())).map(str::len);
    let is_a_row = matches!(halves[..], [(_, rest)] if rest.contains(',') && !rest.contains('.'));
    let uneven = lengths().any(|length| length > 2) && lengths().min() != lengths().max();
    // `1,50` `2,50` `3,50` is a price list; `1,198` `2,98` `3,395` is more likely a ranking.
    let like_cents = lengths().all(|length| length == 2)
        && rights().all(|right| right.ends_with(['0', '5', '9']) || !right.is_ascii());
    let is_in_doubt = roles.len() > 1 || (are_ranks && !like_cents) || uneven || is_a_row;
    let Some(cell) = numbers.first().filter(|_| is_in_doubt).map(|row| row.at(0)) else {
        return Ok(WHOLE_LINES);
    };
    let advice = "--delimiter , for two cells, or --decimal comma or point for one number";
    Err(invalid!("{cell} could be one number or two cells; pass {advice}"))
}

fn split(text: &str, delimiter: u8, first_line: u32, most_rows: usize) -> Result<Grid> {
    let (text, unclosed) = tidy_quotes(text, delimiter);
    if let Some(at) = unclosed.filter(|_| most_rows == usize::MAX) {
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

/// Drops spaces before an opening quote, which would make the reader take it for a letter.
/// Also returns the place of a quote that is not closed, which would swallow later rows.
fn tidy_quotes(text: &str, delimiter: u8) -> (String, Option<usize>) {
    let mut tidy = String::with_capacity(text.len());
    // Where the cell began, while it holds only spaces.
    let mut blank_from = Some(0);
    let (mut open, mut just_closed) = (None, None);
    for c in text.chars() {
        let closed = just_closed.take();
        let spans_lines = c != '"' && closed.is_some_and(|start| tidy[start..].contains('\n'));
        // The reader would skip an empty line, and give the next one its number.
        tidy.extend((c == '\n' && open.is_none()).then_some(' '));
        match c {
            '"' if open.is_some() => just_closed = open.take(),
            _ if open.is_some() => {}
            // A doubled quote stands for itself.
            '"' if closed.is_some() => open = closed,
            // If text follows a quote that closed several lines, it was meant to open a later cell.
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
