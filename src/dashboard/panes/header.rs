//! The preset, the clock and the tabs.

use ratatui::layout::{Margin, Rect};

use crate::dashboard::keys::Action;
use crate::dashboard::state::Target;
use crate::dashboard::ui::{PLAIN, Ui, row, take_left};
use crate::experiment::Schedules;
use crate::figure::axis::{Ends, Scale};
use crate::figure::{Handle, View};
use crate::method::{Batch, Protocol};
use crate::text::{cut_start, grouped};

pub fn draw(ui: &mut Ui, area: Rect) {
    let area = area.inner(Margin::new(1, 0));
    status(ui, row(area, 0));
    tabs(ui, row(area, 1));
}

fn status(ui: &mut Ui, mut line: Rect) {
    let (session, theme) = (ui.scene.session, ui.theme);
    let (race, cursor) = (&session.race, ui.scene.view.cursor);
    let (settings, problem) = (race.settings(), ui.scene.problem());
    let moment = cursor.unwrap_or(race.clock());
    let (clock, budget) = (grouped(moment), grouped(settings.budget));
    let title = problem.title();
    // The Idea view does not show the run, so it has no clock.
    if ui.scene.view.current == View::Idea {
        ui.write(&mut line, "zoview  ", theme.strong());
        ui.write(&mut line, &title, PLAIN);
        return ui.left(line, &format!("  seed {}", settings.seed), theme.muted());
    }
    let unit = if settings.protocol == Protocol::Published { "charged" } else { "samples" };
    ui.write_right(&mut line, &format!(" {clock:>0$} / {budget} {unit}", budget.len()), PLAIN);
    let is_waiting = || race.is_held || race.has_ended() && !race.is_idle();
    let state = match () {
        () if cursor.is_some() => "rewound".to_owned(),
        () if problem.calls().is_some() && is_waiting() => "waiting".to_owned(),
        () if race.has_ended() => "done".to_owned(),
        () if session.pace.paused => "paused".to_owned(),
        () => format!("▶ {}", session.pace.label()),
    };
    let seed = format!("  seed {}  ", settings.seed);
    ui.write(&mut line, "zoview  ", theme.strong());
    let room = line.width.saturating_sub(ui.theme.width(&seed) + 8);
    let title = cut_start(ui.theme.fitting(&[&title, problem.name()], room), room.into());
    ui.write(&mut line, &title, PLAIN);
    ui.write(&mut line, &seed, theme.muted());
    let style =
        if session.pace.paused || cursor.is_some() { theme.selected() } else { theme.strong() };
    ui.left(take_left(&mut line, 8), &state, style);

    if line.width < 4 {
        return;
    }
    let [filled, run] =
        [moment, race.clock()].map(|clock| u64::from(line.width) * clock / settings.budget);
    let ends = Ends { scale: Scale::Linear, low: 0.0, high: settings.budget as f64 };
    ui.target(line, Target::Plot(Handle::Cursor, [ends; 2]));
    for (i, x) in (0..).zip(line.left()..line.right()) {
        let (symbol, style) = if i < filled {
            (if theme.ascii { '=' } else { '━' }, PLAIN)
        } else if i < run {
            ('╌', PLAIN)
        } else {
            ('─', theme.faint())
        };
        ui.symbol(x, line.y, symbol, style);
    }
}

fn tabs(ui: &mut Ui, mut line: Rect) {
    let (scene, theme) = (ui.scene, ui.theme);
    let pad = if line.width >= 68 { " " } else { "" };
    for &view in View::ALL.iter().filter(|&&view| scene.offers(Action::Show(view))) {
        let name = if view == View::Prices { scene.problem().terms().map } else { view.name() };
        let key = scene.keys.label(Action::Show(view));
        let label = format!("{pad}{key} {}{} ", name[..1].to_uppercase(), &name[1..]);
        let style =
            if view == scene.view.current { theme.selected().bold() } else { theme.muted() };
        let tab = ui.write(&mut line, &label, style);
        ui.target(tab, Target::Tab(view));
    }
    // What is as usual goes without saying.
    let (settings, shows_all) = (scene.session.race.settings(), scene.view.shows_all);
    let is_tracking = settings.schedules == Schedules::Tracking;
    let notes = [
        (is_tracking, "tracking schedules".to_owned()),
        (
            !is_tracking && (shows_all || settings.batch != Batch::Growing),
            format!("{} batch", settings.batch),
        ),
        (scene.session.is_replay, "replay".to_owned()),
        (shows_all || settings.protocol == Protocol::Published, settings.protocol.to_string()),
    ];
    let mut parts = scene.problem().sizes(settings.buyers);
    parts.extend(notes.into_iter().filter_map(|(is_shown, note)| is_shown.then_some(note)));
    let forms = Vec::from_iter((0..=parts.len()).map(|skipped| parts[skipped..].join(" · ")));
    ui.right(line, theme.fitting(&forms, line.width.saturating_sub(1)), theme.muted());
}
