//! The results of one race as plain-text tables.

use std::io::Write;

use zoview_lab::experiment::{Lane, Outcome, Precision, Schedules, Summary};
use zoview_lab::problems::BY_FACTOR;
use zoview_text::{fixed, grouped};

use super::Report;
use crate::cli::estimates;
use crate::cli::table::Rounding::Decimals;
use crate::cli::table::{Field, Format, PrintedTable};

impl Report<'_> {
    /// Prints the table of lanes and, unless the problem is a shop, the table of variables.
    pub(super) fn write_tables(&self, out: &mut dyn Write) -> std::io::Result<()> {
        let summary = self.instance.summary(&self.outcomes);
        self.lanes_table(&summary).write(Format::Table, out)?;
        // A shop's prices appear only in the JSON, so that the output has the same lines for every
        // price list.
        if self.instance.weeks[0].shop().is_some() {
            return Ok(());
        }
        writeln!(out)?;
        self.variables_table(&summary).write(Format::Table, out)
    }

    /// Returns a table with a row for each variable and a column for each lane, the best lane
    /// first.
    fn variables_table(&self, summary: &Summary) -> PrintedTable {
        let mut lanes: Vec<usize> = (0..self.outcomes.len()).collect();
        lanes.sort_by_key(|&lane| Some(lane) != summary.leader());
        let row = |index: usize| {
            let mut fields = vec![Field::text("", "variable", summary.variables[index].name())];
            fields.extend(
                summary.importances.as_ref().map(|all| Field::text("", "matters", all[index])),
            );
            fields.push(Field::text("", "start", summary.start_text(index)));
            let value = |&lane: &usize| {
                Field::text("", self.settings.lanes[lane].label(), summary.value_text(lane, index))
            };
            fields.into_iter().chain(lanes.iter().map(value)).collect()
        };
        let has = |wanted: fn(Precision) -> bool| {
            let of_lane = |&lane: &usize| {
                (0..summary.variables.len()).any(|i| summary.precision(lane, i).is_some_and(wanted))
            };
            lanes.iter().any(of_lane)
        };
        let (errors, unseen) = if summary.keeps_start() {
            (
                "±: a standard error by the lane's own model, which has not been borne out.",
                "no effect seen: not beyond chance yet. It may have one.",
            )
        } else {
            (
                "±: a standard error. Two of them usually reach the best point nearby.",
                "no effect seen: not beyond chance yet. It may have one, so its value is still \
                 the best guess.",
            )
        };
        let moving = "still moving: it has not settled, and a larger budget may change it.";
        let mut notes = Vec::new();
        let shows = |sign: &str| {
            let mut cells = lanes.iter().flat_map(|&lane| {
                (0..summary.variables.len()).map(move |index| summary.value_text(lane, index))
            });
            cells.any(|text| text.contains(sign))
        };
        if shows("±") {
            notes.push(errors.to_owned());
        }
        if shows(BY_FACTOR) {
            notes.push(format!("{BY_FACTOR}: a standard error on a log scale, as a factor."));
        }
        if has(|precision| precision == Precision::Moving) {
            notes.push(moving.to_owned());
        }
        if has(|precision| precision == Precision::InDoubt) {
            notes.push(
                "in doubt: rare, extreme losses could put the best value far away.".to_owned(),
            );
        }
        if has(|precision| precision == Precision::NoEffect) {
            notes.push(unseen.to_owned());
        }
        if has(|precision| precision == Precision::UnclearEffect) {
            notes
                .push("effect unclear: it may well have one. A larger budget can tell.".to_owned());
        }
        notes.extend(estimates::conclusion(self.experiment, summary));
        let groups = vec![(0..summary.variables.len()).map(row).collect()];
        PrintedTable { groups, notes, ..PrintedTable::default() }
    }

    /// Returns a table with a row for each lane: its cost, its result and how it ended.
    fn lanes_table(&self, summary: &Summary) -> PrintedTable {
        let (settings, three) = (&self.settings, Decimals(3));
        let row = |(index, (lane, outcome)): (usize, (&Lane, &Outcome))| {
            let mut fields: Vec<Field> = Field::lane(lane, !settings.has_plain_lanes()).collect();
            fields.extend([
                Field::count("iterations", "iterations", outcome.iterations),
                Field::count("samples", "samples", outcome.samples),
            ]);
            fields.extend(match self.ends() {
                None => estimates::fields(summary, index),
                Some(_) => vec![
                    Field::number("obj", "obj", outcome.gross_objective(), three),
                    Field::number("regret", "regret", self.regret(outcome), three),
                ],
            });
            if self.experiment.is_changing() {
                let regret = outcome.regrets.map(|regrets| regrets.mean_regret);
                let cost = outcome.regrets.map(|regrets| regrets.probing_cost);
                fields.push(Field::number("mean_regret", "mean regret", regret, three));
                fields.push(Field::number("probing_cost", "probing cost", cost, Decimals(0)));
            }
            fields.push(Field::text("status", "status", outcome.ending));
            fields
        };

        let when = if self.experiment.is_changing() { " in the last week" } else { "" };
        let schedules = match settings.schedules {
            Schedules::Paper => format!("batch {}", settings.batch),
            Schedules::Tracking => "schedules that keep tracking".to_owned(),
        };
        let budget = grouped(settings.budget);
        let rules = format!("{schedules}, protocol {}, budget {budget}", settings.protocol);
        PrintedTable {
            heading: vec![self.experiment.describe(), rules],
            notes: match self.ends().map(|ends| ends.map(|objective| fixed(objective, 3))) {
                None => estimates::notes(self.experiment, summary),
                Some([start, best]) => vec![format!(
                    "Lower is better: obj is {start} at the start, and the best known is \
                     {best}{when}."
                )],
            },
            groups: vec![self.lanes().enumerate().map(row).collect()],
            ..PrintedTable::default()
        }
    }
}
