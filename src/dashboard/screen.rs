//! Where each pane goes.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;

use super::host::ChartPicture;
use super::keys::Action;
use super::panes::Room;
use super::scene::Scene;
use super::state::{Overlay, Target};
use super::ui::{Ui, columns, take_bottom, take_right, take_top};
use super::{ascii, panes};
use crate::figure::{Pane, View};
use crate::method::listing::Part;
use crate::method::{Baseline, Param};
use crate::race::Signal;

pub const SMALLEST: (u16, u16) = (60, 16);
/// Beyond the usual three, the Race view adds a small chart only if each gets this many columns.
const SMALL_CHART_WIDTH: u16 = 24;

/// Draws one frame, and returns what the mouse can now point at, and the charts in pixels.
pub fn draw(scene: &Scene, buffer: &mut Buffer) -> (Vec<(Rect, Target)>, Vec<ChartPicture>) {
    let whole = buffer.area;
    let mut ui =
        Ui { scene, theme: scene.theme, buffer, targets: Vec::new(), pictures: Vec::new() };
    if whole.width < SMALLEST.0 || whole.height < SMALLEST.1 {
        let ((width, height), quit) = (SMALLEST, scene.keys.spoken(Action::Quit));
        let size = format!("{}×{}", whole.width, whole.height);
        let way_out =
            if scene.offers(Action::Quit) { format!(" {quit} quits.") } else { String::new() };
        let long = format!("Window too small: {size}, and zoview needs {width}×{height}.{way_out}");
        let fits = ui.theme.wrap(&long, whole.width.saturating_sub(2)).len() <= whole.height.into();
        if fits {
            ui.placeholder(whole, &long)
        } else {
            ui.paragraph(&mut { whole }, "Too small", ui.theme.strong())
        }
    } else if let (Some(Overlay::Import), Some(import)) =
        (&scene.interface.overlay, &scene.sources.import)
    {
        panes::import::draw(&mut ui, whole, import);
    } else {
        dashboard(&mut ui, whole);
    }
    if scene.theme.ascii {
        ascii::convert(ui.buffer);
    }
    (ui.targets, ui.pictures)
}

fn dashboard(ui: &mut Ui, whole: Rect) {
    let mut body = whole;
    panes::header::draw(ui, take_top(&mut body, 2));
    panes::footer::draw(ui, &mut body);
    let under_overlays = body;
    panes::lesson_step::draw(ui, &mut body);
    if let Some(question) = ui.scene.lessons.question() {
        panes::question::draw(ui, body, question);
    } else if body.height >= 4 {
        current_view(ui, body);
    }
    match &ui.scene.interface.overlay {
        Some(Overlay::Help) => panes::help::draw(ui, whole),
        Some(Overlay::About) => panes::about::draw(ui, under_overlays),
        Some(Overlay::Picker { selected }) => panes::picker::draw(ui, under_overlays, *selected),
        Some(Overlay::Palette { query, selected }) => {
            panes::palette::draw(ui, under_overlays, query, *selected)
        }
        Some(Overlay::Consent(spending)) => {
            panes::about::ask(ui, under_overlays, &ui.scene.cost_of(*spending))
        }
        Some(Overlay::Editor { .. } | Overlay::Import) | None => {}
    }
}

