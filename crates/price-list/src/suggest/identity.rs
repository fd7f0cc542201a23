//! Suggests what makes a product: the columns of its name, and the quantity that its price is for.
//!
//! The rules rest on one idea: the columns that identify a product are those that fix its price.

use std::collections::{HashMap, HashSet};
use std::hash::Hash;

use zoview_base::moments::Moments;

use super::profile::ColumnProfile;
use super::survey::Survey;
use super::words::{LINE_TOTAL, Role, Topic, Words, is_missing_name};
use crate::read::names::{self, Named, filled_cells};
use crate::read::prices::PriceCell;
use crate::source::grid::GridRow;
use crate::{Addition, Fill, Layout, Mapping, Message, Result, RowUse};

/// More columns than this would make a name too long to read.
const MOST_ADDED: usize = 3;
/// The most columns that are tried for one purpose. Each costs a pass over the prices.
const MOST_TRIED: usize = 12;
/// A column is added to the names if it leaves less than this share of the spread in prices.
/// Nearer to 1, columns that explain prices only by chance would be added too.
const WORTH_ADDING: f64 = 0.9;
/// An id or a quantity changes how every row is read, so it must leave less than this share.
const CONVINCING: f64 = 0.5;
/// At these odds against chance, the user is asked whether amounts are line totals.
const TELLING_ODDS: f64 = 20.0;
/// A smaller spread is only rounding error.
const NO_SPREAD: f64 = 1e-12;
/// Added to the spread that other columns leave, so that one headed as a variant wins a tie.
const TIE_BREAK: f64 = 1e-15;

/// Numbers the different `keys`, and returns the number of each with their count.
pub fn numbered<Key: Eq + Hash>(keys: impl Iterator<Item = Key>) -> (Vec<usize>, usize) {
    let mut known = HashMap::new();
    let numbers = keys.map(|key| {
        let next = known.len();
        *known.entry(key).or_insert(next)
    });
    (numbers.collect(), known.len())
}

/// Returns how much the `values` vary within their `groups`: the sum of the squared deviations of
/// their logarithms. A value that is NaN is left out.
fn spread(groups: &[usize], values: &[f64]) -> f64 {
    let mut moments = vec![Moments::default(); groups.iter().max().map_or(0, |last| last + 1)];
    for (&group, &value) in groups.iter().zip(values).filter(|(_, value)| !value.is_nan()) {
        moments[group].add(libm::log(value));
    }
    let squares = |of: &Moments| of.sd().map_or(0.0, |sd| sd * sd * (of.count() - 1) as f64);
    moments.iter().map(squares).sum()
}

fn values(prices: &[PriceCell]) -> Vec<f64> {
    prices.iter().map(|price| price.price).collect()
}

/// Sets the mapping's names and quantity, and returns the products that they give. The `prices`
/// become those of one unit, and lose the rows that are left out.
pub fn suggest(
    survey: &Survey,
    prices: &mut Vec<PriceCell>,
    mapping: &mut Mapping,
    notices: &mut Vec<Message>,
) -> Result<Named> {
    let (table, is_list) = (&survey.table, survey.layout == Layout::List);
    let is_open = survey.choices.name_column.is_none() && survey.layout != Layout::ProductsAcross;
    let may_use_id = is_open && (is_list || survey.names.is_empty());
    let id = if may_use_id { id_column(survey, prices) } else { None };
    let mut chosen = survey.names.iter().copied();
    if survey.layout != Layout::ProductsAcross {
        mapping.name = id.or(chosen.next());
    }
    if let Some(name) = mapping.name {
        mapping.name_fills = fills(survey, prices, name);
        leave_out_nameless(survey, prices, name, mapping);
    }
    if id.is_none() {
        mapping.additions.extend(chosen.map(|column| (column, Addition::Always)));
    }
    let mut named = names::products(prices, table, mapping);

    mapping.quantity = match survey.choices.quantity_column.as_deref() {
        Some("none") => None,
        Some(chosen) => Some(table.find(chosen)?),
        None if is_list => quantity_column(survey, prices, &named, mapping, notices)?,
        None => None,
    };
    if let Some(column) = mapping.quantity {
        let count = prices.len();
        prices.retain_mut(|price| {
            price.price /= quantity(price, column, mapping);
            !price.price.is_nan()
        });
        if prices.len() < count {
            named = names::products(prices, table, mapping);
        }
    }

    if is_open {
        let candidates = variant_candidates(survey, prices, mapping);
        for _ in 0..MOST_ADDED {
            let Some(column) = best_variant(survey, prices, &named.products, &candidates) else {
                break;
            };
            named = named.with(prices, column, Addition::WherePricesDiffer, survey.layout);
            mapping.additions.push((column, Addition::WherePricesDiffer));
        }
        if let Some(column) = kind_column(survey, prices, &named.products, mapping) {
            named = named.with(prices, column, Addition::Always, survey.layout);
            mapping.additions.push((column, Addition::Always));
        }
    }
    // Whatever names the user has chosen, rows of different units are never averaged.
    for unit in survey.others().filter(|column| column.holds_units()).take(MOST_TRIED) {
        let parted = named.with(prices, unit.index, Addition::WhereCellsDiffer, survey.layout);
        if parted.names.len() > named.names.len() {
            mapping.additions.push((unit.index, Addition::WhereCellsDiffer));
            named = parted;
        }
    }
    Ok(named)
}

