//! Loads a user's price list, and turns what was read from it into presets.

use std::path::Path;
use std::sync::Arc;

use zoview_base::error::Error;
use zoview_base::limits;
use zoview_lab::experiment::Preset;
use zoview_lab::problems::AnyProblem;
use zoview_lab::problems::pricing::{Market, Product};
pub use zoview_price_list::*;

use super::source::{FileSource, stem};

/// Reads the bytes of the price list at `path`, where `-` stands for standard input. The bytes are
/// kept, so that the import screen can parse them again with other choices.
pub fn load(files: &dyn FileSource, path: &Path) -> Result<PriceFile, Error> {
    let name = if path == Path::new("-") { "stdin".to_owned() } else { stem(path) };
    let file = PriceFile { path: path.display().to_string(), name, bytes: Arc::default() };
    let bytes = files.read(path, limits::FILE_BYTES).map_err(|error| file.in_file(error))?;
    Ok(PriceFile { bytes: bytes.into(), ..file })
}

/// Returns a preset for each week of the list.
pub fn presets(list: &PriceList) -> Vec<Preset> {
    let weeks = [&list.first].into_iter().chain(&list.later);
    weeks.map(|week| AnyProblem::from(market(week)).into()).collect()
}

/// Returns one week's prices as a pricing problem.
pub fn market(week: &WeekPrices) -> Market {
    let WeekPrices { name, currency, products } = week.clone();
    let products = products.into_iter().map(|listed| Product::new(listed.name, listed.price));
    Market { name, currency, products: products.collect(), ..Market::default() }
}
