//! Guesses which columns hold the prices, the names and the dates, and how weeks are laid out.

use std::cmp::Reverse;

use super::profile::ColumnProfile;
use super::shapes::{counts_up, is_barcode, is_period};
use super::survey::Survey;
use super::words::{
    CHANGE, NOT_SELLING, PRICE, Role, SummaryLabel, TIME, Topic, Words, is_ratio, summary_label,
};
use crate::Layout;
use crate::cell::amount::Amount;
use crate::cell::currency::currency_in_header;

/// The prices of one table are seldom this many times apart, as volumes and prices are.
const UNALIKE: f64 = 50.0;

pub type Columns<'a> = Vec<&'a ColumnProfile<'a>>;

/// Keeps only the columns that pass `test`, if any does.
fn prefer(columns: &mut Columns, test: impl Fn(&ColumnProfile) -> bool) {
    if columns.iter().any(|column| test(column)) {
        columns.retain(|column| test(column));
    }
}

/// Returns the columns that could be a list's prices. `may_be_split` says that two neighbouring
/// cells read as one number with a comma in it.
pub fn prices<'a>(columns: &'a [ColumnProfile], may_be_split: bool) -> Columns<'a> {
    let may_be_money = |column: &&ColumnProfile| {
        let is_count =
            column.texts().all(is_barcode) || (columns.len() > 1 && counts_up(column.texts()));
        let is_never_paid = column
            .cells
            .iter()
            .all(|(_, value)| value.amount().is_some_and(|amount| amount.size() <= 0.0));
        column.is_numeric() && !is_count && (!is_never_paid || columns.len() == 1)
    };
    let numbers: Columns = columns.iter().filter(may_be_money).collect();
    let mut unheaded = numbers.clone();
    unheaded.retain(|column| column.role == Role::Unknown);
    let mut headed: Columns = columns.iter().filter(|column| column.role == Role::Price).collect();
    // A title such as `Cafe prices` can stand above the names, or above the row numbers.
    let is_title = |column: &ColumnProfile| !column.is_numeric() || counts_up(column.texts());
    headed.retain(|column| unheaded.is_empty() || column.index > 0 || !is_title(column));
    if headed.iter().any(|column| column.is_numeric()) {
        headed.retain(|column| column.has_number() || column.is_numeric());
    }
    let is_selling = |column: &ColumnProfile| !Words::of(column.header).any(&[NOT_SELLING]);
    match headed[..] {
        [] => {
            // A keyword may mislead, as in `Cost per day`. So if no other column looks more like
            // money, a column with a keyword is likely too.
            let looks_like_money =
                |column: &ColumnProfile| column.has_currency() || column.has_fractions();
            let has_money = unheaded.iter().any(|column| looks_like_money(column));
            let has_any = !unheaded.is_empty();
            let mut likely = numbers;
            likely.retain(|column| {
                let may_mislead = has_any || column.has_currency() || column.topic == Topic::Time;
                let may_mislead = may_mislead && column.topic != Topic::Quantity;
                column.role == Role::Unknown
                    || (!has_money && may_mislead && looks_like_money(column))
            });
            if !may_be_split {
                prefer(&mut likely, |column| column.has_currency());
            }
            prefer(&mut likely, |column| currency_in_header(column.header).is_some());
            likely
        }
        [only] => {
            // One price header still leaves doubt if it is merged over two columns, or is a cost.
            let is_merged =
                |next: &ColumnProfile| next.header.is_empty() && next.index == only.index + 1;
            unheaded.retain(|column| !is_selling(only) || is_merged(column));
            [headed, unheaded].concat()
        }
        _ => {
            // A column that is headed just "price" wins, and so does the only selling price.
            let is_bare = |column: &ColumnProfile| Words::of(column.header).only(&[PRICE]);
            let is_uncompounded =
                |column: &ColumnProfile| Words::of(column.header).only(&["price preis prijs"]);
            let tests: [&dyn Fn(&ColumnProfile) -> bool; 3] =
                [&is_uncompounded, &is_bare, &is_selling];
            let mut passing = tests.into_iter().map(|test| -> Columns {
                headed.iter().copied().filter(|column| test(column)).collect()
            });
            passing.find(|passing| passing.len() == 1).unwrap_or_else(|| headed.clone())
        }
    }
}

