//! The Methods pane: a table with a row for each lane, which also serves as the charts' legend.

use zoview_charts::table::{Cell, Emphasis, Item, Table};
use zoview_charts::{Body, Figure, Ink, Words};
use zoview_engine::library::Verdict;
use zoview_engine::method::{Param, Protocol};
use zoview_lab::experiment::{Ending, Lane};
use zoview_text::{UNKNOWN, compact, decimal, grouped, round_to, score, significant};

use super::signal::objective_name;
use crate::dashboard::scene::Scene;
use crate::dashboard::views::race::bands;
use crate::race::Track;
use crate::view_names::Pane;

/// The least width of the column of lane names, in cells.
const NAME_WIDTH: u16 = 15;

/// A column of figures in the table of lanes.
#[derive(Clone, Copy, PartialEq)]
enum Column {
    Objective,
    /// How far the lane's objective is above the best known objective.
    Regret,
    /// The standard error of the objective, for a problem where it can only be estimated.
    Error,
    /// Whether fresh samples show the lane's final point to be better or worse than the start.
    Verdict,
    /// The regret averaged over the run so far, for a problem that changes from week to week.
    MeanRegret,
    /// The median final result over the many seeds that are run for the bands.
    Median,
    Samples,
    Iterations,
    /// The step size β₀, before any decay.
    FirstStepSize,
    StepSize,
    Smoothing,
    Batch,
}

impl Column {
    /// Returns the column's title and its width in cells.
    fn heading(self) -> (&'static str, u16) {
        match self {
            Self::Objective => ("loss", 7),
            Self::Regret => ("gap", 7),
            Self::Error => ("±", 7),
            Self::Verdict => ("gain", 7),
            Self::MeanRegret => ("mean", 7),
            Self::Median => ("median", 7),
            Self::Samples => ("samples", 8),
            Self::Iterations => ("steps", 7),
            Self::FirstStepSize => ("step β₀", 9),
            Self::StepSize => ("β now", 10),
            Self::Smoothing => ("μ now", 10),
            Self::Batch => ("batch", 8),
        }
    }

    /// Returns the lane's value in this column, rounded to fit the column's width.
    fn text(self, scene: &Scene, track: &Track) -> String {
        let status = scene.status(track);
        let outcome = &status.outcome;
        let known =
            |rate: f64| if rate.is_nan() { UNKNOWN.to_owned() } else { significant(rate, 2) };
        let count = |count: u64| {
            if count < 100_000 { grouped(count) } else { compact(round_to(count as f64, 3)) }
        };
        match self {
            Self::Objective => outcome.objective.map_or("…".to_owned(), score),
            Self::Error => {
                outcome.standard_error.map_or("…".to_owned(), |error| significant(error, 2))
            }
            Self::Verdict => match &outcome.validation {
                None => "…".to_owned(),
                Some(validation) if validation.gain.samples == 0 => UNKNOWN.to_owned(),
                Some(validation) => match validation.verdict {
                    Verdict::Better => "better".to_owned(),
                    Verdict::Unclear => "noise".to_owned(),
                    Verdict::Worse => "worse".to_owned(),
                },
            },
            Self::Regret => match (outcome.objective, scene.best_of(outcome.week)) {
                (Some(objective), Some(best)) => score(objective - best.objective),
                _ => "…".to_owned(),
            },
            Self::Median => bands::of(scene, track)
                .map_or("…".to_owned(), |band| bands::final_median(scene, band).text),
            Self::MeanRegret => {
                outcome.regrets.map_or(UNKNOWN.to_owned(), |regrets| score(regrets.mean_regret))
            }
            Self::Samples => count(outcome.samples),
            Self::Iterations => count(outcome.iterations),
            Self::FirstStepSize => {
                track.lane.params.number(Param::StepSize).map_or(UNKNOWN.to_owned(), decimal)
            }
            Self::StepSize => known(status.step_size),
            Self::Smoothing => known(status.smoothing),
            Self::Batch => count(status.batch_size),
        }
    }
}

/// Whether every lane has a step size of its own that its label hides, as in the ladder's race.
fn compares_steps(scene: &Scene) -> bool {
    let hides_step = |lane: &Lane| lane.spec.owns(Param::StepSize) && !lane.spec.label.is_empty();
    scene.settings().lanes.iter().all(hides_step)
}

