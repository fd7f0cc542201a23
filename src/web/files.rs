//! The page's files: those that are built into it or dropped on it, and the student's stored
//! answers.

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;

use serde::Deserialize;
use serde::de::IgnoredAny;
use zoview_base::error::{Error, invalid};
use zoview_base::limits::FILE_BYTES;

use super::address::Address;
use crate::dashboard::Work;
use crate::files::answers::Answers;
use crate::files::catalog::Catalog;
use crate::files::lesson::Lesson;
use crate::files::ron_file;
use crate::files::source::{FileSource, check_length};

/// The bytes of the files that the page has, by file name. A browser does not tell which folder a
/// dropped file came from, so the folders in a path are ignored.
#[derive(Clone, Default)]
struct HeldFiles(BTreeMap<String, Arc<[u8]>>);

impl HeldFiles {
    fn get(&self, path: &Path) -> Option<&Arc<[u8]>> {
        self.0.get(&*path.file_name().unwrap_or_default().to_string_lossy())
    }
}

impl FileSource for HeldFiles {
    fn read(&self, path: &Path, limit: u64) -> Result<Vec<u8>, Error> {
        let missing = || invalid!("the page does not have this file; drop it on the page");
        let bytes = self.get(path).ok_or_else(missing)?;
        check_length(bytes.len() as u64, limit)?;
        Ok(bytes.to_vec())
    }

    fn is_file(&self, path: &Path) -> bool {
        self.get(path).is_some()
    }
}

/// What a file holds, which decides the option that opens it.
#[derive(Clone, Copy, PartialEq)]
enum FileKind {
    PriceList,
    Preset,
    Lesson,
    Recording,
    /// A problem file or a method file. Both name a program, which a page cannot start.
    Simulator,
}

/// The fields whose presence tells one kind of RON file from the others.
#[derive(Default, Deserialize)]
#[serde(default)]
struct TellingFields {
    steps: Option<IgnoredAny>,
    instance: Option<IgnoredAny>,
    simulator: Option<IgnoredAny>,
    command: Option<IgnoredAny>,
}

impl FileKind {
    /// Tells the kind of the file at `path` from its extension and, for RON, from its fields.
    fn of(files: &HeldFiles, path: &Path) -> Self {
        if !path.extension().is_some_and(|end| end.eq_ignore_ascii_case("ron")) {
            return Self::PriceList;
        }
        // A file that cannot be parsed counts as a preset, and opening it then reports the error.
        match ron_file::load_up_to(FILE_BYTES, files, path, ron_file::parse).unwrap_or_default() {
            TellingFields { steps: Some(_), .. } => Self::Lesson,
            TellingFields { instance: Some(_), .. } | TellingFields { simulator: Some(_), .. } => {
                Self::Recording
            }
            TellingFields { command: Some(_), .. } => Self::Simulator,
            _ => Self::Preset,
        }
    }
}

/// The files and the answers that the page keeps, which outlive any one dashboard.
#[derive(Default)]
pub struct Files {
    held: HeldFiles,
    /// The name and the kind of each held file, in the order in which the files arrived.
    kinds: Vec<(String, FileKind)>,
    /// The student's answers, at most one record for each lesson.
    answers: Vec<Answers>,
}

impl Files {
    /// Keeps a file, in place of any earlier file of that name. Returns the URL options that open
    /// the file.
    pub fn add(&mut self, name: String, bytes: Vec<u8>) -> Address {
        self.held.0.insert(name.clone(), bytes.into());
        let kind = FileKind::of(&self.held, name.as_ref());
        self.kinds.retain(|(old, _)| *old != name);
        self.kinds.push((name.clone(), kind));
        let option = match kind {
            FileKind::PriceList => "prices",
            FileKind::Preset => "preset",
            FileKind::Lesson => "lesson",
            FileKind::Recording => "replay",
            FileKind::Simulator => "problem",
        };
        Address(vec![(option.to_owned(), name)])
    }

    /// Remembers a student's answers, in place of any earlier answers to the same lesson.
    pub fn keep(&mut self, answers: Answers) {
        self.answers.retain(|old| old.lesson != answers.lesson);
        self.answers.push(answers);
    }

    /// Returns the student's work on `lesson`, which is empty if they have not begun it. The
    /// browser stores the work if the lesson is homework, or if it already has answers to the
    /// lesson.
    pub fn work_on(&self, lesson: &Lesson) -> Work {
        let stored = self.answers.iter().find(|answers| answers.lesson == lesson.title);
        let is_kept = stored.is_some() || lesson.is_homework();
        let place = if is_kept { Some("in this browser".to_owned()) } else { None };
        Work { answers: stored.cloned().unwrap_or_else(|| Answers::new(lesson)), place }
    }

    /// Returns the names of the held files of one kind, in the order in which they arrived.
    fn names_of(&self, wanted: FileKind) -> impl Iterator<Item = &str> {
        self.kinds.iter().filter(move |(_, kind)| *kind == wanted).map(|(name, _)| name.as_str())
    }

    /// Returns a catalog that reads paths from the files that the page holds now. It lists the
    /// built-in presets, and after them the presets among those files.
    pub fn catalog(&self) -> Catalog {
        let mut catalog = Catalog::new(Arc::new(self.held.clone()));
        for name in self.names_of(FileKind::Preset) {
            catalog.entries.push(catalog.entry_for(Path::new(name)));
        }
        catalog
    }

    /// Returns how many entries at the start of `catalog` came from [`Self::catalog`]. Any further
    /// entries were added by the dashboard.
    pub fn preset_count(&self, catalog: &Catalog) -> usize {
        let built_in = catalog.entries.iter().filter(|entry| entry.is_built_in).count();
        (built_in + self.names_of(FileKind::Preset).count()).min(catalog.entries.len())
    }

    /// Returns the lessons among the held files. A lesson that does not open is left out in
    /// silence, since its error was shown when it was dropped.
    pub fn lessons(&self, catalog: &Catalog) -> Vec<Lesson> {
        let names = self.names_of(FileKind::Lesson);
        names.filter_map(|name| Lesson::open(name, catalog).ok()).collect()
    }
}