/// Returns the column of names. The best header wins, and among equals the column that tells the
/// most rows apart.
pub fn name<'a>(columns: impl Iterator<Item = &'a ColumnProfile<'a>>) -> Option<usize> {
    let merit = |column: &ColumnProfile| {
        let varies = column.variety() > 1 || column.cells.len() == 1;
        let rank = match column.role {
            Role::Name(rank) => rank,
            Role::Unknown | Role::Price
                if varies && !column.holds_units() && !column.holds_dates() =>
            {
                Role::UNHEADED_NAME
            }
            _ => return None,
        };
        // Codes, file names and addresses tell rows apart too, so words count double.
        let is_code =
            |cell: &str| !cell.contains(' ') && cell.contains(|c| "0123456789._-/".contains(c));
        let weight = if column.mostly(is_code) { 1 } else { 2 };
        Some((rank, Reverse(weight * column.variety()), column.index))
    };
    let may_be_names = |column: &&ColumnProfile| match column.role {
        Role::Name(_) => column.texts().any(|cell| cell.contains(char::is_alphabetic)),
        _ => column.is_text() && column.topic != Topic::Time,
    };
    let texts = columns.filter(may_be_names);
    let texts = texts.filter(|column| !column.holds_currencies());
    texts.filter_map(merit).min().map(|(.., index)| index)
}

/// In the corner above the products, `Week` heads the row of weeks beside it and not its own
/// column. This forgets such a header.
pub fn free_corner(columns: &mut [ColumnProfile]) {
    let is_week = |header: &str| is_period(header) || matches!(header.parse(), Ok(1..=53));
    let is_across = columns.iter().filter(|column| is_week(column.header)).count() > 1;
    if let [corner, ..] = columns
        && is_across
        && corner.topic == Topic::Time
        && corner.is_text()
        && !corner.seems(is_period)
    {
        (corner.role, corner.topic) = (Role::Unknown, Topic::None);
    }
}

/// Returns the columns that could give the weeks. Dates are the best sign, and times of day are
/// none.
pub fn times<'a>(columns: &'a [ColumnProfile]) -> Columns<'a> {
    let may_be_time = |column: &&ColumnProfile| {
        let is_headed = column.topic == Topic::Time && !is_period(column.header);
        // A column such as `Last week` holds the prices of that time, and not times.
        let holds_prices = column.is_numeric() && column.has_fractions();
        (column.seems(is_period) && (column.role != Role::Price || column.holds_dates()))
            || (is_headed && !holds_prices && !column.mostly(|cell| cell.contains(':')))
    };
    let mut found: Columns = columns.iter().filter(may_be_time).collect();
    // One date throughout is that of the file's release.
    prefer(&mut found, |column| column.variety() > 1 && column.seems(is_period));
    prefer(&mut found, |column| column.role != Role::Price);
    prefer(&mut found, |column| column.holds_dates());
    // An invoice number may have a date in it.
    prefer(&mut found, |column| column.role != Role::Other || column.topic == Topic::Time);
    prefer(&mut found, |column| column.seems(is_period) || !column.is_goods());
    prefer(&mut found, |column| column.holds_dates() || column.topic == Topic::Time);
    found
}

/// Returns whether the only header with a price word, such as `Half-price bread`, heads one series
/// among others.
pub fn is_one_of_many(column: &ColumnProfile, survey: &Survey) -> bool {
    let size = |profile: &ColumnProfile| profile.amounts().next().map(Amount::size);
    let with = |role| survey.columns.iter().filter(move |other| other.role == role);
    let sizes = with(Role::Unknown).filter_map(|other| size(other).zip(size(column)));
    let alike = sizes.filter(|(a, b)| a.max(*b) < UNALIKE * a.min(*b));
    let is_bare = Words::unqualified(column.header).only(&[PRICE, "unit"]);
    survey.has_each_date_once() && with(Role::Price).count() == 1 && alike.count() > 1 && !is_bare
}