fn current_view(ui: &mut Ui, mut area: Rect) {
    let view = ui.scene.view;
    let shows_objective =
        view.only().first().is_none_or(|pane| matches!(pane, Pane::Objective | Pane::Spread));
    match view.current {
        View::Race if view.wants_bands() && shows_objective => {
            panes::strips::comparison(ui, &mut area)
        }
        View::Variance | View::Idea if !ui.scene.is_exact() => {
            return ui.placeholder(area, &panes::estimators::measuring(ui.scene));
        }
        View::Variance | View::Step if let Err(why) = ui.scene.check_built_in() => {
            return ui.placeholder(area, &why.to_string());
        }
        // It waits for consent.
        View::Study if ui.scene.analysis.plans.is_empty() => return,
        View::Variance | View::Idea if ui.scene.lessons.open().is_none() => {
            panes::strips::sliders(ui, take_top(&mut area, 1))
        }
        View::Step => panes::strips::parts(ui, take_top(&mut area, 1)),
        _ => {}
    }
    match (&view.only()[..], view.current) {
        (&[only], _) => pane(ui, only, area),
        (&[Pane::PriceTable, below], _) => under_table(ui, area, &[below]),
        (&[main, beside], _) => {
            let narrow = if beside == Pane::Methods { 34 } else { 30 };
            let width = if area.width >= 100 { area.width * 9 / 25 } else { narrow };
            pane(ui, beside, take_right(&mut area, width));
            pane(ui, main, area);
        }
        (_, View::Race) if ui.scene.leads_with_answer() => answer_first(ui, area),
        (_, View::Race) => race(ui, area),
        (_, View::Variance) => variance(ui, area),
        (_, View::Prices) if view.manual_x.is_none() => under_table(ui, area, &[Pane::Maps]),
        (_, View::Prices) if area.width < 110 => under_table(ui, area, &[Pane::Demand]),
        (_, View::Prices) => under_table(ui, area, &[Pane::Maps, Pane::Demand]),
        (_, View::Study) => pane(ui, Pane::Study, area),
        (_, View::Lessons) => panes::lessons::draw(ui, area),
        (_, View::Step) => step(ui, area),
        (_, View::Idea) => {
            let width = (area.width * 9 / 25).max(30).min(area.width / 2);
            pane(ui, Pane::Heaps, take_right(&mut area, width));
            pane(ui, Pane::Slopes, area);
        }
    }
}

fn pane(ui: &mut Ui, pane: Pane, area: Rect) {
    // Without a table of the lanes beside it, a chart must name its own lines.
    let view = ui.scene.view;
    let is_alone = view.enlarged && !view.only().contains(&Pane::Methods);
    let room = Room { size: (area.width, area.height), is_alone, is_picture: false };
    ui.figure(area, Some(pane), &panes::figure(ui.scene, pane, room));
}

fn side_by_side(ui: &mut Ui, area: Rect, panes: &[Pane]) {
    panes.iter().zip(columns(area, panes.len())).for_each(|(&each, area)| pane(ui, each, area));
}

/// What a simulator's user wants, beside the one chart that says how it is going.
fn answer_first(ui: &mut Ui, mut area: Rect) {
    let width = (area.width * 9 / 20).clamp(42, 72).min(area.width * 2 / 3);
    let mut side = take_right(&mut area, width);
    pane(ui, Pane::Objective, area);
    let lanes = 3 + ui.scene.race.tracks().len() as u16;
    if side.height >= lanes + 5 + panes::answer::HEAD_ROWS {
        pane(ui, Pane::Methods, take_bottom(&mut side, lanes));
    }
    pane(ui, Pane::Answer, side);
}

