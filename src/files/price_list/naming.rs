//! What each row is called.

use std::collections::HashMap;

use super::column::ColumnProfile;
use super::grid::GridRow;
use super::prices::Sale;
use super::table::PriceTable;
use super::words::Topic;
use crate::text::Label;

/// How many id columns are tried for missing names. Each costs a pass over the table.
const MOST_IDS: usize = 4;

/// Names each sale from `column`. A variant with no name takes that of another row with its id or
/// else, in a catalogue, the last one above it. The row that has the name may have no price.
pub fn set_names<'g>(sales: &mut [Sale<'g>], table: &PriceTable<'g>, column: usize) {
    let mut names: Vec<&str> = sales.iter().map(|sale| sale.cell.row.cell(column)).collect();
    let named = || table.body().filter(|row| !row.cell(column).is_empty());
    let others = || table.others().filter(|other| other.index != column);
    for id in others().filter(|other| matches!(other.topic, Topic::Id { .. })).take(MOST_IDS) {
        let mut known: HashMap<&str, &str> = HashMap::new();
        let mut with_id = named().filter(|row| !row.cell(id.index).is_empty());
        let has_one_name = |row: GridRow<'g>| {
            *known.entry(row.cell(id.index)).or_insert(row.cell(column)) == row.cell(column)
        };
        if names.contains(&"") && with_id.all(has_one_name) {
            let blank = sales.iter().zip(&mut names).filter(|(_, name)| name.is_empty());
            for (sale, name) in blank {
                *name = known.get(sale.cell.row.cell(id.index)).unwrap_or(&"");
            }
        }
    }
    if let Some(variant) = others().find(|other| other.topic == Topic::Variant)
        && !others().any(ColumnProfile::is_transactional)
    {
        let (mut rows, mut above) = (named().peekable(), "");
        for (row, name) in sales.iter().map(|sale| sale.cell.row).zip(&mut names) {
            while let Some(earlier) = rows.next_if(|earlier| earlier.line < row.line) {
                above = earlier.cell(column);
            }
            if name.is_empty() && !row.cell(variant.index).is_empty() {
                *name = above;
            }
        }
    }
    sales.iter_mut().zip(names).for_each(|(sale, name)| sale.name = Label::new(name));
}

/// Names each sale by its column's header, or by its place where the header does not tell it apart.
pub fn set_headers(sales: &mut [Sale], table: &PriceTable) {
    sales.sort_by_key(|sale| sale.cell.column);
    for sales in sales.chunk_by_mut(|a, b| a.cell.column == b.cell.column) {
        let column = &table.columns[sales[0].cell.column];
        let is_clear = !column.header.is_empty()
            && table.columns_where(|it| it.header == column.header).len() == 1;
        let name = if is_clear { Label::new(column.header) } else { Label::new(&column.label()) };
        sales.iter_mut().for_each(|sale| sale.name = name.clone());
    }
}

/// Adds a cell to the name: `Tea` becomes `Tea (large)`, and that `Tea (large, iced)`.
pub fn add_to_name(Sale { cell, name, .. }: &mut Sale, column: usize) {
    *name = match (cell.row.cell(column), name.strip_suffix(')')) {
        ("", _) => return,
        (cell, Some(open)) => Label::new(&format!("{open}, {cell})")),
        (cell, None) => Label::new(&format!("{name} ({cell})")),
    };
}
