//! The mapping: everything that has to be decided before a table can be read.

use encoding_rs::Encoding;
use serde::{Deserialize, Serialize};
use zoview_base::names::named_enum;

use crate::{Choices, DateOrder, DecimalMark, Filter, Products, RowUse, Table};

named_enum! {
    /// What the rows and columns of a table stand for.
    #[derive(Default)]
    pub enum Layout as "layout" {
        /// Each row has one price.
        #[default]
        List = "list",
        /// There is a row for each date, and a column for each product.
        ProductsAcross = "products-across",
        /// There is a row for each product, and a column for each date.
        WeeksAcross = "weeks-across",
    }
}

/// How to read one table. Columns are counted from 0.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Mapping {
    /// The sheet of a workbook, or the list in a JSON file.
    pub sheet: Option<String>,
    /// The name of a text file's encoding.
    pub encoding: Option<String>,
    pub delimiter: Option<u8>,
    /// The line of the header, if the table has one. Any rows above it are titles.
    pub header_line: Option<u32>,
    /// The number of columns.
    pub width: usize,
    pub layout: Layout,
    /// The columns of prices, in rising order. A list has exactly one.
    pub prices: Vec<usize>,
    /// The column of the products' names.
    pub name: Option<usize>,
    /// Where a row with an empty name takes its name from. The first that gives a name is used.
    pub name_fills: Vec<Fill>,
    /// The columns whose cells are added to the names, as in `Tea (large)`, in order.
    pub additions: Vec<(usize, Addition)>,
    /// The column of quantities that the prices are divided by, if they are line totals.
    pub quantity: Option<usize>,
    /// How the prices are split into weeks, if they are.
    pub dates: Option<Dates>,
    pub decimal: DecimalMark,
    /// The currency's sign, or nothing if it is not known. A price with another sign is refused.
    pub currency: String,
    /// A column that gives each row's currency. All the rows must agree in it.
    pub currency_column: Option<usize>,
    pub filters: Vec<Filter>,
    /// The rows that hold no product, with the reason. Rows are counted from 0, without blank rows.
    pub rows_left_out: Vec<(usize, RowUse)>,
    /// The columns that are worked out from the others, as a total is.
    pub summary_columns: Vec<usize>,
    /// Whether a cell that does not fit is left out, and not a reason to refuse the file.
    pub skip_bad_rows: bool,
    pub products: Option<Products>,
}

/// Where a row with an empty name finds its name.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Fill {
    /// In another row that has the same cell in this column of ids.
    SameId(usize),
    /// In the last named row above, provided that the row has a cell in this column of variants.
    AboveVariant(usize),
    /// In the last named row above, as in a pivot table.
    Above,
}

/// Which products get a column's cell added to their name.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Addition {
    Always,
    /// Those whose rows differ in price. The other products keep their short names.
    WherePricesDiffer,
    /// Those whose rows differ in the column itself. This keeps different units apart.
    WhereCellsDiffer,
}

/// Where the dates are, and how they are written.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Dates {
    /// The column of dates, or None if they are in the header.
    pub column: Option<usize>,
    /// Whether an empty cell takes the date above it, as in a pivot table.
    pub fills_down: bool,
    /// A column of years, to join to labels that have no year.
    pub years: Option<usize>,
    pub order: DateOrder,
}

impl Mapping {
    /// Returns the columns that the names come from.
    pub fn name_columns(&self) -> impl Iterator<Item = usize> {
        self.name.into_iter().chain(self.additions.iter().map(|&(column, _)| column))
    }

    /// Returns the choices that turn the file's bytes into the table.
    pub(crate) fn source(&self) -> Choices {
        let encoding = self.encoding.as_ref().and_then(|name| Encoding::for_label(name.as_bytes()));
        let (sheet, delimiter) = (self.sheet.clone(), self.delimiter);
        Choices { sheet, encoding, delimiter, ..Choices::default() }
    }

    /// Returns the mapping as choices, which name the columns by their headers. What depends on the
    /// rows of this one file is left open: its summaries, its variants and its columns of weeks.
    pub(crate) fn spelled(&self, table: &Table) -> Choices {
        let list = |columns: Vec<usize>| match columns[..] {
            [] => "none".to_owned(),
            _ => table.names(&columns),
        };
        let has_fixed_names = self.additions.iter().all(|&(_, when)| when == Addition::Always);
        Choices {
            header_row: if table.grid.has_header { None } else { self.header_line.or(Some(0)) },
            layout: Some(self.layout),
            column: (self.layout != Layout::WeeksAcross).then(|| table.names(&self.prices)),
            name_column: has_fixed_names.then(|| list(self.name_columns().collect())),
            quantity_column: Some(list(self.quantity.into_iter().collect())),
            decimal: Some(self.decimal),
            currency: (!self.currency.is_empty()).then(|| self.currency.clone()),
            weeks: self.dates.map(|dates| dates.column.map(|column| table.name(column))),
            date_order: self.dates.map(|dates| dates.order),
            filters: self.filters.clone(),
            skip_bad_rows: self.skip_bad_rows,
            products: self.products,
            ..self.source()
        }
    }
}