/// A wide window gives the side its full height; a narrow one needs its width for the small charts.
fn race(ui: &mut Ui, mut area: Rect) {
    let (tracks, wide) = (ui.scene.race.tracks(), area.width >= 150);
    let small_height = if area.height >= 17 { (area.height * 8 / 25).max(7) } else { 0 };
    let side_width = [34, 48, 52][usize::from(area.width >= 116) + usize::from(area.width >= 180)];
    let (mut side, small) = if wide {
        (take_right(&mut area, side_width), take_bottom(&mut area, small_height))
    } else {
        let small = take_bottom(&mut area, small_height);
        (take_right(&mut area, side_width), small)
    };
    pane(ui, Pane::Objective, area);
    let (rows, least_for_parameters) = (tracks.len() as u16, 6);
    let is_explained = panes::methods::explains(ui.scene, side.width)
        && side.height >= 3 + 2 * rows + least_for_parameters;
    pane(ui, Pane::Methods, take_top(&mut side, 3 + rows * (1 + u16::from(is_explained))));
    if side.height >= 3 {
        pane(ui, Pane::Parameters, side);
    }
    let has_baseline = ui.scene.shown_tracks().any(|track| {
        track.lane.params.get(Param::Baseline).is_some_and(|source| source != Baseline::None.into())
            || track.trace.has(Signal::BaselineError)
    });
    let panes = [
        (Pane::Gradient, true),
        (Pane::BaselineError, has_baseline),
        (Pane::Smoothing, true),
        (Pane::Spread, ui.scene.view.bands),
        (Pane::ProbingCost, ui.scene.race.experiment().is_changing()),
    ];
    let useful = panes.into_iter().filter_map(|(pane, is_useful)| is_useful.then_some(pane));
    let room = usize::from(small.width / SMALL_CHART_WIDTH).max(3);
    if small_height > 0 {
        side_by_side(ui, small, &Vec::from_iter(useful.take(room)));
    }
}

fn variance(ui: &mut Ui, mut area: Rect) {
    let (Rect { width, height, .. }, view) = (area, ui.scene.view);
    let mut lower = take_bottom(&mut area, if height >= 17 { height * 9 / 20 } else { 0 });
    let is_main = |pane| matches!(pane, Pane::Clouds | Pane::Parabola | Pane::Ratio);
    if !view.shows_all && view.focus.is_none_or(is_main) && !lower.is_empty() {
        pane(ui, Pane::Clouds, area);
        return side_by_side(ui, lower, &[Pane::Parabola, Pane::Ratio]);
    }
    if width >= 76 {
        let mut side = take_right(&mut area, if width >= 110 { 40 } else { 22 });
        if width >= 110 && side.height >= 14 {
            pane(ui, Pane::Parts, take_bottom(&mut side, 5));
        }
        pane(ui, Pane::Ratio, side);
    }
    pane(ui, Pane::Clouds, area);
    if lower.is_empty() {
        return;
    }
    let has_window = !ui.scene.reached(Param::Window).is_empty();
    if width >= 110 && has_window {
        pane(ui, Pane::Window, take_right(&mut lower, width / 4));
    }
    let last = if width < 110 && has_window { Pane::Window } else { Pane::AgainstSmoothing };
    side_by_side(ui, lower, &[Pane::Parabola, Pane::RunningMean, last]);
}

fn under_table(ui: &mut Ui, mut area: Rect, below: &[Pane]) {
    let wanted = ui.scene.problem().dimension().min(20) as u16 + 4;
    let height = wanted.min(area.height * 2 / 5 + 2);
    pane(ui, Pane::PriceTable, take_top(&mut area, height));
    side_by_side(ui, area, below);
}

/// A short window has room for the map or the numbers, whichever the part is about.
fn step(ui: &mut Ui, mut area: Rect) {
    let Rect { width, height, .. } = area;
    let mut upper = panes::step::main_pane(ui.scene);
    if height >= 22 && ui.scene.problem().dimension() > 1 {
        pane(ui, Pane::Numbers, take_bottom(&mut area, if height >= 28 { 9 } else { 6 }));
        upper = Pane::StepMap;
    }
    let formula_height = if height >= 16 && width < 150 { 5 } else { 4 };
    pane(ui, Pane::Formula, take_bottom(&mut area, formula_height));
    // A lesson asks for its sums to be checked, so there the numbers come before the listing.
    if ui.scene.lessons.open().is_some() && height < 22 {
        if ui.scene.view.part == Part::Baseline {
            return pane(ui, Pane::Numbers, area);
        }
        pane(ui, Pane::Numbers, take_right(&mut area, 36));
        return pane(ui, Pane::StepMap, area);
    } else if width >= 76 {
        pane(ui, Pane::Algorithm, take_right(&mut area, 36));
    }
    pane(ui, upper, area);
}
