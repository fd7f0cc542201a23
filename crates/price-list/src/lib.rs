//! A user's own price list, read as it was saved. `docs/data.md` gives the rules.
//!
//! Bytes become a `grid` of cells, `header`, `layout` and `table` find the columns, `rows` and
//! `prices` the prices, `identity` which are one product's, and `weeks` when each was asked. Each
//! step refuses what it would otherwise have to guess.

mod amount;
mod archive;
mod choices;
mod column;
mod date;
mod delimited;
pub mod encoding;
mod grid;
mod header;
mod identity;
mod json;
mod layout;
mod naming;
mod ods;
mod prices;
mod products;
mod rows;
mod sheet;
mod table;
mod weeks;
mod words;
mod workbook;

use std::sync::Arc;

use amount::CellValue;
pub use amount::DecimalMark;
pub use choices::{Choices, Filter, Products};
use column::ColumnProfile;
pub use date::DateOrder;
use grid::{Cell, Grid, GridRow, first_few, quoted};
use layout::Layout;
use prices::Sale;
use table::PriceTable;
use words::{Role, Topic};
use zoview_base::error::{Error, ensure, invalid};
use zoview_base::price::Price;
use zoview_text::{Label, printable, significant};

type Result<T, E = Error> = std::result::Result<T, E>;
/// Everything that was decided or left out.
type Notices = Vec<String>;

/// A preview shows enough to choose columns by, and stays cheap to make on every key.
const PREVIEW_ROWS: usize = 500;
const PREVIEW_COLUMNS: usize = 100;
/// Begins the notice that shows whether names were guessed right.
pub const FIRST_PRODUCTS: &str = "the first products are";

/// A product and its price in one week.
#[derive(Clone, Debug)]
pub struct PricedProduct {
    pub name: Label,
    pub price: Price,
}

/// The prices of one week, or of a list that has no weeks.
#[derive(Clone, Debug, Default)]
pub struct WeekPrices {
    /// The file's name, followed by the week's name if the list has weeks.
    pub name: Label,
    pub currency: Label,
    pub products: Vec<PricedProduct>,
}

impl WeekPrices {
    pub fn prices(&self) -> Vec<f64> {
        self.products.iter().map(|product| product.price.get()).collect()
    }
}

/// What was read from a file. Every week has the same products, in the same order.
#[derive(Clone, Debug)]
pub struct PriceList {
    /// The first week, or the whole list if it has no weeks.
    pub first: WeekPrices,
    /// The weeks after the first.
    pub later: Vec<WeekPrices>,
    pub notices: Notices,
}

/// The top of the table, for choosing columns by eye.
#[derive(Clone, Default)]
pub struct Preview {
    pub header: Vec<String>,
    /// Each row's line number and its cells, of which it has as many as the header.
    pub rows: Vec<(u32, Vec<String>)>,
    /// The columns that hold the prices or, while that is in doubt, are likely to.
    pub prices: Vec<usize>,
    pub names: Vec<usize>,
    /// Whether several columns may hold prices.
    pub is_series: bool,
}

/// A file's bytes, which are kept so that it can be read again in another way.
#[derive(Clone)]
pub struct PriceFile {
    /// As it was given. `-` is standard input.
    pub path: String,
    pub name: String,
    pub bytes: Arc<Vec<u8>>,
}

impl PriceFile {
    /// Puts the file's path before an error's message.
    pub fn in_file(&self, error: Error) -> Error {
        error.within(if self.path == "-" { "standard input" } else { &self.path })
    }

    /// The preview is empty if the file is not even a table.
    pub fn read(&self, choices: &Choices) -> (Result<PriceList>, Preview) {
        let mut preview = Preview::default();
        let list = self.grid(choices).and_then(|grid| self.list(&grid, choices, &mut preview));
        // If the doubt is only whether commas part the cells, the table shows it best.
        if preview.header.is_empty()
            && !workbook::is_workbook(&self.bytes)
            && let Ok(grid) = self.grid(&Choices { delimiter: Some(b','), ..choices.clone() })
        {
            preview = Preview::of(&PriceTable::new(&grid, choices));
        }
        (list.map_err(|error| self.in_file(error)), preview)
    }

    fn grid(&self, choices: &Choices) -> Result<Grid> {
        if workbook::is_workbook(&self.bytes) {
            return workbook::read(&self.bytes, choices.sheet.as_deref());
        }
        let encoding::Decoded { text, guessed } = encoding::decode(&self.bytes, choices.encoding)?;
        let mut grid = match (json::is_json(&text), &choices.sheet) {
            (true, key) => json::read(&text, key.as_deref())?,
            (false, None) => delimited::read(&text, choices)?,
            _ => return Err(invalid!("--sheet is for workbooks and JSON, and this is neither")),
        };
        let notice = |name| format!("read as {name}; if names look wrong, pass --encoding");
        grid.notices.extend(guessed.map(|guessed| notice(guessed.name())));
        Ok(grid)
    }

    fn list(&self, grid: &Grid, choices: &Choices, preview: &mut Preview) -> Result<PriceList> {
        ensure!(grid.rows().len() > 0, "it has no filled cell; check that it was saved");
        let (mut table, mut notices) = (PriceTable::new(grid, choices), grid.notices.clone());
        let chosen = table.choose_columns();
        *preview = Preview::of(&table);
        // A missed column may be hidden, or on another sheet. The import screen needs each on a line.
        let hint = |error| grid.notices.iter().fold(error, |all, it| invalid!("{all};\n{it}"));
        chosen.map_err(hint)?;
        let (sales, currency) = prices::read(&table, &mut notices)?;
        let found = identity::identify(sales, &table, &mut notices)?;
        preview.names.clone_from(&found.columns);
        let split = |_| weeks::split(&found.sales, &table, &mut notices);
        let weeks = choices.weeks.as_ref().map(split).transpose().map_err(hint)?;
        let lists = products::by_week(&found, weeks.as_ref(), choices.products, &mut notices)?;
        let mut lists = lists.into_iter().enumerate().map(|(week, products)| {
            let week = weeks.as_ref().map_or(String::new(), |it| format!("-{}", it.names[week]));
            let name = Label::new(&format!("{}{week}", self.name));
            WeekPrices { name, currency: Label::new(currency), products }
        });
        let first_week = lists.next().unwrap_or_default();
        let is_guess = |&it: &usize| !matches!(table.columns[it].role, Role::Name(_));
        let is_guess = choices.name_column.is_none() && found.columns.iter().any(is_guess);
        let prices = first_week.prices().into_iter().map(|price| significant(price, 6));
        let shown =
            prices.zip(&first_week.products).map(|(price, it)| quoted(&it.name) + " " + &price);
        let first = format!("{FIRST_PRODUCTS} {}", first_few(shown, ", "));
        notices.splice(..0, (is_guess || table.layout != Layout::List).then_some(first));
        notices.insert(0, table.describe(&found.columns));
        Ok(PriceList { first: first_week, later: lists.collect(), notices })
    }
}

impl Preview {
    fn of(table: &PriceTable) -> Self {
        let columns = || table.columns.iter().take(PREVIEW_COLUMNS);
        let cells = |row: GridRow| columns().map(|it| printable(row.cell(it.index))).collect();
        let rows = table.body().take(PREVIEW_ROWS).map(|row| (row.line, cells(row))).collect();
        let header = columns().map(|column| printable(column.header)).collect();
        let (prices, names) = (table.prices.clone(), table.names.clone());
        Self { header, rows, prices, names, is_series: table.layout != Layout::List }
    }
}
