//! Which rows are one product, and what one unit of it costs.
//!
//! The rules rest on one idea: the columns that identify a product are those that fix its price.

use std::collections::HashMap;
use std::hash::Hash;

use super::amount::CellValue;
use super::choices::Choices;
use super::grid::{Grid, GridRow};
use super::naming::{add_to_names, names_of};
use super::prices::Sale;
use super::rows::RejectedRows;
use super::schema::{ColumnProfile, Schema};
use super::words::{Role, Topic, is_line_total, is_missing_name};
use crate::error::{Error, ensure};
use crate::moments::Moments;
use crate::text::Label;

/// No more columns than this are added to a name, and no more are tried.
const MOST_ADDED: usize = 3;
const MOST_TRIED: usize = 12;

pub struct Identified<'g> {
    pub sales: Vec<Sale<'g>>,
    /// Each sale's product, numbered in order of first appearance.
    pub products: Vec<usize>,
    /// Each product's. It may be empty.
    pub names: Vec<Label>,
    /// Where the names come from.
    pub columns: Vec<usize>,
}

/// Numbers keys in order of first appearance, and counts them. None is like no other.
fn numbered<K: Eq + Hash>(keys: impl Iterator<Item = Option<K>>) -> (Vec<usize>, usize) {
    let (mut known, mut count) = (HashMap::new(), 0);
    let number = |key: Option<K>| {
        let number = key.map_or(count, |key| *known.entry(key).or_insert(count));
        count += usize::from(number == count);
        number
    };
    (keys.map(number).collect(), count)
}

/// For each group, the sum of the squared deviations of its values' logarithms.
fn spreads(
    (groups, count): &(Vec<usize>, usize),
    values: impl Iterator<Item = Option<f64>>,
) -> Vec<f64> {
    let mut moments = vec![Moments::default(); *count];
    groups
        .iter()
        .zip(values)
        .filter_map(|(&group, value)| Some((group, value?)))
        .for_each(|(group, value)| moments[group].add(libm::log(value)));
    moments
        .iter()
        .map(|group| group.sd().map_or(0.0, |sd| sd * sd * (group.count() - 1) as f64))
        .collect()
}

fn price_spread(groups: &(Vec<usize>, usize), sales: &[Sale]) -> f64 {
    spreads(groups, sales.iter().map(|sale| Some(sale.1))).iter().sum()
}

fn by_column(sales: &[Sale], column: usize) -> (Vec<usize>, usize) {
    numbered(sales.iter().map(|(row, _)| Some(row.cell(column)).filter(|cell| !cell.is_empty())))
}

