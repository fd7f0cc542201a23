//! Decides which rows describe the same product, and what one unit of that product costs.
//!
//! The rules rest on one idea: the columns that identify a product are those that fix its price.

use std::collections::HashMap;
use std::hash::Hash;

use zoview_base::error::ensure;
use zoview_base::moments::Moments;
use zoview_text::Label;

use super::naming::{add_to_name, set_headers, set_names};
use super::rows::skipped;
use super::words::{LINE_TOTAL, has_word, is_missing_name};
use super::{ColumnProfile, GridRow, Layout, Notices, PriceTable, Result, Role, Sale, Topic};

/// More columns than this would make a name too long to read.
const MOST_ADDED: usize = 3;
/// Each column that is tried costs a pass over the sales.
const MOST_TRIED: usize = 12;
/// A column is added to the names if it leaves less than this share of the spread in prices.
/// Nearer to 1, columns that explain prices only by chance would be added too.
const WORTH_ADDING: f64 = 0.9;
/// An id or a quantity changes how every row is read, so it must leave less than that.
const CONVINCING: f64 = 0.5;
/// A smaller spread is only rounding error.
const NO_SPREAD: f64 = 1e-12;
/// Added to the spread that other columns leave, so that one headed as a variant wins a tie.
const TIE_BREAK: f64 = 1e-15;

pub struct Identified<'g> {
    pub sales: Vec<Sale<'g>>,
    /// Each sale's product, numbered in order of first appearance.
    pub products: Vec<usize>,
    /// Where the names come from.
    pub columns: Vec<usize>,
}

/// Sales in groups, which are numbered in order of first appearance.
struct Grouping {
    of_sales: Vec<usize>,
    count: usize,
}

impl Grouping {
    /// Sales with equal keys share a group. One without a key is a group by itself.
    fn by<K: Eq + Hash>(keys: impl Iterator<Item = Option<K>>) -> Self {
        let (mut known, mut count) = (HashMap::new(), 0);
        let number = |key: Option<K>| {
            let number = key.map_or(count, |key| *known.entry(key).or_insert(count));
            count += usize::from(number == count);
            number
        };
        Self { of_sales: keys.map(number).collect(), count }
    }

    fn by_text<'s>(texts: impl Iterator<Item = &'s str>) -> Self {
        Self::by(texts.map(|text| Some(text).filter(|text| !text.is_empty())))
    }

    /// For each group, the sum of the squared deviations of its values' logarithms, NaN aside.
    fn spreads(&self, values: &[f64]) -> Vec<f64> {
        let mut moments = vec![Moments::default(); self.count];
        let known = self.of_sales.iter().zip(values).filter(|(_, value)| !value.is_nan());
        known.for_each(|(&group, &value)| moments[group].add(libm::log(value)));
        let squares = |of: &Moments| of.sd().map_or(0.0, |sd| sd * sd * (of.count() - 1) as f64);
        moments.iter().map(squares).collect()
    }

    /// How much the values vary within the groups, in all.
    fn spread(&self, values: &[f64]) -> f64 {
        self.spreads(values).iter().sum()
    }
}

fn by_name(sales: &[Sale]) -> Grouping {
    Grouping::by_text(sales.iter().map(|sale| &*sale.name))
}

