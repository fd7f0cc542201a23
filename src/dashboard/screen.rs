//! Draws one frame: the header, the open view, any lesson, the footer and any overlay.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;

use super::host::ChartPicture;
use super::keys::Action;
use super::scene::Scene;
use super::state::{Overlay, Target};
use super::ui::{Ui, take_top};
use super::{ascii, calls, lesson, offers, panes, views};

/// The smallest window that the dashboard is drawn in, in columns and rows.
pub const SMALLEST: (u16, u16) = (60, 16);

/// Draws one frame into `buffer`. Returns the areas that respond to the mouse, and the charts that
/// the host is to show in pixels.
pub fn draw(scene: &Scene, buffer: &mut Buffer) -> (Vec<(Rect, Target)>, Vec<ChartPicture>) {
    let whole = buffer.area;
    let mut ui =
        Ui { scene, theme: scene.theme, buffer, targets: Vec::new(), pictures: Vec::new() };
    if whole.width < SMALLEST.0 || whole.height < SMALLEST.1 {
        too_small(&mut ui, whole);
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

/// Tells the user that the window is too small, in as many words as fit.
fn too_small(ui: &mut Ui, mut whole: Rect) {
    let (width, height) = SMALLEST;
    let size = format!("{}×{}", whole.width, whole.height);
    let mut text = format!("Window too small: {size}, and zoview needs {width}×{height}.");
    if offers::applies(ui.scene, Action::Quit) {
        text += &format!(" {} quits.", ui.scene.keys.spoken(Action::Quit));
    }
    if ui.theme.wrap(&text, whole.width.saturating_sub(2)).len() <= whole.height.into() {
        ui.placeholder(whole, &text)
    } else {
        ui.paragraph(&mut whole, "Too small", ui.theme.strong())
    }
}

fn dashboard(ui: &mut Ui, whole: Rect) {
    let mut body = whole;
    panes::header::draw(ui, take_top(&mut body, 2));
    panes::footer::draw(ui, &mut body);
    let under_overlays = body;
    lesson::text_pane::draw(ui, &mut body);
    if let Some(question) = ui.scene.lessons.question() {
        lesson::question_pane::draw(ui, body, question);
    } else if body.height >= 4 {
        views::open(ui.scene).draw(ui, body);
    }
    match &ui.scene.interface.overlay {
        Some(Overlay::Help) => panes::help::draw(ui, whole),
        Some(Overlay::About) => panes::about::draw(ui, under_overlays),
        Some(Overlay::Picker { selected }) => panes::picker::draw(ui, under_overlays, *selected),
        Some(Overlay::Menu(menu)) => panes::menu::draw(ui, under_overlays, menu),
        Some(Overlay::Palette { query, selected }) => {
            panes::palette::draw(ui, under_overlays, query, *selected)
        }
        Some(Overlay::Consent(spending)) => {
            let cost = calls::cost_of(ui.scene, *spending);
            panes::about::ask(ui, under_overlays, "Spend the samples?", &cost)
        }
        Some(Overlay::Leave(_)) => {
            let cost = calls::cost_of_leaving(ui.scene);
            panes::about::ask(ui, under_overlays, "Leave this run?", &cost)
        }
        Some(Overlay::Editor { .. } | Overlay::Import) | None => {}
    }
}
