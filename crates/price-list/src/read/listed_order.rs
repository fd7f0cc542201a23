//! Finds the order in which a file lists the labels of its weeks.
//!
//! That is not always the order in which they first appear. If a list gives one product's weeks
//! after another's, and the first product lacks a week, that week first appears after all the rest.

use std::collections::{BTreeSet, HashMap};

use super::prices::PriceCell;
use super::weeks::When;
use crate::Dates;

/// Returns each different label once. A label comes after those that some product has before it,
/// and otherwise in the order of the rows, or of the columns if the labels are in the header. If
/// the products disagree, only the rows or the columns count.
///
/// `whens` has the label of each of the `prices`, and `products` has the number of its product.
pub fn listed_order<'g>(
    prices: &[PriceCell],
    whens: &[When<'g>],
    products: &[usize],
    dates: Dates,
) -> Vec<When<'g>> {
    let mut in_file: Vec<usize> = (0..prices.len()).collect();
    in_file.sort_by_key(|&index| {
        let cell = prices[index].cell;
        if dates.column.is_some() { cell.row.index } else { cell.column }
    });

    // The labels are numbered as they first appear.
    let (mut labels, mut numbers) = (Vec::new(), HashMap::new());
    let (mut earlier, mut latest) = (Vec::<BTreeSet<usize>>::new(), HashMap::new());
    for index in in_file {
        let number = *numbers.entry(whens[index]).or_insert_with(|| {
            labels.push(whens[index]);
            earlier.push(BTreeSet::new());
            labels.len() - 1
        });
        earlier[number].extend(latest.insert(products[index], number));
    }

    // Each label is placed once its earlier labels have been. Where the products disagree, the
    // search meets a label that it has already begun with, and passes over it.
    let (mut order, mut is_begun) = (Vec::new(), vec![false; labels.len()]);
    let mut to_place: Vec<(usize, bool)> = (0..labels.len()).rev().map(|at| (at, false)).collect();
    while let Some((number, is_ready)) = to_place.pop() {
        if is_ready {
            order.push(number);
        } else if !std::mem::replace(&mut is_begun[number], true) {
            to_place.push((number, true));
            to_place.extend(earlier[number].iter().rev().map(|&before| (before, false)));
        }
    }
    let mut places = vec![0; labels.len()];
    order.iter().enumerate().for_each(|(place, &number)| places[number] = place);
    let is_kept =
        |number: usize| earlier[number].iter().all(|&other| places[other] <= places[number]);
    if (0..labels.len()).all(is_kept) {
        order.into_iter().map(|number| labels[number]).collect()
    } else {
        labels
    }
}
