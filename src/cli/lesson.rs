//! `zoview lesson`, which lists the lessons, opens one in the dashboard, or writes one as a handout
//! or as plain text.

use std::io::{self, Write};

use zoview_base::error::ensure;
use zoview_text::wrapped;

use super::args::LessonArgs;
use super::dashboard::{has_terminal, show};
use super::failure::Failure;
use super::listings;
use super::output::{Destination, notify};
use super::table::Field;
use crate::dashboard::{Launch, Opening, Work};
use crate::files::answers::Answers;
use crate::files::catalog::Catalog;
use crate::files::handout::{HandoutStep, html};
use crate::files::lesson::{Lesson, PATH_LENGTH};
use crate::options::DashboardArgs;
use crate::still;
use crate::terminal::answer_files::AnswerFiles;

pub fn run(
    args: &LessonArgs,
    catalog: Catalog,
    look: &DashboardArgs,
    out: &mut dyn Write,
) -> Result<(), Failure> {
    let Some(name) = &args.lesson else { return list(&catalog, out) };
    let lesson = Lesson::open(name, &catalog)?;
    if args.handout.is_none() && !args.student && has_terminal() {
        return take(lesson, args, catalog, look);
    }
    ensure!(args.answers.is_none(), "--answers is for taking the lesson, which needs a terminal");
    let mut student = Answers::new(&lesson);
    student.adopt(args.name.as_deref(), args.seed, &lesson)?;
    let pages = || {
        let flaw =
            |(number, page): (usize, &HandoutStep)| Some(format!("step {number}: {}", page.flaw?));
        let pages = still::pages(&lesson, student.clone(), !args.student, catalog);
        pages.inspect(|pages| notify((1..).zip(pages).filter_map(flaw)))
    };
    let Some(path) = &args.handout else {
        return Ok(text(&lesson, &pages()?, !args.student, out)?);
    };
    let end = path.extension().unwrap_or_default().to_ascii_lowercase();
    ensure!(end == "html" || end == "htm", "a handout is a web page; end its name with .html");
    let file = Destination::new(path, args.force)?;
    file.write(Ok(html(&lesson, &pages()?, &student, !args.student).into_bytes()))
}

/// Opens `lesson` in the dashboard. The student's answers are saved to a file if the lesson is
/// homework or if `--answers` names one.
fn take(
    lesson: Lesson,
    args: &LessonArgs,
    catalog: Catalog,
    look: &DashboardArgs,
) -> Result<(), Failure> {
    let mut files = AnswerFiles::default();
    let mut path = args.answers.clone();
    if path.is_none() && lesson.is_homework() {
        path = Some(AnswerFiles::usual_path(&lesson));
    }
    let mut work = match &path {
        Some(path) => files.open(&lesson, path)?,
        None => Work { answers: Answers::new(&lesson), place: None },
    };
    work.answers.adopt(args.name.as_deref(), args.seed, &lesson)?;
    // The file is written at once, so that a failure shows up before the student has done any work.
    files.keep(&work.answers)?;
    let launch = Launch { work: vec![work], ..Launch::new(Opening::Lesson(lesson), catalog) };
    show(launch, files, look).map(drop)
}

fn list(catalog: &Catalog, out: &mut dyn Write) -> Result<(), Failure> {
    let row = |(index, lesson): (usize, &Lesson)| {
        let part = if index < PATH_LENGTH {
            format!("path {}", index + 1)
        } else if lesson.is_homework() {
            "homework".to_owned()
        } else {
            "extra".to_owned()
        };
        vec![
            Field::text("name", "name", &lesson.name),
            Field::count("steps", "steps", lesson.steps.len() as u64),
            Field::text("title", "title", &lesson.title),
            Field::text("part", "part", part),
        ]
    };
    let note = "Open one with `zoview lesson NAME`, or your own with `zoview lesson FILE.ron`.";
    let rows = Lesson::built_in(catalog)?.iter().enumerate().map(row).collect();
    listings::print(rows, vec![note.to_owned()], out)
}

/// Prints a lesson as plain text, with one of `pages` for each step. If `has_answers`, each
/// question is followed by its answer, and otherwise by its choices.
fn text(
    lesson: &Lesson,
    pages: &[HandoutStep],
    has_answers: bool,
    out: &mut dyn Write,
) -> io::Result<()> {
    writeln!(out, "{}", lesson.title)?;
    for (number, (step, page)) in (1..).zip(lesson.steps.iter().zip(pages)) {
        let asked = match &step.ask {
            None => String::new(),
            Some(question) if has_answers => {
                let answer = question.choices[question.answer - 1].trim_end_matches('.');
                format!("{} Answer: {answer}. ", question.text)
            }
            Some(question) => {
                let numbered = (1..).zip(&question.choices);
                let choices: String =
                    numbered.map(|(number, choice)| format!(" ({number}) {choice}")).collect();
                format!("{}{choices}", question.text)
            }
        };
        writeln!(out, "\n{}", wrapped(&format!("{number}. {asked}{}", page.text), 80).join("\n"))?;
        for (word, words) in [("Try", &page.task), ("Answer", &page.answer)] {
            if !words.is_empty() {
                writeln!(out, "{}", wrapped(&format!("{word}: {words}"), 80).join("\n"))?;
            }
        }
    }
    Ok(())
}
