//! The foot of the screen: the status line, the prompt for typed values, and the key hints.

use ratatui::layout::{Margin, Rect};

use crate::dashboard::keys::Action;
use crate::dashboard::knob::Knob;
use crate::dashboard::scene::Scene;
use crate::dashboard::state::{Entry, Overlay};
use crate::dashboard::ui::{PLAIN, Ui, take_bottom};
use crate::experiment::{Ending, SURROGATE_WORSE};
use crate::figure::View;
use crate::method::{Method, Param};
use crate::race::Track;

/// The most rows that a message may take. The rest of a longer message is cut off.
const MOST_LINES: usize = 6;

/// Draws the footer at the bottom of `body`, and shrinks `body` by the rows that it used.
pub fn draw(ui: &mut Ui, body: &mut Rect) {
    let margin = Margin::new(1, 0);
    hints(ui, take_bottom(body, 1).inner(margin));
    let scene = ui.scene;
    if let Some(Overlay::Editor { entry, text }) = &scene.interface.overlay {
        let mut line = take_bottom(body, 1).inner(margin);
        let (name, value) = (scene.knob_name(scene.view.knob), scene.knob_value(scene.view.knob));
        let prompt = match entry {
            Entry::Knob => format!("{name} is {value}. New value: "),
            Entry::Answer => "Your answer: ".to_owned(),
            Entry::Name => "Your name: ".to_owned(),
        };
        ui.write(&mut line, &prompt, PLAIN);
        ui.write(&mut line, text, ui.theme.strong());
        ui.write(&mut line, " ", ui.theme.selected());
        let hint =
            ui.theme.fitting(&["Enter sets it, Esc cancels", ""], line.width.saturating_sub(1));
        ui.right(line, hint, ui.theme.muted());
    }
    if let Some(line) = simulator_line(scene) {
        ui.left(take_bottom(body, 1).inner(margin), &line, ui.theme.strong());
    }
    match &scene.interface.message {
        Some(message) => {
            let lines = ui.theme.wrap(&message.text, body.width - 2);
            let mut area = take_bottom(body, lines.len().min(MOST_LINES) as u16).inner(margin);
            let style = if message.is_error { ui.theme.warning() } else { PLAIN };
            ui.paragraph(&mut area, &message.text, style);
        }
        None if let Some(text) = scene.notice() => {
            let lines = ui.theme.wrap(&text, body.width - 2).len().min(MOST_LINES);
            ui.paragraph(&mut take_bottom(body, lines as u16).inner(margin), &text, PLAIN);
        }
        None if matches!(scene.interface.overlay, Some(Overlay::Editor { .. }))
            || scene.lessons.open().is_some() => {}
        None if scene.interface.is_new && scene.is_exact() && scene.view.current == View::Race => {
            let line = take_bottom(body, 1).inner(margin);
            ui.left(line, ui.theme.fitting(&welcome(scene), line.width), ui.theme.strong());
        }
        None => ui.left(take_bottom(body, 1).inner(margin), &view_remark(scene), ui.theme.muted()),
    }
}

/// Returns the status line for a simulator: the progress of its calls or, once they are over, the
/// gain that fresh samples confirm. The gain is the selected lane's, or else the best lane's.
fn simulator_line(scene: &Scene) -> Option<String> {
    if let Some(progress) = scene.progress() {
        return Some(progress);
    }
    // Only a problem that calls a simulator has this line.
    scene.problem().calls()?;
    let index = scene.view.aim.or_else(|| scene.summary().best())?;
    let Track { lane, status, .. } = &scene.race.tracks()[index];
    let (fresh, lane) = (status.outcome.validation.as_ref()?, lane.label());
    Some(if fresh.gain.samples == 0 {
        format!("The gain of {lane} is not known: its fresh samples, or the start's, failed.")
    } else {
        format!("On fresh samples {lane} gains {}: {}.", fresh.gain_text(), fresh.verdict)
    })
}

/// Returns the line that tells a new user what the race is and how to start a lesson, in three
/// lengths, the longest first.
fn welcome(scene: &Scene) -> [String; 3] {
    let key = scene.keys.spoken(Action::StartLesson);
    let what = scene.session.preset.problem.terms().decision;
    [
        format!(
            "Each line is a method searching for the best {what} by trial and error; \
             lower is better. New here? {key} starts a lesson."
        ),
        format!("Methods race to find the best {what}; lower is better. {key} starts a lesson."),
        format!("Methods race; lower is better. {key} starts a lesson."),
    ]
}