/// Returns the columns that suit the current race, the most useful first. A narrow pane drops
/// columns from the end.
fn columns(scene: &Scene) -> impl Iterator<Item = Column> {
    use Column::*;

    // Under the published protocol, the samples charged to the budget differ from those really
    // drawn. The header shows only the former, so the table gives priority to the latter.
    let (second, third) = if scene.race.settings().protocol == Protocol::Published {
        (Samples, Regret)
    } else if scene.view.race.bands {
        (Median, Regret)
    } else {
        (Regret, Samples)
    };
    let leading = match (scene.race.experiment().is_changing(), scene.view.race.bands) {
        (_, true) if !scene.is_exact() => [Objective, Median, Samples],
        _ if !scene.is_exact() && scene.race.has_ended() => [Objective, Verdict, Error],
        _ if !scene.is_exact() => [Objective, Error, Samples],
        (true, true) => [MeanRegret, Median, Regret],
        (true, false) => [Regret, MeanRegret, Objective],
        (false, _) if compares_steps(scene) => {
            [if scene.view.race.bands { Median } else { Regret }, FirstStepSize, Objective]
        }
        (false, _) => [Objective, second, third],
    };
    let is_plain = leading == [Objective, Regret, Samples];
    let is_full = scene.view.shows_all || scene.view.enlarged_panes().contains(&Pane::Methods);
    let count = if is_full { usize::MAX } else { leading.len() - usize::from(is_plain) };
    leading.into_iter().chain([Iterations, StepSize, Smoothing, Batch]).take(count)
}

/// Returns whether a pane of this `width` gives each lane a second row that describes its method.
pub fn explains(scene: &Scene, width: u16) -> bool {
    width >= 44 && !scene.view.shows_all && scene.settings().has_plain_lanes()
}

/// Returns the table of lanes, with as many columns as fit in a frame of `size` cells.
pub fn figure(scene: &Scene, size: (u16, u16)) -> Figure {
    let (mut table, tracks, theme) = (Table::new(size, 0), scene.race.tracks(), scene.theme);
    // Long lane names may crowd out every column of figures except the first two.
    let most = table.width.saturating_sub(15);
    let labels = tracks.iter().map(|track| theme.lane_label(&track.lane, most.saturating_sub(1)));
    let widest = labels.map(|label| 1 + theme.width(&label)).max();
    let names = widest.unwrap_or(0).min(most).max(NAME_WIDTH);
    let mut room = table.width.saturating_sub(names);
    let mut shown = Vec::new();
    for column in columns(scene) {
        let Some(left) = room.checked_sub(column.heading().1) else { break };
        room = left;
        shown.push(column);
    }
    let columns = shown;
    let name_width = (names + room.saturating_sub(1).min(14)).min(table.width).saturating_sub(1);

    let objective = if scene.is_exact() { "" } else { "~" }.to_owned()
        + &objective_name(scene).replace(' ', "");
    let is_explained = usize::from(table.height) > 2 * tracks.len() && explains(scene, size.0);
    let heading = |&column: &Column| {
        let (title, width) = column.heading();
        Cell::right(if column == Column::Objective { &objective } else { title }, width, Ink::Muted)
    };
    table.push([Cell::gap(1 + name_width)].into_iter().chain(columns.iter().map(heading)), None);
    for track @ Track { index, lane, .. } in tracks {
        let aim = if scene.view.aim == Some(*index) { "▸" } else { " " };
        let label = theme.lane_label(lane, name_width);
        let name = if scene.view.shows(*index) {
            Cell::left(label, name_width, Ink::Lane(lane.look))
        } else {
            Cell::left(label, name_width, Ink::Muted).with(Emphasis::CrossedOut)
        };
        let cells = [Cell::left(aim, 1, Ink::Strong), name].into_iter();
        table.push(cells.chain(numbers(scene, track, &columns)), Some(Item::Lane(*index)));
        if is_explained {
            let summary = Cell::left(lane.descriptor().summary, Cell::REST, Ink::Muted);
            table.push([Cell::gap(3), summary], Some(Item::Lane(*index)));
        }
    }
    let mut figure = Figure::new(["Methods"], Body::Table(table));
    if scene.race.experiment().is_changing() {
        let key = ["mean: the gap to the best, so far", "mean gap so far"];
        figure.tags.push(Words::new(key, Ink::Muted));
    } else if columns.contains(&Column::Regret) {
        figure.tags.push(Words::new(["gap: above the best known", "gap: above best"], Ink::Muted));
    }
    figure
}

/// Returns a lane's cells for the given columns. If the lane has diverged, failed or ended worse
/// than it started, that word replaces its second figure, unless that figure is the median.
fn numbers(scene: &Scene, track: &Track, columns: &[Column]) -> Vec<Cell> {
    let (ending, has_median) =
        (scene.status(track).outcome.ending, columns.get(1) == Some(&Column::Median));
    let cell = |(place, column): (usize, &Column)| {
        let width = column.heading().1;
        match (ending, place) {
            (Ending::Diverged, 0) if has_median => Cell::right("↑", width, Ink::Warning),
            // "diverged" is too wide for its column, so it borrows two cells from the first column.
            (Ending::Diverged, 0) => Cell::gap(width - 2),
            (Ending::Diverged, 1) if !has_median => {
                Cell::right(ending.name(), width + 2, Ink::Warning)
            }
            (Ending::Worse | Ending::Failed, 1) if !has_median => {
                Cell::right(ending.name(), width, Ink::Warning)
            }
            _ => Cell::right(column.text(scene, track), width, Ink::Plain),
        }
    };
    columns.iter().enumerate().map(cell).collect()
}
