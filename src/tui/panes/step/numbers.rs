//! The vectors of the iteration so far, or the past batches behind its baseline.

use ratatui::layout::{Margin, Rect};

use super::step_detail;
use crate::figure::Pane;
use crate::method::Weighted;
use crate::method::listing::Part;
use crate::problems::AnyProblem;
use crate::text::{cut, fixed, score, significant};
use crate::tui::state::StepDetail;
use crate::tui::ui::{PLAIN, Ui, bottom_border, row, take_left};

/// More columns than this fit on no screen.
const MOST: usize = 60;

/// A row of the table, and the part that it belongs to.
type Row = (&'static str, Part, Vec<String>);

pub fn draw(ui: &mut Ui, area: Rect) {
    let (open, problem) = (step_detail(ui.app), ui.app.problem());
    let is_past =
        open.is_ok_and(|(open, part)| part == Part::Baseline && open.batches().0.is_none());
    let title = if is_past {
        "The past batches, newest first".to_owned()
    } else {
        format!("Each {}", problem.terms().variable)
    };
    let inside = ui.frame(area, &[&title], Some(Pane::Numbers)).0.inner(Margin::new(1, 0));
    let (open, part) = match open {
        Ok(open) => open,
        Err(why) => return ui.placeholder(inside, why),
    };
    let (count, heading, mut rows) =
        if is_past { batches(&open.detail.window) } else { variables(open, problem) };
    rows.retain(|row| row.1 <= part);
    rows.drain(..rows.len().saturating_sub(usize::from(inside.height.saturating_sub(1))));

    let mut rest = inside;
    let names =
        take_left(&mut rest, rows.iter().map(|row| ui.width(row.0)).max().unwrap_or(0).max(8));
    let style = |ui: &Ui, row: &Row| {
        if row.1 == part { ui.theme.lane(open.lane.look).bold() } else { PLAIN }
    };
    rows.iter()
        .enumerate()
        .for_each(|(line, each)| ui.left(row(names, line + 1), each.0, style(ui, each)));
    for (column, title) in heading.iter().enumerate() {
        let width = rows
            .iter()
            .map(|row| &row.2[column])
            .chain([title])
            .map(|cell| ui.width(cell))
            .max()
            .unwrap_or(0)
            .max(5)
            + 2;
        if width > rest.width {
            return ui.tag(
                &mut bottom_border(area),
                &format!("{column} of {count}"),
                ui.theme.muted(),
            );
        }
        let cells = take_left(&mut rest, width);
        ui.right(row(cells, 0), title, ui.theme.muted());
        rows.iter().enumerate().for_each(|(line, each)| {
            ui.right(row(cells, line + 1), &each.2[column], style(ui, each))
        });
    }
}

fn batches(window: &[Weighted]) -> (usize, Vec<String>, Vec<Row>) {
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

fn variables(open: &StepDetail, problem: &AnyProblem) -> (usize, Vec<String>, Vec<Row>) {
    let (detail, probes, shown) =
        (&open.detail, open.batches().1, 0..problem.dimension().min(MOST));
    let point = |x: &[f64]| shown.clone().map(|i| problem.show(i, x[i])).collect();
    let numbers = |values: &[f64], cell: &dyn Fn(f64) -> String| {
        values[shown.clone()].iter().map(|&value| cell(value)).collect()
    };
    let mut rows: Vec<Row> = vec![("x", Part::Iterate, point(&detail.x))];
    if open.parts().contains(&Part::Probe) && probes.len() <= 2 {
        rows.push(("u", Part::Probe, numbers(&detail.probe.u, &|u| fixed(u, 2))));
        rows.extend(
            ["x + μu", "x − μu"]
                .into_iter()
                .zip(probes)
                .map(|(name, probe)| (name, Part::Probe, point(&probe.point))),
        );
    }
    for (name, probe) in if probes.len() == 2 { ["sold, +", "sold, −"] } else { ["sold"; 2] }
        .into_iter()
        .zip(probes)
        .filter(|_| probes.len() <= 2)
    {
        if let Some(sales) = probe.sample.sales() {
            rows.push((name, Part::Samples, numbers(&sales.mean_sales, &|sold| fixed(sold, 1))));
        }
    }
    rows.extend(open.multiple().map(|multiple| {
        ("g", Part::Gradient, numbers(&detail.probe.u, &|u| significant(multiple * u, 3)))
    }));
    rows.push(("new x", Part::Step, point(&detail.next)));
    let name = |i| cut(&problem.short_name(i), 10);
    (problem.dimension(), shown.clone().map(name).collect(), rows)
}
