//! The status line and the key hints.

use ratatui::layout::{Margin, Rect};

use crate::experiment::Ending;
use crate::files::lesson::{Pane, View};
use crate::race::Track;
use crate::tui::keys::{self, Action, BINDINGS};
use crate::tui::state::Overlay;
use crate::tui::ui::{PLAIN, Ui, take_bottom, take_left};

/// A long message pushes the view up by no more than this.
const MOST_LINES: usize = 6;

/// Takes the rows that it needs off the bottom of `body`.
pub fn draw(ui: &mut Ui, body: &mut Rect) {
    let margin = Margin::new(1, 0);
    hints(ui, take_bottom(body, 1).inner(margin));
    let app = ui.app;
    if let Some(Overlay::Editor { text }) = &app.overlay {
        let mut line = take_bottom(body, 1).inner(margin);
        ui.write(
            &mut line,
            &format!("{} is {}. New value: ", app.knob.about().0, app.knob_value(app.knob)),
            PLAIN,
        );
        ui.write(&mut line, text, ui.theme.strong());
        ui.write(&mut line, " ", ui.theme.selected());
        let hint = ui.fitting(&["Enter sets it, Esc cancels", ""], line.width.saturating_sub(1));
        ui.right(line, hint, ui.theme.muted());
    }
    match &app.message {
        Some(message) => {
            let lines = ui.wrap(&message.text, body.width - 2);
            let mut area = take_bottom(body, lines.len().min(MOST_LINES) as u16).inner(margin);
            ui.paragraph(
                &mut area,
                &message.text,
                if message.is_error { ui.theme.warning() } else { PLAIN },
            );
        }
        None if matches!(app.overlay, Some(Overlay::Editor { .. }))
            || app.lessons.open().is_some() => {}
        // An enlarged chart has no table beside it to serve as its legend.
        None if app.sight.view == View::Race
            && app.sight.enlarged
            && app.sight.focus < Some(Pane::Methods) =>
        {
            let mut line = take_bottom(body, 1).inner(margin);
            let room = line.width / app.shown_tracks().count().max(1) as u16;
            for Track { lane, .. } in app.shown_tracks() {
                ui.write(
                    &mut line,
                    &ui.lane_label(lane, room.saturating_sub(1)),
                    ui.theme.lane(lane.look),
                );
                take_left(&mut line, 2);
            }
        }
        None => ui.left(take_bottom(body, 1).inner(margin), &standing_remark(ui), ui.theme.muted()),
    }
}

/// What most helps in reading the view.
fn standing_remark(ui: &Ui) -> String {
    let app = ui.app;
    let has = |ending| {
        app.session.race.tracks().iter().find(|track| track.status.outcome.ending == ending)
    };
    match (
        app.sight.view,
        [Ending::Diverged, Ending::Failed, Ending::Worse].into_iter().find_map(has),
    ) {
        (View::Lessons, _) => {
            "Each step sets up a run and says what to look at. Every key still works.".to_owned()
        }
        (View::Study, _) | (View::Race, None) => app.knob_line(),
        (_, Some(Track { lane, status, .. })) => match status.outcome.ending {
            Ending::Failed => {
                format!("{} stopped: nearly all of its evaluations failed.", lane.label())
            }
            Ending::Worse => {
                format!("{} ended worse than it started. Press b for a smaller β.", lane.label())
            }
            _ => format!(
                "{} has diverged. A smaller β may prevent that: press b, then r.",
                lane.label()
            ),
        },
        (View::Variance, None) => {
            "Each dot is one estimate. The centre is the same; the spread is not.".to_owned()
        }
        (View::Prices, None) if app.session.preset.subject.prices().is_some() => {
            "★ best known, × lowest point of F_μ. Prices are free to go below zero.".to_owned()
        }
        (View::Prices, None) => "★ best known, × lowest point of F_μ.".to_owned(),
    }
}

fn hints(ui: &mut Ui, mut line: Rect) {
    let view = ui.app.sight.view;
    let always = [(keys::label(Action::Help), "help"), (keys::label(Action::Quit), "quit")];
    let width = |(keys, word): &(String, &str)| ui.width(keys) + ui.width(word) + 3;
    let mut room = (line.width + 2).saturating_sub(always.iter().map(width).sum());
    let offered = BINDINGS.iter().filter_map(|binding| {
        binding
            .hint
            .filter(|(_, views)| views.contains(&view))
            .map(|(word, _)| (binding.label(), word))
    });
    let mut shown: Vec<_> = offered
        .map_while(|hint| room.checked_sub(width(&hint)).map(|left| room = left).map(|()| hint))
        .collect();
    shown.extend(always);
    for (keys, word) in shown {
        ui.write(&mut line, &keys, ui.theme.strong());
        ui.write(&mut line, &format!(" {word}"), ui.theme.muted());
        take_left(&mut line, 2);
    }
}
