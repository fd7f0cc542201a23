//! The page's files: those that are built into it or dropped on it.

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;

use zoview_base::error::{Error, invalid};
use zoview_base::limits::{FILE_BYTES, RON_BYTES};

use super::address::{Address, Origin};
use crate::files::answers::{Answers, with_plain_spaces};
use crate::files::catalog::{ALL_WEEKS, Catalog};
use crate::files::lesson::Lesson;
use crate::files::ron_file;
use crate::files::source::{FileSource, check_length, stem};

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

impl FileKind {
    /// Tells the kind of the file at `path` from its extension and, for RON, from its fields.
    fn of(files: &HeldFiles, path: &Path) -> Self {
        if !path.extension().is_some_and(|end| end.eq_ignore_ascii_case("ron")) {
            return Self::PriceList;
        }
        let kind = |text: &str| {
            Ok(ron_file::first_telling_field(text, |field| match field {
                "title" | "steps" => Some(Self::Lesson),
                "instance" | "tweaks" | "simulator" => Some(Self::Recording),
                "command" => Some(Self::Simulator),
                _ => None,
            }))
        };
        // A file that says nothing of its kind counts as a preset. Opening it reports any error.
        ron_file::load_up_to(FILE_BYTES, files, path, kind).ok().flatten().unwrap_or(Self::Preset)
    }
}

/// Reads a dropped file as a student's answers. Returns None if it is a file of another kind. The
/// name's extension does not matter, since answers may have been copied into a text file.
pub fn read_answers(name: &str, bytes: &[u8]) -> Option<Result<Answers, Error>> {
    check_length(bytes.len() as u64, RON_BYTES).ok()?;
    let (file, path) = (HeldFiles([(name.to_owned(), bytes.into())].into()), Path::new(name));
    let kind = |text: &str| {
        Ok(ron_file::first_telling_field(&with_plain_spaces(text), |field| {
            if matches!(field, "lesson" | "answers") { Some(()) } else { None }
        }))
    };
    ron_file::load(&file, path, kind).ok()??;
    Some(Answers::load(&file, path))
}

/// The files that the page keeps, which outlive any one dashboard.
#[derive(Default)]
pub struct Files {
    held: HeldFiles,
    /// The name and the kind of each held file, in the order in which the files arrived.
    kinds: Vec<(String, FileKind)>,
    /// The CRC-32 of each held file in hexadecimal, by the file's name.
    checksums: BTreeMap<String, String>,
    /// The checksums of the files that are built into the page, and so reach everyone who has it.
    built_in: BTreeMap<String, String>,
    /// The price lists and the recordings that have been opened, each as it was last read.
    opened: Vec<Origin>,
}

impl Files {
    /// Keeps a file, in place of any earlier file of that name. Returns the URL options that open
    /// the file.
    pub fn add(&mut self, name: String, bytes: Vec<u8>) -> Address {
        self.checksums.insert(name.clone(), format!("{:08x}", crc32fast::hash(&bytes)));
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

    /// Returns the presets that [`Self::catalog`] lists, each with the options that open it.
    pub fn named_origins(&self, catalog: &Catalog) -> Vec<Origin> {
        let built_in = catalog.entries.iter().filter(|entry| entry.is_built_in).map(|_| None);
        let file_names = built_in.chain(self.names_of(FileKind::Preset).map(Some));
        let mut origins = Vec::new();
        for (entry, file) in catalog.entries.iter().zip(file_names) {
            let Ok(preset) = entry.preset.clone() else { continue };
            // A preset's short name is of no use if it leads to another preset.
            let is_clear = |file: &str| self.presets_in(&entry.name, catalog) == [file];
            let mut options = Address::default();
            match file {
                Some(file) if !is_clear(file) => options.add("preset", file),
                _ => options.add("preset", &entry.name),
            }
            options.extend(&self.checksums(file));
            origins.push(Origin { options, preset });
        }
        origins
    }

    /// Returns the names of the held files that a preset's name or path, or a comma list of those,
    /// opens from `catalog`.
    pub fn presets_in<'a>(&'a self, list: &'a str, catalog: &Catalog) -> Vec<&'a str> {
        if self.held.is_file(list.as_ref()) {
            return vec![list];
        }
        let file_of = |name: &'a str| {
            let mut built_in = catalog.entries.iter().filter(|entry| entry.is_built_in);
            if name == ALL_WEEKS || built_in.any(|entry| entry.name.eq_ignore_ascii_case(name)) {
                return None;
            }
            let is_named = |file: &&str| stem(file.as_ref()).eq_ignore_ascii_case(name);
            Some(self.names_of(FileKind::Preset).find(is_named).unwrap_or(name))
        };
        list.split(',').map(str::trim).filter_map(file_of).collect()
    }

    /// Returns a `file` option with the name and the checksum of each dropped file among `paths`.
    pub fn checksums<'a>(&self, paths: impl IntoIterator<Item = &'a str>) -> Address {
        let mut options = Address::default();
        for name in paths.into_iter().filter_map(|path| Path::new(path).file_name()?.to_str()) {
            if let Some(checksum) = self.checksums.get(name)
                && self.built_in.get(name) != Some(checksum)
            {
                options.add("file", format!("{name}:{checksum}"));
            }
        }
        options
    }

    /// Notes that the files which are held now are built into the page.
    pub fn mark_built_in(&mut self) {
        self.built_in = self.checksums.clone();
    }

    /// Fails unless the page holds each file that `address` was made with, with the same contents.
    pub fn check(&self, address: &Address) -> Result<(), Error> {
        let mut missing = Vec::new();
        for (name, wanted) in address.files() {
            match self.checksums.get(name) {
                None => missing.push(name),
                Some(checksum) if checksum == wanted => {}
                Some(_) => {
                    return Err(invalid!(
                        "it was made with a {name} that has other contents; \
                         drop that version on the page"
                    ));
                }
            }
        }
        match missing[..] {
            [] => Ok(()),
            [name] => Err(invalid!("it needs the file {name}; drop it on the page")),
            _ => Err(invalid!("it needs the files {}; drop them on the page", missing.join(", "))),
        }
    }

    /// Remembers how a price list or a recording was opened, so that later dashboards can list it.
    pub fn remember(&mut self, origin: Origin) {
        self.opened.retain(|old| old.options.0.first() != origin.options.0.first());
        self.opened.push(origin);
    }

    /// Returns the remembered price lists and recordings, except any that has since been replaced
    /// by another file of its name, or that `address` opens anew.
    pub fn earlier_origins(&self, address: &Address) -> Vec<Origin> {
        let is_listed = |Origin { options, .. }: &&Origin| {
            let is_reopened = options.0.first().is_some_and(|source| address.0.contains(source));
            !is_reopened && self.check(options).is_ok()
        };
        self.opened.iter().filter(is_listed).cloned().collect()
    }

    /// Returns the lessons among the held files, each with the `file` options for itself and its
    /// presets. A lesson that does not open is left out in silence, since its error was shown when
    /// it was dropped.
    pub fn lessons(&self, catalog: &Catalog) -> Vec<(Lesson, Address)> {
        let open = |name| {
            let lesson = Lesson::open(name, catalog).ok()?;
            let lists = lesson.steps.iter().filter_map(|step| step.preset.as_deref());
            let presets = lists.flat_map(|list| self.presets_in(list, catalog));
            let checksums = self.checksums([name].into_iter().chain(presets));
            Some((lesson, checksums))
        };
        self.names_of(FileKind::Lesson).filter_map(open).collect()
    }
}
