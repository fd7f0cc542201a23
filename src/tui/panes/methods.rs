//! The table of the methods, which is also the charts' legend.

use ratatui::layout::Rect;

use crate::files::lesson::Pane;
use crate::method::Protocol;
use crate::race::Lane;
use crate::text::{compact, fixed, grouped, round_to, significant};
use crate::tui::state::Target;
use crate::tui::ui::{PLAIN, Ui, row, take_left, take_right};

const NAME_WIDTH: u16 = 15;

#[derive(Clone, Copy, PartialEq)]
enum Column {
    Objective,
    Regret,
    Samples,
    Iterations,
    StepSize,
    Smoothing,
    Batch,
}

impl Column {
    fn heading(self) -> (&'static str, u16) {
        match self {
            Self::Objective => ("obj", 7),
            Self::Regret => ("regret", 7),
            Self::Samples => ("drawn", 7),
            Self::Iterations => ("k", 6),
            Self::StepSize => ("β_k", 10),
            Self::Smoothing => ("μ_k", 10),
            Self::Batch => ("m_k", 8),
        }
    }

    /// Short enough for its column.
    fn text(self, lane: &Lane, best: Option<f64>) -> String {
        let (status, outcome) = (&lane.status, &lane.status.outcome);
        let number = |value: f64| {
            if value.abs() < 99.99 {
                fixed(value, 2)
            } else {
                significant(value, if value.abs() < 1e5 { 4 } else { 1 })
            }
        };
        let count = |count: u64| {
            if count < 10_000 { grouped(count) } else { compact(round_to(count as f64, 3)) }
        };
        match self {
            Self::Objective => number(outcome.objective),
            Self::Regret => best.map_or("…".to_owned(), |best| number(outcome.objective - best)),
            Self::Samples => count(outcome.samples),
            Self::Iterations => count(outcome.iterations),
            Self::StepSize => significant(status.step_size, 2),
            Self::Smoothing => significant(status.smoothing, 2),
            Self::Batch => count(status.batch_size),
        }
    }
}

pub fn draw(ui: &mut Ui, area: Rect) {
    use Column::{Batch, Iterations, Objective, Regret, Samples, Smoothing, StepSize};

    let (app, theme) = (ui.app, ui.theme);
    let (inside, _) = ui.frame(area, &["Methods"], Some(Pane::Methods));
    // Under this protocol the clock does not say what was really drawn, so the table must.
    let (second, third) = if app.session.race.settings().protocol == Protocol::Published {
        (Samples, Regret)
    } else {
        (Regret, Samples)
    };
    let mut room = inside.width.saturating_sub(NAME_WIDTH);
    let fits =
        |column: &Column| room.checked_sub(column.heading().1).map(|left| room = left).is_some();
    let columns: Vec<Column> = [Objective, second, third, Iterations, StepSize, Smoothing, Batch]
        .into_iter()
        .take_while(fits)
        .collect();
    let name_width = NAME_WIDTH + room.saturating_sub(1).min(6);

    let mut line = row(inside, 0);
    take_left(&mut line, name_width);
    columns
        .iter()
        .map(|column| column.heading())
        .for_each(|(title, width)| ui.right(take_left(&mut line, width), title, theme.muted()));
    for (index, lane) in app.session.race.lanes().iter().enumerate() {
        let mut line = row(inside, index + 1);
        ui.target(line, Target::Method(lane.method));
        let mut name = take_left(&mut line, name_width);
        ui.write(&mut name, if app.aim == Some(lane.method) { "▸" } else { " " }, theme.strong());
        let shown = app.sight.shows(lane.method);
        let label = if shown { ui.method_label(lane.method) } else { format!("  {}", lane.method) };
        ui.left(
            name,
            &label,
            if shown { theme.method(lane.method) } else { theme.muted().crossed_out() },
        );
        let mut rest = &columns[..];
        if lane.status.outcome.diverged && columns.len() >= 2 {
            let mut both = take_left(&mut line, 14);
            ui.right(take_right(&mut both, 9), "diverged", theme.warning());
            rest = &columns[2..];
        }
        for column in rest {
            ui.right(
                take_left(&mut line, column.heading().1),
                &column.text(lane, app.analysis.best_objective()),
                PLAIN,
            );
        }
    }
}
