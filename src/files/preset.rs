//! The preset file: a price list or a built-in problem, with settings and any later weeks.

use std::io;
use std::path::Path;

use serde::{Deserialize, Serialize};
use zoview_base::error::{Error, ensure};
use zoview_lab::experiment::{Patch, Preset};
use zoview_lab::problems::pricing::Product;
use zoview_lab::problems::{AnyProblem, BuiltIn};
use zoview_text::Label;

use super::price_list::Choices;
use super::ron_file::{self, Version, at_field, to_text};
use super::source::{FileSource, stem};
use super::stored_problem::{StoredProblem, StoredWeek, checked_products};

/// The fields of a preset file. Those from `problem` to `products` make up a [`StoredProblem`].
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
    /// The options by which the price list was read, each as `NAME=VALUE` or `NAME`.
    #[serde(default)]
    mapping: Vec<String>,
    #[serde(default)]
    settings: Patch,
    /// The weeks that follow the first in a season.
    #[serde(default)]
    later: Vec<StoredWeek>,
}

/// Parses and checks the text of a preset file.
pub fn parse(text: &str) -> Result<Preset, Error> {
    parse_named(text, "")
}

/// Reads and checks the preset file at `path`. A preset without a `name` is named after its file.
pub fn load(files: &dyn FileSource, path: &Path) -> Result<Preset, Error> {
    ron_file::load(files, path, |text| parse_named(text, &stem(path)))
}

/// Reads the mapping of the preset file at `path`, as a list of options without their dashes.
pub fn load_mapping(files: &dyn FileSource, path: &Path) -> Result<Vec<String>, Error> {
    ron_file::load(files, path, |text| {
        let PresetFile { mapping, .. } = ron_file::parse(text)?;
        ensure!(!mapping.is_empty(), "it has no `mapping`; `presets new --prices FILE` writes one");
        Ok(mapping)
    })
}

fn parse_named(text: &str, default_name: &str) -> Result<Preset, Error> {
    let file: PresetFile = ron_file::parse(text)?;
    let PresetFile { problem, name, description, source, currency, products, .. } = file;
    let name = if name.is_empty() { Label::new(default_name) } else { name };
    let stored = StoredProblem { problem, name, description, source, currency, products };
    checked(stored.try_into()?, file.settings, file.later, text)
}

/// Builds a preset from the parsed parts of a file, and checks that its settings give a valid run.
/// `text` is the file's text, which is used only to find the line for an error.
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

/// The comment above the products of a written preset.
const PRODUCTS_COMMENT: [&str; 2] = [
    "    // A product may also have `cost`, its unit cost w, and `start`, the price that the",
    "    // methods begin at, both in this currency. Without a cost, each seed draws one.",
];

/// The comment above the settings of a written preset.
const SETTINGS_COMMENT: [&str; 4] = [
    "    // Any of these, which options on the command line override:",
    r#"    //     budget: 5000, seed: 2024, batch: "growing", protocol: "equal-cost","#,
    r#"    //     methods: ["one-point", "adaptive"], lanes: ["one-point,baseline=none"],"#,
    r#"    //     set: ["beta=0.002", "conventional.mu0=0.01"],"#,
];

/// Returns `preset` as the text of a file for the user to edit, with comments on what else the
/// file may hold. `mapping` says how its price list was read, if it is from one.
pub fn to_commented_ron(preset: &Preset, mapping: Option<&Choices>) -> io::Result<String> {
    let mut lines: Vec<String> = vec![
        "// A zoview preset. Open it with `zoview --preset FILE.ron`.".into(),
        "(".into(),
        field("version", &Version::CURRENT, 0)?,
    ];
    let stored = StoredProblem::from(preset.problem.clone());
    if let Some(problem) = stored.problem {
        lines.push(field("problem", &problem, 0)?);
    } else {
        lines.push(field("name", &stored.name, 0)?);
        lines.push(field("description", &stored.description, 0)?);
        lines.push("    // Whom to credit for the prices.".into());
        lines.push(field("source", &stored.source, 0)?);
        lines.push(field("currency", &stored.currency, 0)?);
        lines.extend(PRODUCTS_COMMENT.map(String::from));
        lines.push(field("products", &stored.products, 1)?);
        if let Some(mapping) = mapping {
            let option = |(name, value): (&str, Option<String>)| {
                value.map_or(name.to_owned(), |value| format!("{name}={value}"))
            };
            let options: Vec<String> = mapping.options().into_iter().map(option).collect();
            lines.push("    // `--mapping` with this file reads another price list alike.".into());
            lines.push(field("mapping", &options, 1)?);
        }
        lines.push(
            r#"    // Pricing's own settings are such as: buyers: 40, model: {"start": 0.5}."#
                .into(),
        );
    }
    lines.extend(SETTINGS_COMMENT.map(String::from));
    if preset.settings == Patch::default() {
        lines.push("    settings: (),".into());
    } else {
        lines.push(field("settings", &preset.settings, 1)?);
    }
    if !preset.later.is_empty() {
        let later: Vec<StoredWeek> = preset.later.iter().cloned().map(Into::into).collect();
        lines.push(field("later", &later, 4)?);
    }
    lines.push(")\n".into());
    Ok(lines.join("\n"))
}

/// Returns `name: value,` indented as a top-level field. The parts of `value` that are nested more
/// than `depth` deep stay on one line.
fn field(name: &str, value: &impl Serialize, depth: usize) -> io::Result<String> {
    Ok(format!("    {name}: {},", to_text(value, depth)?.replace('\n', "\n    ")))
}