/// Returns the status line for when there is no message: a hint on reading or using the open view,
/// or advice about a lane that has gone wrong. It is empty if there is nothing useful to say.
fn view_remark(scene: &Scene) -> String {
    let ended_as =
        |ending| scene.race.tracks().iter().find(|track| track.status.outcome.ending == ending);
    let view = scene.view.current;
    let troubled = [Ending::Diverged, Ending::Failed, Ending::Worse].into_iter().find_map(ended_as);
    let troubled =
        troubled.filter(|track| view == View::Race || track.index == scene.chosen().index);
    match (view, troubled) {
        (View::Variance | View::Step, _) if scene.check_built_in().is_err() => String::new(),
        (View::Lessons, _) => match scene.lessons.selected {
            0 => "Begin at the top. The first four need no prior knowledge.".to_owned(),
            next => {
                format!("Next: {}.", scene.lessons.list[next].title.trim_end_matches(['.', '?']))
            }
        },
        (View::Idea, _) => match scene.view.knob {
            Knob::ManualBaseline => {
                "Drag c onto the curve: the heaps merge, and their mean stays.".to_owned()
            }
            _ => scene.knob_line(),
        },
        (View::Step, _) => {
            "→ next part, ← back. It is the iteration that follows the clock.".to_owned()
        }
        (View::Race, _) if scene.view.cursor.is_some() => {
            "Every view shows this moment. A tweak branches the run here; Esc returns.".to_owned()
        }
        (View::Race, None) if scene.leads_with_answer() => String::new(),
        (View::Study, _) | (View::Race, None) => scene.knob_line(),
        (_, Some(track)) => remedy(scene, track),
        (View::Variance | View::Prices, None) if !scene.is_exact() => String::new(),
        (View::Variance, None) => {
            "Each dot is one estimate. Most fall short of the +; a few go far beyond.".to_owned()
        }
        (View::Prices, None) if scene.view.manual_x.is_some() => {
            let (track, yours) =
                (scene.chosen(), scene.worth(&scene.manual_x()).unwrap_or_default());
            let theirs = scene.worth(&scene.status(track).outcome.x).unwrap_or_default();
            format!("You have {yours}, and {} has {theirs}. Esc lets go.", track.lane.label())
        }
        (View::Prices, None) => format!(
            "Can you beat the methods? ← → move {} by hand, or drag on the map.",
            scene.knob_name(scene.view.knob)
        ),
    }
}

/// Returns a message that says how a lane has gone wrong and, if possible, which keys may fix it.
fn remedy(scene: &Scene, Track { lane, status, .. }: &Track) -> String {
    let (name, param) = (lane.label(), Param::StepSize);
    let [lower, restart] =
        [Action::Tweak(param, -1), Action::Restart].map(|action| scene.keys.spoken(action));
    match status.outcome.ending {
        Ending::Failed => format!("{name} stopped: nearly all of its evaluations failed."),
        Ending::Worse if lane.method() == Method::Surrogate => {
            format!("{name} ended worse than it started; {SURROGATE_WORSE}.")
        }
        ending if lane.params.get(param).is_none() => format!("{name} has ended: {ending}."),
        Ending::Worse => {
            format!("{name} ended worse than it started. Press {lower} for a smaller β.")
        }
        _ => format!(
            "{name} has diverged. A smaller β may prevent that: press {lower}, then {restart}."
        ),
    }
}

/// Draws as many key hints as fit in `line`. Room is reserved for help and quit, which come last.
fn hints(ui: &mut Ui, mut line: Rect) {
    let (scene, theme) = (ui.scene, ui.theme);
    let labelled = |(mut actions, word): (Vec<Action>, String)| {
        actions.retain(|&action| scene.offers(action));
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
    for hint in scene.hints().into_iter().filter_map(labelled) {
        if width(&hint) <= room {
            room -= width(&hint);
            shown.push(hint);
        }
    }
    for (keys, word) in shown.into_iter().chain(always) {
        ui.key_hint(&mut line, &keys, &word);
    }
}
