//! The questions that decide whose homework is on screen, and what each of their options says.

use zoview_text::Label;

use super::{Assignment, Record};
use crate::dashboard::lesson::progress;
use crate::files::answers::{Answers, Identity};
use crate::files::student_name;

/// A question with a list of options. None of the options loses any work.
#[derive(Clone, Debug, PartialEq)]
pub struct Menu {
    pub title: &'static str,
    /// The explanation above the options.
    pub text: String,
    pub options: Vec<MenuOption>,
    /// The index of the highlighted option.
    pub selected: usize,
}

/// What picking an option of a [`Menu`] does.
#[derive(Clone, Debug, PartialEq)]
pub enum MenuOption {
    /// Puts the record with this identity in use.
    GoOnAs(Identity),
    /// Asks for the name of another student.
    AnotherStudent,
    /// Asks for a correction of the student's name.
    AskForCorrection,
    /// Asks whether the student really wants to start afresh.
    AskToStartAfresh,
    /// Begins the student's next attempt, with no answers.
    StartAfresh,
    /// Begins the work of a new student with this name.
    BeginAs(Label),
    /// Gives the record in use this name.
    CorrectNameTo(Label),
    /// Adds the answers of an opened file to the student's work, where they replace nothing.
    AddFile(Answers),
    /// Takes up an opened file as it is, as the student's next attempt.
    OpenFileApart(Answers),
}

impl Menu {
    /// Returns the question who is working. With a `seed`, it lists only the records for that seed.
    pub fn students(assignment: &Assignment, seed: Option<u64>) -> Self {
        let option = |record: &Record| go_on_as(assignment, &record.answers);
        let mut options: Vec<MenuOption> = assignment.records(seed).map(option).collect();
        let current = assignment.current().map(option);
        let selected = options.iter().position(|known| Some(known) == current.as_ref());
        // A student who has worked only under a given seed may want to begin under their own.
        for Record { answers, .. } in assignment.records(seed) {
            let begin = MenuOption::BeginAs(answers.name.clone());
            let has_own = assignment.latest_of(&answers.name, seed).is_some();
            if !has_own && !answers.name.is_empty() && !options.contains(&begin) {
                options.push(begin);
            }
        }
        options.push(MenuOption::AnotherStudent);
        if let Some(student) = assignment.student() {
            options.push(MenuOption::AskForCorrection);
            if !student.answers.answers.is_empty() {
                options.push(MenuOption::AskToStartAfresh);
            }
        }
        let text = "Each student has their own answers. Switching loses none of them.".into();
        Self { title: "Who is working?", text, options, selected: selected.unwrap_or(0) }
    }

    /// Returns the question whether the student with these `answers` wants to start afresh.
    pub fn start_afresh(assignment: &Assignment, answers: &Answers) -> Self {
        let text = format!(
            "Your answers so far stay here, and you can go back to them. The file that you hand in \
             will say that it is attempt {}.",
            assignment.next_attempt(answers)
        );
        let options = vec![go_on_as(assignment, answers), MenuOption::StartAfresh];
        Self { title: "Start afresh?", text, options, selected: 0 }
    }

    /// Returns the question what is meant by typing `name` in place of the name in `answers`.
    pub fn other_name(assignment: &Assignment, answers: &Answers, name: Label) -> Self {
        let own = &answers.name;
        let mut text = format!("The answers so far are {own}'s, and they stay here.");
        let mut options = vec![MenuOption::BeginAs(name.clone()), go_on_as(assignment, answers)];
        let decides_seed = assignment.lesson.own_seed && answers.seed.is_none();
        if decides_seed && !student_name::has_same_letters(own, &name) {
            text += &format!(
                " {name} would get other numbers, and so cannot hand them in. \
                 Only a name's accents, capitals and punctuation can still be corrected."
            );
        } else {
            options.push(MenuOption::CorrectNameTo(name));
        }
        Self { title: "Is this another student?", text, options, selected: 0 }
    }

    /// Returns the question what to do with an opened `file` that answers some step differently
    /// from the same student's work here.
    pub fn differing_file(assignment: &Assignment, file: Answers) -> Self {
        let text =
            "The file answers some steps differently from the work here. If you add it, the \
             choices and the right answers here stay. A wrong number or goal gives way to a right \
             one from the file."
                .to_owned();
        let leave = go_on_as(assignment, &file);
        let options =
            vec![MenuOption::AddFile(file.clone()), MenuOption::OpenFileApart(file), leave];
        Self { title: "Open this file of answers?", text, options, selected: 0 }
    }
}

fn go_on_as(assignment: &Assignment, answers: &Answers) -> MenuOption {
    MenuOption::GoOnAs(answers.identity(&assignment.lesson))
}

impl MenuOption {
    /// Returns the option's words, and a remark to show beside them, which may be empty.
    pub fn words(&self, assignment: &Assignment) -> (String, String) {
        let words = match self {
            Self::GoOnAs(identity) => {
                let Some(record) = assignment.record(identity) else {
                    return ("This work is no longer here".to_owned(), String::new());
                };
                let score = progress::score_text(&assignment.lesson, record);
                return (format!("Go on as {}", title_of(&record.answers)), score);
            }
            Self::AnotherStudent => "I am another student".to_owned(),
            Self::AskForCorrection => "Correct my name".to_owned(),
            Self::AskToStartAfresh => "Start afresh".to_owned(),
            Self::StartAfresh => "Start afresh, with no answers".to_owned(),
            Self::BeginAs(name) => format!("Begin as {name}, with no answers"),
            Self::CorrectNameTo(name) => format!("Correct my name to {name}"),
            Self::AddFile(_) => "Add the file's answers to the work here".to_owned(),
            Self::OpenFileApart(file) => {
                format!("Keep both: open the file as attempt {}", assignment.next_attempt(file))
            }
        };
        (words, String::new())
    }
}

/// Returns the student's name, with whatever else tells these `answers` from their other records.
pub fn title_of(answers: &Answers) -> String {
    let mut title = answers.name.to_string();
    if title.is_empty() {
        title = "the student who gave no name".to_owned();
    }
    if let Some(attempt) = answers.attempt {
        title += &format!(", attempt {attempt}");
    }
    if let Some(seed) = answers.seed {
        title += &format!(", seed {seed}");
    }
    title
}
