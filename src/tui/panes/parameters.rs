//! Each parameter's keys, base value, current value and meaning.

use ratatui::layout::{Margin, Rect};

use crate::figure::Pane;
use crate::method::Param;
use crate::text::significant;
use crate::tui::keys::{Action, Keymap};
use crate::tui::state::knobs::Knob;
use crate::tui::state::{App, Target};
use crate::tui::ui::{PLAIN, Ui, bottom_border, first_shown, row, take_left};

pub fn draw(ui: &mut Ui, area: Rect) {
    let (app, theme) = (ui.app, ui.theme);
    let (inside, mut border) = ui.frame(area, &["Parameters"], Some(Pane::Parameters));
    let aimed = app.aim.map(|_| &app.chosen().lane);
    let whom = aimed.map_or("all lanes", |lane| ui.lane_name(lane, border.width.saturating_sub(2)));
    ui.tag(&mut border, whom, aimed.map_or(theme.muted(), |lane| theme.lane(lane.look)));
    let inside = inside.inner(Margin::new(1, 0));
    let knobs = app.settings_knobs();
    // The meaning goes beside the value, or below it, or else is left to the status line.
    let beside = inside.width >= 76;
    let height = if !beside && inside.width >= 42 && inside.height >= 10 { 2 } else { 1 };
    let room = usize::from(inside.height) / height;
    let first = first_shown(
        knobs.iter().position(|&knob| knob == app.knob).unwrap_or(0),
        knobs.len(),
        room,
    );
    let shortcuts: Vec<String> = knobs.iter().map(|&knob| shortcut(&app.keys, knob)).collect();
    let widest = shortcuts.iter().map(|keys| ui.width(keys)).max();
    let keys_width = (widest.unwrap_or(0) + 1).min(inside.width.saturating_sub(24)).max(4);
    for (index, (&knob, keys)) in knobs.iter().zip(&shortcuts).skip(first).take(room).enumerate() {
        let mut line = row(inside, index * height);
        ui.target(Rect { height: height as u16, ..line }, Target::Knob(knob));
        let (symbol, what) = knob.about();
        ui.left(
            take_left(&mut line, keys_width),
            ui.fitting(&[keys, ""], keys_width - 1),
            theme.strong(),
        );
        ui.left(
            take_left(&mut line, 9),
            // After the keys `m M`, a bare M would read as a third key.
            match symbol {
                "M" => "weight M",
                "K" => "cost K",
                _ => symbol,
            },
            if knob == app.knob { theme.selected() } else { PLAIN },
        );
        let mut values = take_left(&mut line, 22);
        ui.write(&mut values, &format!("{:<6} ", app.knob_value(knob)), theme.strong());
        if let Some(now) = current(app, knob) {
            ui.left(
                values,
                ui.fitting(&[&format!("now {now}"), &format!("→{now}"), ""], values.width),
                theme.muted(),
            );
        }
        if beside {
            ui.left(line, what, theme.muted());
        } else if height == 2 {
            let mut below = row(inside, index * height + 1);
            take_left(&mut below, (inside.width - 42).min(4));
            ui.left(below, what, theme.muted());
        }
    }
    if let Some(more @ 1..) = knobs.len().checked_sub(first + room) {
        ui.tag(&mut bottom_border(area), &format!("↓ {more} more"), theme.muted());
    }
}

fn shortcut(keys: &Keymap, knob: Knob) -> String {
    match knob {
        Knob::Param(Param::Baseline) => keys.label(Action::Baseline),
        Knob::Param(param) => [-1, 1].map(|by| keys.label(Action::Tweak(param, by))).join(" "),
        Knob::FixedCost => [-1, 1].map(|by| keys.label(Action::FixedCost(by))).join(" "),
        Knob::Seed => keys.label(Action::NewSeed),
        _ => String::new(),
    }
}

/// Where the schedule has taken the base value.
fn current(app: &App, knob: Knob) -> Option<String> {
    let Knob::Param(param) = knob else { return None };
    let status = app.status(&app.session.race.tracks()[app.reached(param).first()?.0]);
    match param {
        Param::StepSize => Some(significant(status.step_size, 2)),
        Param::Smoothing => Some(significant(status.smoothing, 2)),
        Param::DistanceWeight => Some(app.knob_value(knob)),
        Param::Window => Some(status.window.len().to_string()),
        Param::BatchSize => Some(status.batch_size.to_string()),
        _ => None,
    }
}
