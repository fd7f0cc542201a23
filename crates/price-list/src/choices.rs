//! The parts of a mapping that the user has set, by options, on the import screen, in a link or in
//! a preset. Whatever is left open is suggested.

use std::fmt::{self, Display};
use std::str::FromStr;

use encoding_rs::Encoding;
use zoview_base::error::{Error, invalid};
use zoview_base::limits::{self, Count};
use zoview_base::names::stored_as_text;
use zoview_text::{counted, grouped};

use crate::{DateOrder, DecimalMark, Layout, Message, Result, WHOLE_LINES};

/// A column is given by its header, or by its number from 1.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Choices {
    pub sheet: Option<String>,
    pub encoding: Option<&'static Encoding>,
    pub delimiter: Option<u8>,
    /// The line of the header, or 0 if the table has none.
    pub header_row: Option<u32>,
    pub layout: Option<Layout>,
    /// The column of prices or, for a weekly table, a comma list of them.
    pub column: Option<String>,
    /// One column, a comma list of them, or `none`.
    pub name_column: Option<String>,
    /// One column, or `none`.
    pub quantity_column: Option<String>,
    pub decimal: Option<DecimalMark>,
    pub currency: Option<String>,
    /// `Some` splits the list into weeks: by the column it names, or else by one that is suggested.
    pub weeks: Option<Option<String>>,
    pub date_order: Option<DateOrder>,
    pub filters: Vec<Filter>,
    /// The names of rows that are products, however much they look like summaries.
    pub keep: Vec<String>,
    pub skip_bad_rows: bool,
    pub products: Option<Products>,
}

impl Choices {
    /// The names of the options, in the order in which they are written.
    #[rustfmt::skip]
    pub const OPTIONS: [&str; 16] = [
        "column", "name-column", "quantity-column", "header-row", "layout", "decimal", "currency",
        "delimiter", "encoding", "sheet", "skip-bad-rows", "where", "keep", "weeks", "date-order",
        "products",
    ];

    /// Returns the options that make these choices. Each has its name, and its value if it has one.
    pub fn options(&self) -> Vec<(&'static str, Option<String>)> {
        fn each(values: impl IntoIterator<Item = impl Display>) -> Vec<Option<String>> {
            values.into_iter().map(|value| Some(value.to_string())).collect()
        }
        let delimiter = self.delimiter.map(|byte| match byte {
            b'\t' => "tab".to_owned(),
            WHOLE_LINES => "none".to_owned(),
            _ => char::from(byte).to_string(),
        });
        let values = [
            each(&self.column),
            each(&self.name_column),
            each(&self.quantity_column),
            each(self.header_row),
            each(self.layout),
            each(self.decimal),
            each(&self.currency),
            each(delimiter),
            each(self.encoding.map(Encoding::name)),
            each(&self.sheet),
            if self.skip_bad_rows { vec![None] } else { Vec::new() },
            each(&self.filters),
            each(&self.keep),
            self.weeks.iter().cloned().collect(),
            each(self.date_order),
            each(self.products),
        ];
        let named = Self::OPTIONS.into_iter().zip(values);
        named
            .flat_map(|(name, values)| values.into_iter().map(move |value| (name, value)))
            .collect()
    }

    /// Returns these choices, with those of `base` wherever these leave something open.
    pub fn over(&self, base: &Self) -> Self {
        let (own, base) = (self.clone(), base.clone());
        Self {
            sheet: own.sheet.or(base.sheet),
            encoding: own.encoding.or(base.encoding),
            delimiter: own.delimiter.or(base.delimiter),
            header_row: own.header_row.or(base.header_row),
            layout: own.layout.or(base.layout),
            column: own.column.or(base.column),
            name_column: own.name_column.or(base.name_column),
            quantity_column: own.quantity_column.or(base.quantity_column),
            decimal: own.decimal.or(base.decimal),
            currency: own.currency.or(base.currency),
            // A column of weeks that is named wins over one that is left to be found.
            weeks: match (own.weeks, base.weeks) {
                (Some(own), Some(base)) => Some(own.or(base)),
                (own, base) => own.or(base),
            },
            date_order: own.date_order.or(base.date_order),
            filters: [base.filters, own.filters].concat(),
            keep: [base.keep, own.keep].concat(),
            skip_bad_rows: own.skip_bad_rows || base.skip_bad_rows,
            products: own.products.or(base.products),
        }
    }
}

/// A test of one cell in each row, written `COLUMN=VALUE` or `COLUMN!=VALUE`.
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
        let (keeps, column) = (!column.ends_with('!'), column.strip_suffix('!').unwrap_or(column));
        Ok(Self { column: column.trim().to_owned(), value: value.trim().to_owned(), keeps })
    }
}

impl Display for Filter {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}{}={}", self.column, if self.keeps { "" } else { "!" }, self.value)
    }
}

stored_as_text!(Filter);

/// How many of a list's products to use.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Products {
    First(Count<{ limits::PRODUCTS }>),
    All,
}

impl FromStr for Products {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        if text.eq_ignore_ascii_case("all") { Ok(Self::All) } else { text.parse().map(Self::First) }
    }
}

impl Display for Products {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::First(count) => write!(f, "{}", count.get()),
            Self::All => f.write_str("all"),
        }
    }
}

stored_as_text!(Products);

impl Products {
    /// Returns how many of `listed` products to use. It fails if there are too few or too many.
    pub fn of(self, listed: usize) -> Result<usize> {
        let problem = match self {
            Self::First(count) if count.get() as usize <= listed => return Ok(count.get() as usize),
            Self::All if listed as u64 <= limits::PRODUCTS => return Ok(listed),
            Self::First(count) => format!("not {}", count.get()),
            Self::All => format!("and the limit is {}", grouped(limits::PRODUCTS)),
        };
        let refusal = format!("the list has {}, {problem}", counted(listed, "product"));
        Err(Self::offer_most(Message::new(refusal), listed))
    }

    /// Adds to `message` the remedy of using as many of `listed` products as the limit allows.
    pub(crate) fn offer_most(message: Message, listed: usize) -> Message {
        let (effect, products) = if listed as u64 <= limits::PRODUCTS {
            ("uses them all", Self::All)
        } else {
            ("uses as many as the limit allows", Self::First(Count::clamped(u64::MAX)))
        };
        message.offer(effect, |change| change.products = Some(products))
    }
}
