//! Homework: every student's answers to each lesson, kept in step with the host's store.
//!
//! The terminal and the page share this model, and differ only in their [`AnswerStore`].
//!
//! - Each student has their own [`Record`] for a lesson, and an [`Assignment`] holds all of them.
//! - A window writes a record only after changing it, and merges it with the stored copy step by
//!   step. A write that fails is tried again whenever the host calls `Dashboard::sync_homework`.
//! - `menu` has the questions that decide whose record is in use. The keys that answer them are
//!   handled in `control/students.rs`.

mod assignment;
pub mod menu;
mod record;
mod store;
#[cfg(test)]
mod tests;

use std::rc::Rc;

pub use assignment::Assignment;
pub use record::Record;
pub use store::{AnswerStore, StoreEntry};
use zoview_text::Label;

use crate::files::answers::Answers;
use crate::files::lesson::Lesson;

/// What the user said about a lesson when they started the dashboard, by options or in a link.
#[derive(Clone, Default)]
pub struct LessonOptions {
    /// The student's name, which is then not asked for.
    pub name: Option<Label>,
    /// The seed for every step. It overrides the seed that follows from a name.
    pub seed: Option<u64>,
    /// Whether to keep the answers even if the lesson has only multiple-choice questions.
    pub keeps_answers: bool,
}

/// The work on every lesson that has been opened. Lessons are told apart by their titles.
#[derive(Clone, Default)]
pub struct Homework {
    /// The host's store, or None if the host keeps no answers, as for a handout.
    store: Option<Rc<dyn AnswerStore>>,
    assignments: Vec<Assignment>,
    /// The options that were given for a lesson, by its title.
    options: Vec<(Label, LessonOptions)>,
    /// The files of answers that the user has opened, which wait for their lessons to be opened.
    files: Vec<Answers>,
}

impl Homework {
    pub fn new(store: Rc<dyn AnswerStore>) -> Self {
        Self { store: Some(store), ..Self::default() }
    }

    /// Returns the same homework, kept in `store` unless it has a store already.
    pub fn or_in(self, store: Rc<dyn AnswerStore>) -> Self {
        Self { store: self.store.or(Some(store)), ..self }
    }

    /// Returns the same work without any options, for a dashboard that replaces this one.
    pub fn carried_over(&self) -> Self {
        Self { options: Vec::new(), ..self.clone() }
    }

    /// Sets the options for `lesson`, which take effect when it is next opened.
    pub fn set_options(&mut self, lesson: &Lesson, options: LessonOptions) {
        self.options.retain(|(title, _)| *title != lesson.title);
        self.options.push((lesson.title.clone(), options));
    }

    fn options(&self, lesson: &Lesson) -> Option<&LessonOptions> {
        self.options.iter().find(|(title, _)| *title == lesson.title).map(|(_, options)| options)
    }

    /// Returns the seed that was given by hand for `lesson`, if one was.
    pub fn given_seed(&self, lesson: &Lesson) -> Option<u64> {
        self.options(lesson)?.seed
    }

    /// Returns the name that was given for `lesson`, the first time that it is asked for.
    pub fn take_name(&mut self, lesson: &Lesson) -> Option<Label> {
        self.options.iter_mut().find(|(title, _)| *title == lesson.title)?.1.name.take()
    }

    /// Holds a file of answers that the user has opened, until [`Self::take_file`] asks for it.
    pub fn offer_file(&mut self, answers: Answers) {
        self.files.push(answers);
    }

    /// Returns the first of the files of answers to `lesson` that are waiting to be opened.
    pub fn take_file(&mut self, lesson: &Lesson) -> Option<Answers> {
        let index = self.files.iter().position(|answers| answers.is_for(lesson))?;
        Some(self.files.remove(index))
    }

    /// Reads the stored work on `lesson`, which is about to be opened. Its answers are kept if it
    /// is homework, if the user has asked for that, or if there are answers to it already.
    pub fn open(&mut self, lesson: &Lesson) {
        let Some(store) = &self.store else { return };
        let earlier = self.assignments.iter().position(|known| known.lesson.title == lesson.title);
        let mut assignment = match earlier {
            Some(index) => self.assignments.remove(index),
            None => Assignment::new(lesson.clone(), store.clone()),
        };
        assignment.open(lesson, self.given_seed(lesson));
        let is_kept = lesson.is_homework()
            || self.options(lesson).is_some_and(|options| options.keeps_answers)
            || self.files.iter().any(|answers| answers.is_for(lesson))
            || assignment.records(None).next().is_some();
        if is_kept {
            self.assignments.push(assignment);
        }
    }

    /// Returns the work on `lesson`, if the lesson has been opened and its answers are kept.
    pub fn of(&self, lesson: &Lesson) -> Option<&Assignment> {
        self.assignments.iter().find(|assignment| assignment.lesson.title == lesson.title)
    }

    /// Returns the work on `lesson` for changing it, as [`Self::of`] does for reading it.
    pub fn of_mut(&mut self, lesson: &Lesson) -> Option<&mut Assignment> {
        self.assignments.iter_mut().find(|assignment| assignment.lesson.title == lesson.title)
    }

    /// Returns the seed for every step of `lesson`, or None if the steps keep the lesson's seeds.
    pub fn seed(&self, lesson: &Lesson) -> Option<u64> {
        match self.of(lesson).and_then(Assignment::current) {
            Some(record) => record.answers.seed_in(lesson),
            None => self.given_seed(lesson),
        }
    }

    /// Returns the work on every lesson whose answers are kept.
    pub fn assignments(&self) -> &[Assignment] {
        &self.assignments
    }

    /// Returns whether there are answers that the store does not have.
    pub fn has_unsaved(&self) -> bool {
        self.assignments.iter().any(|assignment| assignment.unsaved().next().is_some())
    }

    /// Brings the work on the `open` lesson, and any work that is unsaved, into step with the
    /// store. Returns whether anything changed.
    pub fn sync(&mut self, open: Option<&Lesson>) -> bool {
        let mut has_changed = false;
        for assignment in &mut self.assignments {
            let is_open = open.is_some_and(|lesson| lesson.title == assignment.lesson.title);
            if is_open || assignment.unsaved().next().is_some() {
                has_changed |= assignment.sync();
            }
        }
        has_changed
    }
}
