//! Draws knobs as sliders, in the row above a view and in the border of a lesson's text.

use ratatui::layout::{Margin, Rect};

use crate::dashboard::knob::sliders::{self, Slider};
use crate::dashboard::knob::{Knob, taught, values};
use crate::dashboard::state::Target;
use crate::dashboard::ui::{PLAIN, Ui, columns, take_left, take_top};
use crate::dashboard::views;

/// The most knobs that share one row.
const MOST_IN_ROW: usize = 4;

/// Draws a slider for each of the open view's knobs at the top of `area`, and removes those rows.
/// Does nothing while a lesson is open, because a lesson shows only the knobs that it is about.
pub fn draw_row(ui: &mut Ui, area: &mut Rect) {
    if ui.scene.lessons.open().is_some() {
        return;
    }
    let knobs = values::pickable(ui.scene);
    let in_row = knobs.len().clamp(1, MOST_IN_ROW);
    for row in knobs.chunks(in_row) {
        for (&knob, line) in row.iter().zip(columns(take_top(area, 1), in_row)) {
            draw(ui, line.inner(Margin::new(1, 0)), knob);
        }
    }
}

/// Draws a knob's name and value and, if it has a range and there is room, a track to drag along.
/// The value is dimmed while it follows the lane and has not been set by the user.
pub fn draw(ui: &mut Ui, mut line: Rect, knob: Knob) {
    let (scene, theme) = (ui.scene, ui.theme);
    ui.target(line, Target::Knob(knob));
    let is_picked = knob == taught::active(scene).unwrap_or(scene.view.knob);
    let is_cramped = knob == Knob::ManualCost && line.width < 24;
    let name = if is_cramped { "K".to_owned() } else { values::name(scene, knob) };
    ui.write(&mut line, &name, if is_picked { theme.selected() } else { PLAIN });

    let of_view = views::open(scene).sliders();
    let is_unset = of_view.is_unset(scene, knob);
    let value = format!(" {:<1$}", values::text(scene, knob), of_view.value_width(knob));
    ui.write(&mut line, &value, if is_unset { theme.muted() } else { theme.strong() });
    take_left(&mut line, 1);
    if line.width < 4 {
        return;
    }
    let Some(Slider { handle, ends, value }) = sliders::slider(scene, knob) else { return };
    ui.target(line, Target::Plot(handle, [ends; 2]));
    let at = line.x + ((ends.share(value) * f64::from(line.width)) as u16).min(line.width - 1);
    ui.fill(line, "─", theme.faint());
    ui.symbol(at, line.y, '█', if is_unset { theme.muted() } else { PLAIN });
}
