//! Names each price, and so groups the prices into products.

use std::collections::HashMap;
use std::hash::Hash;

use zoview_text::Label;

use super::prices::PriceCell;
use crate::source::grid::GridRow;
use crate::{Addition, Fill, Layout, Mapping, Table};

/// Prices that differ by less than this share differ only by rounding error.
const SAME_PRICE: f64 = 1e-6;

/// The product of this many keys is remembered, so that a key which repeats is named only once.
const MOST_REMEMBERED: usize = 10_000;

/// The products, numbered in order of first appearance. Prices with the same name belong to one
/// product, and a price without a name is a product by itself.
pub struct Named {
    pub names: Vec<Label>,
    /// The product of each price.
    pub products: Vec<usize>,
}

impl Named {
    /// Groups the prices by their `keys`. `name` gives the name for a key.
    pub fn by<Key: Copy + Eq + Hash>(
        keys: impl Iterator<Item = Key>,
        name: impl Fn(Key) -> Label,
    ) -> Self {
        let (mut by_key, mut names) = (HashMap::new(), Vec::new());
        let mut by_name = HashMap::with_capacity(keys.size_hint().0);
        let product = |key| {
            if let Some(&product) = by_key.get(&key) {
                return product;
            }
            let (name, mut product) = (name(key), names.len());
            if !name.is_empty() {
                product = *by_name.entry(name.clone()).or_insert(product);
                if by_key.len() < MOST_REMEMBERED {
                    by_key.insert(key, product);
                }
            }
            if product == names.len() {
                names.push(name);
            }
            product
        };
        let products = keys.map(product).collect();
        Self { names, products }
    }

    /// Returns, for each product, whether any two of its prices fail the test `agree`. The test is
    /// given the places of two prices.
    fn varies(&self, agree: impl Fn(usize, usize) -> bool) -> Vec<bool> {
        let (mut firsts, mut varies) =
            (vec![None; self.names.len()], vec![false; self.names.len()]);
        for (index, &product) in self.products.iter().enumerate() {
            varies[product] |= !agree(*firsts[product].get_or_insert(index), index);
        }
        varies
    }

    /// Adds the cells of `column` to the names: `Tea` becomes `Tea (large)`, and that becomes
    /// `Tea (large, iced)`.
    pub fn with(
        &self,
        prices: &[PriceCell],
        column: usize,
        when: Addition,
        layout: Layout,
    ) -> Self {
        let cell = |index: usize| prices[index].cell.row.cell(column);
        let is_extended = self.varies(|a, b| match when {
            Addition::Always => false,
            Addition::WhereCellsDiffer => cell(a).eq_ignore_ascii_case(cell(b)),
            Addition::WherePricesDiffer if layout == Layout::List => {
                (prices[a].price - prices[b].price).abs() <= SAME_PRICE * prices[a].price
            }
            // Where each row is a series, two rows are two products whatever their prices are.
            Addition::WherePricesDiffer => prices[a].cell.row.index == prices[b].cell.row.index,
        });
        let keys = self.products.iter().enumerate().map(|(index, &product)| {
            (product, if is_extended[product] { cell(index) } else { "" })
        });
        Self::by(keys, |(product, cell)| {
            let name = &self.names[product];
            match name.strip_suffix(')') {
                _ if cell.is_empty() => name.clone(),
                _ if name.is_empty() => Label::new(cell),
                Some(open) => Label::new(&format!("{open}, {cell})")),
                None => Label::new(&format!("{name} ({cell})")),
            }
        })
    }
}

/// Groups the `prices` into products, as the mapping says.
pub fn products(prices: &[PriceCell], table: &Table, mapping: &Mapping) -> Named {
    let rows = || prices.iter().map(|price| price.cell.row);
    let mut named = match (mapping.layout, mapping.name) {
        (Layout::ProductsAcross, _) => {
            Named::by(prices.iter().map(|price| price.cell.column), |at| header_name(table, at))
        }
        (_, Some(column)) => {
            let names = filled_cells(table, column, &mapping.name_fills);
            Named::by(rows().map(|row| names[row.index]), Label::new)
        }
        (Layout::WeeksAcross, None) => {
            Named::by(rows().map(|row| row.line), |line| Label::new(&format!("line {line}")))
        }
        (Layout::List, None) => Named::by(rows().map(|_| ""), Label::new),
    };
    for &(column, when) in &mapping.additions {
        named = named.with(prices, column, when, mapping.layout);
    }
    named
}

/// Returns the cell in `column` for each row of the grid, with the empty cells filled by `fills`.
/// The row that a cell is taken from need not have a price.
pub fn filled_cells<'g>(table: &Table<'g>, column: usize, fills: &[Fill]) -> Vec<&'g str> {
    let by_id = |fill: &Fill| -> HashMap<&str, &str> {
        let &Fill::SameId(id) = fill else { return HashMap::new() };
        let pairs = table.body().map(|row| (row.cell(id), row.cell(column)));
        pairs.filter(|(id, cell)| !id.is_empty() && !cell.is_empty()).collect()
    };
    let by_ids: Vec<_> = fills.iter().map(by_id).collect();
    let filling = |row: GridRow, above: &'g str| {
        fills.iter().zip(&by_ids).find_map(|(&fill, by_id)| match fill {
            Fill::SameId(id) => by_id.get(row.cell(id)).copied(),
            Fill::AboveVariant(variant) if row.cell(variant).is_empty() => None,
            Fill::AboveVariant(_) | Fill::Above => Some(above),
        })
    };
    let (mut cells, mut above) = (vec![""; table.grid.rows().len()], "");
    for row in table.body() {
        cells[row.index] = match row.cell(column) {
            "" => filling(row, above).unwrap_or_default(),
            cell => {
                above = cell;
                cell
            }
        };
    }
    cells
}

/// Names the product of a column by its header. If that is empty or not unique, the header above it
/// is added, or else the column's number.
fn header_name(table: &Table, column: usize) -> Label {
    let header = table.header(column);
    let twins = (0..table.width).filter(|&other| table.header(other) == header).count();
    if twins == 1 && !header.is_empty() {
        return Label::new(header);
    }
    // An upper header may span the columns after it. A lone cell above the header is a title.
    let above = table.header.and_then(|row| table.grid.rows_from(row.index.checked_sub(1)?).next());
    if let Some(above) = above
        && above.filled().count() > 1
        && let Some(upper) = (1..=column).rev().map(|at| above.cell(at)).find(|at| !at.is_empty())
    {
        return Label::new(&format!("{upper} ({header})"));
    }
    Label::new(&table.label(column))
}
