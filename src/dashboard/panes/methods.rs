//! The table of the lanes, which is also the charts' legend.

use super::signal::objective_name;
use crate::dashboard::scene::Scene;
use crate::experiment::Ending;
use crate::figure::table::{Cell, Emphasis, Item, Table};
use crate::figure::{Body, Figure, Ink, Pane, Words};
use crate::library::Verdict;
use crate::method::Protocol;
use crate::race::Track;
use crate::text::{UNKNOWN, compact, grouped, round_to, score, significant};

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
            Self::Objective => ("loss", 7),
            Self::Regret => ("gap", 7),
            Self::Error => ("±", 7),
            Self::Verdict => ("gain", 7),
            Self::MeanRegret => ("mean", 7),
            Self::Median => ("median", 7),
            Self::Samples => ("samples", 8),
            Self::Iterations => ("steps", 7),
            Self::StepSize => ("β now", 10),
            Self::Smoothing => ("μ now", 10),
            Self::Batch => ("batch", 8),
        }
    }

    /// Short enough for its column.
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
            Self::Verdict if outcome.validation.as_ref().is_some_and(|it| it.gain.samples == 0) => {
                UNKNOWN.to_owned()
            }
            Self::Verdict => match outcome.validation.as_ref().map(|check| check.verdict) {
                Some(Verdict::Better) => "better".to_owned(),
                Some(Verdict::Unclear) => "noise".to_owned(),
                Some(Verdict::Worse) => "worse".to_owned(),
                None => "…".to_owned(),
            },
            Self::Regret => match (outcome.objective, scene.best_of(outcome.week)) {
                (Some(own), Some(best)) => score(own - best.objective),
                _ => "…".to_owned(),
            },
            Self::Median => {
                scene.band(track).map_or("…".to_owned(), |band| scene.final_text(band))
            }
            Self::MeanRegret => {
                outcome.regrets.map_or(UNKNOWN.to_owned(), |regrets| score(regrets.mean_regret))
            }
            Self::Samples => count(outcome.samples),
            Self::Iterations => count(outcome.iterations),
            Self::StepSize => known(status.step_size),
            Self::Smoothing => known(status.smoothing),
            Self::Batch => count(status.batch_size),
        }
    }
}

/// The most useful first.
fn columns(scene: &Scene) -> impl Iterator<Item = Column> {
    use Column::*;

    // Under this protocol the clock does not say what was really drawn, so the table must.
    let (second, third) = if scene.race.settings().protocol == Protocol::Published {
        (Samples, Regret)
    } else if scene.view.bands {
        (Median, Regret)
    } else {
        (Regret, Samples)
    };
    let leading = match (scene.race.experiment().is_changing(), scene.view.bands) {
        (_, true) if !scene.is_exact() => [Objective, Median, Samples],
        _ if !scene.is_exact() && scene.race.has_ended() => [Objective, Verdict, Error],
        _ if !scene.is_exact() => [Objective, Error, Samples],
        (true, true) => [MeanRegret, Median, Regret],
        (true, false) => [Regret, MeanRegret, Objective],
        (false, _) => [Objective, second, third],
    };
    let is_plain = leading == [Objective, Regret, Samples];
    let is_full = scene.view.shows_all || scene.view.only().contains(&Pane::Methods);
    let count = if is_full { usize::MAX } else { leading.len() - usize::from(is_plain) };
    leading.into_iter().chain([Iterations, StepSize, Smoothing, Batch]).take(count)
}

/// Whether each lane gets a second row, which says what its method does.
pub fn explains(scene: &Scene, width: u16) -> bool {
    width >= 44 && !scene.view.shows_all && scene.settings().has_plain_lanes()
}

pub fn figure(scene: &Scene, size: (u16, u16)) -> Figure {
    let (mut table, tracks, theme) = (Table::new(size, 0), scene.race.tracks(), scene.theme);
    // Labels may take room from every column but the first two.
    let most = table.width.saturating_sub(15);
    let labels = tracks.iter().map(|track| theme.lane_label(&track.lane, most.saturating_sub(1)));
    let widest = labels.map(|label| 1 + theme.width(&label)).max();
    let names = widest.unwrap_or(0).min(most).max(NAME_WIDTH);
    let mut room = table.width.saturating_sub(names);
    let fits =
        |column: &Column| room.checked_sub(column.heading().1).map(|left| room = left).is_some();
    let columns: Vec<Column> = columns(scene).take_while(fits).collect();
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
        let name = match scene.view.shows(*index) {
            true => Cell::left(label, name_width, Ink::Lane(lane.look)),
            false => Cell::left(label, name_width, Ink::Muted).with(Emphasis::CrossedOut),
        };
        let cells = [Cell::left(aim, 1, Ink::Strong), name].into_iter();
        table.push(cells.chain(numbers(scene, track, &columns)), Some(Item::Lane(*index)));
        if is_explained {
            let summary = Cell::left(lane.method().descriptor().summary, Cell::REST, Ink::Muted);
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

/// How a lane has gone wrong takes the place of its second number.
fn numbers(scene: &Scene, track: &Track, columns: &[Column]) -> Vec<Cell> {
    let (ending, has_median) =
        (scene.status(track).outcome.ending, columns.get(1) == Some(&Column::Median));
    let cell = |(place, column): (usize, &Column)| {
        let width = column.heading().1;
        match (ending, place) {
            (Ending::Diverged, 0) if has_median => Cell::right("↑", width, Ink::Warning),
            // The word needs some of the room of the number before it.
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
