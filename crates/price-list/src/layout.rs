//! Guesses which columns hold the prices, the names and the dates, and how weeks are laid out.

use std::cmp::Reverse;

use super::amount::{counts_up, is_barcode};
use super::date::is_period;
use super::words::{NOT_SELLING, PRICE, has_only, has_word, is_derived, unqualified};
use super::{ColumnProfile, PriceTable, Role, Topic};

/// The prices of one table are seldom this many times apart, as volumes and prices are.
const UNALIKE: f64 = 50.0;

#[derive(Clone, Copy, PartialEq)]
pub enum Layout {
    /// One price in each row.
    List,
    /// A row for each date, and a column for each product.
    ProductsAcross,
    /// A row for each product, and a column for each date.
    WeeksAcross,
}

pub type Columns<'a> = Vec<&'a ColumnProfile<'a>>;

/// Keeps the columns that pass a test, if any does.
fn prefer(columns: &mut Columns, test: impl Fn(&ColumnProfile) -> bool) {
    if columns.iter().any(|column| test(column)) {
        columns.retain(|column| test(column));
    }
}

/// The columns that could be a list's prices. `may_be_split` says that two neighbouring cells read
/// as one number with a comma in it.
pub fn prices<'a>(columns: &'a [ColumnProfile], may_be_split: bool) -> Columns<'a> {
    let mut unheaded = Vec::from_iter(columns.iter().filter(|column| {
        let is_count =
            column.texts().all(is_barcode) || (columns.len() > 1 && counts_up(column.texts()));
        column.role == Role::Unknown
            && column.topic != Topic::Time
            && column.is_numeric()
            && !is_count
    }));
    let mut headed = Vec::from_iter(columns.iter().filter(|column| column.role == Role::Price));
    // A title such as `Cafe prices` can stand above the names, or above the row numbers.
    let is_title = |column: &ColumnProfile| !column.is_numeric() || counts_up(column.texts());
    headed.retain(|column| unheaded.is_empty() || column.index > 0 || !is_title(column));
    if headed.iter().any(|column| column.is_numeric()) {
        headed.retain(|column| column.has_number());
    }
    let is_selling = |column: &ColumnProfile| !has_word(column.header, &[NOT_SELLING]);
    if headed.is_empty() {
        prefer(&mut unheaded, |column| !may_be_split && column.has_currency());
        return unheaded;
    } else if let [only] = headed[..] {
        // One price header still leaves doubt if it is merged over two columns, or names a cost.
        let is_merged =
            |column: &ColumnProfile| column.header.is_empty() && column.index == only.index + 1;
        unheaded.retain(|column| !is_selling(only) || is_merged(column));
        return [headed, unheaded].concat();
    }
    // One that is headed just "price", or the only one that is a selling price, wins.
    let tests = [|column: &ColumnProfile| has_only(column.header, &[PRICE]), is_selling];
    let passing =
        tests.map(|test| Vec::from_iter(headed.iter().copied().filter(|column| test(column))));
    passing.into_iter().find(|passing| passing.len() == 1).unwrap_or(headed)
}

/// The best header wins, and among equals the column that tells most rows apart.
pub fn names<'a>(columns: impl Iterator<Item = &'a ColumnProfile<'a>>) -> Option<usize> {
    let merit = |column: &ColumnProfile| {
        let varies = column.variety() > 1 || column.cells.len() == 1;
        let rank = match column.role {
            Role::Name(rank) => rank,
            Role::Unknown | Role::Price if varies => Role::UNHEADED_NAME,
            _ => return None,
        };
        // Codes, file names and addresses tell rows apart too, so words count double.
        let is_code =
            |cell: &str| !cell.contains(' ') && cell.contains(|c| "0123456789._-/".contains(c));
        let weight = if column.mostly(is_code) { 1 } else { 2 };
        Some((rank, Reverse(weight * column.variety()), column.index))
    };
    let texts = columns.filter(|column| column.is_text() && column.topic != Topic::Time);
    texts.filter_map(merit).min().map(|(.., index)| index)
}

