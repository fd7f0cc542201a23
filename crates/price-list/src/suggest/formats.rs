//! Suggests the currency and the decimal mark of the prices.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use super::survey::Survey;
use super::words::Words;
use crate::DecimalMark::{Comma, Point};
use crate::cell::amount::Amount;
use crate::cell::currency::{Sign, currency, currency_in_header};
use crate::message::quoted;
use crate::read::prices::header_signs;
use crate::source::grid::Cell;
use crate::{DecimalMark, Mapping, Message, Result};

/// Beside a whole price of at least this size, `1,200` is over a thousand.
const LARGE_WHOLE: f64 = 10.0;

/// What the price cells show of their format.
#[derive(Default)]
struct Evidence<'g> {
    amounts: usize,
    /// For each currency, how many prices have it, and the place of the first.
    signs: BTreeMap<Sign, (usize, usize)>,
    /// The cells that are numbers only with a decimal point, and those that are only with a comma.
    points: Witnesses<'g>,
    commas: Witnesses<'g>,
    /// The cells that are a different number with each mark, as `1,249` is.
    doubtful: Vec<Doubtful<'g>>,
    has_large_whole: bool,
}

#[derive(Clone, Copy, Default)]
struct Witnesses<'g> {
    count: usize,
    first: Option<Cell<'g>>,
}

#[derive(Clone, Copy)]
struct Doubtful<'g> {
    cell: Cell<'g>,
    point: f64,
    comma: f64,
    sign: Option<Sign>,
}

impl<'g> Evidence<'g> {
    fn add(&mut self, cell: Cell<'g>, amount: Amount, sign: Option<Sign>) {
        if let Some(sign) = sign {
            self.signs.entry(sign).or_insert((0, self.amounts)).0 += 1;
        }
        self.amounts += 1;
        match (amount.under(Point), amount.under(Comma)) {
            (Some(point), Some(comma)) if point != comma => {
                self.doubtful.push(Doubtful { cell, point, comma, sign });
            }
            (Some(whole), Some(_)) => self.has_large_whole |= whole >= LARGE_WHOLE,
            (point, _) => {
                let witnesses = if point.is_some() { &mut self.points } else { &mut self.commas };
                witnesses.count += 1;
                witnesses.first.get_or_insert(cell);
            }
        }
    }
}

/// Sets the currency, the column of currencies and the decimal mark. `passing` tells which rows
/// pass the filters.
pub fn suggest(
    survey: &Survey,
    passing: &[bool],
    mapping: &mut Mapping,
    notices: &mut Vec<Message>,
) -> Result<()> {
    let (table, mut evidence) = (&survey.table, Evidence::default());
    let rows = survey.body().filter(|row| passing[row.index]);
    let signs = header_signs(table, mapping);
    for row in rows.clone() {
        for (&column, sign) in survey.prices.iter().zip(&signs) {
            if let Some(amount) = row.value(column).amount() {
                evidence.add(row.at(column), amount, amount.currency.or(*sign));
            }
        }
    }

    let header = table.header(survey.prices[0]);
    let mut declared = currency_in_header(header);
    if declared.is_none() {
        let column = survey.others().find(|column| column.holds_currencies());
        mapping.currency_column = column.map(|column| column.index);
        declared =
            column.and_then(|column| rows.clone().find_map(|row| currency(row.cell(column.index))));
    }
    let commonest =
        evidence.signs.iter().max_by_key(|&(_, &(count, first))| (count, Reverse(first)));
    let is_japanese = Words::of(header).any(&["売価 価格 単価 値段 定価"]);
    let unsigned = declared.or(is_japanese.then_some("¥"));
    let sign = match commonest {
        Some((sign, (count, _))) if 2 * count > evidence.amounts => Some(*sign),
        // Prices without a sign are in the main unit, even where a few others are in cents.
        Some((&"¢", _)) => declared,
        // Several currencies share these two signs, so they do not contradict a header.
        Some((&sign @ ("$" | "kr"), _)) if !matches!(declared, Some("€" | "£" | "¥")) => {
            Some(sign)
        }
        Some((sign, _)) => declared.or(Some(sign)),
        None => unsigned,
    };
    mapping.currency = match &survey.choices.currency {
        Some(chosen) => currency(chosen).unwrap_or(chosen).to_owned(),
        None => sign.unwrap_or_default().to_owned(),
    };
    mapping.decimal = match survey.choices.decimal {
        Some(chosen) => chosen,
        None => decimal_mark(&evidence, survey, unsigned, notices)?,
    };
    Ok(())
}

