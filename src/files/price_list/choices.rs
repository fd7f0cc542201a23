//! What the user has settled about a price list, and the flags that say so.

use std::str::FromStr;

use encoding_rs::Encoding;

use super::amount::DecimalMark;
use super::date::DateOrder;
use crate::error::{Error, ensure, invalid};
use crate::limits;
use crate::text::counted;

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

pub fn shell_quoted(word: &str) -> String {
    let is_plain =
        !word.is_empty() && word.chars().all(|c| c.is_alphanumeric() || "-_./=,:".contains(c));
    match () {
        () if is_plain => word.to_owned(),
        () if cfg!(windows) => format!("\"{}\"", word.replace('"', "\"\"")),
        () => format!("'{}'", word.replace('\'', r"'\''")),
    }
}

impl Choices {
    /// The options that read `path` in this way.
    pub fn flags(&self, path: &str) -> String {
        let delimiter = |byte| char::from(byte).to_string().replace('\t', "tab");
        let products = |products| match products {
            Products::First(count) => count.get().to_string(),
            Products::All => "all".to_owned(),
        };
        let given = [
            ("prices", Some(path.to_owned())),
            ("sheet", self.sheet.clone()),
            ("encoding", self.encoding.map(|encoding| encoding.name().to_owned())),
            ("delimiter", self.delimiter.map(delimiter)),
            ("column", self.column.clone()),
            ("name-column", self.name_column.clone()),
            ("decimal", self.decimal.map(|mark| mark.to_string())),
            ("date-order", self.date_order.map(|order| order.to_string())),
            ("products", self.products.map(products)),
            ("weeks", self.weeks.clone().flatten()),
        ];
        let filters = self.filters.iter().map(|filter| ("where", Some(filter.to_string())));
        let written = |(flag, value): (&str, Option<String>)| {
            Some(format!("--{flag} {}", shell_quoted(&value?)))
        };
        let mut flags: Vec<String> = given.into_iter().chain(filters).filter_map(written).collect();
        flags.extend((self.weeks == Some(None)).then(|| "--weeks".to_owned()));
        flags.extend(self.skip_bad_rows.then(|| "--skip-bad-rows".to_owned()));
        flags.join(" ")
    }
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

    fn from_str(text: &str) -> Result<Self, Error> {
        let expected = || invalid!("expected COLUMN=VALUE, as in shop=North");
        let (column, value) = text.split_once('=').ok_or_else(expected)?;
        let (keeps, column) =
            column.strip_suffix('!').map_or((true, column), |column| (false, column));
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
        let (has, most) = (counted(listed, "product"), limits::PRODUCTS);
        ensure!(count <= listed, "the list has {has}, not {count}; use --products all");
        ensure!(count as u64 <= most, "the list has {has}, over the limit; use --products {most}");
        Ok(count)
    }
}
