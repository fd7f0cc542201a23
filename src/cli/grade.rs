//! `zoview grade`: marks each student's file of answers, and prints a row for each file.
//!
//! The marks that a file claims are ignored. Every answer is checked again by running its step.

use std::collections::HashMap;
use std::io::Write;
use std::path::{Path, PathBuf};

use serde_json::json;
use zoview_base::error::{Error, ensure, invalid};
use zoview_base::names::named_enum;
use zoview_text::{Label, counted, cut, printable};

use super::args::GradeArgs;
use super::failure::Failure;
use super::table::{Datum, Field, PrintedTable, Rounding};
use crate::dashboard::keys::Keymap;
use crate::dashboard::lesson::marking::Solution;
use crate::files::answers::{Answers, StepAnswer};
use crate::files::catalog::Catalog;
use crate::files::disk::Disk;
use crate::files::lesson::Lesson;
use crate::still::StepSolver;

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
    /// The reason for the status, or empty text.
    note: String,
}

impl GradedFile {
    /// Returns the result for a file that has earned no points.
    fn unmarked(name: Label, status: FileStatus, note: String) -> Self {
        Self { name, seed: None, right: Vec::new(), status, note }
    }

    /// Returns the row of the table for the file at `path`, in a lesson worth `out_of` points.
    fn row(&self, path: &Path, out_of: usize) -> Vec<Field> {
        let steps: Vec<String> = self.right.iter().map(usize::to_string).collect();
        let seed = self.seed.map_or(Datum::Number(None, Rounding::Decimals(0)), Datum::Count);
        vec![
            Field::new("file", "file", Datum::Name(printable(&path.to_string_lossy()))),
            Field::new("name", "name", Datum::Name(self.name.to_string())),
            Field::count("points", "points", self.right.len() as u64),
            Field::count("out_of", "out of", out_of as u64),
            Field::text("status", "status", self.status),
            Field::text("right_steps", "right steps", steps.join(" ")),
            Field::new("seed", "", seed),
            Field::text("note", "note", cut(&printable(&self.note), LONGEST_NOTE)),
        ]
    }
}

/// Marks files of answers to one lesson.
struct Grader<'a> {
    lesson: &'a Lesson,
    solver: StepSolver,
    /// The solutions found so far, by step, seed and knob values. Many students hand in the same
    /// seed and values, which then need only one run.
    cache: HashMap<String, Result<Option<Solution>, Error>>,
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

    let solver = StepSolver::new(&lesson, catalog)?;
    let mut grader = Grader { lesson: &lesson, solver, cache: HashMap::new() };
    let mut first_file_by_name = HashMap::new();
    let mut rows = Vec::new();
    for path in &paths {
        let mut graded = grader.grade(path);
        let first = *first_file_by_name.entry(graded.name.to_lowercase()).or_insert(path);
        if first != path && !graded.name.is_empty() && graded.note.is_empty() {
            graded.note = format!("the same name as in {}", first.display());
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
    // Reading a named pipe or a device might never end.
    if path.exists() && !path.is_file() {
        return Err("it is not an ordinary file".to_owned());
    }
    Answers::load(&Disk, path).map_err(|error| {
        let (error, prefix) = (error.to_string(), format!("{}: ", path.display()));
        format!("not a file of answers: {}", error.strip_prefix(&prefix).unwrap_or(&error))
    })
}

impl Grader<'_> {
    /// Marks the file at `path`. Any fault in the file is reported in the result's status and note.
    fn grade(&mut self, path: &Path) -> GradedFile {
        let answers = match read_answers(path) {
            Ok(answers) => answers,
            Err(note) => return GradedFile::unmarked(Label::default(), FileStatus::Broken, note),
        };
        if let Err(error) = answers.check_is_for(self.lesson) {
            return GradedFile::unmarked(answers.name, FileStatus::Foreign, error.to_string());
        }
        let seed = answers.seed_in(self.lesson);
        let mut graded =
            GradedFile::unmarked(answers.name.clone(), FileStatus::Fine, String::new());
        graded.seed = seed;
        if self.lesson.own_seed && (seed != answers.named_seed(self.lesson) || seed.is_none()) {
            graded.status = FileStatus::OtherSeed;
            graded.note = "the seed does not follow from a name".to_owned();
        }
        for (place, answer) in answers.answers.iter().enumerate() {
            let is_repeat =
                answers.answers[..place].iter().any(|earlier| earlier.step == answer.step);
            let mark = if is_repeat {
                Err(invalid!("it is answered twice"))
            } else {
                self.is_right(answer, seed)
            };
            match mark {
                Ok(true) => graded.right.push(answer.step),
                // The note names only the first invalid answer.
                Err(error) if graded.status != FileStatus::Invalid => {
                    graded.status = FileStatus::Invalid;
                    graded.note = format!("step {}: {error}", answer.step);
                }
                Ok(false) | Err(_) => {}
            }
        }
        graded.right.sort_unstable();
        graded
    }

    /// Returns whether `answer` earns a point. `seed` is the student's own seed, or None to use the
    /// seed that the lesson sets. Fails if the lesson has no such step, if the step asks for
    /// another kind of answer (a choice, a number or knob values), or if the step cannot be run
    /// with the answer's values.
    fn is_right(&mut self, answer: &StepAnswer, seed: Option<u64>) -> Result<bool, Error> {
        let index = answer.step.checked_sub(1).filter(|&index| index < self.lesson.steps.len());
        let index = index.ok_or_else(|| invalid!("the lesson has no such step"))?;
        let step = &self.lesson.steps[index];
        if let (Some(choice), Some(question)) = (answer.choice, &step.ask) {
            return Ok(choice == question.answer);
        }
        let gives_number = answer.number.is_some() && step.number.is_some();
        let gives_values = answer.set.is_some() && step.goal.is_some();
        ensure!(
            gives_number || gives_values,
            "it is not the kind of answer that the step asks for"
        );

        let values = answer.set.as_deref().unwrap_or_default();
        let cached = self.cache.entry(format!("{index} {seed:?} {values:?}"));
        let solution = cached.or_insert_with(|| self.solver.solve(index, seed, values)).clone()?;
        Ok(solution.and_then(|solution| solution.judge(step, answer.number)) == Some(true))
    }
}