/// In a corner above the products, `Week` heads the row of weeks beside it, and not its column.
pub fn free_corner(columns: &mut [ColumnProfile]) {
    let is_week = |header: &str| is_period(header) || matches!(header.parse(), Ok(1..=53));
    let is_across = columns.iter().filter(|column| is_week(column.header)).count() > 1;
    let corner = columns.first_mut().filter(|column| is_across && column.topic == Topic::Time);
    if let Some(corner) = corner.filter(|column| column.is_text() && !column.seems(is_period)) {
        (corner.role, corner.topic) = (Role::Unknown, Topic::None);
    }
}

/// The columns that could give the weeks. Dates are the best sign, and times of day are none.
pub fn times<'a>(columns: &'a [ColumnProfile]) -> Columns<'a> {
    let mut found = Vec::from_iter(columns.iter().filter(|column| {
        let is_headed = column.topic == Topic::Time && !is_period(column.header);
        (column.seems(is_period) && (column.role != Role::Price || column.holds_dates()))
            || (is_headed && !column.mostly(|cell| cell.contains(':')))
    }));
    // One date throughout is that of the file's release.
    prefer(&mut found, |column| column.variety() > 1 && column.seems(is_period));
    prefer(&mut found, |column| column.role != Role::Price);
    prefer(&mut found, |column| column.holds_dates());
    prefer(&mut found, |column| column.seems(is_period) || !column.is_goods());
    prefer(&mut found, |column| column.holds_dates() || column.topic == Topic::Time);
    found
}

/// Whether the only header with a price word, as `Half-price bread`, heads one series among others.
pub fn is_one_of_many(column: &ColumnProfile, table: &PriceTable) -> bool {
    let size = |profile: &ColumnProfile| {
        profile.cells.iter().find_map(|(_, value)| Some(value.amount()?.size()))
    };
    let with = |role| table.columns.iter().filter(move |other| other.role == role);
    let sizes = with(Role::Unknown).filter_map(|other| size(other).zip(size(column)));
    let alike = sizes.filter(|(a, b)| a.max(*b) < UNALIKE * a.min(*b));
    let is_bare = has_only(&unqualified(column.header), &[PRICE, "unit"]);
    table.has_each_date_once() && with(Role::Price).count() == 1 && alike.count() > 1 && !is_bare
}

/// The layout and the price columns of a table with a series of prices in each row or column.
pub fn series<'a>(table: &'a PriceTable) -> Option<(Layout, Columns<'a>)> {
    // `No 2 diesel` is a product, though `No` is not.
    let is_numbered = |column: &ColumnProfile| column.header.contains(char::is_numeric);
    let untimed = table.columns.iter().filter(|column| !table.times.contains(&column.index));
    let (mut series, mut others): (Columns, Columns) =
        untimed.partition(|column| column.is_series());
    // Rows that name their products are not dates, whatever else they hold. Remarks are sparse.
    let time = table.times.first().map(|&time| &table.columns[time]);
    let rows = time.map_or(0, |time| time.cells.len());
    others.retain(|column| !column.is_transactional() && 2 * column.cells.len() > rows);
    let has_ids = table
        .columns
        .iter()
        .any(|column| column.is_id() && !is_numbered(column) && !column.is_unique());
    let time = if has_ids || names(others.into_iter()).is_some() { None } else { time };
    // A second column under one date, as for a lowest and a highest price, leaves the price open.
    let is_paired = series.iter().skip(1).any(|column| column.header.is_empty());
    series.retain(|column| !is_derived(column.header));
    let Some(time) = time else {
        series.retain(|column| is_period(column.header) || column.header.parse::<u16>().is_ok());
        return (series.len() > 1 && !is_paired).then_some((Layout::WeeksAcross, series));
    };
    let is_other = |column: &ColumnProfile| column.role == Role::Other || column.is_transactional();
    series.retain(|column| is_numbered(column) || column.is_goods() || !is_other(column));
    series.retain(|column| column.index > time.index || !counts_up(column.texts()));
    prefer(&mut series, |column| column.role == Role::Price && !is_one_of_many(column, table));
    prefer(&mut series, |column| column.has_currency());
    (series.len() > 1).then_some((Layout::ProductsAcross, series))
}
