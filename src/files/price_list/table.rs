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
/// Dates are slow to parse, so only this many cells of a column are tried as dates.
const SAMPLE_DATES: usize = 8;
/// A whole number with this many digits is a barcode, and not a price.
const BARCODE_DIGITS: usize = 12;
/// How many columns a message lists.
const COLUMNS_SHOWN: usize = 20;

/// A grid, with the user's choices and what its columns were found to hold.
pub struct PriceTable<'g> {
    pub grid: &'g Grid,
    pub choices: &'g Choices,
    pub header: Option<GridRow<'g>>,
    /// The rows before the data, the header included.
    pub above: usize,
    pub columns: Vec<ColumnProfile<'g>>,
    pub price: usize,
    pub names: Vec<usize>,
    pub currency: Option<usize>,
}

/// What one column holds.
pub struct ColumnProfile<'g> {
    pub index: usize,
    pub header: &'g str,
    pub role: Role,
    pub topic: Topic,
    /// A sample of its cells that are not empty.
    pub cells: Vec<(&'g str, CellValue)>,
}

/// The header, the number of rows before the data, and the number of columns.
pub fn frame<'g>(grid: &'g Grid, choices: &Choices) -> (Option<GridRow<'g>>, usize, usize) {
    let top = HeaderSearch::of(grid);
    let is_data = |row: &GridRow| row.has_number() || row.cells().any(resembles_price);
    let index = if grid.has_header { Some(0) } else { top.header(choices.column.as_deref()) };
    let header = index.map(|index| top.rows[index]);
    let above = index.map(|index| index + 1).or_else(|| top.rows.iter().position(is_data));
    let width = header.map_or(top.usual_width, |header| {
        if grid.split_at_commas { header.fields } else { header.width.max(top.usual_width) }
    });
    (header, above.unwrap_or(0), width)
}

impl<'g> PriceTable<'g> {
    pub fn find(grid: &'g Grid, choices: &'g Choices) -> Result<Self, Error> {
        let (header, above, width) = frame(grid, choices);
        let body =
            grid.rows().skip(above).filter(|row| !is_total(row.cell(0))).take(SAMPLE_CELLS / width);
        let column = |index| {
            let header = header.map_or("", |row| row.cell(index));
            let cells = body.clone().map(|row| row.cell(index)).filter(|cell| !cell.is_empty());
            let cells = cells.map(|cell| (cell, CellValue::of(cell))).collect();
            ColumnProfile { index, header, role: role(header), topic: topic(header), cells }
        };
        let mut columns: Vec<ColumnProfile> = (0..width).map(column).collect();
        if let Some(Some(wanted)) = &choices.weeks {
            let index = named(&columns, wanted, "--weeks")?;
            columns[index].topic = Topic::Time;
        }
        let is_split = |row: GridRow| {
            (1..row.width).any(|index| is_split_number(row.cell(index - 1), row.cell(index)))
        };
        let price = match &choices.column {
            Some(wanted) => named(&columns, wanted, "--column")?,
            None => price_column(&columns, grid.split_at_commas && body.clone().any(is_split))?,
        };
        let name = |wanted: &str| named(&columns, wanted, "--name-column");
        let names = match choices.name_column.as_deref() {
            Some("none") => Vec::new(),
            Some(list) if list.contains(',') && name(list).is_err() => {
                list.split(',').map(|part| name(part.trim())).collect::<Result<_, _>>()?
            }
            Some(wanted) => vec![name(wanted)?],
            None => Vec::from_iter(name_column(&columns, price)),
        };
        ensure!(
            !names.contains(&price),
            "column {} cannot hold both the names and the prices; check --column and --name-column",
            price + 1
        );
        let currency = columns.iter().position(|column| column.role == Role::Currency);

        Ok(Self { grid, choices, header, above, columns, price, names, currency })
    }

    /// The rows below the header and any titles.
    pub fn body(&self) -> impl Iterator<Item = GridRow<'g>> {
        self.grid.rows().skip(self.above)
    }

    /// The places of the columns that pass a test.
    pub fn columns_where(&self, test: impl Fn(&ColumnProfile) -> bool) -> Vec<usize> {
        self.columns.iter().filter(|column| test(column)).map(|column| column.index).collect()
    }

    /// The column that the value of `flag` names.
    pub fn named(&self, wanted: &str, flag: &str) -> Result<usize, Error> {
        named(&self.columns, wanted, flag)
    }

    /// `column 2 "Price"`.
    pub fn label(&self, column: usize) -> String {
        self.columns[column].label()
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
        let mut others = self.columns_where(|it| it.role == Role::Price && it.is_numeric());
        others.retain(|&column| column != self.price);
        if self.choices.column.is_none() && !others.is_empty() {
            notice += &format!("; --column picks {} instead", self.labels(&others, " or "));
        }
        let titles = self.above - usize::from(self.header.is_some());
        if titles > 0 {
            notice += &format!("; left out {} at the top", counted(titles, "title row"));
        }
        notice
    }
}

