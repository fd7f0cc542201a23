//! Selects the rows that have a price. Any other row is left out with a notice, or refused as bad.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Display;

use zoview_base::error::ensure;
use zoview_base::limits::ROWS;
use zoview_text::counted;

use super::amount::{Amount, is_split_number, is_year, unflagged};
use super::grid::LISTED;
use super::words::{CHANGE, THING, TOTAL, has_only, has_word, is_total};
use super::{
    Cell, CellValue, GridRow, Layout, Notices, PriceTable, Result, Topic, first_few, quoted,
};

/// An unnamed row is a total if it is within this share of the sum above it.
const SUM_TOLERANCE: f64 = 1e-6;
/// If every other price is below this, one that reads as a year is more likely a footer.
const SMALL_PRICE: f64 = 100.0;

pub type Priced<'g> = (Cell<'g>, Amount);

/// The lines that are left out, and for the first few the reason.
#[derive(Default)]
pub struct BadRows(BTreeMap<u32, String>);

/// `skipped 2 rows with no price (lines 3, 5)`.
pub fn skipped(lines: impl IntoIterator<Item = u32>, kind: &str) -> Option<String> {
    let lines = BTreeSet::from_iter(lines);
    let (count, noun) = (lines.len(), if lines.len() == 1 { "line" } else { "lines" });
    let (rows, lines) = (counted(count, "row"), first_few(lines, ", "));
    (count > 0).then(|| format!("skipped {rows} {kind} ({noun} {lines})"))
}

impl BadRows {
    pub fn add(&mut self, cell: Cell, problem: impl Display) {
        let is_shown = self.0.range(..cell.row.line).nth(LISTED).is_none();
        let reason = || if is_shown { format!("{cell} {problem}") } else { String::new() };
        self.0.entry(cell.row.line).or_insert_with(reason);
    }

    /// The notice that these bad rows were skipped. They are an error unless the user asked to skip
    /// them and others are left.
    pub fn refuse_or_skip(self, skip: bool, others_left: bool) -> Result<Option<String>> {
        let advice = "correct the file, or pass --skip-bad-rows";
        let advice = if others_left { advice } else { "no other row has a price" };
        let (rows, reasons) = (counted(self.0.len(), "row"), first_few(self.0.values(), "; "));
        let is_fine = self.0.is_empty() || (skip && others_left);
        ensure!(is_fine, "{rows} cannot be used: {reasons}; {advice}");
        Ok(skipped(self.0.into_keys(), "that cannot be used"))
    }
}

/// The rows of data that `--where` lets through. Values for one column are alternatives.
fn chosen<'g>(table: &PriceTable<'g>, notices: &mut Notices) -> Result<Vec<GridRow<'g>>> {
    let mut by_column = BTreeMap::<usize, Vec<_>>::new();
    for filter in &table.choices.filters {
        let column = table.named(&filter.column, "--where")?;
        let value = filter.value.to_lowercase();
        let is_met = table.body().any(|row| row.cell(column).to_lowercase() == value);
        let values = BTreeSet::from_iter(table.columns[column].texts());
        let values = first_few(values.into_iter().map(quoted), ", ");
        ensure!(is_met || !filter.keeps, "no row has {filter}; some have {values}");
        by_column.entry(column).or_default().push((value, filter.keeps));
    }
    let is_kept = |row: &GridRow| {
        by_column.iter().all(|(&column, filters)| {
            let cell = row.cell(column).to_lowercase();
            let last_match = filters.iter().rfind(|(value, _)| *value == cell);
            last_match.map_or(filters.iter().all(|(_, keeps)| !keeps), |&(_, keeps)| keeps)
        })
    };
    let rows: Vec<GridRow> = table.body().filter(is_kept).collect();
    if !by_column.is_empty() {
        ensure!(!rows.is_empty(), "no row passes every filter; take a --where away");
        notices.push(format!("kept {} of {}", rows.len(), counted(table.body().count(), "row")));
    }
    // Rows of one date that differ in kind, as levels and changes do, must not be averaged.
    let time = if table.layout == Layout::ProductsAcross { table.times.first() } else { None };
    let kinds = table.others().filter(|column| column.is_text() && !column.is_transactional());
    for (kind, &time) in kinds.filter_map(|kind| Some((kind.index, time?))) {
        let mut seen = BTreeMap::new();
        for row in rows.iter().filter(|row| !row.cell(kind).is_empty()) {
            let (first, cell) = (*seen.entry(row.cell(time)).or_insert(row.at(kind)), row.at(kind));
            let advice = || format!("keep one kind, as with {}", table.filter_for(first));
            ensure!(first.text() == cell.text(), "{first} and {cell} share a date; {}", advice());
        }
    }
    Ok(rows)
}

