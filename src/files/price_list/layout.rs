//! Which row is the header, and which columns hold the prices and the names.

use std::collections::HashSet;

use super::Choices;
use super::amount::{Content, DecimalMark};
use super::grid::{Grid, Row, quoted};
use super::words::{Role, is_total, role, words};
use crate::error::{Error, ensure, invalid};

/// How far down the header is looked for.
const HEADER_ROWS: usize = 60;
/// How many cells are looked at to tell what the columns hold.
const SAMPLE_CELLS: usize = 200_000;

pub struct Layout<'g> {
    pub header: Option<Row<'g>>,
    /// The rows before the data, the header included.
    pub above: usize,
    /// The cells that a row of data may have.
    pub width: usize,
    pub price: usize,
    pub name: Option<usize>,
    pub currency: Option<usize>,
}

/// What one column holds.
struct Column<'g> {
    index: usize,
    header: &'g str,
    role: Role,
    cells: Vec<(&'g str, Content)>,
}

impl<'g> Layout<'g> {
    pub fn find(grid: &'g Grid, choices: &Choices) -> Result<Self, Error> {
        let top: Vec<Row> = grid.rows().take(2 * HEADER_ROWS).collect();
        let usual = usual_width(&top);
        let (header, above) = match find_header(&top, usual, choices) {
            Some(index) => (Some(top[index]), index + 1),
            None => (None, top.iter().position(|&row| has_number(row)).unwrap_or(0)),
        };
        let width = header.map_or(usual, |header| {
            if grid.split_at_commas { header.width } else { header.width.max(usual) }
        });
        let body = grid
            .rows()
            .skip(above)
            .filter(|row| !row.cells().any(is_total))
            .take(SAMPLE_CELLS / width);
        let column = |index| {
            let header = header.map_or("", |row| row.cell(index));
            let cells = body.clone().map(|row| row.cell(index)).filter(|cell| !cell.is_empty());
            Column {
                index,
                header,
                role: role(header),
                cells: cells.map(|cell| (cell, Content::of(cell))).collect(),
            }
        };
        let columns: Vec<Column> = (0..width).map(column).collect();
        let price = match &choices.column {
            Some(wanted) => named(&columns, wanted, "--column")?,
            None => price_column(&columns)?,
        };
        let name = match choices.name_column.as_deref() {
            Some("none") => None,
            Some(wanted) => Some(named(&columns, wanted, "--name-column")?),
            None => name_column(&columns, price),
        };
        ensure!(
            name != Some(price),
            "column {} cannot hold both the names and the prices; check --column and --name-column",
            price + 1
        );
        let currency = columns.iter().position(|column| column.role == Role::Currency);
        Ok(Self { header, above, width, price, name, currency })
    }

    /// The notice that says which columns were used.
    pub fn describe(&self) -> String {
        let label = |index| label(index, self.header.map_or("", |row| row.cell(index)));
        let mut notice = format!("prices from {}", label(self.price));
        if let Some(name) = self.name {
            notice += &format!(", names from {}", label(name));
        }
        let titles = self.above - usize::from(self.header.is_some());
        if titles > 0 {
            notice +=
                &format!("; left out {} at the top", crate::text::counted(titles, "title row"));
        }
        notice
    }
}

fn label(index: usize, header: &str) -> String {
    if header.is_empty() {
        format!("column {}", index + 1)
    } else {
        format!("column {} {}", index + 1, quoted(header))
    }
}

fn has_number(row: Row) -> bool {
    row.cells().any(|cell| Content::of(cell).is_numeric())
}

/// The commonest width of the rows with a number, and the smallest of those that tie.
fn usual_width(rows: &[Row]) -> usize {
    let widths: Vec<usize> =
        rows.iter().filter(|&&row| has_number(row)).map(|row| row.width).collect();
    let frequency = |width: &usize| {
        (widths.iter().filter(|&other| other == width).count(), std::cmp::Reverse(*width))
    };
    widths.iter().copied().max_by_key(frequency).unwrap_or(1)
}

fn same_words(a: &str, b: &str) -> bool {
    let letters = words(a).concat();
    a == b || (!letters.is_empty() && letters == words(b).concat())
}

fn find_header(rows: &[Row], usual: usize, choices: &Choices) -> Option<usize> {
    let candidates = || 0..rows.len().min(HEADER_ROWS);
    // A small number is a column's position, not its name.
    let wanted = choices
        .column
        .as_deref()
        .filter(|wanted| !wanted.parse().is_ok_and(|position: usize| position <= usual));
    let is_wide =
        |index: usize| usual == 1 || rows[index].filled() > 1 || rows[index].width == usual;
    if let Some(wanted) = wanted
        && let Some(index) = candidates().find(|&index| {
            is_wide(index) && rows[index].cells().any(|cell| same_words(cell, wanted))
        })
    {
        return Some(index);
    }
    let known =
        |index: usize| rows[index].cells().filter(|cell| role(cell) != Role::Unknown).count();
    let is_year = |cell: &str| cell.parse().is_ok_and(|year: u32| (1990..2100).contains(&year));
    let is_text = |index: usize| {
        let mut numbers =
            rows[index].cells().filter(|cell| Content::of(cell).is_numeric()).peekable();
        let heads_names =
            || rows[index].cells().any(|cell| matches!(role(cell), Role::Name { .. }));
        numbers.peek().is_none() || (numbers.all(is_year) && heads_names())
    };
    let heads_prices = |index: usize| {
        let has_numbers_below =
            |column| rows[index + 1..].iter().any(|row| Content::of(row.cell(column)).is_numeric());
        let mut cells = rows[index].cells().enumerate();
        cells.any(|(column, cell)| role(cell) == Role::Price && has_numbers_below(column))
    };
    // Titles may hold numbers too, so a row that heads a price column is trusted wherever it stands.
    let anchor = candidates()
        .find(|&index| {
            rows[index].width >= usual
                && is_text(index)
                && (heads_prices(index) || known(index) > 1)
        })
        .unwrap_or(0);
    // Of the text rows from there to the data, the one that looks most like a header.
    let block = (anchor..candidates().end)
        .take_while(|&index| is_text(index))
        .filter(|&index| is_wide(index));
    block.max_by_key(|&index| {
        (
            rows[index].width >= usual && heads_prices(index),
            known(index),
            rows[index].filled().min(usual),
        )
    })
}

