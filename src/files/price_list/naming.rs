//! What each row is called.

use std::collections::HashMap;

use super::{Cell, ColumnProfile, PriceTable, Sale, Topic};
use crate::text::Label;

/// How many id columns are tried for missing names. Each costs a pass over the table.
const MOST_IDS: usize = 4;

/// Names each sale from `column`. A variant with no name takes that of another row with its id or
/// else, in a catalogue, the last one above it. The row that has the name may have no price.
pub fn set_names(sales: &mut [Sale], table: &PriceTable, column: usize) {
    let has_gaps = sales.iter().any(|sale| sale.cell.row.cell(column).is_empty());
    let named = Vec::from_iter(table.body().filter(|it| has_gaps && !it.cell(column).is_empty()));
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
    for Sale { cell: Cell { row, .. }, name, .. } in sales {
        let by_id = ids.iter().find_map(|(id, names)| names.get(row.cell(*id)).copied());
        let above = named[..named.partition_point(|other| other.line < row.line)].last();
        let above = above.filter(|_| variant.is_some_and(|it| !row.cell(it.index).is_empty()));
        let own = Some(row.cell(column)).filter(|own| !own.is_empty());
        *name = Label::new(own.or(by_id).or(above.map(|row| row.cell(column))).unwrap_or(""));
    }
}

/// Names each sale by its column's header, with the one above it or its place if that is not enough.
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
