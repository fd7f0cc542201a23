//! The presets that can be named: those built in, and those in the user's config folder.

use std::path::{Path, PathBuf};

use super::io;
use crate::error::Error;
use crate::experiment::Preset;
use crate::names::unknown;
use crate::problems::{AnyProblem, BuiltIn};
use crate::text::Label;

macro_rules! embedded {
    ($folder:literal: $($name:literal),+ $(,)?) => {
        [$(($name, include_str!(concat!(env!("CARGO_MANIFEST_DIR"), "/", $folder, "/", $name, ".ron")))),+]
    };
}
pub(super) use embedded;

/// The paper's weeks come first.
const BUILT_IN: [(&str, &str); 10] = embedded!("presets":
    "2022-w08", "2022-w12", "2022-w21", "2022-w25", "2022-w29", "2022-w32", "2022-w38", "2022-w49",
    "one-product", "two-products",
);
const WEEKS: usize = 8;
/// The name that stands for those.
pub const ALL_WEEKS: &str = "weeks";

#[derive(Clone)]
pub struct Entry {
    pub name: Label,
    pub is_built_in: bool,
    /// A broken file stays in the list, with its error.
    pub preset: Result<Preset, Error>,
}

impl Entry {
    /// Whether it is a built-in problem other than pricing.
    pub fn is_problem(&self) -> bool {
        self.is_built_in
            && self.preset.as_ref().is_ok_and(|preset| preset.problem.family().is_none())
    }
}

#[derive(Clone)]
pub struct Catalog {
    pub entries: Vec<Entry>,
}

/// The dashboard's settings, in the config folder.
pub const SETTINGS: &str = "config.ron";

/// Whether `path` holds the settings. The first release took a file of that name for a preset.
pub fn is_settings(path: &Path) -> bool {
    path.symlink_metadata().is_ok() && crate::files::preset::load(path).is_err()
}

/// Whether an argument is meant as a file rather than as a name.
pub fn is_path(argument: &str) -> bool {
    argument.to_lowercase().ends_with(".ron") || argument.contains(std::path::is_separator)
}

impl Catalog {
    pub fn built_in() -> Self {
        let entry = |name, preset| Entry { name: Label::new(name), is_built_in: true, preset };
        let lists = BUILT_IN.map(|(name, text)| entry(name, crate::files::preset::parse(text)));
        let named = BuiltIn::names().into_iter().zip(BuiltIn::all());
        let problems = named.map(|(name, it)| entry(name, Ok(AnyProblem::from(it).into())));
        Self { entries: lists.into_iter().chain(problems).collect() }
    }

    /// Adds the `.ron` files in `folder` and in its `presets` folder.
    pub fn with_folder(folder: Option<&Path>) -> Self {
        let mut catalog = Self::built_in();
        let Some(folder) = folder else { return catalog };
        let listings = folder.read_dir().into_iter().chain(folder.join("presets").read_dir());
        let files = listings.flatten().filter_map(|file| Some(file.ok()?.path()));
        let settings = folder.join(SETTINGS);
        let is_preset = |path: &PathBuf| {
            let is_ron = path.extension().is_some_and(|end| end.eq_ignore_ascii_case("ron"));
            is_ron && path.is_file() && !(*path == settings && is_settings(path))
        };
        let mut paths: Vec<PathBuf> = files.filter(is_preset).collect();
        paths.sort();
        let entry = |path: PathBuf| Entry {
            name: Label::new(&io::stem(&path)),
            preset: crate::files::preset::load(&path),
            is_built_in: false,
        };
        // Ahead of the problems, so that a user's preset keeps its name when a problem takes it.
        catalog.entries.splice(BUILT_IN.len()..BUILT_IN.len(), paths.into_iter().map(entry));
        catalog
    }

    /// Lists a preset that came from elsewhere, under its own name.
    pub fn add(&mut self, preset: &Preset) {
        let name = Label::new(preset.problem.name());
        self.entries.push(Entry { name, is_built_in: false, preset: Ok(preset.clone()) });
    }

    pub fn weeks(&self) -> impl Iterator<Item = &Preset> {
        self.entries[..WEEKS].iter().flat_map(|entry| &entry.preset)
    }

    /// A preset by name, or from a file, whose path is taken from `base`.
    pub fn open(&self, argument: &str, base: &Path) -> Result<Preset, Error> {
        let path = base.join(argument);
        match self.entries.iter().find(|entry| entry.name.eq_ignore_ascii_case(argument)) {
            Some(entry) => entry.preset.clone(),
            None if is_path(argument) || path.is_file() => crate::files::preset::load(&path),
            None => {
                let names: Vec<&str> = self.entries.iter().map(|entry| &*entry.name).collect();
                Err(unknown("preset", argument, &names))
            }
        }
    }

    /// A comma list of presets, in which `weeks` stands for the paper's eight.
    pub fn open_list(&self, list: &str, base: &Path) -> Result<Vec<Preset>, Error> {
        let is_file = base.join(list).is_file();
        let names = if is_file { vec![list] } else { list.split(',').map(str::trim).collect() };
        let mut presets = Vec::new();
        for name in names {
            match name {
                ALL_WEEKS => presets.extend(self.weeks().cloned()),
                _ => presets.push(self.open(name, base)?),
            }
        }
        Ok(presets)
    }

    /// The preset that runs when none is named.
    pub fn default_name() -> &'static str {
        BUILT_IN[0].0
    }
}
