//! `zoview presets` and `zoview problems`, which list what can be opened.

use std::io::Write;

use zoview_lab::experiment::Preset;
use zoview_lab::problems::pricing::PRICING;
use zoview_lab::problems::{AnyProblem, BuiltIn};
use zoview_text::{cut, printable};

use super::failure::Failure;
use super::settings::config_folder;
use super::table::{Field, Format, PrintedTable};
use crate::files::catalog::{Catalog, Entry};

/// Prints `rows` as a plain table, followed by `notes`.
pub fn print(
    rows: Vec<Vec<Field>>,
    notes: Vec<String>,
    out: &mut dyn Write,
) -> Result<(), Failure> {
    Ok(PrintedTable { notes, groups: vec![rows], ..PrintedTable::default() }
        .write(Format::Table, out)?)
}

/// Lists the built-in presets and the user's own, including any whose file is broken.
pub fn presets(catalog: &Catalog, out: &mut dyn Write) -> Result<(), Failure> {
    let row = |entry: &Entry| {
        let (products, prices, about) = match &entry.preset {
            Ok(Preset { problem, .. }) => {
                let prices = problem.value_range().unwrap_or_default();
                (problem.dimension(), prices, cut(problem.description(), 60))
            }
            Err(error) => (0, String::new(), format!("broken: {}", printable(&error.to_string()))),
        };
        vec![
            Field::text("name", "name", &entry.name),
            Field::count("products", "products", products as u64),
            Field::text("prices", "prices", prices),
            Field::text("about", "about", about),
        ]
    };
    let mut notes = Vec::new();
    if let Some(week) = catalog.weeks().next() {
        notes.push(format!("Weekly prices: {}", week.problem.source()));
    }
    if let Some(folder) = config_folder() {
        notes.push(format!("Your own presets go in {}", printable(&folder.display().to_string())));
    }
    print(catalog.entries.iter().filter(|entry| !entry.is_problem()).map(row).collect(), notes, out)
}

/// Lists the built-in problems.
pub fn problems(catalog: &Catalog, out: &mut dyn Write) -> Result<(), Failure> {
    let row = |name: &str, problem: &AnyProblem, about: &str| {
        vec![
            Field::text("name", "name", name),
            Field::count("variables", "variables", problem.dimension() as u64),
            Field::text("about", "about", about),
        ]
    };
    let week = catalog.weeks().next();
    let pricing = week.map(|week| row(PRICING, &week.problem, "the paper's; see `zoview presets`"));
    let others = BuiltIn::all().map(AnyProblem::from);
    let others = others.map(|problem| row(problem.name(), &problem, problem.description()));
    let note = "Race on one with `zoview --problem NAME`. For your own, see `zoview problems new`.";
    print(pricing.into_iter().chain(others).collect(), vec![note.to_owned()], out)
}
