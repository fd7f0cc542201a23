//! The account of a table that was read: what each row and column was used for, or why it was not.

use serde::{Deserialize, Serialize};

/// Every row that is not blank or hidden appears exactly once, and so does every column.
#[derive(Clone, Debug, Default)]
pub struct Account {
    /// The line and the use of each row, in the file's order.
    pub rows: Vec<(u32, RowUse)>,
    pub columns: Vec<ColumnUse>,
}

/// What became of a row.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum RowUse {
    /// At least one of its prices is in the list.
    Used,
    Header,
    Title,
    Note,
    Summary,
    Filtered,
    NoPrice,
    ZeroPrice,
    NoName,
    NoQuantity,
    /// It does not fit the mapping, and the user chose to skip such rows.
    Bad,
    LaterProduct,
    EarlierWeek,
}

impl RowUse {
    /// Returns the words that follow a count, as in `2 rows with no price`.
    pub fn reason(self) -> &'static str {
        match self {
            Self::Used => "with prices",
            Self::Header => "of headers",
            Self::Title => "of titles",
            Self::Note => "of notes",
            Self::Summary => "of totals or other summaries",
            Self::Filtered => "that the filters leave out",
            Self::NoPrice => "with no price",
            Self::ZeroPrice => "with a price of zero",
            Self::NoName => "with no name",
            Self::NoQuantity => "with no quantity above 0",
            Self::Bad => "that cannot be used",
            Self::LaterProduct => "of products beyond those used",
            Self::EarlierWeek => "of weeks before those used",
        }
    }
}

/// What became of a column.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum ColumnUse {
    Price,
    Name,
    Quantity,
    Date,
    Currency,
    Filter,
    /// It is a column of prices, but none of them is in the list.
    UnusedPrices,
    Summary,
    Empty,
    NotNeeded,
}

impl ColumnUse {
    /// Returns the words that go before a list of columns, as in `prices from column 2`.
    pub fn phrase(self) -> &'static str {
        match self {
            Self::Price => "prices from",
            Self::Name => "names from",
            Self::Quantity => "each price divided by",
            Self::Date => "weeks from",
            Self::Currency => "currency from",
            Self::Filter => "rows chosen by",
            Self::UnusedPrices => "no price used from",
            Self::Summary => "left out as worked out from others:",
            Self::Empty => "empty:",
            Self::NotNeeded => "not needed:",
        }
    }
}
