//! Prints the studies and the bands that the dashboard has run on a simulator, from its journal.

use std::io::{self, Write};

use serde_json::Value;
use zoview_base::quantiles::quantiles;
use zoview_lab::experiment::{Experiment, Lane};
use zoview_lab::study::Monitor;
use zoview_lab::study::bands::{Band, SEEDS, bands};
use zoview_lab::study::table::{DEFAULT_INSTANCES, Plan, Study};
use zoview_text::{counted, grouped};
use zoview_work::Wait;
use zoview_work::cancel::Cancel;

use crate::cli::output::notify;
use crate::cli::study;
use crate::cli::table::Rounding::Digits;
use crate::cli::table::{Field, Format, PrintedTable};
use crate::dashboard::Repeats;

/// Writes the table of `repeats`, for the instances or the seeds on which every lane has finished.
/// A blank line comes first if it `follows` other output. Returns whether there was a table.
///
/// The simulator must have been halted, or else this would make the calls that are missing.
pub fn write(repeats: &Repeats, follows: bool, out: &mut dyn Write) -> io::Result<bool> {
    let ((table, finished), what, all, unit) = match repeats {
        Repeats::Study(plan) => (study_table(plan), "the study", DEFAULT_INSTANCES, "instance"),
        Repeats::Bands(experiment) => (bands_table(experiment), "the bands", SEEDS, "seed"),
    };
    if finished > 0 {
        if follows {
            writeln!(out)?;
        }
        table.write(Format::Table, out)?;
        out.flush()?;
    }
    if finished < all {
        let all = counted(all as usize, unit);
        notify([format!("{what} stopped early, with {finished} of {all} finished")]);
    }
    Ok(finished > 0)
}

/// Returns the table that `zoview study` prints for `plan`, with the number of instances in it.
fn study_table(plan: &Plan) -> (PrintedTable, u64) {
    let monitor = Monitor { cancel: &Cancel::default(), tick: &|| () };
    let cells = plan.run(DEFAULT_INSTANCES, monitor).wait();
    let instances = cells[0].objective.count();
    (study::table(&Study { plans: vec![plan.clone()], instances }, &[cells], false), instances)
}

/// Returns a table of where each lane's band ends, with the number of seeds in it.
fn bands_table(experiment: &Experiment) -> (PrintedTable, u64) {
    let mut latest = Vec::new();
    bands(experiment, &Cancel::default(), |found| latest = found).wait();
    let (settings, seeds) =
        (&experiment.settings, latest.first().map_or(0, |band| band.finals.len()));
    let row = |(lane, band): (&Lane, &Band)| {
        let [low, median, high] = quantiles(band.finals.iter().copied(), [0.1, 0.5, 0.9]);
        vec![
            Field::text("lane", "lane", lane.label()),
            Field::number("low", "10%", low, Digits(5)),
            Field::number("median", "median", median, Digits(5)),
            Field::number("high", "90%", high, Digits(5)),
        ]
    };
    let table = PrintedTable {
        heading: vec![format!(
            "Bands of the loss in the last samples, over {}: budget {}, seed {}.",
            counted(seeds, "seed"),
            grouped(settings.budget),
            settings.seed
        )],
        notes: vec![format!(
            "These samples are at each run's probes rather than at its answer, and {} is better.",
            experiment.problem.better()
        )],
        groups: vec![settings.lanes.iter().zip(&latest).map(row).collect()],
        context: Value::Null,
        rows_key: "lanes",
    };
    (table, seeds as u64)
}
