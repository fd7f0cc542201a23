//! Where each pane goes.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;

use super::state::{App, Overlay, Target};
use super::ui::{Ui, columns, take_bottom, take_right, take_top};
use super::{ascii, panes};
use crate::files::lesson::{Pane, View};
use crate::race::Signal;

pub const SMALLEST: (u16, u16) = (60, 16);

/// Draws one frame, and returns what the mouse can now point at.
pub fn draw(app: &App, buffer: &mut Buffer) -> Vec<(Rect, Target)> {
    let whole = buffer.area;
    let mut ui = Ui { app, theme: app.theme, buffer, targets: Vec::new() };
    if whole.width < SMALLEST.0 || whole.height < SMALLEST.1 {
        let long = format!(
            "Window too small: {}×{}, and zoview needs {}×{}. q quits.",
            whole.width, whole.height, SMALLEST.0, SMALLEST.1
        );
        let fits = ui.wrap(&long, whole.width.saturating_sub(2)).len() <= whole.height.into();
        if fits {
            ui.placeholder(whole, &long)
        } else {
            ui.paragraph(&mut { whole }, "Too small", ui.theme.strong())
        }
    } else {
        dashboard(&mut ui, whole);
    }
    if app.theme.ascii {
        ascii::convert(ui.buffer);
    }
    ui.targets
}

fn dashboard(ui: &mut Ui, whole: Rect) {
    let mut body = whole;
    panes::header::draw(ui, take_top(&mut body, 2));
    panes::footer::draw(ui, &mut body);
    let under_overlays = body;
    panes::lesson_step::draw(ui, &mut body);
    match (ui.app.sight.only(), ui.app.sight.view) {
        _ if body.height < 4 => {}
        (Some(only), _) => pane(ui, only, body),
        (None, View::Race) => race(ui, body),
        (None, View::Variance) => variance(ui, body),
        (None, View::Prices) => prices(ui, body),
        (None, View::Study) => panes::study::draw(ui, body),
        (None, View::Lessons) => panes::lessons::draw(ui, body),
    }
    match ui.app.overlay {
        Some(Overlay::Help { scroll }) => panes::help::draw(ui, whole, scroll),
        Some(Overlay::About) => panes::about::draw(ui, under_overlays),
        Some(Overlay::Picker { selected }) => panes::picker::draw(ui, under_overlays, selected),
        Some(Overlay::Editor { .. }) | None => {}
    }
}

fn pane(ui: &mut Ui, pane: Pane, area: Rect) {
    match pane {
        Pane::Objective => panes::signal::draw(ui, area, Signal::Objective, pane),
        Pane::Gradient => panes::signal::draw(ui, area, Signal::GradientNorm, pane),
        Pane::BaselineError => panes::signal::draw(ui, area, Signal::BaselineError, pane),
        Pane::Smoothing => panes::signal::draw(ui, area, Signal::Smoothing, pane),
        Pane::Methods => panes::methods::draw(ui, area),
        Pane::Parameters => panes::parameters::draw(ui, area),
        Pane::Clouds => panes::clouds::draw(ui, area),
        Pane::Parabola => panes::parabola::draw(ui, area),
        Pane::AgainstSmoothing => panes::against_smoothing::draw(ui, area),
        Pane::Window => panes::window::draw(ui, area),
        Pane::Ratio => panes::ratio::draw(ui, area),
        Pane::PriceTable => panes::values::draw(ui, area),
        Pane::Maps => panes::maps::draw(ui, area),
    }
}

fn side_by_side(ui: &mut Ui, area: Rect, panes: [Pane; 3]) {
    panes.into_iter().zip(columns(area, 3)).for_each(|(each, area)| pane(ui, each, area));
}

/// A wide window gives the side its full height; a narrow one needs its width for the small charts.
fn race(ui: &mut Ui, mut area: Rect) {
    let wide = area.width >= 150;
    let small_height = if area.height >= 17 { (area.height * 9 / 25).max(7) } else { 0 };
    let side_width = [34, 48, 52][usize::from(area.width >= 116) + usize::from(area.width >= 180)];
    let (mut side, small) = if wide {
        (take_right(&mut area, side_width), take_bottom(&mut area, small_height))
    } else {
        let small = take_bottom(&mut area, small_height);
        (take_right(&mut area, side_width), small)
    };
    pane(ui, Pane::Objective, area);
    pane(ui, Pane::Methods, take_top(&mut side, 3 + ui.app.session.race.tracks().len() as u16));
    if side.height >= 3 {
        pane(ui, Pane::Parameters, side);
    }
    if small_height > 0 {
        side_by_side(ui, small, [Pane::Gradient, Pane::BaselineError, Pane::Smoothing]);
    }
}

fn variance(ui: &mut Ui, mut area: Rect) {
    let Rect { width, height, .. } = area;
    let lower = take_bottom(&mut area, if height >= 17 { height * 9 / 20 } else { 0 });
    if width >= 76 {
        pane(ui, Pane::Ratio, take_right(&mut area, if width >= 120 { 34 } else { 22 }));
    }
    pane(ui, Pane::Clouds, area);
    if !lower.is_empty() {
        side_by_side(ui, lower, [Pane::Parabola, Pane::AgainstSmoothing, Pane::Window]);
    }
}

fn prices(ui: &mut Ui, mut area: Rect) {
    let wanted = ui.app.session.race.experiment().subject.dimension().min(20) as u16 + 3;
    let height = wanted.min(area.height * 2 / 5 + 1);
    pane(ui, Pane::PriceTable, take_top(&mut area, height));
    pane(ui, Pane::Maps, area);
}
