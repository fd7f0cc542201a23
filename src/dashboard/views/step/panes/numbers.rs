//! The pane that tabulates the vectors that the iteration has computed so far. During the baseline
//! part it shows the past batches that the baseline is built from.

use zoview_charts::table::{Cell, Emphasis, Table};
use zoview_charts::{Body, Figure, Ink, Words};
use zoview_engine::method::listing::Part;
use zoview_engine::method::{Baseline, Param, Weighted};
use zoview_text::{cut, fixed, score, significant};

use super::step_detail;
use crate::dashboard::panes::{remark, variables};
use crate::dashboard::scene::Scene;
use crate::dashboard::views::step::measure::StepDetail;

/// The most columns that are formatted. More would not fit on any screen.
const MOST: usize = 60;
/// The label of the row that gives each variable's unit. It is shown only if the units differ.
const UNIT: &str = "1 is";

/// A row of the table: its label, the part of the iteration that produces it, and its cells.
type VectorRow = (&'static str, Part, Vec<String>);

/// Returns the table for a frame of `size` cells. The current part's rows are highlighted. If the
/// rows do not all fit, those that the current part does not use are dropped first.
pub fn figure(scene: &Scene, size: (u16, u16)) -> Figure {
    let (problem, theme) = (scene.problem(), scene.theme);
    let title = format!("Each {}", problem.terms().variable);
    let (open, part) = match step_detail(scene) {
        Ok(open) => open,
        Err(why) => return remark([title], why),
    };
    let has_window = open.lane.params.get(Param::Baseline) == Some(Baseline::Window.into());
    let is_past = part == Part::Baseline && open.batches().0.is_none() && has_window;
    let (count, heading, mut rows) =
        if is_past { batches(&open.detail.window) } else { variables(scene, open) };
    let mut table = Table::new(size, 1);
    rows.retain(|row| row.1 <= part);
    while rows.len() > table.height.saturating_sub(1).into() {
        rows.remove(rows.iter().position(|row| !is_used(row, part)).unwrap_or(0));
    }

    let names = rows.iter().map(|row| theme.width(row.0)).fold(8, u16::max);
    let mut room = table.width.saturating_sub(names);
    let fit = |(column, title)| {
        let cells = rows.iter().map(|row| &row.2[column]).chain([title]);
        let width = cells.map(|cell: &String| theme.width(cell)).fold(5, u16::max) + 2;
        room = room.checked_sub(width)?;
        Some(width)
    };
    let widths: Vec<u16> = heading.iter().enumerate().map_while(fit).collect();
    let mut push = |name: &str, texts: &[String], ink, emphasis| {
        let numbers = texts.iter().zip(&widths).map(|(text, &width)| Cell::right(text, width, ink));
        let cells = [Cell::left(name, names, ink)].into_iter().chain(numbers);
        table.push(cells.map(|cell| cell.with(emphasis)), None);
    };
    push("", &heading, Ink::Muted, Emphasis::None);
    for (name, row_part, texts) in &rows {
        if *row_part == part {
            push(name, texts, Ink::Lane(open.lane.look), Emphasis::Bold)
        } else {
            push(name, texts, Ink::Plain, Emphasis::None)
        }
    }

    let title = if is_past { "The past batches, newest first" } else { &title };
    let mut figure = Figure::new([title], Body::Table(table));
    let unit = common_unit(scene).map(|unit| Words::new([format!("1 is {unit}")], Ink::Muted));
    figure.tags.extend(unit);
    if open.directions() > 2 && !is_past && part >= Part::Probe {
        let shown = format!("2 of {} directions", open.directions());
        figure.notes.push(Words::new([shown], Ink::Muted));
    }
    if widths.len() < heading.len() {
        figure.notes.push(Words::new([format!("{} of {count}", widths.len())], Ink::Muted));
    }
    figure
}

/// Returns whether the calculation in `part` of the iteration reads or produces this row.
fn is_used(&(name, row_part, _): &VectorRow, part: Part) -> bool {
    match part {
        Part::Samples | Part::Mean => row_part == Part::Samples || name.contains("μu"),
        Part::Gradient => row_part == part || name == "u",
        Part::Step => row_part >= Part::Gradient || name == "x",
        Part::Iterate | Part::Probe | Part::Baseline => name != UNIT,
    }
}

/// Tabulates the past batches in the baseline's window, with a column for each. Returns the number
/// of batches, the column headings and the rows.
fn batches(window: &[Weighted]) -> (usize, Vec<String>, Vec<VectorRow>) {
    let row = |name, cell: fn(&Weighted) -> String| {
        (name, Part::Baseline, window.iter().take(MOST).map(cell).collect())
    };
    let rows = vec![
        row("distance", |past| significant(past.squared_distance.sqrt(), 2)),
        row("weight aᵢ", |past| significant(past.weight, 2)),
        row("f̄ᵢ at x", |past| score(past.value)),
    ];
    (window.len(), (1..=window.len().min(MOST)).map(|age| age.to_string()).collect(), rows)
}

/// Returns what a value of 1 in the table means in the user's units, if all variables share a unit.
fn common_unit(scene: &Scene) -> Option<String> {
    let first = variables::unit(scene, 0)?;
    let mut others = 1..scene.problem().dimension().min(MOST);
    others.all(|index| variables::unit(scene, index).as_ref() == Some(&first)).then_some(first)
}

/// Tabulates the iteration's vectors, with a column for each variable. Returns the number of
/// variables, the column headings and the rows. Points are divided by each variable's scale, as the
/// methods see them, so that a reader can calculate each row from those above it.
fn variables(scene: &Scene, open: &StepDetail) -> (usize, Vec<String>, Vec<VectorRow>) {
    let (problem, all) = (scene.problem(), scene.environment().variables());
    let (detail, probes, shown) =
        (&open.detail, open.batches().1, 0..problem.dimension().min(MOST));
    let point = |x: &[f64]| {
        shown.clone().map(|i| fixed(all[i].plotted(x[i]) / all[i].scale_in_use(), 4)).collect()
    };
    let numbers = |values: &[f64], cell: &dyn Fn(f64) -> String| {
        values[shown.clone()].iter().map(|&value| cell(value)).collect()
    };
    let mut rows: Vec<VectorRow> = vec![("x", Part::Iterate, point(&detail.x))];
    let units: Vec<_> = shown.clone().map(|index| variables::unit(scene, index)).collect();
    if common_unit(scene).is_none() && units.iter().any(Option::is_some) {
        let units = units.into_iter().map(|unit| unit.unwrap_or_else(|| "1".to_owned()));
        rows.insert(0, (UNIT, Part::Iterate, units.collect()));
    }
    if open.directions() > 1 {
        for (name, index) in ["u₁", "u₂"].into_iter().zip(0..) {
            let direction = detail.estimator.probe.direction(index);
            rows.push((name, Part::Probe, numbers(direction, &|u| fixed(u, 3))));
        }
    } else if open.directions() == 1 {
        rows.push(("u", Part::Probe, numbers(&detail.estimator.probe.u, &|u| fixed(u, 3))));
        for (name, probe) in ["x + μu", "x − μu"].into_iter().zip(probes) {
            rows.push((name, Part::Probe, point(&probe.point)));
        }
    }
    if probes.len() <= 2 && open.directions() <= 1 {
        let names = if probes.len() == 2 { ["sold, +", "sold, −"] } else { ["sold"; 2] };
        for (name, probe) in names.into_iter().zip(probes) {
            if let Some(sales) = probe.sample.sales() {
                let sold = numbers(&sales.mean_sales, &|sold| fixed(sold, 2));
                rows.push((name, Part::Samples, sold));
            }
        }
    }
    if open.is_estimator() {
        rows.push(("g", Part::Gradient, numbers(&detail.gradient, &|g| significant(g, 3))));
    }
    rows.push(("new x", Part::Step, point(&detail.next)));
    let name = |i| cut(&problem.short_name(i), 10);
    (problem.dimension(), shown.clone().map(name).collect(), rows)
}
