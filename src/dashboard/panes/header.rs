//! The two rows at the top of the screen: the problem with the race's progress, and the tabs.

use ratatui::layout::{Margin, Rect};
use zoview_charts::Handle;
use zoview_charts::axis::{Ends, Scale};
use zoview_engine::method::{Batch, Protocol};
use zoview_lab::experiment::Schedules;
use zoview_text::{cut_start, grouped};

use crate::dashboard::keys::Action;
use crate::dashboard::state::Target;
use crate::dashboard::ui::{PLAIN, Ui, row, take_left};
use crate::dashboard::{offers, views};
use crate::view_names::View;

pub fn draw(ui: &mut Ui, area: Rect) {
    let area = area.inner(Margin::new(1, 0));
    status(ui, row(area, 0));
    tabs(ui, row(area, 1));
}

/// Draws the first row: the problem's title, the seed, whether the race is running, a progress bar
/// that can be dragged to rewind, and the number of samples used out of the budget.
fn status(ui: &mut Ui, mut line: Rect) {
    let (session, theme) = (&ui.scene.session, ui.theme);
    let (race, cursor) = (&session.race, ui.scene.view.cursor);
    let (settings, problem) = (race.settings(), ui.scene.problem());
    let moment = cursor.unwrap_or(race.clock());
    let (clock, budget) = (grouped(moment), grouped(settings.budget));
    let title = problem.title();
    if !views::open(ui.scene).shows_run() {
        ui.write(&mut line, "zoview  ", theme.strong());
        ui.write(&mut line, &title, PLAIN);
        return ui.left(line, &format!("  seed {}", settings.seed), theme.muted());
    }
    let unit = if settings.protocol == Protocol::Published { "charged" } else { "samples" };
    ui.write_right(&mut line, &format!(" {clock:>0$} / {budget} {unit}", budget.len()), PLAIN);
    let is_waiting = || race.is_held || (race.has_ended() && !race.is_idle());
    let state = if cursor.is_some() {
        "rewound".to_owned()
    } else if problem.calls().is_some() && is_waiting() {
        "waiting".to_owned()
    } else if race.has_ended() {
        "done".to_owned()
    } else if session.pace.paused {
        "paused".to_owned()
    } else {
        format!("▶ {}", session.pace.label())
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
    // The bar is solid up to the moment shown. After a rewind it is dashed from there to the point
    // that the race has reached.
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

/// Draws the second row: a tab for each available view, and a summary of the settings at the right.
fn tabs(ui: &mut Ui, mut line: Rect) {
    let (scene, theme) = (ui.scene, ui.theme);
    let pad = if line.width >= 68 { " " } else { "" };
    for &view in View::ALL.iter().filter(|&&view| offers::applies(scene, Action::Show(view))) {
        let name = views::of(view).tab_name(scene).unwrap_or(view.name());
        let key = scene.keys.label(Action::Show(view));
        let label = format!("{pad}{key} {}{} ", name[..1].to_uppercase(), &name[1..]);
        let style =
            if view == scene.view.current { theme.selected().bold() } else { theme.muted() };
        let tab = ui.write(&mut line, &label, style);
        ui.target(tab, Target::Tab(view));
    }
    // A setting is mentioned only if it is unusual, or if the user has asked to see everything.
    let (settings, shows_all) = (scene.session.race.settings(), scene.view.shows_all);
    let is_tracking = settings.schedules == Schedules::Tracking;
    let mut parts = scene.problem().sizes(settings.buyers);
    if is_tracking {
        parts.push("tracking schedules".to_owned());
    } else if shows_all || settings.batch != Batch::Growing {
        parts.push(format!("{} batch", settings.batch));
    }
    if scene.session.is_replay {
        parts.push("replay".to_owned());
    }
    if shows_all || settings.protocol == Protocol::Published {
        parts.push(settings.protocol.to_string());
    }
    // Parts are dropped from the front until the rest fits.
    let forms: Vec<_> = (0..=parts.len()).map(|skipped| parts[skipped..].join(" · ")).collect();
    ui.right(line, theme.fitting(&forms, line.width.saturating_sub(1)), theme.muted());
}
