//! `zoview lesson`, which lists the lessons, opens one in the dashboard, or writes one as a handout
//! or as plain text.

use std::io::{self, Write};
use std::rc::Rc;

use zoview_base::error::{Error, ensure};
use zoview_text::{Label, wrapped};

use super::args::LessonArgs;
use super::dashboard::{has_terminal, show};
use super::failure::Failure;
use super::listings;
use super::output::{Destination, notify};
use super::table::Field;
use crate::dashboard::homework::{Homework, LessonOptions};
use crate::dashboard::{Launch, Opening};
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
    if args.handout.is_none() && !args.student && !args.solutions && has_terminal() {
        return take(lesson, args, catalog, look);
    }
    ensure!(args.answers.is_none(), "--answers is for taking the lesson, which needs a terminal");
    let (student, has_answers) = (student(&lesson, args), shows_answers(&lesson, args)?);
    let pages = || {
        let flaw =
            |(number, page): (usize, &HandoutStep)| Some(format!("step {number}: {}", page.flaw?));
        let pages = still::pages(&lesson, student.seed_in(&lesson), has_answers, catalog);
        pages.inspect(|pages| notify((1..).zip(pages).filter_map(flaw)))
    };
    let Some(path) = &args.handout else {
        return Ok(text(&lesson, &pages()?, has_answers, out)?);
    };
    let end = path.extension().unwrap_or_default().to_ascii_lowercase();
    ensure!(end == "html" || end == "htm", "a handout is a web page; end its name with .html");
    let file = Destination::new(path, args.force)?;
    file.write(Ok(html(&lesson, &pages()?, &student, has_answers).into_bytes()))
}

/// Opens `lesson` in the dashboard. The student's answers are saved to a file if the lesson is
/// homework or if `--answers` names one.
fn take(
    lesson: Lesson,
    args: &LessonArgs,
    catalog: Catalog,
    look: &DashboardArgs,
) -> Result<(), Failure> {
    let mut files = AnswerFiles::in_folder("");
    if let Some(path) = &args.answers {
        ensure!(path.as_os_str() != "-", "--answers needs a file, since it is read and written");
        files = files.with_file(&lesson, path.clone());
    }
    let (student, keeps_answers) = (student(&lesson, args), args.answers.is_some());
    let options = if keeps_answers || lesson.is_homework() {
        files.check(&lesson)?;
        let name = Some(student.name).filter(|name| !name.is_empty());
        LessonOptions { name, seed: args.seed, keeps_answers }
    } else {
        LessonOptions { seed: student.seed_in(&lesson), ..LessonOptions::default() }
    };
    let mut homework = Homework::new(Rc::new(files));
    homework.set_options(&lesson, options);
    show(Launch { homework, ..Launch::new(Opening::Lesson(lesson), catalog) }, look).map(drop)
}

/// Returns a record with the name and the seed that the options give, and no answers.
fn student(lesson: &Lesson, args: &LessonArgs) -> Answers {
    Answers::of_student(lesson, Label::new(args.name.as_deref().unwrap_or_default()), args.seed)
}

/// Returns whether a handout or a printed lesson is to include the answers.
///
/// Where each student has their own numbers, working those out is the homework. They are therefore
/// printed only on request, and only from the teacher's copy of the lesson.
fn shows_answers(lesson: &Lesson, args: &LessonArgs) -> Result<bool, Error> {
    let is_for_one_student = lesson.own_seed && (args.name.is_some() || args.seed.is_some());
    if !is_for_one_student {
        return Ok(!args.student);
    }
    ensure!(
        !args.solutions || lesson.has_solutions(),
        "{} is a students' copy, with no `why` or `solution`, so it gives no student's answers",
        lesson.name
    );
    Ok(args.solutions)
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
