//! The table of the lanes, which is also the charts' legend.

use ratatui::layout::Rect;

use super::signal::objective_name;
use crate::experiment::Ending;
use crate::figure::Pane;
use crate::library::Verdict;
use crate::method::Protocol;
use crate::race::Track;
use crate::text::{compact, grouped, round_to, score, significant};
use crate::tui::state::{App, Target};
use crate::tui::ui::{PLAIN, Ui, row, take_left};

const NAME_WIDTH: u16 = 15;

#[derive(Clone, Copy, PartialEq)]
enum Column {
    Objective,
    Regret,
    /// The standard error of an estimate, or at the end how it stands against the start.
    Error,
    Verdict,
    MeanRegret,
    Median,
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
            Self::Error => ("±", 7),
            Self::Verdict => ("gain", 7),
            Self::MeanRegret => ("mean", 7),
            Self::Median => ("median", 7),
            Self::Samples => ("drawn", 7),
            Self::Iterations => ("k", 7),
            Self::StepSize => ("β_k", 10),
            Self::Smoothing => ("μ_k", 10),
            Self::Batch => ("m_k", 8),
        }
    }

    /// Short enough for its column.
    fn text(self, app: &App, track: &Track) -> String {
        let (status, best) = (
            app.status(track),
            app.best_of(app.status(track).outcome.week).map(|best| best.objective),
        );
        let outcome = &status.outcome;
        let count = |count: u64| {
            if count < 100_000 { grouped(count) } else { compact(round_to(count as f64, 3)) }
        };
        match self {
            Self::Objective => outcome.objective.map_or("…".to_owned(), score),
            Self::Error => {
                outcome.standard_error.map_or("…".to_owned(), |error| significant(error, 2))
            }
            Self::Verdict => outcome
                .validation
                .as_ref()
                .map_or("…", |check| match check.verdict {
                    Verdict::Better => "clear",
                    Verdict::Unclear => "noise",
                    Verdict::Worse => "worse",
                })
                .to_owned(),
            Self::Regret => outcome
                .objective
                .zip(best)
                .map_or("…".to_owned(), |(own, best)| score(own - best)),
            Self::Median => app.band(track).map_or("…".to_owned(), |band| app.final_text(band)),
            Self::MeanRegret => {
                outcome.regrets.map_or("–".to_owned(), |regrets| score(regrets.mean_regret))
            }
            Self::Samples => count(outcome.samples),
            Self::Iterations => count(outcome.iterations),
            Self::StepSize => significant(status.step_size, 2),
            Self::Smoothing => significant(status.smoothing, 2),
            Self::Batch => count(status.batch_size),
        }
    }
}

pub fn draw(ui: &mut Ui, area: Rect) {
    use Column::{
        Batch, Iterations, MeanRegret, Median, Objective, Regret, Samples, Smoothing, StepSize,
    };

    let (app, theme) = (ui.app, ui.theme);
    let (inside, mut border) = ui.frame(area, &["Methods"], Some(Pane::Methods));
    if app.session.race.experiment().is_changing() {
        let forms = ["mean: regret averaged so far", "mean regret so far"];
        let tag = ui.fitting(&forms, border.width.saturating_sub(2));
        ui.tag(&mut border, tag, theme.muted());
    }
    // Under this protocol the clock does not say what was really drawn, so the table must.
    let (second, third) = if app.session.race.settings().protocol == Protocol::Published {
        (Samples, Regret)
    } else if app.sight.bands {
        (Median, Regret)
    } else {
        (Regret, Samples)
    };
    let leading = match (app.session.race.experiment().is_changing(), app.sight.bands) {
        (_, false) if !app.is_exact() && app.session.race.has_ended() => {
            [Objective, Column::Verdict, Column::Error]
        }
        (_, is_banded) if !app.is_exact() => {
            [Objective, if is_banded { Median } else { Column::Error }, Samples]
        }
        (true, true) => [MeanRegret, Median, Regret],
        (true, false) => [Regret, MeanRegret, Objective],
        (false, _) => [Objective, second, third],
    };
    let tracks = app.session.race.tracks();
    // Labels may take room from every column but the first two.
    let most = inside.width.saturating_sub(15);
    let widest = tracks
        .iter()
        .map(|track| 1 + ui.width(&ui.lane_label(&track.lane, most.saturating_sub(1))));
    let names = widest.max().unwrap_or(0).min(most).max(NAME_WIDTH);
    let mut room = inside.width.saturating_sub(names);
    let fits =
        |column: &Column| room.checked_sub(column.heading().1).map(|left| room = left).is_some();
    let columns: Vec<Column> = leading
        .into_iter()
        .chain([Iterations, StepSize, Smoothing, Batch])
        .take_while(fits)
        .collect();
    let name_width = names + room.saturating_sub(1).min(6);

    let mut line = row(inside, 0);
    take_left(&mut line, name_width);
    for (title, width) in columns.iter().map(|column| column.heading()) {
        let title = if title == "obj" {
            if app.is_exact() { "" } else { "~" }.to_owned() + &objective_name(app).replace(' ', "")
        } else {
            title.to_owned()
        };
        ui.right(take_left(&mut line, width), &title, theme.muted());
    }
    for track @ Track { index, lane, .. } in tracks {
        let mut line = row(inside, index + 1);
        ui.target(line, Target::Lane(*index));
        let mut name = take_left(&mut line, name_width);
        ui.write(&mut name, if app.aim == Some(*index) { "▸" } else { " " }, theme.strong());
        let style = if app.sight.shows(*index) {
            theme.lane(lane.look)
        } else {
            theme.muted().crossed_out()
        };
        ui.left(name, &ui.lane_label(lane, name.width), style);
        for (place, column) in columns.iter().enumerate() {
            let mut cell = take_left(&mut line, column.heading().1);
            match (app.status(track).outcome.ending, place) {
                (Ending::Diverged, 0) if columns.get(1) == Some(&Median) => {
                    ui.right(cell, "↑", theme.warning())
                }
                _ if *column == Median => ui.right(cell, &column.text(app, track), PLAIN),
                (Ending::Diverged, 0) => {}
                // The word needs some of the room of the number that it replaces.
                (ending @ Ending::Diverged, 1) => {
                    (cell.x, cell.width) = (cell.x - 2, cell.width + 2);
                    ui.right(cell, ending.name(), theme.warning());
                }
                (ending @ (Ending::Worse | Ending::Failed), 1) => {
                    ui.right(cell, ending.name(), theme.warning())
                }
                _ => ui.right(cell, &column.text(app, track), PLAIN),
            }
        }
    }
}
