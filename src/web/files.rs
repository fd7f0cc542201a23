//! The files that are built into the page or dropped on it, and those that it hands back.

use std::path::Path;

use base64::prelude::{BASE64_STANDARD, Engine};
use serde::de::IgnoredAny;
use serde::{Deserialize, Serialize};

use super::address::Address;
use crate::dashboard::{Message, Save, Work};
use crate::files::answers::Answers;
use crate::files::catalog::{Catalog, Entry};
use crate::files::io::{self, HeldFiles, NewFile};
use crate::files::lesson::Lesson;
use crate::files::ron_file;
use crate::limits::FILE_BYTES;
use crate::text::Label;

#[derive(Clone, Copy, PartialEq)]
enum FileKind {
    PriceList,
    Preset,
    Lesson,
    Recording,
    Simulator,
}

/// The fields that tell one kind of RON file from the others.
#[derive(Default, Deserialize)]
#[serde(default)]
struct TellingFields {
    steps: Option<IgnoredAny>,
    instance: Option<IgnoredAny>,
    simulator: Option<IgnoredAny>,
    command: Option<IgnoredAny>,
}

impl FileKind {
    fn of(path: &Path) -> Self {
        if !path.extension().is_some_and(|end| end.eq_ignore_ascii_case("ron")) {
            return Self::PriceList;
        }
        // A file that cannot be read at all gets its error as a preset.
        match ron_file::load_up_to(FILE_BYTES, path, ron_file::parse).unwrap_or_default() {
            TellingFields { steps: Some(_), .. } => Self::Lesson,
            TellingFields { instance: Some(_), .. } | TellingFields { simulator: Some(_), .. } => {
                Self::Recording
            }
            TellingFields { command: Some(_), .. } => Self::Simulator,
            _ => Self::Preset,
        }
    }
}

#[derive(Default)]
pub struct Files {
    pub held: HeldFiles,
    /// In the order in which they came.
    kinds: Vec<(String, FileKind)>,
    answers: Vec<Answers>,
}

impl Files {
    /// Keeps a file, in place of an earlier one of that name. Returns the address that opens it.
    pub fn add(&mut self, name: String, bytes: Vec<u8>) -> Address {
        self.held.insert(name.clone(), bytes.into());
        let kind = io::with_only(&self.held, || FileKind::of(name.as_ref()));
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

    pub fn keep(&mut self, answers: Answers) {
        self.answers.retain(|old| old.lesson != answers.lesson);
        self.answers.push(answers);
    }

    /// The student's work on a lesson. The browser keeps it if it is homework.
    pub fn work_on(&self, lesson: &Lesson) -> Work {
        let stored = self.answers.iter().find(|answers| answers.lesson == lesson.title);
        let is_kept = stored.is_some() || lesson.is_homework();
        let answers = stored.cloned().unwrap_or_else(|| Answers::new(lesson));
        Work { answers, place: is_kept.then(|| "in this browser".to_owned()) }
    }

    fn named(&self, wanted: FileKind) -> impl Iterator<Item = &str> {
        self.kinds.iter().filter(move |(_, kind)| *kind == wanted).map(|(name, _)| name.as_str())
    }

    /// With the presets among the files. Call it, and the next, within [`io::with_only`].
    pub fn catalog(&self) -> Catalog {
        let mut catalog = Catalog::built_in();
        catalog.entries.extend(self.named(FileKind::Preset).map(Path::new).map(|path| Entry {
            name: Label::new(&io::stem(path)),
            is_built_in: false,
            preset: crate::files::preset::load(path),
        }));
        catalog
    }

    /// How many of the catalog's entries it began with.
    pub fn preset_count(&self, catalog: &Catalog) -> usize {
        let built_in = catalog.entries.iter().filter(|entry| entry.is_built_in).count();
        (built_in + self.named(FileKind::Preset).count()).min(catalog.entries.len())
    }

    /// Those that open. One that does not has said why when it was dropped.
    pub fn lessons(&self, catalog: &Catalog) -> Vec<Lesson> {
        self.named(FileKind::Lesson).filter_map(|name| Lesson::open(name, catalog).ok()).collect()
    }
}

#[derive(Serialize)]
pub struct Download {
    pub name: String,
    pub base64: String,
}

/// Stops at the first file that cannot be made.
pub async fn write(Save { files, success }: Save, downloads: &mut Vec<Download>) -> Message {
    let mut names = Vec::new();
    for NewFile { stem, extension, content } in files {
        let (name, mut bytes) = (format!("{stem}.{extension}"), Vec::new());
        if let Err(error) = content(&mut bytes).await {
            return Message::error(format!("Could not write {name}: {error}"));
        }
        names.push(name.clone());
        downloads.push(Download { name, base64: BASE64_STANDARD.encode(bytes) });
    }
    Message { text: format!("{success} {}", names.join(", ")), is_error: false }
}
