//! `zoview grade`: marks each student's file of answers, and prints a row for each file.
//!
//! The marks that a file claims are ignored. Every answer is checked again by running its step.

use std::collections::{HashMap, HashSet};
use std::io::Write;
use std::path::{Path, PathBuf};

use serde_json::json;
use zoview_base::error::{ensure, invalid};
use zoview_base::names::named_enum;
use zoview_text::{Label, counted, cut, printable};

use super::args::GradeArgs;
use super::failure::Failure;
use super::table::{Datum, Field, PrintedTable, Rounding};
use crate::dashboard::keys::Keymap;
use crate::files::answers::Answers;
use crate::files::catalog::Catalog;
use crate::files::disk::Disk;
use crate::files::lesson::Lesson;
use crate::files::student_name;
use crate::still::WaitingMarker;

/// The length that a note is cut to. A note may quote from a file, which could contain anything.
const LONGEST_NOTE: usize = 160;

named_enum! {
    /// What was found about a file as a whole. `docs/teaching.md` explains each status.
    pub enum FileStatus as "status" {
        Fine = "ok",
        OtherSeed = "other-seed",
        Invalid = "invalid",
        Foreign = "foreign",
        Broken = "broken",
    }
}

/// The result of marking one file.
struct GradedFile {
    /// The student's name, which is empty if the file gives none or could not be read.
    name: Label,
    seed: Option<u64>,
    /// The numbers of the steps that earn a point, counted from 1.
    right: Vec<usize>,
    status: FileStatus,
    /// The reasons for the status, and whatever else the teacher should know of the file.
    notes: Vec<String>,
}

impl GradedFile {
    /// Returns the result for a file that has earned no points.
    fn unmarked(name: Label, status: FileStatus, note: String) -> Self {
        Self { name, seed: None, right: Vec::new(), status, notes: vec![note] }
    }

    /// Returns the row of the table for the file at `path`, in a lesson worth `out_of` points.
    fn row(&self, path: &Path, out_of: usize) -> Vec<Field> {
        let steps: Vec<String> = self.right.iter().map(usize::to_string).collect();
        let notes: Vec<_> =
            self.notes.iter().map(|note| cut(&printable(note), LONGEST_NOTE).to_string()).collect();
        let seed = self.seed.map_or(Datum::Number(None, Rounding::Decimals(0)), Datum::Count);
        vec![
            Field::new("file", "file", Datum::Name(printable(&path.to_string_lossy()))),
            Field::new("name", "name", Datum::Name(self.name.to_string())),
            Field::count("points", "points", self.right.len() as u64),
            Field::count("out_of", "out of", out_of as u64),
            Field::text("status", "status", self.status),
            Field::text("right_steps", "right steps", steps.join(" ")),
            Field::new("seed", "", seed),
            Field::text("note", "note", notes.join("; ")),
        ]
    }
}

pub fn run(args: &GradeArgs, catalog: Catalog, out: &mut dyn Write) -> Result<(), Failure> {
    let lesson = Lesson::open(&args.lesson, &catalog)?;
    let out_of = lesson.steps.iter().filter(|step| step.is_marked()).count();
    ensure!(out_of > 0, "{} has no `ask`, `number` or `goal` to mark", lesson.name);
    for path in &args.files {
        ensure!(path.symlink_metadata().is_ok(), "{} does not exist", path.display());
    }
    let paths: Vec<PathBuf> = args.files.iter().flat_map(|path| files_in(path)).collect();
    ensure!(!paths.is_empty(), "there is no file to mark in that folder");
    // The dashboard refuses a lesson that names an unknown command, so no student can have done it.
    lesson.check_keys(|task| Keymap::default().fill(task))?;

    let mut marker = WaitingMarker::new(&lesson, catalog);
    let mut first_file_by_name = HashMap::new();
    let mut rows = Vec::new();
    for path in &paths {
        let mut graded = grade(path, &lesson, &mut marker);
        if graded.status != FileStatus::Foreign && !graded.name.is_empty() {
            let first = *first_file_by_name.entry(student_name::key(&graded.name)).or_insert(path);
            if first != path {
                graded.notes.push(format!("the same name as in {}", first.display()));
            }
        }
        rows.push(graded.row(path, out_of));
    }
    let table = PrintedTable {
        heading: vec![format!("{}: {}", lesson.title, counted(paths.len(), "file"))],
        groups: vec![rows],
        context: json!({ "lesson": lesson.title }),
        rows_key: "files",
        ..PrintedTable::default()
    };
    Ok(table.write(args.format, out)?)
}

/// Returns `path` itself or, if it is a folder, every file below it that is not hidden.
///
/// Subfolders are searched because course sites give each student a folder. A symbolic link inside
/// a folder is not searched, so that links cannot lead round in a circle.
fn files_in(path: &Path) -> Vec<PathBuf> {
    let Ok(entries) = path.read_dir() else { return vec![path.to_owned()] };
    let visible =
        entries.flatten().filter(|entry| !entry.file_name().as_encoded_bytes().starts_with(b"."));
    let mut paths: Vec<PathBuf> = visible.map(|entry| entry.path()).collect();
    paths.sort();
    paths
        .into_iter()
        .flat_map(|path| if path.is_symlink() { vec![path] } else { files_in(&path) })
        .collect()
}

/// Reads a file of answers. The error is the note for the table, which does not repeat the path.
fn read_answers(path: &Path) -> Result<Answers, String> {
    Answers::load(&Disk::ordinary(), path).map_err(|error| {
        let (error, prefix) = (error.to_string(), format!("{}: ", path.display()));
        format!("not a file of answers: {}", error.strip_prefix(&prefix).unwrap_or(&error))
    })
}

/// Marks the file at `path`. Any fault in the file is reported in the result's status and notes.
fn grade(path: &Path, lesson: &Lesson, marker: &mut WaitingMarker) -> GradedFile {
    let answers = match read_answers(path) {
        Ok(answers) => answers,
        Err(note) => return GradedFile::unmarked(Label::default(), FileStatus::Broken, note),
    };
    if let Err(error) = answers.check_is_for(lesson) {
        return GradedFile::unmarked(answers.name, FileStatus::Foreign, error.to_string());
    }
    let seed = answers.seed_in(lesson);
    let (mut right, mut first_fault, mut seen) = (Vec::new(), None, HashSet::new());
    for answer in &answers.answers {
        let mark = if seen.insert(answer.step) {
            marker.mark(answer, seed)
        } else {
            Err(invalid!("it is answered twice"))
        };
        match mark {
            Ok(true) => right.push(answer.step),
            Err(error) if first_fault.is_none() => {
                first_fault = Some(format!("step {}: {error}", answer.step))
            }
            Ok(false) | Err(_) => {}
        }
    }
    right.sort_unstable();

    let original = answers.seed_name();
    let is_renamed = !student_name::has_same_letters(original, &answers.name);
    let has_own_seed = seed.is_some() && seed == answers.named_seed(lesson) && !is_renamed;
    let (mut status, mut notes) = (FileStatus::Fine, Vec::new());
    if lesson.own_seed && !has_own_seed {
        status = FileStatus::OtherSeed;
        notes.push("the seed does not follow from a name".to_owned());
    } else if first_fault.is_some() {
        status = FileStatus::Invalid;
    }
    notes.extend(first_fault);
    if is_renamed && !original.is_empty() {
        notes.push(format!("the work was begun as {original}"));
    }
    notes.extend(answers.attempt.map(|attempt| format!("attempt {attempt}")));
    GradedFile { name: answers.name, seed, right, status, notes }
}
