//! The options with which a user says how to read a price list, in place of the reader's guesses.

use std::str::FromStr;

use encoding_rs::Encoding;
use zoview_base::error::{Error, ensure, invalid};
use zoview_base::limits;
use zoview_text::{counted, grouped};

use super::Result;
use super::amount::DecimalMark;
use super::date::DateOrder;

#[derive(Clone, Default, PartialEq)]
pub struct Choices {
    /// One column or, for a weekly table, a comma list of them.
    pub column: Option<String>,
    /// One column, a comma list of them, or `none`.
    pub name_column: Option<String>,
    pub decimal: Option<DecimalMark>,
    pub delimiter: Option<u8>,
    pub encoding: Option<&'static Encoding>,
    pub sheet: Option<String>,
    pub products: Option<Products>,
    pub skip_bad_rows: bool,
    pub filters: Vec<Filter>,
    /// `Some` splits the list into weeks: by the column it names, or else by one that is detected.
    pub weeks: Option<Option<String>>,
    pub date_order: Option<DateOrder>,
}

/// The value of `--where`.
#[derive(Clone, Debug, PartialEq)]
pub struct Filter {
    pub column: String,
    pub value: String,
    /// Whether rows with this value are kept, or else left out.
    pub keeps: bool,
}

impl FromStr for Filter {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let expected = || invalid!("expected COLUMN=VALUE, as in shop=North");
        let (column, value) = text.split_once('=').ok_or_else(expected)?;
        let (keeps, column) = (!column.ends_with('!'), column.strip_suffix('!').unwrap_or(column));
        Ok(Self { column: column.trim().to_owned(), value: value.trim().to_owned(), keeps })
    }
}

impl std::fmt::Display for Filter {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{}{}={}", self.column, if self.keeps { "" } else { "!" }, self.value)
    }
}

/// The value of `--products`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Products {
    First(limits::Count<{ limits::PRODUCTS }>),
    All,
}

impl FromStr for Products {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        if text.eq_ignore_ascii_case("all") { Ok(Self::All) } else { text.parse().map(Self::First) }
    }
}

impl Products {
    /// How many of `listed` products to use.
    pub fn of(self, listed: usize) -> Result<usize> {
        let count = match self {
            Self::First(count) => count.get() as usize,
            Self::All => listed,
        };
        let (has, most) = (counted(listed, "product"), grouped(limits::PRODUCTS));
        ensure!(count <= listed, "the list has {has}, not {count}; use --products all");
        let fits = count as u64 <= limits::PRODUCTS;
        ensure!(fits, "the list has {has}, and the limit is {most}; use --products N");
        Ok(count)
    }
}
