//! Which columns hold the prices and the names.

use std::collections::HashSet;

use super::amount::{CellValue, is_split_number, resembles_price};
use super::choices::Choices;
use super::date::is_date;
use super::grid::{Grid, GridRow, quoted};
use super::header::HeaderSearch;
use super::words::{
    Role, Topic, is_only_price, is_other_than_selling_price, is_total, role, same_words, topic,
};
use crate::error::{Error, ensure, invalid};
use crate::text::counted;

/// How many cells are looked at to tell what the columns hold.
const SAMPLE_CELLS: usize = 200_000;

pub struct Schema<'g> {
    pub header: Option<GridRow<'g>>,
    /// The rows before the data, the header included.
    pub above: usize,
    pub columns: Vec<ColumnProfile<'g>>,
    pub price: usize,
    /// Other columns that are headed as prices.
    other_prices: Vec<usize>,
    pub names: Vec<usize>,
    pub currency: Option<usize>,
}

/// What one column holds.
pub struct ColumnProfile<'g> {
    pub index: usize,
    pub header: &'g str,
    pub role: Role,
    pub topic: Topic,
    /// A sample of those that are not empty.
    pub cells: Vec<(&'g str, CellValue)>,
}

/// The header, the rows before the data, and the cells that a row of data may have.
pub fn frame<'g>(grid: &'g Grid, choices: &Choices) -> (Option<GridRow<'g>>, usize, usize) {
    let top = HeaderSearch::of(grid);
    let is_data = |row: &GridRow| row.has_number() || row.cells().any(resembles_price);
    let (header, above) =
        match if grid.has_header { Some(0) } else { top.header(choices.column.as_deref()) } {
            Some(index) => (Some(top.rows[index]), index + 1),
            None => (None, top.rows.iter().position(is_data).unwrap_or(0)),
        };
    let width = header.map_or(top.usual_width, |header| {
        if grid.split_at_commas { header.fields } else { header.width.max(top.usual_width) }
    });
    (header, above, width)
}

impl<'g> Schema<'g> {
    pub fn find(grid: &'g Grid, choices: &Choices) -> Result<Self, Error> {
        let (header, above, width) = frame(grid, choices);
        let body =
            grid.rows().skip(above).filter(|row| !is_total(row.cell(0))).take(SAMPLE_CELLS / width);
        let column = |index| {
            let header = header.map_or("", |row| row.cell(index));
            let cells = body.clone().map(|row| row.cell(index)).filter(|cell| !cell.is_empty());
            ColumnProfile {
                index,
                header,
                role: role(header),
                topic: topic(header),
                cells: cells.map(|cell| (cell, CellValue::of(cell))).collect(),
            }
        };
        let mut columns: Vec<ColumnProfile> = (0..width).map(column).collect();
        if let Some(Some(wanted)) = &choices.weeks {
            let index = named(&columns, wanted, "--weeks")?;
            columns[index].topic = Topic::Time;
        }
        let price = match &choices.column {
            Some(wanted) => named(&columns, wanted, "--column")?,
            None => {
                let is_split = |row: GridRow| {
                    (1..row.width)
                        .any(|index| is_split_number(row.cell(index - 1), row.cell(index)))
                };
                price_column(&columns, grid.split_at_commas && body.clone().any(is_split))?
            }
        };
        let names = match choices.name_column.as_deref() {
            Some("none") => Vec::new(),
            Some(wanted) => match named(&columns, wanted, "--name-column") {
                Err(_) if wanted.contains(',') => wanted
                    .split(',')
                    .map(|part| named(&columns, part.trim(), "--name-column"))
                    .collect::<Result<_, _>>()?,
                whole => vec![whole?],
            },
            None => Vec::from_iter(name_column(&columns, price)),
        };
        ensure!(
            !names.contains(&price),
            "column {} cannot hold both the names and the prices; check --column and --name-column",
            price + 1
        );
        let currency = columns.iter().position(|column| column.role == Role::Currency);
        let is_other = |column: &&ColumnProfile| {
            choices.column.is_none()
                && column.index != price
                && column.role == Role::Price
                && column.is_numeric()
        };
        let other_prices = columns.iter().filter(is_other).map(|column| column.index).collect();
        Ok(Self { header, above, columns, price, other_prices, names, currency })
    }

