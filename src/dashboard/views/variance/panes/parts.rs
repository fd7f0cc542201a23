//! The pane that splits the chosen lane's variance into its four parts, and says what causes and
//! what cures each of them.

use zoview_charts::table::{Cell, Table};
use zoview_charts::{Body, Figure, Ink, Words};
use zoview_lab::study::variance::tally::{Part, Parts, Scatter};
use zoview_text::large;

use crate::dashboard::panes::{measuring, remark};
use crate::dashboard::scene::Scene;
use crate::dashboard::views::variance::diagnosis;

/// The width of the column of the parts' names, and of the column of their values.
const COLUMN: u16 = 10;

pub fn figure(scene: &Scene, size: (u16, u16)) -> Figure {
    let titles = ["Where the variance comes from, and the cure", "Parts, and cures"];
    let chosen = scene.chosen();
    let parts = match scene.analysis.variance.of_lane(chosen.index).map(|found| found.measured) {
        Some(Ok(Scatter { parts: Some(parts), .. })) => parts,
        Some(_) => return remark(titles, diagnosis::advice(scene).swap_remove(0)),
        None => return remark(titles, measuring(scene)),
    };
    let mut figure = Figure::new(titles, Body::Table(table(scene, parts, size)));
    let names = chosen.lane.names.iter().cloned().chain([String::new()]);
    figure.tags.push(Words::new(names, Ink::Lane(chosen.lane.look)));
    figure
}

/// Returns a table with each part's value, a bar for its size, and its cure.
fn table(scene: &Scene, parts: &Parts, size: (u16, u16)) -> Table {
    let (mut table, theme) = (Table::new(size, 1), scene.theme);
    let top = u16::from(table.height >= 14);
    let pitch = ((table.height - top) / Part::ALL.len() as u16).clamp(1, 4);
    let rest = table.width.saturating_sub(2 * COLUMN + 1);
    // The cure goes below its part or, in a short pane, in this many cells beside the bar.
    let beside = if pitch > 1 || rest < 15 { 0 } else { (rest / 2).max(13) };
    let largest = parts[parts.largest()].max(f64::MIN_POSITIVE);
    for (index, &part) in (0..).zip(Part::ALL) {
        table.pad_to((top + index * pitch).into());
        let cells = [
            Cell::left(part.name(), COLUMN, Ink::Strong),
            Cell::right(large(parts[part]), COLUMN, Ink::Plain),
            Cell::gap(1),
            Cell::bar(parts[part] / largest, rest - beside, diagnosis::ink(part)),
            Cell::right(theme.fitting(&part.cures(), beside), beside, Ink::Muted),
        ];
        table.push(cells, None);
        if pitch > 1 {
            let [long, short] = part.cures().map(|cure| format!("cure: {cure}"));
            let forms = [format!("{}; {long}", part.cause()), long, short];
            table.push(
                [Cell::left(theme.fitting(&forms, table.width), Cell::REST, Ink::Muted)],
                None,
            );
        }
    }
    table
}