/// Returns whether `column` looks like a pivot table's, in which each value is written once and
/// applies to the rows below it.
pub fn is_pivoted(survey: &Survey, prices: &[PriceCell], column: usize) -> bool {
    let rows = || prices.iter().map(|price| price.cell.row);
    let is_sparse = 2 * rows().filter(|row| row.cell(column).is_empty()).count() >= prices.len();
    let is_dated = survey.layout == Layout::List && !survey.times.is_empty();
    if !is_sparse || !is_dated || !survey.columns[column].is_unique() {
        return false;
    }
    // No two rows may come to differ only in their price.
    let (filled, mut seen) = (filled_cells(&survey.table, column, &[Fill::Above]), HashSet::new());
    rows().all(|row| {
        let rest = survey.others().filter(|other| other.index != column);
        let cells: Vec<&str> = rest.map(|other| row.cell(other.index)).collect();
        seen.insert((filled[row.index], cells))
    })
}

/// Suggests where the rows without a `name` take theirs from.
fn fills(survey: &Survey, prices: &[PriceCell], name: usize) -> Vec<Fill> {
    if prices.iter().all(|price| !price.cell.row.cell(name).is_empty()) {
        return Vec::new();
    }
    let others = || survey.others().filter(|other| other.index != name);
    let fixes_name = |id: &&ColumnProfile| {
        let mut names = HashMap::new();
        let pairs = survey.body().map(|row| (row.cell(id.index), row.cell(name)));
        let mut pairs = pairs.filter(|(id, name)| !id.is_empty() && !name.is_empty());
        pairs.all(|(id, name)| *names.entry(id).or_insert(name) == name)
    };
    let ids = others().filter(|other| other.is_id()).take(MOST_TRIED).filter(fixes_name);
    let mut fills: Vec<Fill> = ids.map(|id| Fill::SameId(id.index)).collect();
    if !others().any(ColumnProfile::is_transactional) {
        let variant = others().find(|other| matches!(other.topic, Topic::Variant | Topic::Unit));
        fills.extend(variant.map(|variant| Fill::AboveVariant(variant.index)));
    }
    if is_pivoted(survey, prices, name) {
        fills.push(Fill::Above);
    }
    fills
}

/// Among sales, a row with no name is some product's, but nobody knows whose. This leaves such rows
/// out. In a catalogue, where no name repeats, they are products.
fn leave_out_nameless(
    survey: &Survey,
    prices: &mut Vec<PriceCell>,
    name: usize,
    mapping: &mut Mapping,
) {
    let names = filled_cells(&survey.table, name, &mapping.name_fills);
    let is_nameless = |price: &PriceCell| is_missing_name(names[price.cell.row.index]);
    if !prices.iter().any(is_nameless) {
        return;
    }
    let present = prices.iter().filter(|price| !is_nameless(price));
    let (named, different) = numbered(present.map(|price| names[price.cell.row.index]));
    if different < named.len() || (survey.is_history() && different > 0) {
        let nameless = prices.extract_if(.., |price| is_nameless(price));
        mapping.rows_left_out.extend(nameless.map(|price| (price.cell.row.index, RowUse::NoName)));
    }
}

