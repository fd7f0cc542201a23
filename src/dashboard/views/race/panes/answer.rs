//! The pane that reports the result of the search: the best lane's point beside the starting point,
//! how much it gains, and which variables matter.

use zoview_charts::table::{Cell, Table};
use zoview_charts::{Body, Figure, Ink, Words};
use zoview_lab::experiment::{Importance, KEEP_START, Precision, STILL_MOVING, Summary};
use zoview_text::{counted, grouped, score, significant};

use crate::dashboard::keys::Action;
use crate::dashboard::panes::remark;
use crate::dashboard::scene::Scene;
use crate::view_names::View;

const INTERIM_TITLE: &str = "The answer so far";
const FINAL_TITLE: &str = "The answer";
/// The number of rows above the list of variables: one for the gain, one for the evidence for that
/// gain, and one for the column headings.
pub const HEAD_ROWS: u16 = 3;

/// Returns the table of the best lane's result, for a frame of `size` cells.
pub fn figure(scene: &Scene, size: (u16, u16)) -> Figure {
    let (summary, theme) = (scene.summary(), scene.theme);
    let is_final = scene.race.has_ended() && scene.race.is_idle() && scene.view.cursor.is_none();
    let title = if is_final { FINAL_TITLE } else { INTERIM_TITLE };
    let Some(best) = summary.leader() else {
        let why = if summary.keeps_start() { KEEP_START } else { "No lane has taken a step yet." };
        return remark([title], why);
    };
    let mut table = Table::new(size, 1);
    let keeps_start = is_final && summary.keeps_start();
    if keeps_start {
        push_keep_start(&mut table, scene, &summary, best);
    } else {
        push_gain(&mut table, scene, &summary, best);
    }

    // If the variables do not all fit, the most important are kept, in their original order.
    let (count, room) =
        (summary.variables.len(), usize::from(table.height.saturating_sub(HEAD_ROWS)));
    let importance = |index: usize| summary.importances.as_ref().map(|all| all[index]);
    let mut shown: Vec<usize> = (0..count).collect();
    shown.sort_by_key(|&index| importance(index));
    shown.truncate(room);
    shown.sort_unstable();
    let texts = |index: usize, has_errors: bool| {
        let matters = match importance(index) {
            None | Some(Importance::Fixed) => String::new(),
            Some(importance) => importance.to_string(),
        };
        [
            scene.problem().variable_name(index),
            summary.start_text(index),
            // A variable without effect gets no error, since the next column reports that case.
            if has_errors && !summary.precision(best, index).is_some_and(Precision::lacks_effect) {
                summary.value_text(best, index)
            } else {
                summary.bare_text(best, index)
            },
            matters,
        ]
    };
    let matters = if summary.importances.is_some() { "matters" } else { "" };
    let heading =
        ["", "start", if keeps_start { "tried" } else { "now" }, matters].map(str::to_owned);
    let rows = |has_errors| -> Vec<[String; 4]> {
        let variables = shown.iter().map(|&index| texts(index, has_errors));
        [heading.clone()].into_iter().chain(variables).collect()
    };
    let widths = |rows: &[[String; 4]]| {
        [0, 1, 2, 3].map(|column| {
            rows.iter()
                .map(|row| theme.width(&row[column]) + [0, 1, 2, 2][column])
                .fold(0, u16::max)
        })
    };
    // The ± errors of the values are left out if they would make the table too wide.
    let has_errors = !keeps_start && widths(&rows(true)).iter().sum::<u16>() <= table.width;
    let rows = rows(has_errors);
    let [names, start, now, matters] = widths(&rows);
    let names = names.min(table.width.saturating_sub(start + now + matters).max(6));
    let spare = (table.width.saturating_sub(names + start + now + matters) / 3).min(4);
    let (start_ink, lane_ink) =
        if keeps_start { (Ink::Strong, Ink::Muted) } else { (Ink::Plain, Ink::Strong) };
    for (line, [name, before, after, importance]) in rows.into_iter().enumerate() {
        let ink = |usual| if line == 0 { Ink::Muted } else { usual };
        let cells = [
            Cell::left(name, names, Ink::Plain),
            Cell::right(before, start + spare, ink(start_ink)),
            Cell::right(after, now + spare, ink(lane_ink)),
            Cell::right(importance, matters + spare, ink(Ink::Plain)),
        ];
        table.push(cells, None);
    }
    if summary.outcomes[best].validation.is_some() && count < room && !keeps_start {
        let one_in = grouped(summary.outcomes[best].unseen_one_in);
        let wordings = [
            format!("A loss as rare as 1 in {one_in} may be unseen."),
            format!("A 1-in-{one_in} loss may be unseen."),
        ];
        let unseen = theme.fitting(&wordings, table.width).to_owned();
        table.push([Cell::left(unseen, Cell::REST, Ink::Muted)], None);
    }
    let mut figure = Figure::new([title], Body::Table(table));
    if shown.len() < count {
        let more = counted(count - shown.len(), "more variable");
        let key = scene.keys.spoken(Action::Show(View::Prices));
        figure.notes.push(Words::new([format!("{more}; {key} lists them"), more], Ink::Muted));
    }
    let is_moving = |&index: &usize| summary.precision(best, index) == Some(Precision::Moving);
    let moving = (0..count).filter(is_moving).count();
    if moving > 0 && !has_errors && !keeps_start {
        figure.notes.push(Words::new([format!("{moving} of {count} {STILL_MOVING}")], Ink::Muted));
    }
    let outliers = summary.outcomes[best].outliers;
    if outliers > 0 {
        let skipped = counted(outliers as usize, "outlier");
        figure
            .notes
            .push(Words::new([format!("its search skipped {skipped}"), skipped], Ink::Muted));
    }
    figure
}

