//! Where the Race view's panes go.

use ratatui::layout::{Margin, Rect};
use zoview_engine::method::{Baseline, Param};

use super::panes::{answer, methods};
use super::{bands, comparison};
use crate::dashboard::layout::{enlarged_or, pane, side_by_side};
use crate::dashboard::state::Stage;
use crate::dashboard::ui::{Ui, take_bottom, take_right, take_top};
use crate::race::Signal;
use crate::view_names::Pane;

/// A fourth or fifth small chart is added only if each small chart gets this many columns.
const SMALL_CHART_WIDTH: u16 = 24;
/// The table of methods explains each method only if this many rows remain for the parameters.
const LEAST_PARAMETER_ROWS: u16 = 6;

pub fn draw(ui: &mut Ui, mut area: Rect) {
    let view = &ui.scene.view;
    if bands::are_wanted(view) && view.enlarged_panes().first().copied().is_none_or(shows_objective)
    {
        comparison_line(ui, &mut area);
    }
    let usual = if leads_with_answer(ui.scene) { answer_first } else { charts_first };
    enlarged_or(ui, area, usual);
}

/// Whether `pane` shows the objective, which is what the comparison over seeds is about.
pub fn shows_objective(pane: Pane) -> bool {
    matches!(pane, Pane::Objective | Pane::Spread)
}

/// Whether the view shows the best x found so far in place of the parameters and the small charts.
/// That is the default for a simulator, whose user cares more for the answer than for the methods.
pub fn leads_with_answer(stage: &Stage) -> bool {
    match stage.view.focus {
        Some(Pane::Answer) => true,
        None | Some(Pane::Objective | Pane::Methods) => !stage.is_exact() && !stage.view.shows_all,
        Some(_) => false,
    }
}

/// If two runs are being compared over seeds, writes the verdict in the last row of `area` and
/// removes that row.
fn comparison_line(ui: &mut Ui, area: &mut Rect) {
    let Some(comparison) = comparison::of_seeds(ui.scene) else { return };
    let line = take_bottom(area, 1).inner(Margin::new(1, 0));
    ui.left(line, ui.theme.fitting(&comparison.sentences(), line.width), ui.theme.strong());
}

/// Draws the main chart with the answer beside it and, if there is room, the table of methods.
fn answer_first(ui: &mut Ui, mut area: Rect) {
    let width = (area.width * 9 / 20).clamp(42, 72).min(area.width * 2 / 3);
    let mut side = take_right(&mut area, width);
    pane(ui, Pane::Objective, area);
    let methods_height = 3 + ui.scene.race.tracks().len() as u16;
    if side.height >= methods_height + 5 + answer::HEAD_ROWS {
        pane(ui, Pane::Methods, take_bottom(&mut side, methods_height));
    }
    pane(ui, Pane::Answer, side);
}

/// Draws the main chart, with the methods and parameters beside it and the small charts below.
fn charts_first(ui: &mut Ui, mut area: Rect) {
    let small_height = if area.height >= 17 { (area.height * 8 / 25).max(7) } else { 0 };
    let side_width = match area.width {
        ..116 => 34,
        116..180 => 48,
        180.. => 52,
    };
    // In a wide window the side gets the full height. A narrow window needs its full width for the
    // small charts.
    let (mut side, small) = if area.width >= 150 {
        (take_right(&mut area, side_width), take_bottom(&mut area, small_height))
    } else {
        let small = take_bottom(&mut area, small_height);
        (take_right(&mut area, side_width), small)
    };
    pane(ui, Pane::Objective, area);

    let lanes = ui.scene.race.tracks().len() as u16;
    let is_explained = methods::explains(ui.scene, side.width)
        && side.height >= 3 + 2 * lanes + LEAST_PARAMETER_ROWS;
    let rows_per_lane = if is_explained { 2 } else { 1 };
    pane(ui, Pane::Methods, take_top(&mut side, 3 + lanes * rows_per_lane));
    if side.height >= 3 {
        pane(ui, Pane::Parameters, side);
    }

    if small_height > 0 {
        let mut charts = small_charts(ui.scene);
        charts.truncate(usize::from(small.width / SMALL_CHART_WIDTH).max(3));
        side_by_side(ui, small, &charts);
    }
}

/// Returns the small charts that have something to show for this race, the most useful first.
fn small_charts(stage: &Stage) -> Vec<Pane> {
    let has_baseline = stage.shown_tracks().any(|track| {
        track.lane.params.get(Param::Baseline).is_some_and(|source| source != Baseline::None.into())
            || track.trace.has(Signal::BaselineError)
    });
    let mut charts = vec![Pane::Gradient];
    if has_baseline {
        charts.push(Pane::BaselineError);
    }
    charts.push(Pane::Smoothing);
    if stage.view.race.bands {
        charts.push(Pane::Spread);
    }
    if stage.race().experiment().is_changing() {
        charts.push(Pane::ProbingCost);
    }
    charts
}