pub fn identify<'g>(
    mut sales: Vec<Sale<'g>>,
    grid: &Grid,
    schema: &Schema<'g>,
    choices: &Choices,
    notices: &mut Vec<String>,
) -> Result<Identified<'g>, Error> {
    let is_free = choices.name_column.is_none();
    let mut columns = id_column(&sales, schema)
        .filter(|_| is_free)
        .map_or_else(|| schema.names.clone(), |id| vec![id]);
    let mut names = names_of(&sales, grid, schema, columns.first().copied());
    let group = |names: &[Label]| {
        numbered(names.iter().map(|name| Some(name).filter(|name| !name.is_empty())))
    };

    // Among order lines, a row with no name is some product's, but nobody knows whose.
    let is_history = schema
        .columns
        .iter()
        .any(|column| !columns.contains(&column.index) && column.is_transactional());
    let named = numbered(names.iter().filter(|name| !is_missing_name(name)).map(Some));
    if named.1 < named.0.len() || (is_history && named.1 > 0) {
        let (mut nameless, mut is_named) =
            (RejectedRows::default(), names.iter().map(|name| !is_missing_name(name)));
        sales
            .extract_if(.., |_| is_named.next() == Some(false))
            .for_each(|(row, _)| nameless.add(row));
        names.retain(|name| !is_missing_name(name));
        notices.extend(nameless.skipped("with no name"));
    }
    let mut groups = group(&names);
    let told: Vec<usize> = columns.iter().skip(1).copied().collect();
    for &column in &told {
        add_to_names(&mut names, &sales, column, |_| true);
        groups = group(&names);
    }
    if let Some(column) = quantity_column(&sales, &groups, schema) {
        let mut uncounted = RejectedRows::default();
        let mut is_counted = sales.iter().map(|&(row, _)| quantity(row, column).is_some());
        names.retain(|_| is_counted.next() == Some(true));
        sales
            .extract_if(.., |(row, _)| quantity(*row, column).is_none())
            .for_each(|(row, _)| uncounted.add(row));
        sales.iter_mut().for_each(|(row, price)| *price /= quantity(*row, column).unwrap_or(1.0));
        notices.push(format!(
            "the prices are in proportion to the quantity, so each was divided by {}",
            schema.label(column)
        ));
        notices.extend(uncounted.skipped("with no quantity above 0"));
        groups = group(&names);
    }
    ensure!(!sales.is_empty(), "no row has both a price and a quantity");

    // In a catalogue any text may tell two products apart. In a history, only a variant does.
    let may_tell = |column: &&ColumnProfile| match column.topic {
        Topic::Variant | Topic::Id { is_products: true } => true,
        Topic::None => !is_history && column.is_text() && column.role != Role::Currency,
        _ => false,
    };
    let others: Vec<usize> = schema
        .columns
        .iter()
        .filter(may_tell)
        .map(|column| column.index)
        .filter(|index| *index != schema.price && !columns.contains(index))
        .take(MOST_TRIED)
        .collect();
    for _ in 0..if is_free { MOST_ADDED } else { 0 } {
        let varies: Vec<bool> = spreads(&groups, sales.iter().map(|sale| Some(sale.1)))
            .iter()
            .map(|&spread| spread > 1e-12)
            .collect();
        let split = |&column: &usize| {
            let keys = groups.0.iter().zip(&sales).map(|(&group, (row, _))| {
                Some((group, if varies[group] { row.cell(column) } else { "" }))
            });
            // Of equals, one that is headed as a variant names the products best.
            let left = price_spread(&numbered(keys), &sales);
            (
                left + if schema.columns[column].topic == Topic::Variant { 0.0 } else { 1e-15 },
                column,
            )
        };
        let now = price_spread(&groups, &sales);
        let best =
            others.iter().filter(|_| now > 1e-12).map(split).min_by(|a, b| a.0.total_cmp(&b.0));
        let Some((_, column)) = best.filter(|&(left, _)| left < 0.9 * now) else { break };
        add_to_names(&mut names, &sales, column, |sale| varies[groups.0[sale]]);
        groups = group(&names);
        columns.push(column);
    }
    let mut seen = 0;
    let firsts = names
        .into_iter()
        .zip(&groups.0)
        .filter(|&(_, &product)| (product == seen).then(|| seen += 1).is_some());
    Ok(Identified {
        names: firsts.map(|(name, _)| name).collect(),
        sales,
        products: groups.0,
        columns,
    })
}

/// The id that repeats and best fixes the price, if no column is headed as a name.
fn id_column(sales: &[Sale], schema: &Schema) -> Option<usize> {
    let name = schema.names.first().map(|&name| &schema.columns[name]);
    let is_wanted = |column: &&ColumnProfile| match (column.topic, name.map(|name| name.role)) {
        (_, Some(Role::Name { .. })) => false,
        (Topic::Id { is_products }, role) => {
            column.index != schema.price && (is_products || role.is_none())
        }
        _ => false,
    };
    let whole = price_spread(&(vec![0; sales.len()], 1), sales);
    let merit =
        |column: &ColumnProfile| {
            let (groups, is_products) =
                (by_column(sales, column.index), column.topic == Topic::Id { is_products: true });
            let left = price_spread(&groups, sales);
            // Text that goes with the id one for one is the better name.
            let is_named = name.is_some_and(|name| by_column(sales, name.index).0 == groups.0);
            (groups.1 < sales.len() && !is_named && (is_products || left <= 0.5 * whole))
                .then_some((!is_products, left, column.index))
        };
    let candidates = schema.columns.iter().filter(is_wanted).take(MOST_TRIED).filter_map(merit);
    candidates.min_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1))).map(|best| best.2)
}

fn quantity(row: GridRow, column: usize) -> Option<f64> {
    CellValue::of(row.cell(column)).size().filter(|&count| count > 0.0 && count.is_finite())
}

/// The quantities, if the prices are line totals: if dividing by them leaves a product's price far
/// steadier or, where nothing repeats, if the prices are headed as totals.
fn quantity_column(sales: &[Sale], groups: &(Vec<usize>, usize), schema: &Schema) -> Option<usize> {
    let column = schema
        .columns
        .iter()
        .find(|column| {
            column.topic == Topic::Quantity && column.index != schema.price && column.is_numeric()
        })?
        .index;
    let counts: Vec<Option<f64>> = sales.iter().map(|&(row, _)| quantity(row, column)).collect();
    let spread = |value: fn(f64, f64) -> f64| {
        spreads(groups, sales.iter().zip(&counts).map(|(sale, &count)| Some(value(sale.1, count?))))
            .iter()
            .sum::<f64>()
    };
    let (whole, each) = (spread(|price, _| price), spread(|price, count| price / count));
    let is_total = if whole + each > 0.0 {
        each < 0.5 * whole
    } else {
        is_line_total(schema.columns[schema.price].header)
    };
    is_total.then_some(column)
}