pub fn identify<'g>(
    mut sales: Vec<Sale<'g>>,
    table: &PriceTable<'g>,
    notices: &mut Notices,
) -> Result<Identified<'g>> {
    let is_list = table.layout == Layout::List;
    let may_choose = table.choices.name_column.is_none() && table.layout != Layout::ProductsAcross;
    let may_use_id = may_choose && (is_list || table.names.is_empty());
    let id = if may_use_id { id_column(&sales, table) } else { None };
    let mut columns = id.map_or_else(|| table.names.clone(), |id| vec![id]);
    let mut added = columns.iter();
    if table.layout == Layout::ProductsAcross {
        set_headers(&mut sales, table);
    } else if let Some(&column) = added.next() {
        set_names(&mut sales, table, column);
    } else if !is_list {
        sales
            .iter_mut()
            .for_each(|sale| sale.name = Label::new(&format!("line {}", sale.cell.row.line)));
    }

    // Among order lines, a row with no name is some product's, but nobody knows whose.
    let mut others = table.others().filter(|column| !columns.contains(&column.index));
    let is_history = is_list && others.any(ColumnProfile::is_transactional);
    let names = sales.iter().map(|sale| &*sale.name);
    let named = Grouping::by_text(names.filter(|name| !is_missing_name(name)));
    if named.count < named.of_sales.len() || (is_history && named.count > 0) {
        let nameless = sales.extract_if(.., |sale| is_missing_name(&sale.name));
        notices.extend(skipped(nameless.map(|sale| sale.cell.row.line), "with no name"));
    }
    added.for_each(|&column| sales.iter_mut().for_each(|sale| add_to_name(sale, column)));
    if is_list && let Some(column) = quantity_column(&sales, table) {
        let label = table.columns[column].label();
        notices.push(format!("the prices are in proportion to {label}, so each was divided by it"));
        let uncounted = sales.extract_if(.., |sale| quantity(sale, column).is_none());
        notices
            .extend(skipped(uncounted.map(|sale| sale.cell.row.line), "with no quantity above 0"));
        sales.iter_mut().for_each(|sale| sale.price /= quantity(sale, column).unwrap_or(1.0));
    }
    ensure!(!sales.is_empty(), "no row has both a price and a quantity");

    // A column that is blank wherever the name is left out describes the product, not its variants.
    let is_blank = |row: &GridRow, column| row.cell(column).is_empty();
    let unnamed = |row: &GridRow| columns.first().is_some_and(|&name| is_blank(row, name));
    let variants = Vec::from_iter(sales.iter().map(|sale| sale.cell.row).filter(unnamed));
    // In a catalogue any text may tell two products apart. In a history, only a variant does.
    let mut candidates = table.columns_where(|column| match column.topic {
        _ if table.prices.contains(&column.index) || columns.contains(&column.index) => false,
        _ if !variants.is_empty() && variants.iter().all(|sale| is_blank(sale, column.index)) => {
            false
        }
        Topic::Variant | Topic::ProductId => true,
        Topic::None => !is_history && column.is_text() && column.role != Role::Currency,
        _ => !is_list && column.is_text(),
    });
    candidates.truncate(MOST_TRIED);
    // Where each row is a series, two rows are two products whatever their prices are.
    let value = |sale: &Sale| if is_list { sale.price } else { sale.cell.row.line.into() };
    let (values, mut groups) = (Vec::from_iter(sales.iter().map(value)), by_name(&sales));
    for _ in 0..if may_choose { MOST_ADDED } else { 0 } {
        // Only the products whose prices vary are split, so that the others keep their short names.
        let spreads = groups.spreads(&values);
        let varies = |group: usize| spreads[group] > NO_SPREAD;
        let now: f64 = spreads.iter().sum();
        let split = |&column: &usize| {
            let keys = groups.of_sales.iter().zip(&sales).map(|(&group, sale)| {
                Some((group, if varies(group) { sale.cell.row.cell(column) } else { "" }))
            });
            let is_variant = table.columns[column].topic == Topic::Variant;
            (Grouping::by(keys).spread(&values) + if is_variant { 0.0 } else { TIE_BREAK }, column)
        };
        let best = if now > NO_SPREAD {
            candidates.iter().map(split).min_by(|a, b| a.0.total_cmp(&b.0))
        } else {
            None
        };
        let Some((_, column)) = best.filter(|&(left, _)| left < WORTH_ADDING * now) else { break };
        let varying = sales.iter_mut().zip(&groups.of_sales).filter(|&(_, &group)| varies(group));
        varying.for_each(|(sale, _)| add_to_name(sale, column));
        groups = by_name(&sales);
        columns.push(column);
    }
    if let Some(column) = kind_column(&sales, table, &columns) {
        sales.iter_mut().for_each(|sale| add_to_name(sale, column));
        groups = by_name(&sales);
        columns.push(column);
    }
    Ok(Identified { sales, products: groups.of_sales, columns })
}

