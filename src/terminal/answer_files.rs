//! The files in which the terminal keeps students' answers. The first student to work on a lesson
//! in a folder gets `NAME-answers.ron`, the second `NAME-answers.2.ron`, and so on.

use std::any::Any;
use std::fs::{File, TryLockError};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use zoview_base::error::{Error, ensure, invalid};
use zoview_text::Label;

use crate::dashboard::homework::{AnswerStore, Homework, StoreEntry};
use crate::files::answers::Answers;
use crate::files::disk::{self, Disk, Draft, folder_of};
use crate::files::lesson::Lesson;
use crate::files::new_file::safe_stem;

/// The name of the empty file that a window locks while it writes answers in the same folder.
const LOCK_FILE: &str = ".zoview-answers.lock";
/// The longest wait for another window to finish writing. The write is tried again later.
const LOCK_PATIENCE: Duration = Duration::from_millis(250);
/// The search for students' files ends after this many numbers in a row that have no file.
const LONGEST_GAP: usize = 10;

/// The store of answers in a folder. The key of an entry is the number of its file, from 1.
pub struct AnswerFiles {
    folder: PathBuf,
    /// The title of a lesson, and the file that the user has named for the answers to it.
    named: Option<(Label, PathBuf)>,
}

impl AnswerFiles {
    /// Returns the store that keeps the answers to each lesson under its usual name in `folder`.
    pub fn in_folder(folder: impl Into<PathBuf>) -> Self {
        Self { folder: folder.into(), named: None }
    }

    /// Returns the same store, except that the answers to `lesson` are kept at `path`.
    pub fn with_file(self, lesson: &Lesson, path: PathBuf) -> Self {
        Self { named: Some((lesson.title.clone(), path)), ..self }
    }

    /// Fails if no file can be written for the lesson, or if the user has named a file that holds
    /// something else, with no answers beside it. The student then hears of that before any work.
    pub fn check(&self, lesson: &Lesson) -> Result<(), Error> {
        let path = self.path(lesson, 1);
        if self.named_path(lesson).is_some()
            && self.read(lesson)?.iter().all(|entry| entry.answers.is_err())
            && !is_vacant(&path)?
        {
            load(&path, lesson)?;
        }
        let draft = Draft::write(folder_of(&path), |_| Ok(()));
        draft.map(drop).map_err(|error| cannot_write(&path, error))
    }

    fn named_path(&self, lesson: &Lesson) -> Option<&PathBuf> {
        self.named.as_ref().filter(|(title, _)| *title == lesson.title).map(|(_, path)| path)
    }

    /// Returns the path of the lesson's file with this number, counted from 1.
    fn path(&self, lesson: &Lesson, number: usize) -> PathBuf {
        let usual = || self.folder.join(format!("{}-answers.ron", safe_stem(&lesson.name)));
        let first = self.named_path(lesson).cloned().unwrap_or_else(usual);
        if number == 1 { first } else { first.with_extension(format!("{number}.ron")) }
    }

    /// Returns the lowest number that none of the lesson's files has.
    fn first_vacant(&self, lesson: &Lesson) -> Result<usize, Error> {
        let mut number = 1;
        while !is_vacant(&self.path(lesson, number))? {
            number += 1;
        }
        Ok(number)
    }

    fn path_of_entry(&self, lesson: &Lesson, key: &str) -> PathBuf {
        self.path(lesson, key.parse().unwrap_or(1))
    }
}

impl AnswerStore for AnswerFiles {
    fn read(&self, lesson: &Lesson) -> Result<Vec<StoreEntry>, Error> {
        let is_named = self.named_path(lesson).is_some();
        let mut entries = Vec::new();
        if !is_named && !lesson.is_homework() {
            return Ok(entries);
        }
        let (mut number, mut last_found) = (1, 0);
        while number <= last_found + LONGEST_GAP {
            let path = self.path(lesson, number);
            if !is_vacant(&path)? {
                let (answers, is_assumed) = (load(&path, lesson), is_named && number == 1);
                entries.push(StoreEntry { key: number.to_string(), answers, is_assumed });
                last_found = number;
            }
            number += 1;
        }
        // A folder is usually one person's, so the only work in it is taken to be theirs.
        if let [only] = &mut entries[..] {
            only.is_assumed = true;
        }
        Ok(entries)
    }

