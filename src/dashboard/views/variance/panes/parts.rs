//! The pane that splits the one-point estimator's mean square E‖g‖² into three terms: sampling
//! noise, the random direction, and the baseline's error. It says how to reduce each term.

use zoview_charts::table::{Cell, Table};
use zoview_charts::{Body, Figure, Ink};
use zoview_text::large;

use super::estimators::{contenders, measured};
use crate::dashboard::scene::Scene;
use crate::dashboard::views::variance::measure::Probes;

/// The advice for reducing each of the three terms, in a long and a short wording.
const CURES: [[&str; 2]; 3] = [
    ["cure: a larger batch", "larger batch"],
    ["cure: more directions, or a model of F", "more probes"],
    ["cure: a baseline near the best c", "a baseline"],
];

pub fn figure(scene: &Scene, size: (u16, u16)) -> Figure {
    let titles =
        ["Where the mean square of g comes from, and the cure", "Parts of E‖g‖², and cures"];
    measured(scene, &titles, |probes, _| Body::Table(table(scene, probes, size)))
}

/// Returns a table with each term's value, a bar for its size, and the advice for reducing it.
fn table(scene: &Scene, probes: &Probes, size: (u16, u16)) -> Table {
    let ([none, with, _], parabola) = (contenders(scene, probes), probes.here.parabola);
    let baseline = with.baseline.unwrap_or(0.0);
    let miss = parabola.at(baseline) - parabola.least;
    let ink = if baseline == 0.0 { none.ink() } else { with.ink() };
    let [noise, direction] = probes.irreducible;
    let parts = [
        (["Sampling noise", "noise"], noise, Ink::Muted),
        (["The random direction", "direction"], direction, Ink::Muted),
        (["The miss of c", "miss of c"], miss, ink),
    ];
    let longest = parts.iter().map(|part| part.1).fold(1e-300, f64::max);
    let mut table = Table::new(size, 1);
    let top = u16::from(table.height >= 14);
    let (is_wide, pitch) = (table.width >= 60, ((table.height - 2 * top) / 3).clamp(1, 5));
    let name_width = if is_wide { 21 } else { 10 };
    let rest = table.width.saturating_sub(name_width + 11);
    // The advice goes below its term or, in a short pane, in this many cells beside the bar.
    let beside = if pitch > 1 || rest < 15 {
        0
    } else if is_wide {
        rest / 2
    } else {
        13
    };
    for (index, ((names, value, ink), cures)) in (0..).zip(parts.into_iter().zip(CURES)) {
        table.pad_to((top + index * pitch).into());
        let cells = [
            Cell::left(names[usize::from(!is_wide)], name_width, Ink::Strong),
            Cell::right(large(value), 10, Ink::Plain),
            Cell::gap(1),
            Cell::bar(value / longest, rest - beside, ink),
            Cell::right(scene.theme.fitting(&cures, beside), beside, Ink::Muted),
        ];
        table.push(cells, None);
        if pitch > 1 {
            let cure = scene.theme.fitting(&cures, table.width);
            table.push([Cell::left(cure, Cell::REST, Ink::Muted)], None);
        }
    }
    table
}