/// In a table of series, the text that tells apart the prices of one name on one date. Such a table
/// has no quantities, and each of its kinds comes again on other dates.
fn kind_column(sales: &[Sale], table: &PriceTable, used: &[usize]) -> Option<usize> {
    let has_counts = table.others().any(|column| column.topic == Topic::Quantity);
    let is_series = table.layout == Layout::List && table.choices.weeks.is_some() && !has_counts;
    if !is_series || table.choices.name_column.is_some() {
        return None;
    }
    let time = *table.times.first()?;
    let prices = Vec::from_iter(sales.iter().map(|sale| sale.price));
    let spread = |kind: usize| {
        let keys =
            sales.iter().map(|sale| (&*sale.name, [time, kind].map(|at| sale.cell.row.cell(at))));
        Grouping::by(keys.map(Some)).spread(&prices)
    };
    let now = Some(spread(time)).filter(|&now| now > NO_SPREAD)?;
    let kinds = table.others().filter(|column| column.topic == Topic::None && column.is_text());
    let kinds = kinds.filter(|column| {
        !used.contains(&column.index) && 2 * column.variety() <= column.cells.len()
    });
    let left = kinds.take(MOST_TRIED).map(|column| (spread(column.index), column.index));
    let convincing = left.filter(|&(spread_left, _)| spread_left < CONVINCING * now);
    convincing.min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, column)| column)
}

/// The id that repeats and best fixes the price, if no column is headed as a name.
fn id_column(sales: &[Sale], table: &PriceTable) -> Option<usize> {
    let name = table.names.first().map(|&name| &table.columns[name]);
    if name.is_some_and(|name| matches!(name.role, Role::Name(_))) {
        return None;
    }
    let by_column = |column| Grouping::by_text(sales.iter().map(|sale| sale.cell.row.cell(column)));
    let prices = Vec::from_iter(sales.iter().map(|sale| sale.price));
    let whole = Grouping { of_sales: vec![0; sales.len()], count: 1 }.spread(&prices);
    let names = name.map(|name| by_column(name.index));
    let merit = |id: &ColumnProfile| {
        let (groups, is_products) = (by_column(id.index), id.topic == Topic::ProductId);
        let left = groups.spread(&prices);
        // Text that goes with the id is the better name, even if some products have two spellings.
        let wins = names.as_ref().map_or(is_products || left <= CONVINCING * whole, |names| {
            let pairs = Grouping::by(names.of_sales.iter().zip(&groups.of_sales).map(Some));
            is_products && (pairs.count > names.count || names.count >= 2 * groups.count)
        });
        (wins && groups.count < sales.len()).then_some((!is_products, left, id.index))
    };
    let ids = table.others().filter(|column| column.is_id()).take(MOST_TRIED);
    ids.filter_map(merit).min_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1))).map(|best| best.2)
}

fn quantity(sale: &Sale, column: usize) -> Option<f64> {
    Some(sale.cell.row.value(column).amount()?.size())
        .filter(|&size| size > 0.0 && size.is_finite())
}

/// The column of quantities, if the prices are line totals: if dividing by it leaves a product's
/// price far steadier or, where nothing repeats, if the prices are headed as totals.
fn quantity_column(sales: &[Sale], table: &PriceTable) -> Option<usize> {
    let column =
        table.others().find(|column| column.topic == Topic::Quantity && column.is_numeric())?.index;
    let counts =
        Vec::from_iter(sales.iter().map(|sale| quantity(sale, column).unwrap_or(f64::NAN)));
    let each = Vec::from_iter(sales.iter().zip(&counts).map(|(sale, count)| sale.price / count));
    let whole = sales.iter().zip(&counts).map(|(sale, n)| if n.is_nan() { *n } else { sale.price });
    let [whole, each] = [whole.collect(), each].map(|prices| by_name(sales).spread(&prices));
    let is_headed_total = has_word(table.columns[table.prices[0]].header, &[LINE_TOTAL]);
    (each < CONVINCING * whole || (whole + each == 0.0 && is_headed_total)).then_some(column)
}
