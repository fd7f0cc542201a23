//! What each row is called.

use std::collections::HashMap;

use super::grid::Grid;
use super::prices::Sale;
use super::schema::{ColumnProfile, Schema};
use super::words::Topic;
use crate::text::Label;

/// The names in `column`. A variant that has none takes that of its id or else, in a catalogue, the
/// last one above it. The row that has the name may have no price.
pub fn names_of(sales: &[Sale], grid: &Grid, schema: &Schema, column: Option<usize>) -> Vec<Label> {
    let Some(column) = column else { return vec![Label::default(); sales.len()] };
    let mut names: Vec<&str> = sales.iter().map(|(row, _)| row.cell(column)).collect();
    let named = || grid.rows().skip(schema.above).filter(|row| !row.cell(column).is_empty());
    let others = || schema.columns.iter().filter(|other| other.index != column);
    for id in others().filter(|other| matches!(other.topic, Topic::Id { .. })).take(4) {
        let mut known: HashMap<&str, &str> = HashMap::new();
        let mut with_id = named().filter(|row| !row.cell(id.index).is_empty());
        if names.contains(&"")
            && with_id.all(|row| {
                *known.entry(row.cell(id.index)).or_insert(row.cell(column)) == row.cell(column)
            })
        {
            let blank = sales.iter().zip(&mut names).filter(|(_, name)| name.is_empty());
            blank.for_each(|(sale, name)| *name = known.get(sale.0.cell(id.index)).unwrap_or(&""));
        }
    }
    if let Some(variant) = others()
        .find(|other| other.topic == Topic::Variant)
        .filter(|_| !others().any(ColumnProfile::is_transactional))
    {
        let (mut rows, mut above) = (named().peekable(), "");
        for ((row, _), name) in sales.iter().zip(&mut names) {
            while let Some(earlier) = rows.next_if(|earlier| earlier.line < row.line) {
                above = earlier.cell(column);
            }
            if name.is_empty() && !row.cell(variant.index).is_empty() {
                *name = above;
            }
        }
    }
    names.into_iter().map(Label::new).collect()
}

/// `Tea` becomes `Tea (large)`, and that `Tea (large, iced)`.
pub fn add_to_names(
    names: &mut [Label],
    sales: &[Sale],
    column: usize,
    is_wanted: impl Fn(usize) -> bool,
) {
    for (index, (name, (row, _))) in names.iter_mut().zip(sales).enumerate() {
        let cell = row.cell(column);
        if is_wanted(index) && !cell.is_empty() {
            *name = Label::new(
                &name
                    .strip_suffix(')')
                    .map_or_else(|| format!("{name} ({cell})"), |open| format!("{open}, {cell})")),
            );
        }
    }
}