/// Returns the id that repeats and best fixes the price, if no column is headed as a name.
fn id_column(survey: &Survey, prices: &[PriceCell]) -> Option<usize> {
    let name = survey.names.first().map(|&name| &survey.columns[name]);
    if name.is_some_and(|name| matches!(name.role, Role::Name(_))) {
        return None;
    }
    // Each empty cell is a group by itself.
    let by_column = |column| {
        let cells = prices.iter().map(|price| price.cell.row.cell(column)).enumerate();
        numbered(cells.map(|(place, cell)| (cell, if cell.is_empty() { place } else { 0 })))
    };
    let values = values(prices);
    let whole = spread(&vec![0; prices.len()], &values);
    let names = name.map(|name| by_column(name.index));
    let merit = |id: &ColumnProfile| {
        let ((groups, count), is_of_product) = (by_column(id.index), id.topic == Topic::ProductId);
        let left = spread(&groups, &values);
        let wins = match &names {
            None => is_of_product || left <= CONVINCING * whole,
            // Text that goes with the id is the better name, even if a few products have two.
            Some((names, name_count)) => {
                let (_, pairs) = numbered(names.iter().zip(&groups));
                is_of_product && (pairs > *name_count || *name_count >= 2 * count)
            }
        };
        (wins && count < prices.len()).then_some((!is_of_product, left, id.index))
    };
    let ids = survey.others().filter(|column| column.is_id()).take(MOST_TRIED);
    let best = ids.filter_map(merit).min_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));
    best.map(|(.., column)| column)
}

/// Returns the quantity in `column` beside a price, or NaN if there is none above 0.
fn quantity(price: &PriceCell, column: usize, mapping: &Mapping) -> f64 {
    let amount = price.cell.row.value(column).amount();
    match amount.and_then(|amount| amount.under(mapping.decimal)) {
        Some(quantity) if quantity > 0.0 && quantity.is_finite() => quantity,
        _ => f64::NAN,
    }
}

/// Returns the column of quantities, if the prices are line totals. They are if dividing by it
/// makes each product's price far steadier or, where nothing repeats, if they are headed as totals.
fn quantity_column(
    survey: &Survey,
    prices: &[PriceCell],
    named: &Named,
    mapping: &Mapping,
    notices: &mut Vec<Message>,
) -> Result<Option<usize>> {
    let is_count = |column: &&ColumnProfile| {
        (column.topic == Topic::Quantity || Words::of(column.header).any(&["sold count"]))
            && column.is_numeric()
    };
    let Some(column) = survey.others().find(is_count).map(|column| column.index) else {
        return Ok(None);
    };
    let counts: Vec<f64> = prices.iter().map(|price| quantity(price, column, mapping)).collect();
    let each: Vec<f64> = prices.iter().zip(&counts).map(|(all, count)| all.price / count).collect();
    let whole: Vec<f64> = each.iter().zip(&counts).map(|(each, count)| each * count).collect();
    let (divided, undivided) = (spread(&named.products, &each), spread(&named.products, &whole));
    let price = &survey.columns[survey.prices[0]];
    let words = Words::of(price.header);
    let is_per_unit = words.any(&["each unit rate per"]);
    let is_total = words.any(&["*total gesamt* 合計"]);
    let is_takings = price.role != Role::Price && !is_per_unit && words.any(&[LINE_TOTAL]);
    let is_even = |each: &f64| (each * 100.0 - (each * 100.0).round()).abs() < 1e-6;
    let are_even = each.iter().filter(|each| !each.is_nan()).all(is_even);
    let is_undecided = divided + undivided <= NO_SPREAD || counts.iter().all(|&n| n == counts[0]);

    let label = survey.table.label(column);
    let keep_whole = |message: Message| {
        message.offer("takes each for the price of one unit", |change| {
            change.quantity_column = Some("none".to_owned());
        })
    };
    if (!is_undecided && divided < CONVINCING * undivided)
        || (is_undecided && (is_total || (is_takings && are_even)))
    {
        let notice = format!("the prices are in proportion to {label}, so each was divided by it");
        notices.push(keep_whole(Message::new(notice)));
        return Ok(Some(column));
    }
    // Amounts of an unknown kind may well be totals if they all divide into whole cents, and that
    // is unlikely to be chance. Any round price divides by 2, 5 and 10.
    let odd_part = |count: f64| {
        [10.0, 5.0, 2.0]
            .into_iter()
            .map(|by| count / by)
            .find(|part| part.fract() == 0.0)
            .unwrap_or(count)
    };
    let odds: f64 =
        counts.iter().filter(|&&count| count >= 1.0).map(|&count| odd_part(count)).product();
    let is_unknown = price.role != Role::Price && !is_per_unit;
    let may_be_total = if is_undecided {
        is_takings || (is_unknown && are_even && odds >= TELLING_ODDS)
    } else {
        (is_total || is_takings) && divided < undivided
    };
    if !may_be_total {
        return Ok(None);
    }
    let text =
        format!("the amounts in {} may be for all of {label}", survey.table.label(price.index));
    let question = Message::new(text).offer("divides each by its quantity", |change| {
        change.quantity_column = Some(survey.table.name(column));
    });
    Err(keep_whole(question).into_question())
}

