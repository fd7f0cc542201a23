//! The pane with the method's pseudocode, in which the lines of the current part are highlighted.

use zoview_charts::table::{Cell, Emphasis, Table};
use zoview_charts::{Body, Figure, Ink};

use super::step_detail;
use crate::dashboard::scene::Scene;

/// Returns the pseudocode for a frame of `size` cells, scrolled to the last highlighted line.
pub fn figure(scene: &Scene, size: (u16, u16)) -> Figure {
    let (mut table, open) = (Table::new(size, 1), step_detail(scene).ok());
    let lane = open.map_or(&scene.chosen().lane, |(open, _)| &open.lane);
    let listing = &lane.descriptor().listing;
    let is_lit =
        |index: usize| open.is_some_and(|(_, part)| listing.lines[index].1.contains(&part));
    let last_lit = (0..listing.lines.len()).rfind(|&index| is_lit(index)).unwrap_or(0);
    for index in (last_lit + 1).saturating_sub(table.height.into())..listing.lines.len() {
        let cell = |ink| Cell::left(listing.lines[index].0, Cell::REST, ink);
        if is_lit(index) {
            table.push([cell(Ink::Strong).with(Emphasis::Selected)], None);
        } else {
            table.push([cell(Ink::Plain)], None);
        }
    }
    Figure::new([listing.title], Body::Table(table))
}
