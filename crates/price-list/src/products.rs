//! Combines the rows of each product into a single price for each week.

use std::collections::BTreeMap;

use zoview_base::limits;
use zoview_base::moments::Moments;
use zoview_text::{Label, counted, significant};

use super::choices::Products;
use super::identity::Identified;
use super::weeks::Weeks;
use super::{Notices, PricedProduct, Result, quoted};

/// How many products are used unless the user says otherwise.
const DEFAULT_PRODUCTS: usize = 10;
/// Averaging prices whose highest is this many times their lowest gets a louder notice.
const FAR_APART: f64 = 1.2;

/// A product's name, and its prices in each week that has any.
type Series<'a> = (&'a Label, BTreeMap<usize, Vec<f64>>);

/// A list for each week, all of the same products. Without `weeks` there is one.
pub fn by_week(
    found: &Identified,
    weeks: Option<&Weeks>,
    wanted: Option<Products>,
    notices: &mut Notices,
) -> Result<Vec<Vec<PricedProduct>>> {
    let week_count = weeks.map_or(1, |weeks| weeks.names.len());
    let is_nameless = found.sales.iter().all(|sale| sale.name.is_empty());
    let (mut sales_in_week, mut series) = (vec![0; week_count], BTreeMap::<usize, Series>::new());
    let (mut listed, most) = (0, wanted.map_or(DEFAULT_PRODUCTS, |_| limits::PRODUCTS as usize));
    for (index, (sale, &product)) in found.sales.iter().zip(&found.products).enumerate() {
        let Some(week) = weeks.map_or(Some(0), |weeks| weeks.of_sales[index]) else { continue };
        // Without names, a product is its place in its week.
        let product = if is_nameless { sales_in_week[week] } else { product };
        sales_in_week[week] += 1;
        listed = listed.max(product + 1);
        if product < most {
            let (_, weeks) = series.entry(product).or_insert((&sale.name, BTreeMap::new()));
            weeks.entry(week).or_default().push(sale.price);
        }
    }
    let count = wanted.map_or(Ok(most.min(listed)), |wanted| wanted.of(listed))?;
    let series = Vec::from_iter(series.into_values().take(count));
    notices.extend(averaged(&series, weeks.is_some()));
    let missing: usize = series.iter().map(|(_, weeks)| week_count - weeks.len()).sum();
    let (times, all) = (counted(missing, "time"), counted(listed, "product"));
    notices.extend((missing > 0).then(|| format!("a product had no price in a week {times}, and kept its price from the week before, or else after")));
    let advice = "--products N or --products all changes that";
    notices.extend((count < listed).then(|| format!("using the first {count} of {all}; {advice}")));
    let product = |(name, weeks): &Series, week| {
        let (_, prices) = weeks.range(..=week).next_back().or(weeks.first_key_value())?;
        // A running mean, so that repeats of one price give exactly that price.
        let mean = Moments::from_iter(prices.iter().copied()).mean();
        Some(mean.try_into().map(|price| PricedProduct { name: (*name).clone(), price }))
    };
    (0..week_count)
        .map(|week| series.iter().filter_map(|one_series| product(one_series, week)).collect())
        .collect()
}

/// What was averaged, and how far apart the prices were.
fn averaged(series: &[Series], has_weeks: bool) -> Option<String> {
    let end =
        |prices: &[f64], pick: fn(f64, f64) -> f64| prices.iter().copied().fold(prices[0], pick);
    let all =
        series.iter().flat_map(|(name, weeks)| weeks.values().map(move |prices| (name, prices)));
    let repeated = all.filter(|(_, prices)| prices.len() > 1);
    let has_repeats = |(_, weeks): &&Series| weeks.values().any(|prices| prices.len() > 1);
    let count = series.iter().filter(has_repeats).count();
    let ends = repeated.map(|(name, prices)| (name, end(prices, f64::min), end(prices, f64::max)));
    let (name, low, high) = ends.min_by(|a, b| (a.1 / a.2).total_cmp(&(b.1 / b.2)))?;
    let (name, from, to) = (quoted(name), significant(low, 6), significant(high, 6));
    let advice = "to part them, pass --name-column A,B with more columns, or --where";
    let how = match high < FAR_APART * low {
        true if has_weeks => format!("such as {name}, within each week"),
        true => format!("such as {name}; --name-column none keeps every row"),
        false => format!("though those of {name} run from {from} to {to}; {advice}"),
    };
    Some(format!("averaged the prices of {}, {how}", counted(count, "repeated name")))
}
