//! From the rows of each product to its one price in each week.

use std::cmp::Ordering;

use super::choices::Products;
use super::grid::quoted;
use super::identity::Identified;
use super::weeks::Weeks;
use crate::error::Error;
use crate::problems::pricing::Product;
use crate::text::{counted, significant};

/// How many products are used unless the user says otherwise.
const DEFAULT_PRODUCTS: usize = 10;
/// Averaging prices whose highest is this many times their lowest gets a louder notice.
const FAR_APART: f64 = 1.2;

#[derive(Clone, Copy, Default)]
struct PriceStats {
    mean: f64,
    count: f64,
    low: f64,
    high: f64,
}

impl PriceStats {
    /// A running mean, so that repeats of one price give exactly that price.
    fn add(&mut self, price: f64) {
        self.low = if self.count == 0.0 { price } else { self.low.min(price) };
        self.high = self.high.max(price);
        self.count += 1.0;
        self.mean += (price - self.mean) / self.count;
    }

    fn by_spread(&self, other: &Self) -> Ordering {
        (self.high / self.low).total_cmp(&(other.high / other.low))
    }
}

/// A list for each week, all of the same products. Without `weeks` there is one.
pub fn by_week(
    found: &Identified,
    weeks: Option<&Weeks>,
    wanted: Option<Products>,
    notices: &mut Vec<String>,
) -> Result<Vec<Vec<Product>>, Error> {
    let mut sold: Vec<(usize, usize, f64)> = Vec::with_capacity(found.sales.len());
    let week_count = weeks.map_or(1, |weeks| weeks.names.len());
    let mut sales_in_week = vec![0; week_count];
    for (index, (sale, &product)) in found.sales.iter().zip(&found.products).enumerate() {
        let Some(week) = weeks.map_or(Some(0), |weeks| weeks.of_sales[index]) else { continue };
        // Without names, a product is its place in its week.
        let product = if found.columns.is_empty() { sales_in_week[week] } else { product };
        sales_in_week[week] += 1;
        sold.push((week, product, sale.price));
    }
    let listed = sold.iter().map(|sale| sale.1 + 1).max().unwrap_or(0);
    let count = wanted.map_or(Ok(DEFAULT_PRODUCTS.min(listed)), |wanted| wanted.of(listed))?;
    let mut table = vec![vec![PriceStats::default(); count]; week_count];
    for (week, product, price) in sold.into_iter().filter(|sale| sale.1 < count) {
        table[week][product].add(price);
    }
    notices.extend(averaged(&table, found));

    let mut missing = 0;
    let mut price = |week: usize, product: usize| {
        missing += usize::from(table[week][product].count == 0.0);
        let earlier_then_later = (0..=week).rev().chain(week..week_count);
        let nearest =
            earlier_then_later.map(|week| table[week][product]).find(|it| it.count > 0.0)?;
        Some(nearest.mean.try_into().map(|price| Product::new(found.names[product].clone(), price)))
    };
    let lists = (0..week_count)
        .map(|week| (0..count).filter_map(|product| price(week, product)).collect())
        .collect();
    if missing > 0 {
        notices.push(format!("a product had no row in a week {}, and kept its price from the week before, or else after", counted(missing, "time")));
    }
    if count < listed {
        notices.push(format!(
            "using the first {count} of {}; --products N or --products all changes that",
            counted(listed, "product")
        ));
    }
    lists
}

/// What was averaged, and how far apart the prices were.
fn averaged(table: &[Vec<PriceStats>], found: &Identified) -> Option<String> {
    let widest = |product: usize| {
        let repeated = table.iter().map(|week| week[product]).filter(|prices| prices.count > 1.0);
        Some((product, repeated.max_by(PriceStats::by_spread)?))
    };
    let repeated: Vec<(usize, PriceStats)> = (0..table[0].len()).filter_map(widest).collect();
    let &(product, PriceStats { low, high, .. }) =
        repeated.iter().rev().max_by(|a, b| a.1.by_spread(&b.1))?;
    let (count, name) = (counted(repeated.len(), "repeated name"), quoted(&found.names[product]));
    Some(if high < FAR_APART * low {
        format!(
            "averaged the prices of {count}, such as {name}; --name-column none keeps every row"
        )
    } else {
        format!(
            "averaged the prices of {count}, though those of {name} run from {} to {}; to part them, list more columns as in --name-column A,B, pick rows with --where, or keep every row with --name-column none",
            significant(low, 6),
            significant(high, 6)
        )
    })
}
