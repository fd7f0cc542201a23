//! A user's own price list, read as it was saved. `docs/data.md` gives the rules.
//!
//! Bytes become a `grid` of cells, `header` and `table` find the columns, `rows` and `prices` the
//! prices, `identity` which rows are one product, and `weeks` when each was sold. Each step refuses
//! what it would otherwise have to guess.

mod amount;
mod choices;
mod date;
mod delimited;
mod formatting;
mod grid;
mod header;
mod identity;
mod json;
mod naming;
mod prices;
mod products;
#[cfg(test)]
mod real_tests;
mod rows;
mod table;
#[cfg(test)]
mod tests;
mod weeks;
mod words;
mod workbook;

use std::path::Path;
use std::sync::Arc;

use super::{encoding, io};
use crate::error::{Error, ensure};
use crate::experiment::Preset;
use crate::limits;
use crate::problems::AnyProblem;
use crate::problems::pricing::Market;
use crate::text::{Label, printable};
pub use amount::DecimalMark;
pub use choices::{Choices, Filter, Products};
pub use date::DateOrder;
use grid::Grid;
use table::PriceTable;

/// A preview shows enough to choose columns by, and stays cheap to make on every key.
const PREVIEW_ROWS: usize = 500;
const PREVIEW_COLUMNS: usize = 100;

#[derive(Clone, Debug)]
pub struct PriceList {
    /// The list, or its first week.
    pub market: Market,
    pub later: Vec<Market>,
    /// Everything that was decided or left out.
    pub notices: Vec<String>,
}

impl PriceList {
    pub fn presets(&self) -> Vec<Preset> {
        let markets = [&self.market].into_iter().chain(&self.later);
        markets.map(|market| AnyProblem::from(market.clone()).into()).collect()
    }
}

/// The top of the table, for choosing columns by eye.
#[derive(Clone, Default)]
pub struct Preview {
    pub header: Vec<String>,
    /// Each row's line number and its cells, of which it has as many as the header.
    pub rows: Vec<(u32, Vec<String>)>,
    pub price: Option<usize>,
    pub names: Vec<usize>,
}

/// A file's bytes, which are kept so that it can be read again in another way.
#[derive(Clone)]
pub struct PriceFile {
    /// As it was given. `-` is standard input.
    pub path: String,
    name: String,
    bytes: Arc<Vec<u8>>,
}

impl PriceFile {
    pub fn load(path: &Path) -> Result<Self, Error> {
        let name = if path == Path::new("-") { "stdin".to_owned() } else { io::stem(path) };
        let file = Self { path: path.display().to_string(), name, bytes: Arc::default() };
        let bytes = io::read(path, limits::FILE_BYTES).map_err(|error| file.in_file(error))?;
        Ok(Self { bytes: bytes.into(), ..file })
    }

    fn in_file(&self, error: Error) -> Error {
        error.within(if self.path == "-" { "standard input" } else { &self.path })
    }

    /// The preview is empty if the file is not even a table.
    pub fn read(&self, choices: &Choices) -> (Result<PriceList, Error>, Preview) {
        let (mut notices, mut preview) = (Vec::new(), Preview::default());
        let list = match self.grid(choices, &mut notices) {
            Ok(grid) => {
                preview = Preview::of(&grid, choices);
                self.list(&grid, choices, notices, &mut preview)
            }
            Err(error) => {
                // If the doubt is only whether commas part the cells, the table shows it best.
                let delimiter = choices.delimiter.or(Some(b','));
                let by_commas = Choices { delimiter, ..choices.clone() };
                if !workbook::is_workbook(&self.bytes)
                    && let Ok(grid) = self.grid(&by_commas, &mut notices)
                {
                    preview = Preview::of(&grid, choices);
                }
                Err(error)
            }
        };
        (list.map_err(|error| self.in_file(error)), preview)
    }

    fn grid(&self, choices: &Choices, notices: &mut Vec<String>) -> Result<Grid, Error> {
        if workbook::is_workbook(&self.bytes) {
            return workbook::read(&self.bytes, choices.sheet.as_deref(), notices);
        }
        let decoded = encoding::decode(&self.bytes, choices.encoding)?;
        notices.extend(decoded.guessed.map(|guessed| {
            format!("read as {}; if names look wrong, pass --encoding", guessed.name())
        }));
        if json::is_json(&decoded.text) {
            return json::read(&decoded.text, choices.sheet.as_deref());
        }
        ensure!(choices.sheet.is_none(), "--sheet is for workbooks and JSON, and this is neither");
        delimited::read(&decoded.text, choices)
    }

    fn list(
        &self,
        grid: &Grid,
        choices: &Choices,
        mut notices: Vec<String>,
        preview: &mut Preview,
    ) -> Result<PriceList, Error> {
        let table = PriceTable::find(grid, choices).map_err(|error| grid.with_hidden(error))?;
        (preview.price, preview.names) = (Some(table.price), table.names.clone());
        let (sales, currency) = prices::read(&table, &mut notices)?;
        let identified = identity::identify(sales, &table, &mut notices)?;
        preview.names.clone_from(&identified.columns);
        notices.insert(0, table.describe(&identified.columns));
        let weeks = weeks::split(&identified.sales, &table, &mut notices)?;
        let lists = products::by_week(&identified, weeks.as_ref(), choices.products, &mut notices)?;
        let mut markets = lists.into_iter().enumerate().map(|(week, products)| {
            let name = match &weeks {
                Some(weeks) => Label::new(&format!("{}-{}", self.name, weeks.names[week])),
                None => Label::new(&self.name),
            };
            Market { name, currency: Label::new(currency), products, ..Market::default() }
        });
        let market = markets.next().unwrap_or_default();
        Ok(PriceList { market, later: markets.collect(), notices })
    }
}

impl Preview {
    fn of(grid: &Grid, choices: &Choices) -> Self {
        let (header, above, width) = table::frame(grid, choices);
        let cells = |row: Option<grid::GridRow>| {
            (0..width.min(PREVIEW_COLUMNS))
                .map(|column| printable(row.map_or("", |row| row.cell(column))))
                .collect()
        };
        let shown = grid.rows().skip(above).take(PREVIEW_ROWS);
        let rows = shown.map(|row| (row.line, cells(Some(row)))).collect();
        Self { header: cells(header), rows, ..Self::default() }
    }
}
