//! The pane with the method's pseudocode, in which the lines of the current part are highlighted.

use zoview_charts::table::{Cell, Emphasis, Table};
use zoview_charts::{Body, Figure, Ink, Words};
use zoview_engine::method::listing::Part;
use zoview_engine::method::{Baseline, Param, Params};

use super::step_detail;
use crate::dashboard::scene::Scene;

/// Returns the pseudocode for a frame of `size` cells, scrolled to the last highlighted line.
pub fn figure(scene: &Scene, size: (u16, u16)) -> Figure {
    let (mut table, open) = (Table::new(size, 1), step_detail(scene).ok());
    let lane = open.map_or(&scene.chosen().lane, |(open, _)| &open.lane);
    let listing = &lane.descriptor().listing;
    let mut lines: Vec<(String, &[Part])> =
        listing.lines.iter().map(|&(text, parts)| (text.to_owned(), parts)).collect();
    // The paper's lines about the window give way to one line about any other baseline.
    if let Some(source) = lane.params.get(Param::Baseline)
        && source != Baseline::Window.into()
        && let Some(first) = lines.iter().position(|(_, parts)| *parts == [Part::Baseline])
    {
        lines.truncate(first);
        lines.push((format!("where c is the baseline '{source}'"), &[Part::Baseline]));
    }
    let is_lit = |index: usize| open.is_some_and(|(_, part)| lines[index].1.contains(&part));
    let last_lit = (0..lines.len()).rfind(|&index| is_lit(index)).unwrap_or(0);
    let first_shown = (last_lit + 1).saturating_sub(table.height.into());
    for (index, (text, _)) in lines.iter().enumerate().skip(first_shown) {
        let cell = |ink| Cell::left(text, Cell::REST, ink);
        if is_lit(index) {
            table.push([cell(Ink::Strong).with(Emphasis::Selected)], None);
        } else {
            table.push([cell(Ink::Plain)], None);
        }
    }
    let mut figure = Figure::new([listing.title], Body::Table(table));
    let is_weighted = lane.params.number(Param::Widen).is_some_and(|widen| widen != 1.0);
    let forms = match (lane.params.built_in().map_or(1, Params::probes), is_weighted) {
        (1, false) => return figure,
        (1, true) => ["g is multiplied by the weight w".to_owned(), "times w".to_owned()],
        (probes, false) => {
            [format!("g is the mean over {probes} such u"), format!("{probes} such u")]
        }
        (probes, true) => [
            format!("g is the mean over {probes} u, weighted by w"),
            format!("{probes} u, weighted by w"),
        ],
    };
    figure.notes.push(Words::new(forms, Ink::Plain));
    figure
}
