//! The foot of the screen: the status line, the prompt for typed values, and the key hints.

use ratatui::layout::{Margin, Rect};

use crate::dashboard::hints::Hint;
use crate::dashboard::keys::Action;
use crate::dashboard::knob::values;
use crate::dashboard::scene::Scene;
use crate::dashboard::state::{Entry, Overlay};
use crate::dashboard::ui::{PLAIN, Ui, take_bottom};
use crate::dashboard::{calls, lesson, notices, offers, views};
use crate::race::Track;

/// The most rows that a message may take. The rest of a longer message is cut off.
const MOST_LINES: usize = 6;

/// Draws the footer at the bottom of `body`, and shrinks `body` by the rows that it used.
pub fn draw(ui: &mut Ui, body: &mut Rect) {
    let margin = Margin::new(1, 0);
    hints(ui, take_bottom(body, 1).inner(margin));
    let scene = ui.scene;
    // The host's field for the name shows the message too.
    if scene.interface.name_in_field().is_some() {
        return;
    }
    if let Some(Overlay::Editor { entry, text }) = &scene.interface.overlay {
        let mut line = take_bottom(body, 1).inner(margin);
        let (name, value) =
            (values::name(scene, scene.view.knob), values::text(scene, scene.view.knob));
        let prompt = match entry {
            Entry::Knob => format!("{name} is {value}. New value: "),
            Entry::Answer => "Your answer: ".to_owned(),
            Entry::Name | Entry::OtherName => "Your name: ".to_owned(),
        };
        ui.write(&mut line, &prompt, PLAIN);
        ui.write(&mut line, text, ui.theme.strong());
        ui.write(&mut line, " ", ui.theme.selected());
        let hint =
            ui.theme.fitting(&["Enter sets it, Esc cancels", ""], line.width.saturating_sub(1));
        ui.right(line, hint, ui.theme.muted());
    }
    for line in simulator_line(scene).iter().chain(&scene.interface.export_status) {
        ui.left(take_bottom(body, 1).inner(margin), line, ui.theme.strong());
    }
    match &scene.interface.message {
        Some(message) => {
            let lines = ui.theme.wrap(&message.text, body.width - 2);
            let mut area = take_bottom(body, lines.len().min(MOST_LINES) as u16).inner(margin);
            let style = if message.is_error { ui.theme.warning() } else { PLAIN };
            ui.paragraph(&mut area, &message.text, style);
        }
        None if let Some(text) = notices::about_programs(scene) => {
            let lines = ui.theme.wrap(&text, body.width - 2).len().min(MOST_LINES);
            ui.paragraph(&mut take_bottom(body, lines as u16).inner(margin), &text, PLAIN);
        }
        None if matches!(scene.interface.overlay, Some(Overlay::Editor { .. }))
            || scene.lessons.open().is_some() => {}
        None if scene.interface.is_new
            && let Some(welcome) = views::open(scene).welcome(scene) =>
        {
            let line = take_bottom(body, 1).inner(margin);
            ui.left(line, ui.theme.fitting(&welcome, line.width), ui.theme.strong());
        }
        None => {
            let line = take_bottom(body, 1).inner(margin);
            ui.left(line, &views::open(scene).remark(scene, line.width), ui.theme.muted())
        }
    }
}

/// Returns the status line for a simulator: the progress of its calls or, once they are over, the
/// gain that fresh samples confirm. The gain is the selected lane's, or else the best lane's.
fn simulator_line(scene: &Scene) -> Option<String> {
    if let Some(progress) = calls::progress(scene) {
        return Some(progress);
    }
    // Only a problem that calls a simulator has this line.
    scene.problem().calls()?;
    let summary = scene.summary();
    let index = scene.view.aim.or_else(|| summary.leader())?;
    let Track { lane, .. } = &scene.race.tracks()[index];
    let (fresh, lane) = (summary.outcomes[index].validation.as_ref()?, lane.label());
    Some(if fresh.gain.samples == 0 {
        format!("The gain of {lane} is not known: its fresh samples, or the start's, failed.")
    } else {
        let basis = match fresh.fresh_gain {
            Some(_) => "Counting every loss,",
            None => "On fresh samples",
        };
        format!("{basis} {lane} {}: {}.", fresh.gain_text(), fresh.verdict_text())
    })
}

/// Returns the open lesson's key hints or, if no lesson is open, the open view's.
pub fn wanted_hints(scene: &Scene) -> Vec<Hint> {
    match scene.lessons.step() {
        Some(step) => lesson::hints::of_step(scene, step),
        None => views::open(scene).hints(scene),
    }
}

/// Draws as many key hints as fit in `line`. Room is reserved for help and quit, which come last.
fn hints(ui: &mut Ui, mut line: Rect) {
    let (scene, theme) = (ui.scene, ui.theme);
    let labelled = |(mut actions, word): Hint| {
        actions.retain(|&action| offers::applies(scene, action));
        let labels: Vec<_> = actions.into_iter().map(|action| scene.keys.label(action)).collect();
        let keys = labels.join(" ").trim().to_owned();
        if keys.is_empty() { None } else { Some((keys, word)) }
    };
    let always = [(Action::Help, "help"), (Action::Quit, "quit")];
    let always = always.map(|(action, word)| (vec![action], word.to_owned()));
    let always: Vec<_> = always.into_iter().filter_map(labelled).collect();
    let width = |(keys, word): &(String, String)| theme.width(keys) + theme.width(word) + 3;
    let mut room = (line.width + 2).saturating_sub(always.iter().map(width).sum());
    let mut shown = Vec::new();
    for hint in wanted_hints(scene).into_iter().filter_map(labelled) {
        if width(&hint) <= room {
            room -= width(&hint);
            shown.push(hint);
        }
    }
    for (keys, word) in shown.into_iter().chain(always) {
        ui.key_hint(&mut line, &keys, &word);
    }
}