/// The column with this header or, counting from 1, at this position.
fn named(columns: &[ColumnProfile], wanted: &str, flag: &str) -> Result<usize, Error> {
    let mut matching: Vec<_> = columns.iter().filter(|column| column.header == wanted).collect();
    if matching.is_empty() {
        matching.extend(columns.iter().filter(|column| same_words(column.header, wanted)));
    }
    let problem = match (&matching[..], wanted.parse::<usize>()) {
        ([column], _) => return Ok(column.index),
        ([], Ok(position)) if (1..=columns.len()).contains(&position) => return Ok(position - 1),
        ([], _) => format!("no column; give a header or a number from: {}", list(columns)),
        _ => format!("{}; give the number instead", list(matching)),
    };
    Err(invalid!("{flag} {} matches {problem}", quoted(wanted)))
}

fn list<'a, 'g: 'a>(columns: impl IntoIterator<Item = &'a ColumnProfile<'g>>) -> String {
    let entry = |column: &ColumnProfile| match column.cells.first() {
        Some((first, _)) => format!("{} (first cell {})", column.label(), quoted(first)),
        None => format!("{} (empty)", column.label()),
    };
    columns.into_iter().take(COLUMNS_SHOWN).map(entry).collect::<Vec<_>>().join(", ")
}

/// `may_be_split` says that two neighbouring cells read as one number with a comma in it.
fn price_column(columns: &[ColumnProfile], may_be_split: bool) -> Result<usize, Error> {
    let unheaded: Vec<_> = columns.iter().filter(|it| it.could_be_prices(columns.len())).collect();
    let mut plausible: Vec<_> = columns.iter().filter(|it| it.role == Role::Price).collect();
    // A title such as `Cafe prices` can stand above the names, or above the row numbers.
    plausible.retain(|column| {
        unheaded.is_empty() || column.index > 0 || (column.is_numeric() && !column.counts_up())
    });
    if plausible.iter().any(|column| column.is_numeric()) {
        plausible.retain(|column| column.cells.iter().any(|(_, value)| value.is_numeric()));
    }
    match plausible[..] {
        [] => {
            plausible = unheaded;
            if !may_be_split && plausible.iter().any(|column| column.has_currency()) {
                plausible.retain(|column| column.has_currency());
            }
        }
        // One price header still leaves doubt if it is merged over two columns, or names a cost.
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
            let passing = |test: fn(&str) -> bool| plausible.iter().filter(move |c| test(c.header));
            if let Some(test) = tests.into_iter().find(|&test| passing(test).count() == 1) {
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
            let is_lone_cell = |c: &&ColumnProfile| c.cells.len() == 1 && c.header.is_empty();
            let otherwise = match () {
                () if plausible.iter().all(is_lone_cell) => {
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
    let others = columns.iter().filter(|column| column.index != price);
    others.filter_map(merit).min().map(|(.., index)| index)
}

impl ColumnProfile<'_> {
    fn label(&self) -> String {
        match self.header {
            "" => format!("column {}", self.index + 1),
            header => format!("column {} {}", self.index + 1, quoted(header)),
        }
    }

    pub fn is_text(&self) -> bool {
        let worded = self.cells.iter().filter(|(cell, _)| cell.contains(char::is_alphabetic));
        2 * worded.count() > self.cells.len() && !self.is_numeric()
    }

    /// Prices that cannot be read count too, so that another column does not win by default.
    pub fn is_numeric(&self) -> bool {
        let is_number =
            |(cell, value): &&(&str, CellValue)| value.is_numeric() || resembles_price(cell);
        let numbers = self.cells.iter().filter(is_number).count();
        numbers > 0 && 2 * numbers >= self.cells.len()
    }

    pub fn holds_dates(&self) -> bool {
        let mut first = self.cells.iter().take(SAMPLE_DATES);
        !self.cells.is_empty() && !self.is_numeric() && first.all(|(cell, _)| is_date(cell))
    }

    /// Whether it says when, where or to whom, which makes the rows sales and not products.
    pub fn is_transactional(&self) -> bool {
        matches!(self.topic, Topic::Time | Topic::Transaction) || self.holds_dates()
    }

    fn has_currency(&self) -> bool {
        let mut values = self.cells.iter().map(|(_, value)| value);
        values.any(|value| matches!(value, CellValue::Amount(amount) if amount.currency.is_some()))
    }

    fn could_be_prices(&self, columns: usize) -> bool {
        let is_code = |(cell, _): &(&str, CellValue)| {
            cell.bytes().all(|byte| byte.is_ascii_digit())
                && (cell.len() >= BARCODE_DIGITS || (cell.len() > 1 && cell.starts_with('0')))
        };
        self.role == Role::Unknown
            && self.topic != Topic::Time
            && self.is_numeric()
            && !self.cells.iter().all(is_code)
            && !(columns > 1 && self.counts_up())
    }

    /// Whether it holds ranks or ids, such as 1, 2, 2, 4 or 101, 102, 103.
    fn counts_up(&self) -> bool {
        let whole = self.cells.iter().map(|(cell, _)| cell.trim_end_matches('.').parse::<u32>());
        let values: Result<Vec<u64>, _> = whole.map(|number| number.map(u64::from)).collect();
        let Ok(values) = values else { return false };
        let long_enough = values.len() > 2 || (values.len() == 2 && values[0] <= 1);
        let in_turn = |(place, pair): (u64, &[u64])| {
            pair[1] == values[0] + place
                || pair[1] == pair[0] + 1
                || (pair[1] == pair[0] && values[0] == 1)
        };
        long_enough && (1..).zip(values.windows(2)).all(in_turn)
    }
}
