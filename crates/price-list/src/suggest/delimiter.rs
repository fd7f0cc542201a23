//! Suggests which character separates the cells of a text file.

use super::header::HeaderSearch;
use super::words::{Role, role};
use crate::source::delimited::{WHOLE_LINES, split};
use crate::source::grid::{Grid, GridRow};
use crate::{Choices, Message, Result};

/// The most rows that are examined to detect the delimiter. They are split once for each candidate.
const SAMPLE_ROWS: usize = 200;
/// The most bytes that are examined to detect the delimiter.
const SAMPLE_BYTES: usize = 1 << 18;

/// Returns the delimiter of `text`, or [`WHOLE_LINES`] if each line is a single cell. Each
/// candidate is scored by the number of rows in which it yields a cell that is a number.
pub fn delimiter(text: &str, choices: &Choices) -> Result<u8> {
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
        _ if rivals_commas(whole) => one_column_or_two(&lines, choices.decimal.is_some()),
        _ => Ok(b','),
    }
}

/// Chooses the delimiter for a file whose lines each read as one number, where `1,99` might also be
/// the two cells 1 and 99. Returns a comma or [`WHOLE_LINES`], or asks if both are plausible.
/// `knows_decimal` says whether the user has chosen the decimal mark.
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
        return Err(Message::new(format!("{} could be one number or several cells", row.at(0)))
            .offer("splits the lines at commas", |change| change.delimiter = Some(b','))
            .offer("reads each line as one number", |change| {
                change.delimiter = Some(WHOLE_LINES)
            }));
    }
    Ok(WHOLE_LINES)
}