/// Adds the two rows that advise keeping the start, and say what is wrong with the `leader`.
fn push_keep_start(table: &mut Table, scene: &Scene, summary: &Summary, leader: usize) {
    let wordings = if summary.outcomes[leader].rare_losses_weigh() {
        ["with rare losses, no lane is shown to beat it", "rare losses leave no sure gain"]
    } else {
        ["no lane has been shown to beat it", "no lane is shown to beat it"]
    };
    let why = scene.theme.fitting(&wordings, table.width);
    table.push([Cell::left("Keep the start", Cell::REST, Ink::Strong)], None);
    table.push([Cell::left(why, Cell::REST, Ink::Muted)], None);
}

/// Adds the two rows that say how much the `leader` gains, and on what evidence.
fn push_gain(table: &mut Table, scene: &Scene, summary: &Summary, leader: usize) {
    let (theme, lane) = (scene.theme, &scene.race.tracks()[leader].lane);
    let (name, ink) = (theme.lane_label(lane, table.width / 2), Ink::Lane(lane.look));
    let [gain, change, basis] = gain_lines(summary, leader);
    let basis = theme.fitting(&[format!("{change}{basis}"), basis], table.width).to_owned();
    table.push(
        [Cell::left(&name, theme.width(&name) + 1, ink), Cell::left(gain, Cell::REST, Ink::Strong)],
        None,
    );
    table.push([Cell::left(basis, Cell::REST, Ink::Muted)], None);
}

/// Returns three phrases about a lane: how much it has gained, how the objective has changed
/// (`start → now, `), and what the gain is based on. A phrase is empty if its facts are not known.
fn gain_lines(summary: &Summary, lane: usize) -> [String; 3] {
    let outcome = &summary.outcomes[lane];
    let ends = outcome.start.zip(outcome.objective);
    let change = ends
        .map_or_else(String::new, |(start, now)| format!("{} → {}, ", score(start), score(now)));
    match (summary.gain(lane), &outcome.validation) {
        (Some(_), Some(fresh)) => [fresh.gain_text(), change, fresh.verdict_text()],
        (Some(gain), None) if gain <= 0.0 || !outcome.shows_gain => {
            ["has no clear gain yet".to_owned(), change, "by the losses seen".to_owned()]
        }
        (Some(gain), None) => {
            let is_at_risk = outcome.rare_losses_weigh();
            let basis =
                if is_at_risk { "extreme losses may undo that" } else { "by the losses seen" };
            [format!("gains roughly {}", significant(gain, 3)), change, basis.to_owned()]
        }
        (None, _) => ["is ahead".to_owned(), String::new(), String::new()],
    }
}
