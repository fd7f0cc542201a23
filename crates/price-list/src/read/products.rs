//! Combines the prices of each product into a single price for each week.

use std::collections::BTreeMap;

use zoview_base::limits;
use zoview_base::moments::Moments;
use zoview_text::{Label, counted, significant};

use super::ledger::Ledger;
use super::names::Named;
use super::prices::PriceCell;
use crate::message::quoted;
use crate::{Message, PricedProduct, Products, Result, RowUse};

/// How many products are used unless the user says otherwise.
const DEFAULT_PRODUCTS: usize = 10;
/// The notice about averaging gives the prices if the highest is this many times the lowest.
const FAR_APART: f64 = 1.2;

/// One product's prices, in each week that has any.
struct Series<'a> {
    name: &'a Label,
    weeks: BTreeMap<usize, Vec<f64>>,
}

/// Returns a list for each of `week_count` weeks. All the lists have the same products.
pub fn by_week(
    prices: &[PriceCell],
    named: &Named,
    week_count: usize,
    ledger: &mut Ledger,
    notices: &mut Vec<Message>,
) -> Result<Vec<Vec<PricedProduct>>> {
    let mut products = named.products.clone();
    if named.names.iter().all(Label::is_empty) {
        // Without names, a product is known by its place in its week.
        let mut counts = vec![0; week_count];
        for (product, price) in products.iter_mut().zip(prices) {
            *product = counts[price.week];
            counts[price.week] += 1;
        }
    }
    let listed = products.iter().max().map_or(0, |last| last + 1);
    let count = match ledger.mapping.products {
        Some(wanted) => wanted.of(listed)?,
        None => listed.min(DEFAULT_PRODUCTS),
    };
    let empty = |name| Series { name, weeks: BTreeMap::new() };
    let mut all: Vec<Series> = named.names[..count].iter().map(empty).collect();
    for (price, product) in prices.iter().zip(products) {
        if let Some(series) = all.get_mut(product) {
            series.weeks.entry(price.week).or_default().push(price.price);
            ledger.mark_used(price.cell);
        } else {
            ledger.leave_out(price.cell.row, RowUse::LaterProduct);
        }
    }

    notices.extend(notice_of_averages(&all));
    let missing: usize = all.iter().map(|series| week_count - series.weeks.len()).sum();
    if missing > 0 {
        notices.push(Message::new(format!(
            "a product had no price in a week {}, and kept its price from the week before, \
             or else after",
            counted(missing, "time")
        )));
    }
    if count < listed {
        let text = format!("using the first {count} of {}", counted(listed, "product"));
        let can_use_more = (count as u64) < limits::PRODUCTS;
        let notice = Message::new(text);
        notices.push(if can_use_more { Products::offer_most(notice, listed) } else { notice });
    }
    let in_week = |Series { name, weeks }: &Series, week| {
        let (_, prices) = weeks.range(..=week).next_back().or(weeks.first_key_value())?;
        // A running mean gives exactly the price if all the prices are the same.
        let mean = Moments::from_iter(prices.iter().copied()).mean();
        Some(mean.try_into().map(|price| PricedProduct { name: (*name).clone(), price }))
    };
    let list = |week| all.iter().filter_map(|series| in_week(series, week)).collect();
    (0..week_count).map(list).collect::<Result<_, _>>().map_err(Message::from)
}

/// Says how many products had their prices averaged, and names the one whose prices differ most.
fn notice_of_averages(all: &[Series]) -> Option<Message> {
    let (mut count, mut ranges) = (0, Vec::new());
    for Series { name, weeks } in all {
        let before = ranges.len();
        for prices in weeks.values().filter(|prices| prices.len() > 1) {
            let low = prices.iter().copied().fold(f64::INFINITY, f64::min);
            ranges.push((name, low, prices.iter().copied().fold(0.0, f64::max)));
        }
        count += usize::from(ranges.len() > before);
    }
    let (name, low, high) =
        ranges.into_iter().min_by(|a, b| (a.1 / a.2).total_cmp(&(b.1 / b.2)))?;
    let (name, from, to) = (quoted(name), significant(low, 6), significant(high, 6));
    let example = if high < FAR_APART * low {
        format!("such as {name}")
    } else {
        format!("though those of {name} run from {from} to {to}; more name columns would part them")
    };
    let count = counted(count, "repeated name");
    Some(Message::new(format!("averaged the prices of {count}, {example}")))
}