/// Returns the columns that could tell apart products with the same name. In a catalogue any text
/// may do that, but in a history only a variant does.
fn variant_candidates(survey: &Survey, prices: &[PriceCell], mapping: &Mapping) -> Vec<usize> {
    let rows = prices.iter().map(|price| price.cell.row);
    let lacks_name = |row: &GridRow| mapping.name.is_some_and(|name| row.cell(name).is_empty());
    let unnamed: Vec<GridRow> = rows.filter(lacks_name).collect();
    let is_history = survey.is_history();
    let may_tell_apart = |column: &&ColumnProfile| match column.topic {
        _ if mapping.name == Some(column.index) => false,
        // A column that is empty wherever the name is describes the product, and not its variants.
        _ if !unnamed.is_empty() && unnamed.iter().all(|row| row.cell(column.index).is_empty()) => {
            false
        }
        Topic::Variant | Topic::ProductId => true,
        Topic::Unit => !column.has_fractions(),
        Topic::None => !is_history && column.is_text() && !column.holds_currencies(),
        _ => survey.layout != Layout::List && column.is_text(),
    };
    survey.others().filter(may_tell_apart).take(MOST_TRIED).map(|column| column.index).collect()
}

/// Returns the candidate that best explains why the prices of one product differ, if any does.
fn best_variant(
    survey: &Survey,
    prices: &[PriceCell],
    products: &[usize],
    candidates: &[usize],
) -> Option<usize> {
    // Where each row is a series, two rows are two products whatever their prices are.
    let values = match survey.layout {
        Layout::List => values(prices),
        _ => prices.iter().map(|price| (price.cell.row.index + 1) as f64).collect(),
    };
    let now = spread(products, &values);
    if now <= NO_SPREAD {
        return None;
    }
    let left_by = |&column: &usize| {
        let cells = prices.iter().map(|price| price.cell.row.cell(column));
        let left = spread(&numbered(products.iter().zip(cells)).0, &values);
        let is_variant = matches!(survey.columns[column].topic, Topic::Variant | Topic::Unit);
        (if is_variant { left } else { left + TIE_BREAK }, column)
    };
    let (left, column) = candidates.iter().map(left_by).min_by(|a, b| a.0.total_cmp(&b.0))?;
    (left < WORTH_ADDING * now).then_some(column)
}

/// In a list of series, returns the text that tells apart the prices of one name on one date. Such
/// a list has no quantities, and each of its kinds comes again on other dates.
fn kind_column(
    survey: &Survey,
    prices: &[PriceCell],
    products: &[usize],
    mapping: &Mapping,
) -> Option<usize> {
    let has_counts = survey.others().any(|column| column.topic == Topic::Quantity);
    if survey.layout != Layout::List || !survey.has_weeks || has_counts {
        return None;
    }
    let (time, values) = (*survey.times.first()?, values(prices));
    let left_by = |kind: usize| {
        let cells = prices.iter().map(|price| [time, kind].map(|at| price.cell.row.cell(at)));
        // Rows without names count as one product here.
        let is_named = mapping.name_columns().next().is_some();
        let products = products.iter().map(|&product| if is_named { product } else { 0 });
        spread(&numbered(products.zip(cells)).0, &values)
    };
    let now = left_by(time);
    let is_kind = |column: &&ColumnProfile| {
        column.topic == Topic::None
            && column.is_text()
            && 2 * column.variety() <= column.cells.len()
            && mapping.name_columns().all(|used| used != column.index)
    };
    let kinds = survey.others().filter(is_kind).take(MOST_TRIED);
    let lefts = kinds.map(|column| (left_by(column.index), column.index));
    let (left, column) = lefts.min_by(|a, b| a.0.total_cmp(&b.0))?;
    (now > NO_SPREAD && left < CONVINCING * now).then_some(column)
}
