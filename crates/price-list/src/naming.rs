//! Finds the product name of each row, including a row that leaves its name to a row above.

use std::collections::{HashMap, HashSet};

use zoview_text::Label;

use super::{Cell, ColumnProfile, GridRow, Layout, PriceTable, Sale, Topic};

/// How many id columns are tried for missing names. Each costs a pass over the table.
const MOST_IDS: usize = 4;

/// Returns the row that `row` takes its value from: the last of `heads` that is at or above `row`
/// in the file, or `row` itself if there is none. `heads` must be in the file's order.
pub fn head_of<'g>(row: GridRow<'g>, heads: &[GridRow<'g>]) -> GridRow<'g> {
    *heads[..heads.partition_point(|head| head.line <= row.line)].last().unwrap_or(&row)
}

/// Returns the rows that have a value in column `at`, if that column looks like a pivot table's, in
/// which each value is written once and applies to the rows below it. Otherwise it returns no rows.
pub fn pivot_heads<'g>(sales: &[Sale<'g>], table: &PriceTable<'g>, at: usize) -> Vec<GridRow<'g>> {
    let mut rows = sales.iter().map(|sale| sale.cell.row);
    let is_sparse = 2 * rows.clone().filter(|row| row.cell(at).is_empty()).count() >= sales.len();
    let is_dated = table.layout == Layout::List && !table.times.is_empty();
    let may_be = is_sparse && is_dated && table.columns[at].is_unique();
    let heads = Vec::from_iter(table.body().filter(|row| may_be && !row.cell(at).is_empty()));
    let (mut seen, rest) = (HashSet::new(), || table.others().filter(|column| column.index != at));
    let key = |row: GridRow<'g>| {
        let other_cells: Vec<_> = rest().map(|column| row.cell(column.index)).collect();
        (head_of(row, &heads).line, other_cells)
    };
    if may_be && rows.all(|row| seen.insert(key(row))) { heads } else { Vec::new() }
}

/// Names each sale from `column`. A variant with no name takes that of another row with its id or
/// else, as in a pivot table, the last one above it. The row that has the name may have no price.
pub fn set_names(sales: &mut [Sale], table: &PriceTable, column: usize) {
    let has_gaps = sales.iter().any(|sale| sale.cell.row.cell(column).is_empty());
    let named = Vec::from_iter(table.body().filter(|row| has_gaps && !row.cell(column).is_empty()));
    let others = || table.others().filter(|other| other.index != column);
    let names_by = |id: usize| {
        let pairs = named.iter().map(|row| (row.cell(id), row.cell(column)));
        let mut pairs = pairs.filter(|(id, _)| !id.is_empty());
        let names: HashMap<&str, &str> = pairs.clone().collect();
        pairs.all(|(id, name)| names[id] == name).then_some((id, names))
    };
    let ids = others().filter(|other| other.is_id()).take(MOST_IDS);
    let ids = Vec::from_iter(ids.filter_map(|id| names_by(id.index)));
    let is_catalogue = !others().any(ColumnProfile::is_transactional);
    let variant = others().find(|other| is_catalogue && other.topic == Topic::Variant);
    let pivot = pivot_heads(sales, table, column);
    for Sale { cell: Cell { row, .. }, name, .. } in sales {
        let by_id = ids.iter().find_map(|(id, names)| names.get(row.cell(*id)).copied());
        let is_variant = variant.is_some_and(|column| !row.cell(column.index).is_empty());
        let head = head_of(*row, if is_variant { &named } else { &pivot });
        *name = Label::new(by_id.unwrap_or(head.cell(column)));
    }
}

/// Names each sale by its column's header, with the one above it or its place if that is not
/// enough.
pub fn set_headers(sales: &mut [Sale], table: &PriceTable) {
    sales.sort_by_key(|sale| sale.cell.column);
    for sales in sales.chunk_by_mut(|a, b| a.cell.column == b.cell.column) {
        let column = &table.columns[sales[0].cell.column];
        let twins = table.columns.iter().filter(|other| other.header == column.header).count();
        let is_clear = twins == 1 && !column.header.is_empty();
        let name = match table.upper_header(column.index) {
            _ if is_clear => Label::new(column.header),
            Some(upper) => Label::new(&format!("{upper} ({})", column.header)),
            None => Label::new(&column.label()),
        };
        sales.iter_mut().for_each(|sale| sale.name = name.clone());
    }
}

/// Adds a cell to the name: `Tea` becomes `Tea (large)`, and that `Tea (large, iced)`.
pub fn add_to_name(Sale { cell, name, .. }: &mut Sale, column: usize) {
    *name = match (cell.row.cell(column), name.strip_suffix(')')) {
        ("", _) => return,
        (cell, _) if name.is_empty() => Label::new(cell),
        (cell, Some(open)) => Label::new(&format!("{open}, {cell})")),
        (cell, None) => Label::new(&format!("{name} ({cell})")),
    };
}
