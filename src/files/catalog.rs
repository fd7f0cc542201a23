//! The presets that can be opened by name: those that are built in, and the user's own. A preset
//! is a problem together with its settings.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use zoview_base::error::Error;
use zoview_base::names::unknown;
use zoview_lab::experiment::Preset;
use zoview_lab::problems::{AnyProblem, BuiltIn};
use zoview_text::Label;

use super::preset;
use super::source::{FileSource, NoFiles, stem};

/// Compiles the files `FOLDER/NAME.ron` into the program, as an array of (name, text) pairs.
macro_rules! embedded {
    ($folder:literal: $($name:literal),+ $(,)?) => {
        [$((
            $name,
            include_str!(concat!(env!("CARGO_MANIFEST_DIR"), "/", $folder, "/", $name, ".ron")),
        )),+]
    };
}
pub(super) use embedded;

/// The name and the text of each built-in price list. The paper's weeks come first.
const BUILT_IN: [(&str, &str); 10] = embedded!("presets":
    "2022-w08", "2022-w12", "2022-w21", "2022-w25", "2022-w29", "2022-w32", "2022-w38", "2022-w49",
    "one-product", "two-products",
);
/// The number of weeks of prices that the paper uses.
const WEEKS: usize = 8;
/// The name that stands for all eight of the paper's weeks in a list of presets.
pub const ALL_WEEKS: &str = "weeks";

/// One preset in the catalog.
#[derive(Clone)]
pub struct Entry {
    pub name: Label,
    pub is_built_in: bool,
    /// The preset, or the error in its file. A broken file is listed, so that the user sees why.
    pub preset: Result<Preset, Error>,
}

impl Entry {
    /// Returns whether this is one of the built-in problems other than pricing.
    pub fn is_problem(&self) -> bool {
        self.is_built_in
            && self.preset.as_ref().is_ok_and(|preset| preset.problem.family().is_none())
    }
}

/// Everything that a name or a path can open: the listed presets, and the host's files.
#[derive(Clone)]
pub struct Catalog {
    /// The listed presets. If two have the same name, the name opens the earlier one.
    pub entries: Vec<Entry>,
    /// Where a file is read from when it is named by its path: a preset, a lesson, a price list,
    /// a problem file or a method file.
    pub files: Arc<dyn FileSource>,
}

/// Returns whether `argument` looks like a path and not like a name: it ends in `.ron`, or it has
/// a folder in it.
pub fn is_path(argument: &str) -> bool {
    argument.to_lowercase().ends_with(".ron") || argument.contains(std::path::is_separator)
}

impl Catalog {
    /// Returns a catalog that lists the built-in presets and problems, and reads paths from
    /// `files`.
    pub fn new(files: Arc<dyn FileSource>) -> Self {
        let entry = |name, preset| Entry { name: Label::new(name), is_built_in: true, preset };
        let lists = BUILT_IN.map(|(name, text)| entry(name, preset::parse(text)));
        let named = BuiltIn::names().into_iter().zip(BuiltIn::all());
        let problems =
            named.map(|(name, problem)| entry(name, Ok(AnyProblem::from(problem).into())));
        Self { entries: lists.into_iter().chain(problems).collect(), files }
    }

    /// Returns a catalog that lists the built-in presets and problems, and can open no file.
    pub fn built_in() -> Self {
        Self::new(Arc::new(NoFiles))
    }

    /// Reads the preset file at `path`, and returns an entry that is named after the file.
    pub fn entry_for(&self, path: &Path) -> Entry {
        let preset = preset::load(&*self.files, path);
        Entry { name: Label::new(&stem(path)), is_built_in: false, preset }
    }

    /// Lists the preset files that the user has installed. They go before the built-in problems, so
    /// that a user's preset keeps its name even if a release adds a problem of that name.
    pub(super) fn add_installed(&mut self, paths: &[PathBuf]) {
        let entries: Vec<Entry> = paths.iter().map(|path| self.entry_for(path)).collect();
        self.entries.splice(BUILT_IN.len()..BUILT_IN.len(), entries);
    }

    /// Lists a preset that is already loaded, at the end and under its problem's name.
    pub fn add(&mut self, preset: &Preset) {
        let name = Label::new(preset.problem.name());
        self.entries.push(Entry { name, is_built_in: false, preset: Ok(preset.clone()) });
    }

    /// Returns the presets of the paper's eight weeks, in order.
    pub fn weeks(&self) -> impl Iterator<Item = &Preset> {
        self.entries[..WEEKS].iter().flat_map(|entry| &entry.preset)
    }

    /// Opens the listed preset named `argument`, or else the preset file at that path. A relative
    /// path starts from the folder `base`.
    pub fn open(&self, argument: &str, base: &Path) -> Result<Preset, Error> {
        let path = base.join(argument);
        match self.entries.iter().find(|entry| entry.name.eq_ignore_ascii_case(argument)) {
            Some(entry) => entry.preset.clone(),
            None if is_path(argument) || self.files.is_file(&path) => {
                preset::load(&*self.files, &path)
            }
            None => {
                let names: Vec<&str> = self.entries.iter().map(|entry| &*entry.name).collect();
                Err(unknown("preset", argument, &names))
            }
        }
    }

    /// Opens each name or path in a comma list, where `weeks` stands for the paper's eight weeks.
    /// If the whole of `list` is the path of a file, its commas are part of that path.
    pub fn open_list(&self, list: &str, base: &Path) -> Result<Vec<Preset>, Error> {
        let is_file = self.files.is_file(&base.join(list));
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

    /// Returns the name of the preset that runs when none is named.
    pub fn default_name() -> &'static str {
        BUILT_IN[0].0
    }
}