/// The column with this header or, counting from 1, at this position.
fn named(columns: &[Column], wanted: &str, flag: &str) -> Result<usize, Error> {
    let mut matching: Vec<&Column> =
        columns.iter().filter(|column| column.header == wanted).collect();
    if matching.is_empty() {
        matching.extend(columns.iter().filter(|column| same_words(column.header, wanted)));
    }
    match (&matching[..], wanted.parse::<usize>()) {
        ([column], _) => Ok(column.index),
        ([], Ok(position)) if (1..=columns.len()).contains(&position) => Ok(position - 1),
        ([], _) => Err(invalid!(
            "{flag} {} matches no column; give a header or a number from: {}",
            quoted(wanted),
            list(columns)
        )),
        _ => Err(invalid!(
            "{flag} {} matches {}; give the number instead",
            quoted(wanted),
            list(matching)
        )),
    }
}

fn list<'a, 'g: 'a>(columns: impl IntoIterator<Item = &'a Column<'g>>) -> String {
    let entry = |column: &Column| match column.cells.first() {
        Some((first, _)) => {
            format!("{} (first cell {})", label(column.index, column.header), quoted(first))
        }
        None => format!("{} (empty)", label(column.index, column.header)),
    };
    columns.into_iter().take(20).map(entry).collect::<Vec<_>>().join(", ")
}

fn price_column(columns: &[Column]) -> Result<usize, Error> {
    let headed: Vec<&Column> = columns.iter().filter(|column| column.role == Role::Price).collect();
    let mut plausible: Vec<&Column> = match headed[..] {
        [] => columns.iter().filter(|column| column.could_be_prices(columns.len())).collect(),
        [only] => vec![only],
        _ => {
            headed.iter().copied().filter(|column| column.count(Content::is_numeric) > 0).collect()
        }
    };
    let has_currency = |column: &&Column| {
        column.count(
            |content| matches!(content, Content::Amount(amount) if amount.currency.is_some()),
        ) > 0
    };
    if headed.is_empty() && plausible.iter().any(has_currency) {
        plausible.retain(has_currency);
    }
    match plausible[..] {
        [column] => Ok(column.index),
        [] => Err(invalid!(
            "no column looks like prices; head one \"price\", or pass --column with one of: {}",
            list(columns)
        )),
        _ => Err(invalid!(
            "several columns could hold the prices: {}; choose one with --column",
            list(plausible)
        )),
    }
}

fn name_column(columns: &[Column], price: usize) -> Option<usize> {
    let others =
        || columns.iter().filter(|column| column.index != price && !column.cells.is_empty());
    let rank = |column: &Column| {
        if let Role::Name { rank } = column.role {
            Some((column.is_numeric(), rank, column.index))
        } else {
            None
        }
    };
    let headed = others().filter_map(rank).min().map(|(.., index)| index);
    // Without a telling header, names are the text that varies most.
    let variety =
        |column: &&Column| column.cells.iter().map(|(cell, _)| cell).collect::<HashSet<_>>().len();
    let has_letters = |column: &&Column| {
        2 * column.cells.iter().filter(|(cell, _)| cell.contains(char::is_alphabetic)).count()
            > column.cells.len()
    };
    let texts = others()
        .rev()
        .filter(|column| column.role == Role::Unknown && !column.is_numeric())
        .filter(has_letters);
    headed.or_else(|| {
        texts
            .filter(|column| variety(column) > 1 || column.cells.len() == 1)
            .max_by_key(variety)
            .map(|column| column.index)
    })
}

impl Column<'_> {
    fn count(&self, test: impl Fn(Content) -> bool) -> usize {
        self.cells.iter().filter(|(_, content)| test(*content)).count()
    }

    fn is_numeric(&self) -> bool {
        let numbers = self.count(Content::is_numeric);
        numbers > 0 && 2 * numbers >= self.cells.len()
    }

    fn could_be_prices(&self, columns: usize) -> bool {
        let is_code = |(cell, _): &(&str, Content)| {
            cell.bytes().all(|byte| byte.is_ascii_digit())
                && (cell.len() > 11 || (cell.len() > 1 && cell.starts_with('0')))
        };
        self.role == Role::Unknown
            && self.is_numeric()
            && !self.cells.iter().all(is_code)
            && !(columns > 1 && self.counts_up())
    }

    /// 1, 2, 3 or 101, 102, 103: a rank or an id.
    fn counts_up(&self) -> bool {
        let whole = |(cell, content): &(&str, Content)| match content {
            Content::Amount(amount) if cell.bytes().all(|byte| byte.is_ascii_digit()) => {
                amount.under(DecimalMark::Point)
            }
            _ => None,
        };
        let Some(values) = self.cells.iter().map(whole).collect::<Option<Vec<f64>>>() else {
            return false;
        };
        let long_enough = values.len() > 2 || (values.len() == 2 && values[0] <= 1.0);
        long_enough && values.windows(2).all(|pair| pair[1] == pair[0] + 1.0)
    }
}