    /// The column that the value of `flag` names.
    pub fn named(&self, wanted: &str, flag: &str) -> Result<usize, Error> {
        named(&self.columns, wanted, flag)
    }

    /// `column 2 "Price"`.
    pub fn label(&self, column: usize) -> String {
        label(column, self.columns[column].header)
    }

    pub fn labels(&self, columns: &[usize], separator: &str) -> String {
        columns.iter().map(|&column| self.label(column)).collect::<Vec<_>>().join(separator)
    }

    /// The notice that says which columns were used.
    pub fn describe(&self, names: &[usize]) -> String {
        let mut notice = format!("prices from {}", self.label(self.price));
        if !names.is_empty() {
            notice += &format!(", names from {}", self.labels(names, " and "));
        }
        if !self.other_prices.is_empty() {
            notice +=
                &format!("; --column picks {} instead", self.labels(&self.other_prices, " or "));
        }
        let titles = self.above - usize::from(self.header.is_some());
        if titles > 0 {
            notice += &format!("; left out {} at the top", counted(titles, "title row"));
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

/// The column with this header or, counting from 1, at this position.
fn named(columns: &[ColumnProfile], wanted: &str, flag: &str) -> Result<usize, Error> {
    let mut matching: Vec<&ColumnProfile> =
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

fn list<'a, 'g: 'a>(columns: impl IntoIterator<Item = &'a ColumnProfile<'g>>) -> String {
    let entry = |column: &ColumnProfile| match column.cells.first() {
        Some((first, _)) => {
            format!("{} (first cell {})", label(column.index, column.header), quoted(first))
        }
        None => format!("{} (empty)", label(column.index, column.header)),
    };
    columns.into_iter().take(20).map(entry).collect::<Vec<_>>().join(", ")
}

/// `may_be_split` says that two neighbouring cells read as one number with a comma in it.
fn price_column(columns: &[ColumnProfile], may_be_split: bool) -> Result<usize, Error> {
    let unheaded: Vec<&ColumnProfile> =
        columns.iter().filter(|column| column.could_be_prices(columns.len())).collect();
    let mut plausible: Vec<&ColumnProfile> =
        columns.iter().filter(|column| column.role == Role::Price).collect();
    // A title such as `Cafe prices` can stand above the names, or above the row numbers.
    plausible.retain(|column| {
        unheaded.is_empty() || column.index > 0 || (column.is_numeric() && !column.counts_up())
    });
    if plausible.iter().any(|column| column.is_numeric()) {
        plausible.retain(|column| column.count(CellValue::is_numeric) > 0);
    }
    match plausible[..] {
        [] => {
            plausible = unheaded;
            if !may_be_split && plausible.iter().any(|column| column.has_currency()) {
                plausible.retain(|column| column.has_currency());
            }
        }
        // Its rivals: the other half of a merged header, or the selling price beside a cost.
        [only] => {
            let is_rival = |other: &&ColumnProfile| {
                is_other_than_selling_price(only.header)
                    || (other.header.is_empty() && other.index == only.index + 1)
            };
            plausible.extend(unheaded.into_iter().filter(is_rival));
        }
        // One that is headed just "price", or the only one that is a selling price, wins.
        _ => {
            let tests: [fn(&str) -> bool; 2] =
                [is_only_price, |header| !is_other_than_selling_price(header)];
            if let Some(test) = tests
                .into_iter()
                .find(|test| plausible.iter().filter(|column| test(column.header)).count() == 1)
            {
                plausible.retain(|column| test(column.header));
            }
        }
    }
    match plausible[..] {
        [column] => Ok(column.index),
        [] if columns.len() == 1 && columns[0].role == Role::Unknown => Err(invalid!(
            "no line holds just a price, in {}; put a comma or a tab between each name and its price",
            list(columns)
        )),
        [] => Err(invalid!(
            "no column looks like prices; head one \"price\", or pass --column with one of: {}",
            list(columns)
        )),
        _ => {
            let otherwise = match () {
                () if plausible
                    .iter()
                    .all(|column| column.cells.len() == 1 && column.header.is_empty()) =>
                {
                    ", or put each price on a line of its own"
                }
                () if may_be_split => ", or put quotes around prices that have a comma in them",
                () => "",
            };
            Err(invalid!(
                "several columns could hold the prices: {}; choose one with --column{otherwise}",
                list(plausible)
            ))
        }
    }
}

/// The best header wins, and among equals the column that tells most rows apart.
fn name_column(columns: &[ColumnProfile], price: usize) -> Option<usize> {
    let merit = |column: &ColumnProfile| {
        let variety = column.cells.iter().map(|(cell, _)| cell).collect::<HashSet<_>>().len();
        let is_text = column.is_text() && column.topic != Topic::Time;
        let rank = match column.role {
            Role::Name { rank } if is_text => rank,
            Role::Unknown | Role::Price if is_text && (variety > 1 || column.cells.len() == 1) => {
                Role::UNHEADED_NAME
            }
            _ => return None,
        };
        Some((rank, std::cmp::Reverse(variety), column.index))
    };
    columns
        .iter()
        .filter(|column| column.index != price)
        .filter_map(merit)
        .min()
        .map(|(.., index)| index)
}

impl ColumnProfile<'_> {
    pub fn is_text(&self) -> bool {
        2 * self.cells.iter().filter(|(cell, _)| cell.contains(char::is_alphabetic)).count()
            > self.cells.len()
            && !self.is_numeric()
    }

    fn count(&self, test: impl Fn(CellValue) -> bool) -> usize {
        self.cells.iter().filter(|(_, content)| test(*content)).count()
    }

    /// Prices that cannot be read count too, so that another column does not win by default.
    pub fn is_numeric(&self) -> bool {
        let numbers = self
            .cells
            .iter()
            .filter(|(cell, content)| content.is_numeric() || resembles_price(cell))
            .count();
        numbers > 0 && 2 * numbers >= self.cells.len()
    }

    pub fn holds_dates(&self) -> bool {
        let mut first = self.cells.iter().take(8);
        !self.cells.is_empty() && !self.is_numeric() && first.all(|(cell, _)| is_date(cell))
    }

    /// Whether it says when, where or to whom, which makes the rows sales and not products.
    pub fn is_transactional(&self) -> bool {
        matches!(self.topic, Topic::Time | Topic::Transaction) || self.holds_dates()
    }

    fn has_currency(&self) -> bool {
        self.count(
            |content| matches!(content, CellValue::Amount(amount) if amount.currency.is_some()),
        ) > 0
    }

    fn could_be_prices(&self, columns: usize) -> bool {
        let is_code = |(cell, _): &(&str, CellValue)| {
            cell.bytes().all(|byte| byte.is_ascii_digit())
                && (cell.len() > 11 || (cell.len() > 1 && cell.starts_with('0')))
        };
        self.role == Role::Unknown
            && self.topic != Topic::Time
            && self.is_numeric()
            && !self.cells.iter().all(is_code)
            && !(columns > 1 && self.counts_up())
    }

    /// 1, 2, 2, 4 or 101, 102, 103: a rank or an id.
    fn counts_up(&self) -> bool {
        let whole = |(cell, _): &(&str, CellValue)| {
            cell.trim_end_matches('.').parse::<u32>().ok().map(u64::from)
        };
        let Some(values) = self.cells.iter().map(whole).collect::<Option<Vec<u64>>>() else {
            return false;
        };
        let long_enough = values.len() > 2 || (values.len() == 2 && values[0] <= 1);
        let in_turn = |(place, pair): (u64, &[u64])| {
            pair[1] == values[0] + place
                || pair[1] == pair[0] + 1
                || (pair[1] == pair[0] && values[0] == 1)
        };
        long_enough && (1..).zip(values.windows(2)).all(in_turn)
    }
}
