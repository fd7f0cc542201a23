//! Reads a user's price list, as their spreadsheet or till saved it. `docs/data.md` is the manual.
//!
//! Guessing and reading are kept apart, so that one odd cell cannot change how the others are read.
//!
//! 1. `source` turns the file's bytes into a grid of text cells.
//! 2. `suggest` completes the user's [`Choices`] to a [`Mapping`], or asks a question. It holds all
//!    the keywords and rules of thumb, in private modules.
//! 3. `read` follows the mapping and guesses nothing. It refuses a cell that does not fit, and
//!    gives an [`Account`] of every row and column.
//!
//! Both parts parse single cells with `cell`. A refusal or a notice is a [`Message`], whose
//! remedies are changes to the choices. `trials` tries them out, and the caller words them as
//! options or as keys.

mod account;
mod cell;
mod choices;
mod mapping;
mod message;
mod read;
mod source;
mod suggest;
mod table;
mod trials;

use std::sync::Arc;

pub use account::{Account, ColumnUse, RowUse};
pub use cell::amount::DecimalMark;
pub use cell::date::DateOrder;
pub use choices::{Choices, Filter, Products};
pub use mapping::{Addition, Dates, Fill, Layout, Mapping};
pub use message::{Message, Remedy};
pub use source::delimited::WHOLE_LINES;
pub use source::encoding;
use source::grid::Grid;
use source::{delimited, json, workbook};
pub use table::Preview;
use table::Table;
use zoview_base::error::{Error, ensure};
use zoview_base::price::Price;
use zoview_text::{Label, cut, significant};

type Result<T, E = Message> = std::result::Result<T, E>;

/// The remedies of a refusal are tried out only on a file of up to this many bytes, since each
/// trial reads the whole file again.
const LARGEST_TRIED: usize = 1 << 20;
/// The most remedies that a refusal offers. The import screen has a digit key for each.
pub const MOST_REMEDIES: usize = 9;

/// A product and its price in one week.
#[derive(Clone, Debug, PartialEq)]
pub struct PricedProduct {
    pub name: Label,
    pub price: Price,
}

/// The prices of one week, or of a list that has no weeks.
#[derive(Clone, Debug, Default, PartialEq)]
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

    /// Returns the first `count` products with their prices, as in `Tea 2, Cake 3.5, ...`.
    pub fn sample(&self, count: usize) -> String {
        let describe = |PricedProduct { name, price }: &PricedProduct| {
            format!("{} {}", cut(name, 30), significant(price.get(), 6)).trim().to_owned()
        };
        let shown: Vec<String> = self.products.iter().take(count).map(describe).collect();
        shown.join(", ") + if self.products.len() > count { ", ..." } else { "" }
    }
}

/// What was read from a file. Every week has the same products, in the same order.
#[derive(Clone, Debug)]
pub struct PriceList {
    /// The first week, or the whole list if it has no weeks.
    pub first: WeekPrices,
    /// The weeks after the first.
    pub later: Vec<WeekPrices>,
    /// The mapping that the file was read by.
    pub mapping: Mapping,
    /// The same mapping as options spell it, so that another file can be read in the same way.
    pub spelled: Choices,
    pub account: Account,
    /// What was decided and what was left out. The first notice says which columns were used.
    pub notices: Vec<Message>,
}

impl PriceList {
    pub fn weeks(&self) -> impl Iterator<Item = &WeekPrices> {
        [&self.first].into_iter().chain(&self.later)
    }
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

    /// Reads the price list by the mapping that completes the user's `choices`. The preview is
    /// returned even if the file is refused, and is empty only if the file holds no table at all.
    pub fn read(&self, choices: &Choices) -> (Result<PriceList>, Preview) {
        let mut preview = Preview::default();
        let is_small = self.bytes.len() <= LARGEST_TRIED;
        let mut list = match self.attempt(choices, &mut preview) {
            Err(refusal) if is_small => trials::settle(self, choices, refusal, &mut preview),
            list => list,
        };
        if let Ok(list) = &mut list {
            preview.mark(list);
            // A guess at this file's encoding says nothing about another file's.
            list.spelled.encoding = choices.encoding;
            if is_small {
                trials::drop_failing(self, choices, &mut list.notices);
            }
        }
        (list, preview)
    }

    /// Reads the price list strictly by `mapping`, with no suggestion.
    pub fn read_by(&self, mapping: &Mapping) -> Result<PriceList> {
        read::read(&self.grid(&mapping.source())?, mapping.clone(), &self.name)
    }

    /// Suggests a mapping and reads by it. It fills in `preview` as soon as there is a table.
    fn attempt(&self, choices: &Choices, preview: &mut Preview) -> Result<PriceList> {
        let grid = self.grid(choices)?;
        let list = suggest::mapping(&grid, choices, preview).and_then(|(mapping, notices)| {
            let mut list = read::read(&grid, mapping, &self.name)?;
            list.notices.splice(1..1, notices.into_iter().chain(grid.notices.clone()));
            Ok(list)
        });
        // The cause may be a hidden column, the wrong sheet or the wrong encoding.
        list.map_err(|refusal| grid.notices.iter().fold(refusal, Message::followed_by))
    }

    /// Splits the file into a grid of text cells, whichever format it has.
    fn grid(&self, choices: &Choices) -> Result<Grid> {
        let sheet = choices.sheet.as_deref();
        if workbook::is_workbook(&self.bytes) {
            return workbook::read(&self.bytes, sheet, suggest::is_front_matter);
        }
        let decoded = encoding::decode(&self.bytes, choices.encoding)
            .map_err(|error| encoding::offer_others(error.into(), choices.encoding))?;
        let mut grid = if json::is_json(&decoded.text) {
            json::read(&decoded.text, sheet)?
        } else {
            ensure!(sheet.is_none(), "only a workbook or JSON has sheets, and this is neither");
            let detect = |text: &str| suggest::delimiter(text, choices);
            delimited::read(&decoded.text, choices.delimiter, detect)?
        };
        grid.encoding = Some(decoded.encoding);
        grid.notices.extend(decoded.notice());
        Ok(grid)
    }
}
