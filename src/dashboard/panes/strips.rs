//! The one-row strips above or below a view: the comparison of two runs, the sliders, and the list
//! of an iteration's parts.

use ratatui::layout::{Margin, Rect};

use super::step::{part_name, step_detail};
use crate::dashboard::knob::Knob;
use crate::dashboard::state::Target;
use crate::dashboard::ui::{PLAIN, Ui, columns, take_bottom, take_left};
use crate::figure::View;

/// If two runs are being compared, draws the result in the last row of `body` and shrinks `body`.
pub fn comparison(ui: &mut Ui, body: &mut Rect) {
    let Some(comparison) = ui.scene.comparison() else { return };
    let (line, forms) = (take_bottom(body, 1).inner(Margin::new(1, 0)), comparison.sentences());
    ui.left(line, ui.theme.fitting(&forms, line.width), ui.theme.strong());
}

/// Draws a slider for each of the open view's knobs, side by side in `line`.
pub fn sliders(ui: &mut Ui, line: Rect) {
    let knobs = ui.scene.knobs();
    for (&knob, line) in knobs.iter().zip(columns(line, knobs.len())) {
        slider(ui, line.inner(Margin::new(1, 0)), knob);
    }
}

/// Draws a knob's name and value and, if it has a range and there is room, a track to drag along.
/// The value is dimmed while it follows the lane and has not been set by the user.
pub fn slider(ui: &mut Ui, mut line: Rect, knob: Knob) {
    let (scene, theme) = (ui.scene, ui.theme);
    ui.target(line, Target::Knob(knob));
    let style =
        if knob == scene.taught().unwrap_or(scene.view.knob) { theme.selected() } else { PLAIN };
    let is_cramped = knob == Knob::ManualCost && line.width < 24;
    let name = if is_cramped { "K".to_owned() } else { scene.knob_name(knob) };
    ui.write(&mut line, &name, style);
    let is_pinned = match knob {
        _ if scene.view.current == View::Idea => true,
        Knob::ManualBaseline => scene.view.pins.baseline.is_some(),
        Knob::ManualSmoothing => scene.view.pins.smoothing.is_some(),
        Knob::ManualSamples => scene.view.pins.samples.is_some(),
        _ => true,
    };
    let is_short = knob == Knob::ManualSamples || scene.view.current == View::Idea;
    let value = format!(" {:<1$}", scene.knob_value(knob), if is_short { 4 } else { 6 });
    ui.write(&mut line, &value, if is_pinned { theme.strong() } else { theme.muted() });
    take_left(&mut line, 1);
    if line.width < 4 {
        return;
    }
    let Some((handle, ends, value)) = scene.slider(knob) else { return };
    ui.target(line, Target::Plot(handle, [ends; 2]));
    let at = line.x + ((ends.share(value) * f64::from(line.width)) as u16).min(line.width - 1);
    ui.fill(line, "─", theme.faint());
    ui.symbol(at, line.y, '█', if is_pinned { PLAIN } else { theme.muted() });
}

/// Draws the Step view's breadcrumb: the iteration's number and its parts, with the current part
/// highlighted.
pub fn parts(ui: &mut Ui, line: Rect) {
    let (mut line, theme) = (line.inner(Margin::new(1, 0)), ui.theme);
    let Ok((open, now)) = step_detail(ui.scene) else { return };
    let k = open.detail.point.iteration.k;
    ui.write(&mut line, &format!("k = {k}  "), theme.lane(open.lane.look).bold());
    for (index, part) in open.parts().into_iter().enumerate() {
        if index > 0 {
            ui.write(&mut line, "›", theme.faint());
        }
        let style = match part.cmp(&now) {
            std::cmp::Ordering::Less => PLAIN,
            std::cmp::Ordering::Equal => theme.selected().bold(),
            std::cmp::Ordering::Greater => theme.muted(),
        };
        let used = ui.write(&mut line, &format!(" {} ", part_name(part)), style);
        ui.target(used, Target::Part(part));
    }
    let name = ui.theme.lane_label(&open.lane, line.width);
    ui.right(line, ui.theme.fitting(&[&name, ""], line.width), theme.lane(open.lane.look));
}