/// Returns whether a column is plainly worked out from others. `Oil change` is a product, unless
/// another column is headed `Oil`, or its numbers have signs as differences do.
fn is_derived(column: &ColumnProfile, survey: &Survey) -> bool {
    let words = Words::of(column.header);
    let is_change = words.any(&[CHANGE]) && {
        let is_signed = |cell: &&str| cell.starts_with(['+', '-', '−', '(']) || cell.ends_with('%');
        let is_its_subject = |other: &ColumnProfile| {
            other.index != column.index && other.is_series() && column.header.contains(other.header)
        };
        words.only(&[CHANGE, TIME, PRICE, "week* year on vs from last previous"])
            || column.texts().filter(|cell| cell.len() > 1).filter(is_signed).count() > 1
            || survey.columns.iter().filter(|other| !other.header.is_empty()).any(is_its_subject)
    };
    is_change || is_ratio(column.header) || summary_label(column.header) == SummaryLabel::Phrase
}

/// Returns the layout and the price columns, if the table has a series in each row or column.
pub fn series<'a>(survey: &'a Survey) -> Option<(Layout, Columns<'a>)> {
    // `No 2 diesel` is a product, though `No` is not.
    let is_numbered = |column: &ColumnProfile| column.header.contains(char::is_numeric);
    let untimed = survey.columns.iter().filter(|column| !survey.times.contains(&column.index));
    let (mut series, mut others): (Columns, Columns) =
        untimed.partition(|column| column.is_series());
    // Rows that name their products are not dates, whatever else they hold. Remarks are sparse.
    let mut time = survey.times.first().map(|&time| &survey.columns[time]);
    let rows = time.map_or(0, |time| time.cells.len());
    others.retain(|column| !column.is_transactional() && 2 * column.cells.len() > rows);
    let is_id = |column: &ColumnProfile| column.is_id() && !is_numbered(column);
    let has_ids = survey.columns.iter().any(|column| is_id(column) && !column.is_unique());
    match survey.choices.layout {
        Some(Layout::WeeksAcross) => time = None,
        None if has_ids || name(others.into_iter()).is_some() => time = None,
        _ => {}
    }
    // A second column under one date, as for a lowest and a highest price, leaves the price open.
    let is_paired = series.iter().skip(1).any(|column| column.header.is_empty());
    series.retain(|column| !is_derived(column, survey));
    let Some(time) = time else {
        let is_week = |column: &ColumnProfile| {
            is_period(column.header) || column.header.parse::<u16>().is_ok()
        };
        // If weeks are wanted of rows that are products, then any headers are their labels.
        let may_be_labels = survey.has_weeks
            && series.len() > 2
            && series.iter().all(|column| column.role == Role::Unknown)
            && survey.columns.iter().any(|column| matches!(column.role, Role::Name(_)));
        if may_be_labels || survey.choices.layout.is_some() {
            prefer(&mut series, is_week);
        } else {
            series.retain(|column| is_week(column));
        }
        return (series.len() > 1 && !is_paired).then_some((Layout::WeeksAcross, series));
    };
    let is_other = |column: &ColumnProfile| {
        (column.role == Role::Other && !Words::of(column.header).any(&["change index"]))
            || column.is_transactional()
    };
    series.retain(|column| is_numbered(column) || column.is_goods() || !is_other(column));
    series.retain(|column| column.index > time.index || !counts_up(column.texts()));
    prefer(&mut series, |column| column.role == Role::Price && !is_one_of_many(column, survey));
    prefer(&mut series, |column| column.has_currency());
    (series.len() > 1).then_some((Layout::ProductsAcross, series))
}
