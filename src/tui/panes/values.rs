//! Each variable's value in every lane and at the best known point. For prices, with the sales.

use ratatui::layout::{Margin, Rect};
use ratatui::style::Style;

use super::signal::estimate::start;
use crate::figure::Pane;

use crate::race::Track;
use crate::text::{fixed, score, significant};
use crate::tui::keys::Action;
use crate::tui::state::Target;
use crate::tui::state::knobs::Knob;
use crate::tui::ui::{PLAIN, Ui, bottom_border, first_shown, row, take_left};

/// One point.
struct PointColumn {
    /// The longest first.
    titles: Vec<String>,
    style: Style,
    x: Vec<f64>,
    errors: Option<Vec<f64>>,
    worth: String,
}

pub fn draw(ui: &mut Ui, area: Rect) {
    let (app, theme) = (ui.app, ui.theme);
    let (problem, instance) = (app.problem(), app.session.race.instance());
    let shop = app.environment().shop();
    let (inside, mut border) = ui.frame(area, &[problem.terms().table], Some(Pane::PriceTable));
    let worth = |x: &[f64], estimate: Option<f64>| {
        app.worth(x).or(estimate.map(score)).unwrap_or("…".to_owned())
    };
    let named = |titles: [&str; 2], x: &[f64]| PointColumn {
        titles: titles.map(str::to_owned).into(),
        style: theme.strong(),
        x: x.to_vec(),
        errors: None,
        worth: worth(x, start(app)),
    };
    let mut columns = vec![match shop {
        Some(shop) => named(["recorded"; 2], shop.recorded_prices()),
        None => named(["start"; 2], &instance.space.start()),
    }];
    columns.extend(app.sight.hand.as_ref().map(|hand| named(["+ yours"; 2], hand)));
    columns.extend(app.shown_tracks().map(|track @ Track { lane, .. }| PointColumn {
        titles: super::signal::name(track).forms,
        style: theme.lane(lane.look),
        x: app.status(track).outcome.x.clone(),
        errors: app.status(track).outcome.x_errors.clone(),
        worth: worth(&app.status(track).outcome.x, app.status(track).outcome.objective),
    }));
    columns.extend(app.best().map(|best| named(["★ best known", "★ best"], &best.x)));

    let inside = inside.inner(Margin::new(1, 0));
    let (count, room) = (problem.dimension(), usize::from(inside.height.saturating_sub(2)));
    let axes = app.sight.variables(problem);
    let first = first_shown(axes.map_or(0, |axes| axes[app.sight.last_axis]), count, room);
    let first =
        if app.sight.has_chosen_variables() || app.sight.hand.is_some() { first } else { 0 };
    let shown = first..(first + room).min(count);
    let cells = |column: &PointColumn, with_sales: bool| -> Vec<String> {
        let sales = shop.filter(|_| with_sales).map(|shop| shop.expected_sales(&column.x));
        let sold = |sold: f64| if sold < 99.0 { fixed(sold, 1) } else { significant(sold, 3) };
        let cell = |i: usize| {
            format!(
                "{}{}",
                problem.show(i, column.x[i]),
                sales.as_ref().map_or_else(
                    || problem.show_error(column.errors.as_deref().filter(|_| with_sales), i),
                    |sales| format!(" ({})", sold(sales[i]))
                )
            )
        };
        shown.clone().map(cell).chain([column.worth.clone()]).collect()
    };
    // The sales give way where the prices alone need the room: the recorded price's first.
    let widest = |ui: &Ui, cells: &[String]| {
        cells.iter().map(|cell| ui.width(cell)).max().unwrap_or(0).max(8) + 1
    };
    let layouts = [0, 1, columns.len()].map(|bare| {
        columns.iter().enumerate().map(|(i, column)| cells(column, i >= bare)).collect::<Vec<_>>()
    });
    let need =
        |layout: &Vec<Vec<String>>| layout.iter().map(|cells| widest(ui, cells)).sum::<u16>();
    let names =
        shown.clone().map(|i| ui.width(&problem.variable_name(i))).max().unwrap_or(0).max(6) + 3;
    let layout = layouts
        .iter()
        .find(|layout| need(layout) + names.min(12) <= inside.width)
        .unwrap_or(&layouts[2]);
    let mut rest = inside;
    let name_area =
        take_left(&mut rest, names.min(inside.width.saturating_sub(need(layout)).max(6)));
    let spare = (rest.width.saturating_sub(need(layout)) / columns.len() as u16).min(12);

    if shop.is_some() {
        let has_sales = layout != &layouts[2];
        let note = if has_sales {
            "in brackets: expected units sold"
        } else {
            "a wider window adds the sales"
        };
        ui.tag(&mut border, note, theme.muted());
    }
    for (column, cells) in columns.iter().zip(layout) {
        let area = take_left(&mut rest, widest(ui, cells) + spare);
        ui.right(
            row(area, 0),
            ui.fitting(
                &column.titles.iter().map(String::as_str).collect::<Vec<_>>(),
                area.width.saturating_sub(1),
            ),
            column.style,
        );
        cells.iter().enumerate().for_each(|(line, cell)| {
            ui.right(
                row(area, line + 1),
                cell,
                if line == shown.len() { column.style } else { PLAIN },
            )
        });
    }
    for (line, variable) in shown.clone().enumerate() {
        let axis = axes.and_then(|axes| axes.iter().position(|&chosen| chosen == variable));
        let label = format!(
            "{} {}",
            axis.map_or(' ', |axis| ['→', '↑'][axis]),
            problem.variable_name(variable)
        );
        let style = match () {
            () if app.knob == Knob::Variable(variable) => theme.selected(),
            () if axis.is_some() => theme.strong(),
            () => PLAIN,
        };
        ui.left(row(name_area, line + 1), &label, style);
        ui.target(row(inside, line + 1), Target::Variable(variable));
    }
    ui.left(
        row(name_area, shown.len() + 1),
        &format!("  {}", if app.is_exact() { problem.terms().objective } else { "~obj" }),
        theme.strong(),
    );
    if shown.len() < count {
        let more = match app.sight.enlarged {
            true => "↑ ↓ scroll".to_owned(),
            false => format!("{} shows more", app.keys.spoken(Action::Enlarge)),
        };
        ui.tag(
            &mut bottom_border(area),
            &format!("{}–{} of {count}; {more}", shown.start + 1, shown.end),
            theme.muted(),
        );
    }
}
