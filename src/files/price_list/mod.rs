//! A user's own price list, read as it was saved. `docs/data.md` gives the rules.
//!
//! Bytes become a `grid` of cells, `header` and `layout` find the columns, `rows` the
//! products, and `column` their prices. Each step refuses what it would otherwise have to guess.

mod amount;
mod column;
mod delimited;
mod grid;
mod header;
mod layout;
mod rows;
#[cfg(test)]
mod tests;
mod words;
mod workbook;

use std::collections::HashMap;
use std::path::Path;

use encoding_rs::Encoding;

use super::{encoding, io};
use crate::error::{Error, ensure};
use crate::limits;
use crate::problems::pricing::{Market, Price, Product};
use crate::text::{Label, counted, grouped};
pub use amount::DecimalMark;
use layout::Layout;

/// How many products are used unless the user says otherwise.
const DEFAULT_PRODUCTS: usize = 10;

/// What the user has settled with flags.
#[derive(Clone, Default)]
pub struct Choices {
    pub column: Option<String>,
    pub name_column: Option<String>,
    pub decimal: Option<DecimalMark>,
    pub delimiter: Option<u8>,
    pub encoding: Option<&'static Encoding>,
    pub sheet: Option<String>,
    pub products: Option<Products>,
}

/// The value of `--products`.
#[derive(Clone, Copy, Debug)]
pub enum Products {
    First(limits::Count<{ limits::PRODUCTS }>),
    All,
}

impl std::str::FromStr for Products {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        if text.eq_ignore_ascii_case("all") { Ok(Self::All) } else { text.parse().map(Self::First) }
    }
}

impl Products {
    /// How many of `listed` products to use.
    pub fn of(self, listed: usize) -> Result<usize, Error> {
        let count = match self {
            Self::First(count) => count.get() as usize,
            Self::All => listed,
        };
        ensure!(
            count <= listed,
            "--products asks for {count}, but the list has {}; use --products all",
            counted(listed, "product")
        );
        ensure!(
            count as u64 <= limits::PRODUCTS,
            "the list has {}, and the limit is {}; use --products {}",
            counted(listed, "product"),
            grouped(limits::PRODUCTS),
            limits::PRODUCTS
        );
        Ok(count)
    }
}

#[derive(Debug)]
pub struct PriceList {
    pub market: Market,
    /// Everything that was decided or left out.
    pub notices: Vec<String>,
}

impl PriceList {
    pub fn load(path: &Path, choices: &Choices) -> Result<Self, Error> {
        let piped = path == Path::new("-");
        let place = if piped { "standard input".to_owned() } else { path.display().to_string() };
        let read =
            io::read(path, limits::FILE_BYTES).and_then(|bytes| Self::parse(&bytes, choices));
        let mut list = read.map_err(|error| error.within(place))?;
        list.market.name = Label::new(&if piped { "stdin".to_owned() } else { io::stem(path) });
        Ok(list)
    }

    pub fn parse(bytes: &[u8], choices: &Choices) -> Result<Self, Error> {
        let mut notices = Vec::new();
        let grid = if workbook::is_workbook(bytes) {
            workbook::read(bytes, choices.sheet.as_deref(), &mut notices)?
        } else {
            ensure!(choices.sheet.is_none(), "--sheet is for xlsx files, and this is not one");
            let decoded = encoding::decode(bytes, choices.encoding)?;
            if let Some(guessed) = decoded.guessed {
                notices.push(format!(
                    "read as {}; if names look wrong, pass --encoding",
                    guessed.name()
                ));
            }
            delimited::read(&decoded.text, choices)?
        };
        let layout = Layout::find(&grid, choices)?;
        notices.insert(0, layout.describe());
        let prices = column::read(&grid, &layout, choices.decimal, &mut notices)?;
        let mut products = merge_repeats(prices.rows, &mut notices)?;

        let listed = products.len();
        products.truncate(
            choices.products.map_or(Ok(DEFAULT_PRODUCTS), |products| products.of(listed))?,
        );
        if products.len() < listed {
            notices.push(format!(
                "using the first {} of {}; --products N or --products all changes that",
                products.len(),
                counted(listed, "product")
            ));
        }
        Ok(Self {
            market: Market { currency: Label::new(prices.currency), products, ..Market::default() },
            notices,
        })
    }
}

/// Averages the prices of rows that share a name, as order lines do.
fn merge_repeats(
    rows: Vec<(Label, Price)>,
    notices: &mut Vec<String>,
) -> Result<Vec<Product>, Error> {
    let mut merged: Vec<(Label, f64, f64)> = Vec::new();
    let mut places: HashMap<Label, usize> = HashMap::new();
    for (name, price) in rows {
        let place = if name.is_empty() {
            merged.len()
        } else {
            *places.entry(name.clone()).or_insert(merged.len())
        };
        if place == merged.len() {
            merged.push((name, 0.0, 0.0));
        }
        // A running mean, so that repeats of one price give exactly that price.
        let (_, mean, count) = &mut merged[place];
        *count += 1.0;
        *mean += (f64::from(price) - *mean) / *count;
    }
    let mut repeated = merged.iter().filter(|(_, _, count)| *count > 1.0);
    if let Some((first, ..)) = repeated.next() {
        notices.push(format!(
            "averaged the prices of {}, such as {}; --name-column none keeps every row",
            counted(repeated.count() + 1, "repeated name"),
            grid::quoted(first)
        ));
    }
    merged.into_iter().map(|(name, mean, _)| Ok(Product::new(name, mean.try_into()?))).collect()
}
