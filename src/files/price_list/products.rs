//! From the rows of each product to its one price in each week.

use super::choices::Products;
use super::grid::quoted;
use super::identity::Identified;
use super::weeks::Weeks;
use crate::error::Error;
use crate::moments::Moments;
use crate::problems::pricing::Product;
use crate::text::{counted, significant};

/// How many products are used unless the user says otherwise.
const DEFAULT_PRODUCTS: usize = 10;
/// Averaging prices whose highest is this many times their lowest gets a louder notice.
const FAR_APART: f64 = 1.2;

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
    let is_nameless = found.names.iter().all(|name| name.is_empty());
    for (index, (sale, &product)) in found.sales.iter().zip(&found.products).enumerate() {
        let Some(week) = weeks.map_or(Some(0), |weeks| weeks.of_sales[index]) else { continue };
        // Without names, a product is its place in its week.
        let product = if is_nameless { sales_in_week[week] } else { product };
        sales_in_week[week] += 1;
        sold.push((week, product, sale.price));
    }
    let listed = sold.iter().map(|sale| sale.1 + 1).max().unwrap_or(0);
    let count = wanted.map_or(Ok(DEFAULT_PRODUCTS.min(listed)), |wanted| wanted.of(listed))?;
    let mut table = vec![vec![Vec::new(); count]; week_count];
    for (week, product, price) in sold.into_iter().filter(|sale| sale.1 < count) {
        table[week][product].push(price);
    }
    notices.extend(averaged(&table, found));

    let mut missing = 0;
    let mut price = |week: usize, product: usize| {
        missing += usize::from(table[week][product].is_empty());
        let mut weeks = (0..=week).rev().chain(week..week_count);
        let nearest = weeks.find(|&week| !table[week][product].is_empty())?;
        // A running mean, so that repeats of one price give exactly that price.
        let mean = Moments::from_iter(table[nearest][product].iter().copied()).mean();
        Some(mean.try_into().map(|price| Product::new(found.names[product].clone(), price)))
    };
    let lists = (0..week_count)
        .map(|week| (0..count).filter_map(|product| price(week, product)).collect())
        .collect();
    if missing > 0 {
        notices.push(format!("a product had no price in a week {}, and kept its price from the week before, or else after", counted(missing, "time")));
    }
    if count < listed {
        let all = counted(listed, "product");
        notices.push(format!(
            "using the first {count} of {all}; --products N or --products all changes that"
        ));
    }
    lists
}

/// What was averaged, and how far apart the prices were.
fn averaged(table: &[Vec<Vec<f64>>], found: &Identified) -> Option<String> {
    let widest = |product: usize| {
        let repeated = table.iter().map(|week| &week[product]).filter(|prices| prices.len() > 1);
        let ends = |prices: &Vec<f64>| {
            [f64::min, f64::max].map(|end| prices.iter().copied().fold(prices[0], end))
        };
        repeated
            .map(ends)
            .map(|[low, high]| (high / low, product, [low, high]))
            .max_by(|a, b| a.0.total_cmp(&b.0))
    };
    let repeated = Vec::from_iter((0..table[0].len()).filter_map(widest));
    let &(ratio, product, ends) = repeated.iter().rev().max_by(|a, b| a.0.total_cmp(&b.0))?;
    let (count, name) = (counted(repeated.len(), "repeated name"), quoted(&found.names[product]));
    let [low, high] = ends.map(|price| significant(price, 6));
    let how = match (ratio < FAR_APART, table.len()) {
        (true, 1) => format!("such as {name}; --name-column none keeps every row"),
        (true, _) => format!("such as {name}, within each week"),
        _ => format!(
            "though those of {name} run from {low} to {high}; to part them, list more columns as in --name-column A,B, pick rows with --where, or keep every row with --name-column none"
        ),
    };
    Some(format!("averaged the prices of {count}, {how}"))
}
