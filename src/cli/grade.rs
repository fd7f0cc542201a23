//! `zoview grade`: a row for each student's file. Every answer is checked again by running its step.

use std::collections::HashMap;
use std::io::Write;
use std::path::{Path, PathBuf};

use serde_json::json;

use super::args::GradeArgs;
use super::failure::Failure;
use super::table::{Datum, Field, PrintedTable, Rounding};
use crate::dashboard::{Dashboard, Work};
use crate::error::{Error, ensure, invalid};
use crate::files::answers::{Answers, StepAnswer};
use crate::files::catalog::Catalog;
use crate::files::disk::Disk;
use crate::files::lesson::{Lesson, Step};
use crate::names::named_enum;
use crate::still;
use crate::text::{Label, counted, cut, printable};

/// A reason is cut to this, since it may quote a file that is anything at all.
const LONGEST_NOTE: usize = 160;

named_enum! {
    /// `docs/teaching.md` says what each means.
    pub enum FileStatus as "status" {
        Fine = "ok",
        OtherSeed = "other-seed",
        Invalid = "invalid",
        Foreign = "foreign",
        Broken = "broken",
    }
}

struct GradedFile {
    name: Label,
    seed: Option<u64>,
    /// The steps that earn a point, from 1.
    right: Vec<usize>,
    status: FileStatus,
    note: String,
}

struct Grader<'a> {
    lesson: &'a Lesson,
    dashboard: Dashboard,
    /// Many students end on the same seed and values, which need only one run.
    known: HashMap<String, Result<Outcome, Error>>,
}

/// What a step's run gives: whether it reaches the goal, or the number that was asked for.
#[derive(Clone, Copy)]
enum Outcome {
    Goal(bool),
    Number(Option<f64>),
}

pub fn run(args: &GradeArgs, catalog: Catalog, out: &mut dyn Write) -> Result<(), Failure> {
    let lesson = Lesson::open(&args.lesson, &catalog)?;
    let out_of = lesson.steps.iter().filter(|step| step.is_marked()).count();
    ensure!(out_of > 0, "{} has no `ask`, `number` or `goal` to mark", lesson.name);
    for path in &args.files {
        ensure!(path.symlink_metadata().is_ok(), "{} does not exist", path.display());
    }
    let paths = Vec::from_iter(args.files.iter().flat_map(|path| files_in(path)));
    ensure!(!paths.is_empty(), "there is no file to mark in that folder");
    let dashboard = still::open_lesson(&lesson, Answers::new(&lesson), catalog)?;
    let mut grader = Grader { lesson: &lesson, dashboard, known: HashMap::new() };
    let mut firsts = HashMap::new();
    let row = |path: &PathBuf| {
        let GradedFile { name, seed, right, status, mut note } = grader.grade(path);
        let first = firsts.entry(name.to_lowercase()).or_insert_with(|| path.clone());
        if first != path && !name.is_empty() && note.is_empty() {
            note = format!("the same name as in {}", first.display());
        }
        let steps = Vec::from_iter(right.iter().map(usize::to_string)).join(" ");
        vec![
            Field::new("file", "file", Datum::Name(printable(&path.to_string_lossy()))),
            Field::new("name", "name", Datum::Name(name.to_string())),
            Field::count("points", "points", right.len() as u64),
            Field::count("out_of", "out of", out_of as u64),
            Field::text("status", "status", status),
            Field::text("right_steps", "right steps", steps),
            Field::new(
                "seed",
                "",
                seed.map_or(Datum::Number(None, Rounding::Decimals(0)), Datum::Count),
            ),
            Field::text("note", "note", cut(&printable(&note), LONGEST_NOTE)),
        ]
    };
    let table = PrintedTable {
        heading: vec![format!("{}: {}", lesson.title, counted(paths.len(), "file"))],
        groups: vec![paths.iter().map(row).collect()],
        context: json!({ "lesson": lesson.title }),
        rows_key: "files",
        ..PrintedTable::default()
    };
    Ok(table.write(args.format, out)?)
}

