//! The preset, the clock and the tabs.

use ratatui::layout::{Margin, Rect};

use crate::dashboard::keys::Action;
use crate::dashboard::state::Target;
use crate::dashboard::ui::{PLAIN, Ui, row, take_left};
use crate::experiment::Schedules;
use crate::figure::axis::{Ends, Scale};
use crate::figure::{Handle, View};
use crate::method::Protocol;
use crate::text::{cut, grouped};

pub fn draw(ui: &mut Ui, area: Rect) {
    let area = area.inner(Margin::new(1, 0));
    status(ui, row(area, 0));
    tabs(ui, row(area, 1));
}

fn status(ui: &mut Ui, mut line: Rect) {
    let (session, theme) = (ui.scene.session, ui.theme);
    let (settings, problem) = (session.race.settings(), ui.scene.problem());
    let moment = ui.scene.view.cursor.unwrap_or(session.race.clock());
    let (clock, budget) = (grouped(moment), grouped(settings.budget));
    let unit = if settings.protocol == Protocol::Published { "charged" } else { "samples" };
    ui.write_right(&mut line, &format!(" {clock:>0$} / {budget} {unit}", budget.len()), PLAIN);
    let state = match () {
        () if ui.scene.view.cursor.is_some() => "rewound".to_owned(),
        () if problem.calls().is_some()
            && (session.race.is_held || session.race.has_ended() && !session.race.is_idle()) =>
        {
            "waiting".to_owned()
        }
        () if session.race.has_ended() => "done".to_owned(),
        () if session.pace.paused => "paused".to_owned(),
        () => format!("▶ {}", session.pace.label()),
    };
    let seed = format!("  seed {}  ", settings.seed);
    ui.write(&mut line, "zoview  ", theme.strong());
    let room = line.width.saturating_sub(ui.theme.width(&seed) + 8);
    let title = problem.title();
    let title = cut(ui.theme.fitting(&[&title, problem.name()], room), room.into());
    ui.write(&mut line, &title, PLAIN);
    ui.write(&mut line, &seed, theme.muted());
    let style = if session.pace.paused || ui.scene.view.cursor.is_some() {
        theme.selected()
    } else {
        theme.strong()
    };
    ui.left(take_left(&mut line, 8), &state, style);

    if line.width < 4 {
        return;
    }
    let [filled, run] =
        [moment, session.race.clock()].map(|clock| u64::from(line.width) * clock / settings.budget);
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
    for &view in View::ALL {
        if !ui.scene.offers(Action::Show(view)) {
            continue;
        }
        let name = if view == View::Prices { ui.scene.problem().terms().map } else { view.name() };
        let label = format!(
            " {} {}{} ",
            ui.scene.keys.label(Action::Show(view)),
            name[..1].to_uppercase(),
            &name[1..]
        );
        let style = if view == ui.scene.view.current {
            ui.theme.selected().bold()
        } else {
            ui.theme.muted()
        };
        let tab = ui.write(&mut line, &label, style);
        ui.target(tab, Target::Tab(view));
    }
    let session = ui.scene.session;
    let settings = session.race.settings();
    let short =
        format!("{}{}", if session.is_replay { "replay · " } else { "" }, settings.protocol);
    let middle = match settings.schedules {
        Schedules::Tracking => format!(
            "tracking schedules{}",
            if settings.protocol == Protocol::Published { " · published" } else { "" }
        ),
        Schedules::Paper => format!("{} · {short}", settings.batch),
    };
    let short =
        if settings.schedules == Schedules::Tracking { "tracking".to_owned() } else { short };
    let long = format!("{} · {middle}", ui.scene.problem().sizes(settings.buyers).join(" · "));
    let forms = [long, middle, short, String::new()];
    let text = ui.theme.fitting(&forms, line.width.saturating_sub(1));
    ui.right(line, text, ui.theme.muted());
}
