//! The best lane's x against the start, what it gains, and which variables matter.

use super::remark;
use crate::dashboard::keys::Action;
use crate::dashboard::scene::Scene;
use crate::experiment::{Importance, KEEP_START, Precision, STILL_MOVING, Summary};
use crate::figure::table::{Cell, Table};
use crate::figure::{Body, Figure, Ink, View, Words};
use crate::text::{counted, score, significant};

const TITLES: [&str; 2] = ["The answer so far", "The answer"];
/// Above the variables: the gain, what it rests on, and the headings.
pub const HEAD_ROWS: u16 = 3;

pub fn figure(scene: &Scene, size: (u16, u16)) -> Figure {
    let (summary, theme) = (scene.summary(), scene.theme);
    let Some(best) = summary.best() else {
        return match summary.keeps_start() {
            true => remark([TITLES[1]], KEEP_START),
            false => remark([TITLES[0]], "No lane has taken a step yet."),
        };
    };
    let (mut table, lane) = (Table::new(size, 1), &scene.race.tracks()[best].lane);
    let (name, ink) = (theme.lane_label(lane, table.width / 2), Ink::Lane(lane.look));
    let [gain, way, basis] = gain_lines(&summary, best);
    let basis = theme.fitting(&[format!("{way}{basis}"), basis], table.width).to_owned();
    table.push(
        [Cell::left(&name, theme.width(&name) + 1, ink), Cell::left(gain, Cell::REST, Ink::Strong)],
        None,
    );
    table.push([Cell::left(basis, Cell::REST, Ink::Muted)], None);

    // Where not all fit, those that matter most are kept, in their own order.
    let (count, room) =
        (summary.variables.len(), usize::from(table.height.saturating_sub(HEAD_ROWS)));
    let importance = |index: usize| summary.importances.as_ref().map(|all| all[index]);
    let mut shown = Vec::from_iter(0..count);
    shown.sort_by_key(|&index| importance(index));
    shown.truncate(room);
    shown.sort_unstable();
    let texts = |index: usize, has_errors: bool| {
        let matters = importance(index).filter(|&it| it != Importance::Fixed);
        let matters = matters.map_or_else(String::new, |it| it.to_string());
        [
            scene.problem().variable_name(index),
            summary.start_text(index),
            // The next column says so where there is no effect.
            if has_errors && summary.precision(best, index) != Some(Precision::NoEffect) {
                summary.value_text(best, index)
            } else {
                summary.bare_text(best, index)
            },
            matters,
        ]
    };
    let matters = if summary.importances.is_some() { "matters" } else { "" };
    let heading = ["", "start", "now", matters].map(str::to_owned);
    let rows = |has_errors| {
        let variables = shown.iter().map(|&index| texts(index, has_errors));
        Vec::from_iter([heading.clone()].into_iter().chain(variables))
    };
    let widths = |rows: &[[String; 4]]| {
        [0, 1, 2, 3].map(|column| {
            rows.iter()
                .map(|row| theme.width(&row[column]) + [0, 1, 2, 2][column])
                .fold(0, u16::max)
        })
    };
    // The errors give way where there is no room for them.
    let has_errors = widths(&rows(true)).iter().sum::<u16>() <= table.width;
    let rows = rows(has_errors);
    let [names, start, now, matters] = widths(&rows);
    let names = names.min(table.width.saturating_sub(start + now + matters).max(6));
    let spare = (table.width.saturating_sub(names + start + now + matters) / 3).min(4);
    for (line, [name, before, after, importance]) in rows.into_iter().enumerate() {
        let ink = |own| if line == 0 { Ink::Muted } else { own };
        let cells = [
            Cell::left(name, names, Ink::Plain),
            Cell::right(before, start + spare, ink(Ink::Plain)),
            Cell::right(after, now + spare, ink(Ink::Strong)),
            Cell::right(importance, matters + spare, ink(Ink::Plain)),
        ];
        table.push(cells, None);
    }
    let is_final = scene.race.has_ended() && scene.race.is_idle() && scene.view.cursor.is_none();
    let mut figure = Figure::new([TITLES[usize::from(is_final)]], Body::Table(table));
    if shown.len() < count {
        let (more, key) = (
            counted(count - shown.len(), "more variable"),
            scene.keys.spoken(Action::Show(View::Prices)),
        );
        figure.notes.push(Words::new([format!("{more}; {key} lists them"), more], Ink::Muted));
    }
    let moving = (0..count).filter(|&i| summary.precision(best, i) == Some(Precision::Moving));
    if let moving @ 1.. = moving.count()
        && !has_errors
    {
        figure.notes.push(Words::new([format!("{moving} of {count} {STILL_MOVING}")], Ink::Muted));
    }
    if let outliers @ 1.. = summary.outcomes[best].outliers {
        let skipped = counted(outliers as usize, "outlier");
        figure.notes.push(Words::new([format!("it ignores {skipped}"), skipped], Ink::Muted));
    }
    figure
}

fn gain_lines(summary: &Summary, lane: usize) -> [String; 3] {
    let outcome = summary.outcomes[lane];
    let ends = outcome.start.zip(outcome.objective);
    let way = ends
        .map_or_else(String::new, |(start, now)| format!("{} → {}, ", score(start), score(now)));
    match (summary.gain(lane).map(|gain| significant(gain, 3)), &outcome.validation) {
        (Some(_), Some(fresh)) => {
            [format!("gains {}", fresh.gain_text()), way, fresh.verdict.to_string()]
        }
        (Some(gain), None) => {
            [format!("gains roughly {gain}"), way, "by the losses seen".to_owned()]
        }
        (None, _) => ["is ahead".to_owned(), String::new(), String::new()],
    }
}
