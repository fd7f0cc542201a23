//! Presets and experiments for this crate's unit tests.

use zoview_lab::experiment::{Change, Experiment, Patch, Preset};

use crate::files::catalog::Catalog;

pub fn preset(name: &str) -> Preset {
    Catalog::built_in().open(name, ".".as_ref()).unwrap()
}

/// Settings as they are written in a file, without the brackets.
pub fn patch(fields: &str) -> Patch {
    let file = format!("(version: 1, products: [(price: 1)], settings: ({fields}))");
    crate::files::preset::parse(&file).unwrap().settings
}

pub fn change(assignment: &str) -> Change {
    Change::Set { lane: None, set: assignment.parse().unwrap() }
}

pub fn experiment(name: &str, fields: &str) -> Experiment {
    preset(name).experiment(&patch(fields)).unwrap()
}