    fn lock(&self, lesson: &Lesson) -> Result<Box<dyn Any>, Error> {
        let first = self.path(lesson, 1);
        let path = folder_of(&first).join(LOCK_FILE);
        // Another user's lock file may be open only to reading, which is enough to lock it.
        let file = File::options().create(true).append(true).read(true).open(&path);
        let file =
            file.or_else(|error| File::open(&path).map_err(|_| cannot_write(&first, error)))?;
        let deadline = Instant::now() + LOCK_PATIENCE;
        // On a file system that has no locks, the write goes ahead without one.
        while let Err(TryLockError::WouldBlock) = file.try_lock() {
            ensure!(Instant::now() < deadline, "another window is writing {}", first.display());
            std::thread::sleep(Duration::from_millis(1));
        }
        Ok(Box::new(file))
    }

    fn write(
        &self,
        lesson: &Lesson,
        key: Option<&str>,
        answers: &Answers,
    ) -> Result<String, Error> {
        let key = match key {
            Some(key) => key.to_owned(),
            None => self.first_vacant(lesson)?.to_string(),
        };
        let path = self.path_of_entry(lesson, &key);
        let written = answers.to_ron().and_then(|text| disk::write(&path, true, text.as_bytes()));
        written.map(|()| key).map_err(|error| cannot_write(&path, error))
    }

    fn describe(&self, lesson: &Lesson, key: &str) -> String {
        format!("in {}", self.path_of_entry(lesson, key).display())
    }
}

fn cannot_write(path: &Path, error: io::Error) -> Error {
    invalid!("cannot write {}: {error}", path.display())
}

/// Returns whether there is no file at `path`, or only an empty one. Fails if that cannot be told,
/// so that a passing fault of the disk never lets one student's file replace another's.
fn is_vacant(path: &Path) -> Result<bool, Error> {
    match path.metadata() {
        Ok(file) => Ok(file.is_file() && file.len() == 0),
        Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(true),
        Err(error) => Err(invalid!("cannot read {}: {error}", path.display())),
    }
}

/// Reads the answers to `lesson` at `path`.
fn load(path: &Path, lesson: &Lesson) -> Result<Answers, Error> {
    let answers = Answers::load(&Disk::ordinary(), path)?;
    answers.check_is_for(lesson).map_err(|error| error.within(path.display()))?;
    Ok(answers)
}

/// Makes a last attempt to store the homework, after the dashboard has closed. Whatever still
/// cannot be stored is copied to the folder for temporary files or, failing that, printed. The
/// error then says why, and where the copy is.
pub fn finish(homework: &mut Homework) -> Result<(), Error> {
    homework.sync(None);
    let mut faults = Vec::new();
    for assignment in homework.assignments() {
        if let (Some(error), Some(place)) = (assignment.unreadable().first(), assignment.place()) {
            let _ = writeln!(io::stderr(), "note: your work is {place}. A damaged file: {error}");
        }
        for answers in assignment.unsaved() {
            let text = answers.to_ron().unwrap_or_default();
            let copy = match copy_to_temporary_file(&text) {
                Ok(path) => format!("A copy is in {}", path.display()),
                Err(_) => {
                    let _ = io::stderr().write_all(text.as_bytes());
                    "Copy the text above into a file".to_owned()
                }
            };
            let why = assignment.failure().map(ToString::to_string).unwrap_or_default();
            faults.push(format!(
                "{}'s work is not saved: {why}. {copy}. Hand that in, or go on from it with \
                 --answers FILE.",
                answers.name
            ));
        }
    }
    ensure!(faults.is_empty(), "{}", faults.join(" "));
    Ok(())
}

/// Writes `text` to a new temporary file that only the user can read, and returns its path.
fn copy_to_temporary_file(text: &str) -> io::Result<PathBuf> {
    let mut file = tempfile::Builder::new().prefix("zoview-answers-").suffix(".ron").tempfile()?;
    file.write_all(text.as_bytes())?;
    Ok(file.keep()?.1)
}
