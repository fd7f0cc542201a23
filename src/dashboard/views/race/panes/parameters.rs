//! The Parameters pane. For each knob (a setting that the user can adjust), it lists the value that
//! was set, the value that the schedule has reached, the keys that change it, and its meaning.

use zoview_charts::table::{Cell, Emphasis, Item, Table};
use zoview_charts::{Body, Figure, Ink, Words};
use zoview_engine::method::Param;
use zoview_text::significant;

use crate::dashboard::keys::Action;
use crate::dashboard::knob::{Knob, values};
use crate::dashboard::offers;
use crate::dashboard::scene::Scene;
use crate::dashboard::ui::first_shown;
use crate::view_names::Pane;

const NAME_WIDTH: u16 = 16;
const VALUE_WIDTH: u16 = 22;
/// The width, in cells, of the longest description of a knob.
const MEANING_WIDTH: u16 = 42;

/// Returns the table of knobs for a frame of `size` cells, scrolled to the selected knob.
pub fn figure(scene: &Scene, size: (u16, u16)) -> Figure {
    let (mut table, all, theme) = (Table::new(size, 1), values::of_run(scene), scene.theme);
    let is_shown = |&(_, knob): &(usize, Knob)| {
        scene.view.shows_all
            || scene.view.enlarged_panes().contains(&Pane::Parameters)
            || knob == scene.view.knob
            || matches!(knob, Knob::Own(_))
            || Param::MAIN.map(Knob::Param).contains(&knob)
    };
    let knobs: Vec<_> = all.iter().copied().enumerate().filter(is_shown).collect();
    // A knob's meaning goes beside its value in a wide pane, and below it in a tall one. Otherwise
    // only the status line gives the meaning.
    let is_beside = table.width >= 86;
    let is_below = !is_beside
        && table.width >= MEANING_WIDTH
        && usize::from(table.height) >= 2 * knobs.len().min(Param::MAIN.len());
    let room = usize::from(table.height) / (1 + usize::from(is_below));
    let selected = knobs.iter().position(|&(_, knob)| knob == scene.view.knob);
    let first = first_shown(selected.unwrap_or(0), knobs.len(), room);
    let shortcuts: Vec<String> = knobs.iter().map(|&(_, knob)| shortcut(scene, knob)).collect();
    let widest = shortcuts.iter().map(|keys| theme.width(keys)).max();
    let keys_width = (widest.unwrap_or(0) + 1).min(table.width.saturating_sub(26)).max(4);
    let values_width = table.width.saturating_sub(keys_width + NAME_WIDTH).min(VALUE_WIDTH);
    for (&(place, knob), keys) in knobs.iter().zip(&shortcuts).skip(first).take(room) {
        let ((symbol, what), item) = (knob.about(), Some(Item::Setting(place)));
        let name = match knob {
            Knob::Param(Param::StepSize) => "step size β₀",
            Knob::Param(Param::Smoothing) => "probe radius μ₀",
            Knob::Param(Param::DistanceWeight) => "discount M",
            Knob::Param(Param::Window) => "memory s_max",
            Knob::FixedCost => "fixed cost K",
            _ => symbol,
        };
        let name = theme.fitting(&[name, symbol], NAME_WIDTH - 1).to_owned();
        let value = format!("{:<6}", values::text(scene, knob));
        let rest = values_width.saturating_sub(theme.width(&value) + 1);
        let now = current(scene, knob).map_or_else(Vec::new, |now| {
            vec![format!("now {now}"), format!("→{now}"), String::new()]
        });
        let emphasis = if knob == scene.view.knob { Emphasis::Selected } else { Emphasis::None };
        let cells = [
            Cell::left(name, NAME_WIDTH, Ink::Plain).with(emphasis),
            Cell::left(value, values_width - rest, Ink::Strong),
            Cell::left(theme.fitting(&now, rest), rest, Ink::Muted),
            Cell::right(theme.fitting(&[keys, ""], keys_width - 1), keys_width, Ink::Strong),
            Cell::left(
                if is_beside { format!("  {what}") } else { String::new() },
                Cell::REST,
                Ink::Muted,
            ),
        ];
        table.push(cells, item);
        if is_below {
            let indent = Cell::gap((table.width - MEANING_WIDTH).min(2));
            table.push([indent, Cell::left(what, Cell::REST, Ink::Muted)], item);
        }
    }

    let mut figure = Figure::new(["Parameters"], Body::Table(table));
    figure.tags.push(if scene.view.aim.is_some() {
        let lane = &scene.chosen().lane;
        Words::new(&lane.names, Ink::Lane(lane.look))
    } else {
        Words::new(["keys: down, up"], Ink::Muted)
    });
    if let Some(more @ 1..) = knobs.len().checked_sub(first + room) {
        figure.notes.push(Words::new([format!("↓ {more} more")], Ink::Muted));
    }
    figure
}

/// Returns the labels of the keys that change `knob`, or an empty string if no key does.
fn shortcut(scene: &Scene, knob: Knob) -> String {
    let actions = match knob {
        Knob::Param(Param::Baseline) => vec![Action::Baseline],
        Knob::Param(param) => vec![Action::Tweak(param, -1), Action::Tweak(param, 1)],
        Knob::FixedCost => vec![Action::FixedCost(-1), Action::FixedCost(1)],
        Knob::Seed => vec![Action::NewSeed],
        _ => Vec::new(),
    };
    let labels: Vec<String> = actions.iter().map(|&action| scene.keys.label(action)).collect();
    // The labels are tested first, because `actions` is empty for the many knobs without a key.
    if labels.iter().all(String::is_empty) || !offers::applies(scene, actions[0]) {
        String::new()
    } else {
        labels.join(" ")
    }
}

/// Returns the value that the schedule has reached for the step size, probe radius or batch size,
/// in the first lane that `knob` applies to. Returns `None` for any other knob, and if that lane
/// runs the user's own method.
fn current(scene: &Scene, knob: Knob) -> Option<String> {
    let Knob::Param(param) = knob else { return None };
    let track = &scene.race.tracks()[values::reached(scene, param).first()?.0];
    track.lane.method().built_in()?;
    let status = scene.status(track);
    match param {
        Param::StepSize => Some(significant(status.step_size, 2)),
        Param::Smoothing => Some(significant(status.smoothing, 2)),
        Param::BatchSize => Some(status.batch_size.to_string()),
        _ => None,
    }
}
