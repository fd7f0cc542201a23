//! A preset as a file.

use std::path::Path;

use serde::{Deserialize, Serialize};

use super::io;
use super::ron_file::{self, Version, at_field, to_text};
use super::stored_problem::{StoredProblem, StoredWeek, checked_products};
use crate::error::Error;
use crate::experiment::{Patch, Preset};
use crate::problems::pricing::Product;
use crate::problems::{AnyProblem, BuiltIn};
use crate::text::Label;

#[derive(Deserialize)]
#[serde(deny_unknown_fields, rename = "Preset")]
struct PresetFile {
    #[serde(rename = "version")]
    _version: Version,
    problem: Option<BuiltIn>,
    #[serde(default)]
    name: Label,
    #[serde(default)]
    description: Label,
    #[serde(default)]
    source: Label,
    #[serde(default)]
    currency: Label,
    #[serde(default, deserialize_with = "checked_products")]
    products: Vec<Product>,
    #[serde(default)]
    settings: Patch,
    #[serde(default)]
    later: Vec<StoredWeek>,
}

pub fn parse(text: &str) -> Result<Preset, Error> {
    parse_named(text, "")
}

pub fn load(path: &Path) -> Result<Preset, Error> {
    ron_file::load(path, |text| parse_named(text, &io::stem(path)))
}

fn parse_named(text: &str, default_name: &str) -> Result<Preset, Error> {
    let file: PresetFile = ron_file::parse(text)?;
    let PresetFile { problem, name, description, source, currency, products, .. } = file;
    let name = if name.is_empty() { Label::new(default_name) } else { name };
    let stored = StoredProblem { problem, name, description, source, currency, products };
    checked(stored.try_into()?, file.settings, file.later, text)
}

/// From the parts of the file whose text is `text`.
pub(super) fn checked(
    problem: AnyProblem,
    settings: Patch,
    later: Vec<StoredWeek>,
    text: &str,
) -> Result<Preset, Error> {
    let later = later.into_iter().map(Preset::try_from).collect::<Result<_, _>>()?;
    let preset = Preset { problem, settings, later };
    let in_settings = |error| at_field(text, "settings", error);
    preset.settings.check_suits(&preset.problem).map_err(in_settings)?;
    preset.experiment(&Patch::default()).map_err(in_settings)?;
    Ok(preset)
}

/// The preset as a file to edit, with comments on what else it may hold.
pub fn to_commented_ron(preset: &Preset) -> std::io::Result<String> {
    fn field(name: &str, value: &impl Serialize, depth: usize) -> std::io::Result<String> {
        Ok(format!("    {name}: {},", to_text(value, depth)?.replace('\n', "\n    ")))
    }
    let stored = StoredProblem::from(preset.problem.clone());
    let settings = if preset.settings == Patch::default() {
        "    settings: (),".to_owned()
    } else {
        field("settings", &preset.settings, 1)?
    };
    let problem = match stored.problem {
            Some(problem) => field("problem", &problem, 0)?,
            None => [
                &field("name", &stored.name, 0)?,
                &field("description", &stored.description, 0)?,
                "    // Whom to credit for the prices.",
                &field("source", &stored.source, 0)?,
                &field("currency", &stored.currency, 0)?,
                "    // A product may also have `cost`, its unit cost w, and `start`, the price that the",
                "    // methods begin at, both in this currency. Without a cost, each seed draws one.",
                &field("products", &stored.products, 1)?,
                "    // Pricing's own settings are such as: buyers: 40, model: {\"start\": 0.5}.",
            ]
            .join("\n"),
        };
    let later: Vec<StoredWeek> = preset.later.iter().cloned().map(Into::into).collect();
    let later = if later.is_empty() { String::new() } else { field("later", &later, 4)? };
    let lines = [
        "// A zoview preset. Open it with `zoview --preset FILE.ron`.",
        "(",
        &field("version", &Version::SECOND, 0)?,
        &problem,
        "    // Any of these, which options on the command line override:",
        "    //     budget: 5000, seed: 2024, batch: \"growing\", protocol: \"equal-cost\",",
        "    //     methods: [\"one-point\", \"adaptive\"], lanes: [\"one-point,baseline=none\"],",
        "    //     set: [\"beta=0.002\", \"conventional.mu0=0.01\"],",
        &settings,
        &later,
        ")\n",
    ];
    Ok(lines.into_iter().filter(|line| !line.is_empty()).collect::<Vec<_>>().join("\n"))
}