/// The price cells that hold an amount. Those that seem meant to, and do not, go to `bad`.
pub fn priced<'g>(
    table: &PriceTable<'g>,
    bad: &mut BadRows,
    notices: &mut Notices,
) -> Result<Vec<Priced<'g>>> {
    let (body, column, width) = (chosen(table, notices)?, table.prices[0], table.columns.len());
    let has_price =
        |row: &&GridRow| table.prices.iter().any(|&index| row.value(index).amount().is_some());
    let last_priced = body.iter().rfind(has_price).map_or(u32::MAX, |row| row.line);
    let (mut priced, mut unpriced, mut totals) = (Vec::<Priced>::new(), Vec::new(), Vec::new());
    let (mut sum, mut group, is_list) = (0.0, "", table.layout == Layout::List);
    for row in body {
        // An unquoted comma moves every later cell along.
        let is_split = || is_split_number((row.cell(column), row.cell(column + 1)));
        let has_extra = row.fields > width && (is_split() || row.width > width && row.has_number());
        if table.grid.delimiter == b',' && has_extra {
            bad.add(row.at(column), format_args!("is one of {} cells where {width} are expected (put quotes around a name or price with a comma)", row.fields));
            continue;
        }
        let values =
            Vec::from_iter(table.prices.iter().map(|&index| (row.at(index), row.value(index))));
        let size = values.iter().find_map(|(_, value)| value.amount()).map(Amount::size);
        let equals_sum =
            is_list && size.is_some_and(|size| (size - sum).abs() < SUM_TOLERANCE * sum);
        let is_footnote = row.line > last_priced
            && (row.cell(0).ends_with(':') || row.cell(column).starts_with(char::is_alphabetic));
        let is_remark = is_footnote
            || (row.cell(0).starts_with('#') && !row.cell(0)[1..].starts_with(char::is_numeric))
            || (row.filled().count() == 1 && width > 1)
            // Units, sources and release dates stand between a series' header and its prices.
            || (!is_list && priced.is_empty() && size.is_none());
        let is_headed =
            table.header.is_some_and(|header| header.filled().next() == Some(row.cell(0)));
        let repeats_header = table.header.is_some_and(|header| header.cells().eq(row.cells()));
        // A pivot table ends the rows of `Leek` with `Leek Total`, and leaves the next column out.
        let fills_next = priced.last().is_some_and(|(last, _)| !last.row.cell(1).is_empty());
        let is_subtotal = row.cell(0).strip_prefix(group).is_some_and(is_total);
        let is_subtotal = is_subtotal && fills_next && row.cell(1).is_empty();
        group = if row.cell(0).is_empty() { group } else { row.cell(0) };
        if repeats_header || size.is_none() {
            unpriced.push(row);
        } else if is_subtotal || is_total_row(row, table, equals_sum && priced.len() > 1) {
            totals.push(row.line);
            continue;
        }
        if repeats_header {
            continue;
        }
        for (cell, value) in values {
            match value {
                CellValue::Amount(amount) => {
                    priced.push((cell, amount.stored_if(cell.is_stored_number())))
                }
                _ if is_headed && !is_list => bad.add(cell, "heads a second table; keep one"),
                CellValue::Range => bad.add(cell, "is a range, not one price"),
                CellValue::Other if !is_remark => bad.add(cell, "is not a price"),
                CellValue::Words | CellValue::Other => {}
            }
        }
        sum += size.unwrap_or(0.0);
        ensure!(priced.len() <= ROWS, "it has over {ROWS} prices; keep only those needed");
    }
    // A number beside an empty price, in a column that otherwise has none, has slipped.
    for beside in [column.checked_sub(1), Some(column + 1)].into_iter().flatten() {
        let has_header = table.header.is_some_and(|header| !header.cell(beside).is_empty());
        let has_slipped = |row: &&GridRow| {
            row.value(beside).amount().is_some()
                && (!has_header || row.cell(beside).contains(['.', ',']))
        };
        let has_amount = |(cell, _): &Priced| cell.row.value(beside).amount().is_some();
        if !unpriced.is_empty() && !priced.is_empty() && !priced.iter().any(has_amount) {
            for row in unpriced.iter().filter(has_slipped) {
                bad.add(row.at(beside), "is beside the price column (line the cells up)");
            }
        }
    }
    // A footer such as `Updated, 2024` would otherwise become by far the dearest product.
    let mut others = priced.iter().filter(|(cell, _)| !is_year(cell.text())).peekable();
    if others.peek().is_some() && others.all(|(_, amount)| amount.size() < SMALL_PRICE) {
        for (cell, _) in priced.extract_if(.., |(cell, _)| is_year(cell.text())) {
            bad.add(cell, format_args!("looks like a year (write {}.00 for a price)", cell.text()));
        }
    }
    let unpriced = unpriced.iter().map(|row| row.line).filter(|line| !bad.0.contains_key(line));
    notices.extend(skipped(unpriced, "with no price"));
    notices.extend(skipped(totals, "of totals"));
    let flagged = priced.iter().find_map(|(cell, _)| Some((cell, unflagged(cell.text())?)));
    notices.extend(flagged.map(|(cell, read)| format!("flags are ignored: read {cell} as {read}")));
    Ok(priced)
}

/// A total says that it is one, or has no name and equals the sum of the prices above it.
fn is_total_row(row: GridRow, table: &PriceTable, equals_sum: bool) -> bool {
    let mut variants = table.others().filter(|column| column.topic == Topic::Variant);
    let is_sum = equals_sum && variants.all(|variant| row.cell(variant.index).is_empty());
    // In place of a date, `% change` and `Year ago` sum up the rows above.
    let sums_up = |&time: &usize| has_word(row.cell(time), &[TOTAL, CHANGE, "ago avg last"]);
    let is_all =
        |text: &str| text.strip_prefix("all ").is_some_and(|rest| has_only(rest, &[THING]));
    match table.names.first().map(|&name| row.cell(name)) {
        Some("") => row.cells().any(is_total) || is_sum,
        Some(name) => is_total(name) || is_all(&name.to_lowercase()),
        None => row.cells().any(is_total) || table.times.iter().any(sums_up),
    }
}
