//! The table of every variable's value at the start, in each lane, and at the best known point. For
//! a shop, each price is followed by the product's expected sales.

use std::ops::Range;

use zoview_charts::table::{Cell, Emphasis, Item, Table};
use zoview_charts::{Body, Figure, Ink, Words};
use zoview_text::{cut, cut_among, fixed, score, significant};

use crate::dashboard::keys::Action;
use crate::dashboard::knob::Knob;
use crate::dashboard::panes::lanes::{name, start_objective};
use crate::dashboard::scene::Scene;
use crate::dashboard::ui::first_shown;

/// A column of the table, which describes one point x.
struct PointColumn {
    title: Words,
    x: Vec<f64>,
    /// The index of the lane that is at this point, or `None` if the column is not a lane's.
    lane: Option<usize>,
    /// The objective at this point, formatted for the table's last row.
    worth: String,
}

impl PointColumn {
    /// Returns the column's cells: a value for each of the `shown` variables, and then the
    /// objective. If `is_full`, a price is followed by its expected sales, and any other value of a
    /// lane by its error.
    fn texts(&self, scene: &Scene, shown: Range<usize>, is_full: bool) -> Vec<String> {
        let problem = scene.problem();
        let sales = match scene.environment().shop() {
            Some(shop) if is_full => Some(shop.expected_sales(&self.x)),
            _ => None,
        };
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

/// Returns the table's columns: the start, the user's own point if there is one, each visible lane,
/// and the best known point once it has been found.
fn points(scene: &Scene) -> Vec<PointColumn> {
    let column = |title, x: &[f64], estimate: Option<f64>| {
        let worth = scene.worth(x).or(estimate.map(score)).unwrap_or("…".to_owned());
        PointColumn { title, x: x.to_vec(), lane: None, worth }
    };
    let named = |titles: &[&str], x: &[f64]| {
        column(Words::new(titles.iter().copied(), Ink::Strong), x, start_objective(scene))
    };
    let mut columns = vec![match scene.environment().shop() {
        Some(shop) => named(&["recorded"], shop.recorded_prices()),
        None => named(&["start"], &scene.race.instance().space.start()),
    }];
    columns.extend(scene.view.prices.manual_x.as_ref().map(|x| named(&["+ yours"], x)));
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

/// Returns the table for a frame of `size` cells, scrolled to the variable that was last selected.
pub fn figure(scene: &Scene, size: (u16, u16)) -> Figure {
    let (problem, view, theme) = (scene.problem(), &scene.view, scene.theme);
    let (mut table, columns) = (Table::new(size, 1), points(scene));
    let (count, room) = (problem.dimension(), usize::from(table.height.saturating_sub(2)));
    let axes = scene.variables_on_map();
    let followed =
        if view.chosen_variables.is_some() || view.prices.manual_x.is_some() { axes } else { None };
    let first = first_shown(followed.map_or(0, |axes| axes[view.last_axis]), count, room);
    let shown = first..(first + room).min(count);

    // Three layouts are tried in turn: with sales or errors in every column, in all but the first
    // column, and in none. `bare` is the number of leading columns that go without.
    let layouts = [0, 1, columns.len()].map(|bare| -> Vec<Vec<String>> {
        let texts = |i: usize| columns[i].texts(scene, shown.clone(), i >= bare);
        (0..columns.len()).map(texts).collect()
    });
    let widest =
        |texts: &Vec<String>| texts.iter().map(|text| theme.width(text)).fold(8, u16::max) + 1;
    let need = |layout: &Vec<Vec<String>>| layout.iter().map(widest).sum::<u16>();
    let labels: Vec<_> = shown.clone().map(|i| problem.variable_name(i)).collect();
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