/// `path` itself or, for a folder, all that is in it and not hidden. Course sites give each student
/// a folder. A link to a folder is not followed, so that none can lead round in a circle.
fn files_in(path: &Path) -> Vec<PathBuf> {
    let Ok(entries) = path.read_dir() else { return vec![path.to_owned()] };
    let shown =
        entries.flatten().filter(|entry| !entry.file_name().as_encoded_bytes().starts_with(b"."));
    let mut paths = Vec::from_iter(shown.map(|entry| entry.path()));
    paths.sort();
    paths
        .into_iter()
        .flat_map(|path| if path.is_symlink() { vec![path] } else { files_in(&path) })
        .collect()
}

impl Grader<'_> {
    fn grade(&mut self, path: &Path) -> GradedFile {
        let refused = |name, status, note: String| GradedFile {
            name,
            seed: None,
            right: Vec::new(),
            status,
            note,
        };
        // A pipe would never end.
        if path.exists() && !path.is_file() {
            return refused(
                Label::default(),
                FileStatus::Broken,
                "it is not an ordinary file".to_owned(),
            );
        }
        let answers = match Answers::load(&Disk, path) {
            Ok(answers) => answers,
            Err(error) => {
                let (error, file) = (error.to_string(), format!("{}: ", path.display()));
                let why = error.strip_prefix(&file).unwrap_or(&error);
                return refused(
                    Label::default(),
                    FileStatus::Broken,
                    format!("not a file of answers: {why}"),
                );
            }
        };
        if let Err(error) = answers.check_is_for(self.lesson) {
            return refused(answers.name, FileStatus::Foreign, error.to_string());
        }
        let seed = answers.seed_in(self.lesson);
        let mut graded =
            GradedFile { seed, ..refused(answers.name.clone(), FileStatus::Fine, String::new()) };
        if self.lesson.own_seed && (seed != answers.named_seed(self.lesson) || seed.is_none()) {
            (graded.status, graded.note) =
                (FileStatus::OtherSeed, "the seed does not follow from a name".to_owned());
        }
        for (place, answer) in answers.answers.iter().enumerate() {
            let is_repeat =
                answers.answers[..place].iter().any(|earlier| earlier.step == answer.step);
            let marked = if is_repeat {
                Err(invalid!("it is answered twice"))
            } else {
                self.is_right(answer, seed)
            };
            match marked {
                Ok(is_right) => graded.right.extend(is_right.then_some(answer.step)),
                Err(_) if graded.status == FileStatus::Invalid => {}
                Err(error) => {
                    (graded.status, graded.note) =
                        (FileStatus::Invalid, format!("step {}: {error}", answer.step))
                }
            }
        }
        graded.right.sort_unstable();
        graded
    }

    fn is_right(&mut self, answer: &StepAnswer, seed: Option<u64>) -> Result<bool, Error> {
        let step = answer.step.checked_sub(1).and_then(|index| self.lesson.steps.get(index));
        let Step { ask, number, goal, .. } =
            step.ok_or_else(|| invalid!("the lesson has no such step"))?;
        match answer {
            StepAnswer { choice: Some(choice), .. } if let Some(question) = ask => {
                Ok(*choice == question.answer)
            }
            StepAnswer { number: Some(given), .. } if let Some(task) = number => {
                let outcome = self.outcome(answer, seed)?;
                Ok(matches!(outcome, Outcome::Number(Some(right)) if task.accepts(*given, right)))
            }
            StepAnswer { set: Some(_), .. } if goal.is_some() => {
                Ok(matches!(self.outcome(answer, seed)?, Outcome::Goal(true)))
            }
            _ => Err(invalid!("it is not the kind of answer that the step asks for")),
        }
    }

    fn outcome(&mut self, answer: &StepAnswer, seed: Option<u64>) -> Result<Outcome, Error> {
        let (Self { lesson, dashboard, known }, index) = (self, answer.step - 1);
        let (task, values) =
            (&lesson.steps[index].number, answer.set.as_deref().unwrap_or_default());
        let run = || {
            let mut answers = Answers::new(lesson);
            answers.seed = seed;
            dashboard.homework.add(Work { answers, place: None });
            still::play(dashboard, index, values)?;
            let scene = dashboard.scene();
            Ok(match task {
                Some(task) => Outcome::Number(scene.operand_value(task.answer)),
                None => Outcome::Goal(scene.is_solved() == Some(true)),
            })
        };
        known.entry(format!("{index} {seed:?} {values:?}")).or_insert_with(run).clone()
    }
}
