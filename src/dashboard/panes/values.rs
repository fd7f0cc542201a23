//! Each variable's value in every lane and at the best known point. For prices, with the sales.

use std::ops::Range;

use super::signal::{estimate, name};
use crate::dashboard::keys::Action;
use crate::dashboard::knob::Knob;
use crate::dashboard::scene::Scene;
use crate::dashboard::ui::first_shown;
use crate::figure::table::{Cell, Emphasis, Item, Table};
use crate::figure::{Body, Figure, Ink, Words};
use crate::text::{cut, cut_among, fixed, score, significant};

/// One point.
struct PointColumn {
    title: Words,
    x: Vec<f64>,
    lane: Option<usize>,
    worth: String,
}

impl PointColumn {
    /// The `shown` variables, each with its sales or its error if `is_full`, and then its worth.
    fn texts(&self, scene: &Scene, shown: Range<usize>, is_full: bool) -> Vec<String> {
        let problem = scene.problem();
        let sales =
            scene.environment().shop().filter(|_| is_full).map(|shop| shop.expected_sales(&self.x));
        let (summary, is_shop) = (scene.summary(), scene.environment().shop().is_some());
        let text = |i: usize| match (&sales, self.lane) {
            (Some(sales), _) => {
                let sold =
                    if sales[i] < 99.0 { fixed(sales[i], 1) } else { significant(sales[i], 3) };
                format!("{} ({sold})", problem.show(i, self.x[i]))
            }
            (None, Some(lane)) if is_full && !is_shop => summary.value_text(lane, i),
            (None, _) => problem.show(i, self.x[i]),
        };
        shown.map(text).chain([self.worth.clone()]).collect()
    }
}

fn points(scene: &Scene) -> Vec<PointColumn> {
    let column = |title, x: &[f64], estimate: Option<f64>| {
        let worth = scene.worth(x).or(estimate.map(score)).unwrap_or("…".to_owned());
        PointColumn { title, x: x.to_vec(), lane: None, worth }
    };
    let named = |titles: &[&str], x: &[f64]| {
        column(Words::new(titles.iter().copied(), Ink::Strong), x, estimate::start(scene))
    };
    let mut columns = vec![match scene.environment().shop() {
        Some(shop) => named(&["recorded"], shop.recorded_prices()),
        None => named(&["start"], &scene.race.instance().space.start()),
    }];
    columns.extend(scene.view.manual_x.as_ref().map(|x| named(&["+ yours"], x)));
    columns.extend(scene.shown_tracks().map(|track| {
        let outcome = &scene.status(track).outcome;
        PointColumn {
            lane: Some(track.index),
            ..column(name(track), &outcome.x, outcome.objective)
        }
    }));
    columns.extend(scene.best().map(|best| named(&["★ best known", "★ best"], &best.x)));
    columns
}

pub fn figure(scene: &Scene, size: (u16, u16)) -> Figure {
    let (problem, view, theme) = (scene.problem(), scene.view, scene.theme);
    let (mut table, columns) = (Table::new(size, 1), points(scene));
    let (count, room) = (problem.dimension(), usize::from(table.height.saturating_sub(2)));
    let axes = scene.variables_on_map();
    let followed = axes.filter(|_| view.has_chosen_variables() || view.manual_x.is_some());
    let first = first_shown(followed.map_or(0, |axes| axes[view.last_axis]), count, room);
    let shown = first..(first + room).min(count);

    // The sales give way where the prices alone need the room: the recorded price's first.
    let layouts = [0, 1, columns.len()].map(|bare| {
        let texts = |i: usize| columns[i].texts(scene, shown.clone(), i >= bare);
        Vec::from_iter((0..columns.len()).map(texts))
    });
    let widest =
        |texts: &Vec<String>| texts.iter().map(|text| theme.width(text)).fold(8, u16::max) + 1;
    let need = |layout: &Vec<Vec<String>>| layout.iter().map(widest).sum::<u16>();
    let labels = Vec::from_iter(shown.clone().map(|i| problem.variable_name(i)));
    let whole = labels.iter().map(|label| theme.width(label)).fold(6, u16::max) + 3;
    let layout = layouts.iter().find(|layout| need(layout) + whole.min(12) <= table.width);
    let layout = layout.unwrap_or(&layouts[2]);
    let names = whole.min(table.width.saturating_sub(need(layout)).max(6));
    let mut rest = table.width.saturating_sub(names);
    let spare = (rest.saturating_sub(need(layout)) / columns.len() as u16).min(12);
    let take = |texts| {
        let width = (widest(texts) + spare).min(rest);
        rest -= width;
        width
    };
    let widths: Vec<u16> = layout.iter().map(take).collect();

    let mut push = |name: Cell, cell: &dyn Fn(usize) -> (String, Ink), item| {
        let cells = widths.iter().enumerate().map(|(i, &width)| {
            let (text, ink) = cell(i);
            Cell::right(text, width, ink)
        });
        table.push([name].into_iter().chain(cells), item);
    };
    let title = |i: usize| {
        let room = widths[i].saturating_sub(1);
        cut(theme.fitting(&columns[i].title.forms, room), room.into())
    };
    push(Cell::gap(names), &|i| (title(i), columns[i].title.ink), None);
    for (line, variable) in shown.clone().enumerate() {
        let axis = axes.and_then(|axes| axes.iter().position(|&chosen| chosen == variable));
        let arrow = axis.map_or(' ', |axis| ['→', '↑'][axis]);
        let label = format!("{arrow} {}", cut_among(&labels, line, usize::from(names) - 3));
        let name = match axis {
            _ if view.knob == Knob::Variable(variable) => {
                Cell::left(label, names, Ink::Plain).with(Emphasis::Selected)
            }
            Some(_) => Cell::left(label, names, Ink::Strong),
            None => Cell::left(label, names, Ink::Plain),
        };
        push(name, &|i| (layout[i][line].clone(), Ink::Plain), Some(Item::Variable(variable)));
    }
    let worth = format!("  {}", if scene.is_exact() { problem.terms().objective } else { "~obj" });
    let name = Cell::left(worth, names, Ink::Strong);
    push(name, &|i| (columns[i].worth.clone(), columns[i].title.ink), None);

    let mut figure = Figure::new([problem.terms().table], Body::Table(table));
    if scene.environment().shop().is_some() {
        let note = if layout != &layouts[2] {
            "in brackets: expected units sold"
        } else {
            "a wider window adds the sales"
        };
        figure.tags.push(Words::new([note], Ink::Muted));
    }
    if shown.len() < count {
        let more = if view.enlarged {
            "↑ ↓ scroll".to_owned()
        } else {
            format!("{} shows more", scene.keys.spoken(Action::Enlarge))
        };
        let note = format!("{}–{} of {count}; {more}", shown.start + 1, shown.end);
        figure.notes.push(Words::new([note], Ink::Muted));
    }
    figure
}