/// Chooses the decimal mark, in such a way that a change to one cell cannot turn it round: between
/// a file that opens with one mark and a file that opens with the other, there is always one that
/// is asked about. `declared` is the currency of the prices that have no sign of their own.
fn decimal_mark(
    evidence: &Evidence,
    survey: &Survey,
    declared: Option<Sign>,
    notices: &mut Vec<Message>,
) -> Result<DecimalMark> {
    let Evidence { points, commas, doubtful, .. } = evidence;
    let delimiter = survey.table.grid.delimiter;
    // Nobody writes yen, pounds or dollars with a decimal comma and three places.
    let is_in_thousands = |cell: &Doubtful| {
        matches!(cell.sign.or(declared), Some("¥" | "£" | "$")) && cell.point > cell.comma
    };
    let thousands = doubtful.iter().filter(|cell| is_in_thousands(cell)).count();
    let are_thousands = thousands > 0 && thousands == doubtful.len();
    // Spreadsheets separate cells by semicolons where the comma is the decimal mark.
    let (usual, unusual, agreeing, opposing) = if delimiter == Some(b';') && !are_thousands {
        (Comma, Point, commas, points)
    } else {
        (Point, Comma, points, commas)
    };
    let Some(&Doubtful { cell, point, comma, .. }) = doubtful.first() else {
        // No price depends on the mark. The reader refuses those that have the rarer one.
        return Ok(if opposing.count > agreeing.count { unusual } else { usual });
    };
    if agreeing.count > 0 && opposing.count == 0 {
        return Ok(usual);
    } else if agreeing.count == 0 && opposing.count > 1 && !are_thousands {
        return Ok(unusual);
    }

    let mut text = format!("{cell} could be {point} or {comma}");
    if let Some(odd) = opposing.first {
        text = format!("{odd} has a decimal {unusual}, so {text}");
    } else {
        let read = |cell: &Doubtful| if usual == Point { cell.point } else { cell.comma };
        let larger = |cell: &Doubtful| cell.point.max(cell.comma);
        let are_large = doubtful.iter().all(|cell| read(cell) == larger(cell));
        // A series, as of fuel, may have three places throughout. Thousands would end in zeros.
        let is_series = !survey.times.is_empty() || survey.has_weeks;
        let are_fine = is_series
            && matches!(delimiter, Some(b',' | b';'))
            && doubtful.len() == evidence.amounts
            && doubtful.iter().all(|cell| read(cell) < larger(cell))
            && doubtful.iter().any(|cell| larger(cell) % 10.0 != 0.0);
        if are_thousands
            || (thousands == 0 && (are_fine || (are_large && evidence.has_large_whole)))
        {
            let notice = format!("read {} as {}", quoted(cell.text()), read(&doubtful[0]));
            let effect = format!("reads a decimal {unusual}");
            notices
                .push(Message::new(notice).offer(effect, |change| change.decimal = Some(unusual)));
            return Ok(usual);
        }
    }
    let mut question = Message::new(text);
    for (mark, misfits) in [(usual, opposing.count), (unusual, agreeing.count)] {
        let value = if mark == Point { point } else { comma };
        let skipping = if misfits > 0 { " and skips the prices that do not fit" } else { "" };
        question = question.offer(format!("reads {value}{skipping}"), |change| {
            (change.decimal, change.skip_bad_rows) = (Some(mark), misfits > 0);
        });
    }
    Err(question)
}
