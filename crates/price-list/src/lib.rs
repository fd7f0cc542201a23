//! Reads a user's price list, as their spreadsheet or till saved it. `docs/data.md` gives the
//! rules.
//!
//! [`PriceFile::read`] goes through these steps. Each step refuses a file that it finds ambiguous.
//!
//! 1. `workbook`, or [`encoding`] followed by `json` or `delimited`, turns the bytes into a `grid`
//!    of text cells.
//! 2. `header`, `layout` and `table` find the columns that hold prices, names and dates.
//! 3. `rows` and `prices` read the prices.
//! 4. `identity` decides which prices belong to the same product.
//! 5. `weeks` assigns the prices to weeks, and `products` makes one list for each week.

mod amount;
mod archive;
mod choices;
mod column;
mod date;
mod delimited;
pub mod encoding;
#[cfg(test)]
mod fuzz;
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
/// Sentences that tell the user what the reader decided, and what it left out.
type Notices = Vec<String>;

/// The most rows in a [`Preview`]. It is enough to choose columns by, and few enough that the
/// preview can be rebuilt after every key press.
const PREVIEW_ROWS: usize = 500;
/// The most columns in a [`Preview`].
const PREVIEW_COLUMNS: usize = 100;
/// The opening words of the notice that lists the first few products, so that the user can check
/// that their names were guessed correctly.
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

/// The first rows of a file's table, which the import screen shows so that the user can choose
/// columns.
#[derive(Clone, Default)]
pub struct Preview {
    pub header: Vec<String>,
    /// The line number and the cells of each row. Every row has as many cells as the header.
    pub rows: Vec<(u32, Vec<String>)>,
    /// The indices of the columns that hold prices or, if that is in doubt, of the likely columns.
    pub prices: Vec<usize>,
    /// The indices of the columns that name the products.
    pub names: Vec<usize>,
    /// Whether the table has a column for each week or each product, and so several price columns.
    pub is_series: bool,
}

/// The contents of a price list's file. They are kept so that the file can be read again when the
/// user changes a choice on the import screen.
#[derive(Clone)]
pub struct PriceFile {
    /// The path as the user typed it, for messages. `-` means standard input.
    pub path: String,
    /// The name to give the list.
    pub name: String,
    pub bytes: Arc<Vec<u8>>,
}

impl PriceFile {
    /// Puts the file's path before an error's message.
    pub fn in_file(&self, error: Error) -> Error {
        error.within(if self.path == "-" { "standard input" } else { &self.path })
    }

    /// Reads the price list, following the user's `choices`. The preview is returned even if
    /// reading fails, and is empty only if the file could not be read as a table at all.
    pub fn read(&self, choices: &Choices) -> (Result<PriceList>, Preview) {
        let mut preview = Preview::default();
        let list = self.grid(choices).and_then(|grid| self.list(&grid, choices, &mut preview));
        // If it is unclear whether commas separate the cells, preview the table as if they do.
        if preview.header.is_empty()
            && !workbook::is_workbook(&self.bytes)
            && let Ok(grid) = self.grid(&Choices { delimiter: Some(b','), ..choices.clone() })
        {
            preview = Preview::of(&PriceTable::new(&grid, choices));
        }
        (list.map_err(|error| self.in_file(error)), preview)
    }

    /// Splits the file into a grid of text cells, whichever format it has.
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

    /// Finds the products and prices in `grid`. It fills in `preview` as it goes, so that there is
    /// a preview to show if a later step fails.
    fn list(&self, grid: &Grid, choices: &Choices, preview: &mut Preview) -> Result<PriceList> {
        ensure!(grid.rows().len() > 0, "it has no filled cell; check that it was saved");
        let (mut table, mut notices) = (PriceTable::new(grid, choices), grid.notices.clone());
        let chosen = table.choose_columns();
        *preview = Preview::of(&table);
        // The right column may be hidden or on another sheet, so errors repeat the grid's notices.
        // Each goes on a line of its own, which the import screen needs.
        let hint = |error| {
            grid.notices.iter().fold(error, |so_far, notice| invalid!("{so_far};\n{notice}"))
        };
        chosen.map_err(hint)?;
        let (sales, currency) = prices::read(&table, &mut notices)?;
        let found = identity::identify(sales, &table, &mut notices)?;
        preview.names.clone_from(&found.columns);
        let split = |_| weeks::split(&found.sales, &table, &mut notices);
        let weeks = choices.weeks.as_ref().map(split).transpose().map_err(hint)?;
        let lists = products::by_week(&found, weeks.as_ref(), choices.products, &mut notices)?;
        let mut lists = lists.into_iter().enumerate().map(|(week, products)| {
            let week =
                weeks.as_ref().map_or(String::new(), |weeks| format!("-{}", weeks.names[week]));
            let name = Label::new(&format!("{}{week}", self.name));
            WeekPrices { name, currency: Label::new(currency), products }
        });
        let first_week = lists.next().unwrap_or_default();
        let lacks_name_header =
            |&index: &usize| !matches!(table.columns[index].role, Role::Name(_));
        let is_guess = choices.name_column.is_none() && found.columns.iter().any(lacks_name_header);
        if is_guess || table.layout != Layout::List {
            let shown = first_week.products.iter().map(|product| {
                format!("{} {}", quoted(&product.name), significant(product.price.get(), 6))
            });
            notices.insert(0, format!("{FIRST_PRODUCTS} {}", first_few(shown, ", ")));
        }
        notices.insert(0, table.describe(&found.columns));
        Ok(PriceList { first: first_week, later: lists.collect(), notices })
    }
}

impl Preview {
    fn of(table: &PriceTable) -> Self {
        let columns = || table.columns.iter().take(PREVIEW_COLUMNS);
        let cells =
            |row: GridRow| columns().map(|column| printable(row.cell(column.index))).collect();
        let rows = table.body().take(PREVIEW_ROWS).map(|row| (row.line, cells(row))).collect();
        let header = columns().map(|column| printable(column.header)).collect();
        let (prices, names) = (table.prices.clone(), table.names.clone());
        Self { header, rows, prices, names, is_series: table.layout != Layout::List }
    }
}
