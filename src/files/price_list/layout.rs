//! Which columns look like the prices, the names and the weeks.

use std::cmp::Reverse;
use std::collections::HashSet;

use super::column::ColumnProfile;
use super::date::is_period;
use super::words::{NOT_SELLING, PRICE, Role, Topic, has_only, has_word, is_derived, is_total};

/// A series has at most this many ways of marking a gap, such as `n/a` and `-`.
const GAP_MARKS: usize = 2;

#[derive(Clone, Copy, PartialEq)]
pub enum Layout {
    /// One price in each row.
    List,
    /// A row for each date, and a column for each product.
    ProductsAcross,
    /// A row for each product, and a column for each date.
    WeeksAcross,
}

pub type Columns<'a, 'g> = Vec<&'a ColumnProfile<'g>>;

/// Keeps the columns that pass a test, if any does.
fn prefer(columns: &mut Columns, test: impl Fn(&ColumnProfile) -> bool) {
    if columns.iter().any(|column| test(column)) {
        columns.retain(|column| test(column));
    }
}

/// The columns that could be a list's prices. `may_be_split` says that two neighbouring cells read
/// as one number with a comma in it.
pub fn prices<'a, 'g>(columns: &'a [ColumnProfile<'g>], may_be_split: bool) -> Columns<'a, 'g> {
    let mut unheaded = Vec::from_iter(columns.iter().filter(|it| {
        let is_count = it.holds_codes() || (columns.len() > 1 && it.counts_up());
        it.role == Role::Unknown && it.topic != Topic::Time && it.is_numeric() && !is_count
    }));
    let mut headed = Vec::from_iter(columns.iter().filter(|it| it.role == Role::Price));
    // A title such as `Cafe prices` can stand above the names, or above the row numbers.
    headed.retain(|it| unheaded.is_empty() || it.index > 0 || (it.is_numeric() && !it.counts_up()));
    if headed.iter().any(|column| column.is_numeric()) {
        headed.retain(|column| column.has_number());
    }
    let is_selling = |column: &ColumnProfile| !has_word(column.header, &[NOT_SELLING]);
    match headed[..] {
        [] => {
            prefer(&mut unheaded, |column| !may_be_split && column.has_currency());
            return unheaded;
        }
        // One price header still leaves doubt if it is merged over two columns, or names a cost.
        [only] => headed.extend(unheaded.into_iter().filter(|other| {
            !is_selling(only) || (other.header.is_empty() && other.index == only.index + 1)
        })),
        // One that is headed just "price", or the only one that is a selling price, wins.
        _ => {
            let tests = [|it: &ColumnProfile| has_only(it.header, &[PRICE]), is_selling];
            let passing =
                tests.map(|test| Vec::from_iter(headed.iter().copied().filter(|it| test(it))));
            return passing.into_iter().find(|passing| passing.len() == 1).unwrap_or(headed);
        }
    }
    headed
}

/// The best header wins, and among equals the column that tells most rows apart.
pub fn names<'a, 'g>(columns: Columns<'a, 'g>) -> Option<&'a ColumnProfile<'g>> {
    let merit = |column: &ColumnProfile| {
        let rank = match column.role {
            _ if !column.is_text() || column.topic == Topic::Time => return None,
            Role::Name { rank } => rank,
            Role::Unknown | Role::Price if column.variety() > 1 || column.cells.len() == 1 => {
                Role::UNHEADED_NAME
            }
            _ => return None,
        };
        // Codes, file names and addresses tell rows apart too, so words count double.
        let is_code = |it: &str| !it.contains(' ') && it.contains(|c| "0123456789._-/".contains(c));
        let weight = if column.mostly(is_code) { 1 } else { 2 };
        Some((rank, Reverse(weight * column.variety())))
    };
    columns.into_iter().filter(|it| merit(it).is_some()).min_by_key(|it| merit(it))
}

/// The columns that could give the weeks. Dates are the best sign, and times of day are none.
pub fn times<'a, 'g>(columns: &'a [ColumnProfile<'g>]) -> Columns<'a, 'g> {
    let mut found = Vec::from_iter(columns.iter().filter(|it| match it.topic {
        Topic::Time => it.begins_with(is_period) || !it.mostly(|cell| cell.contains(':')),
        _ => it.holds_dates() || (it.role == Role::Unknown && it.begins_with(is_period)),
    }));
    prefer(&mut found, |column| column.holds_dates());
    found
}

/// The layout and the price columns of a table that has a series of prices in each row or column.
/// `times` are the columns that could give the weeks.
pub fn series<'a, 'g>(
    columns: &'a [ColumnProfile<'g>],
    times: &Columns,
) -> Option<(Layout, Columns<'a, 'g>)> {
    let is_series = |column: &&ColumnProfile| {
        let marks = column.cells.iter().filter(|cell| !cell.1.is_numeric()).map(|cell| cell.0);
        let has_gaps =
            || column.has_number() && HashSet::<&str>::from_iter(marks).len() <= GAP_MARKS;
        (column.is_numeric() || has_gaps()) && times.iter().all(|time| time.index != column.index)
    };
    let (mut series, others): (Columns, Columns) = columns.iter().partition(is_series);
    // Rows that name their products are not dates, whatever else they hold.
    let has_ids = columns.iter().any(|it| {
        matches!(it.topic, Topic::Id { .. })
            && !it.header.contains(char::is_numeric)
            && it.variety() < it.cells.len()
    });
    let is_dated = times.first().is_some_and(|time| {
        let may_name = |it: &&ColumnProfile| {
            !it.is_transactional()
                && it.index != time.index
                && 2 * it.cells.len() > time.cells.len()
        };
        !has_ids && names(others.iter().copied().filter(may_name).collect()).is_none()
    });
    // A second column under one date, as for a lowest and a highest price, leaves the price open.
    let is_paired = series.iter().any(|it| it.header.is_empty() && it.index > series[0].index);
    series.retain(|column| !is_total(column.header) && !is_derived(column.header));
    if is_dated {
        // `No 2 diesel` is a product, though `No` is not.
        series.retain(|it| {
            it.header.contains(char::is_numeric)
                || (it.role != Role::Other && !it.is_transactional())
        });
        series.retain(|it| !it.holds_codes() && !(it.index < times[0].index && it.counts_up()));
        prefer(&mut series, |column| column.role == Role::Price);
        prefer(&mut series, |column| column.has_currency());
    } else {
        series
            .retain(|it| !is_paired && (is_period(it.header) || it.header.parse::<u16>().is_ok()));
    }
    let layout = if is_dated { Layout::ProductsAcross } else { Layout::WeeksAcross };
    (series.len() > 1).then_some((layout, series))
}
