//! The student's name, seed and answers for each lesson. The host stores the answers that are to
//! be handed in.

use crate::files::answers::Answers;
use crate::files::lesson::Lesson;

/// A student's work on one lesson, as the host hands it to the dashboard.
#[derive(Clone)]
pub struct Work {
    pub answers: Answers,
    /// Where the host stores the answers, in words for the screen, such as `in hw.ron`. None means
    /// that answers are not recorded, so that only the student's name and seed are used.
    pub place: Option<String>,
}

/// The student's work on every lesson that has any. Lessons are told apart by their titles.
#[derive(Default)]
pub struct Homework {
    all: Vec<Work>,
    /// The answers that have changed since the host last collected them, at most one per lesson.
    unsaved: Vec<Answers>,
}

impl Homework {
    /// Adds the work on a lesson, and drops any earlier work on the same lesson.
    pub fn add(&mut self, work: Work) {
        self.all.retain(|old| old.answers.lesson != work.answers.lesson);
        self.all.push(work);
    }

    /// Returns the student's work on `lesson`, if the host has handed any over.
    pub fn of(&self, lesson: &Lesson) -> Option<&Work> {
        self.all.iter().find(|work| work.answers.lesson == lesson.title)
    }

    /// Returns the student's own seed for `lesson`, or None if the steps keep the lesson's seeds.
    pub fn seed(&self, lesson: &Lesson) -> Option<u64> {
        self.of(lesson)?.answers.seed_in(lesson)
    }

    /// Returns the student's answers to `lesson`, if the host stores them.
    pub fn kept(&self, lesson: &Lesson) -> Option<&Answers> {
        self.of(lesson).filter(|work| work.place.is_some()).map(|work| &work.answers)
    }

    /// Applies `change` to the answers to `lesson`, and queues them for the host if that altered
    /// them. Does nothing if the host does not store this lesson's answers.
    pub fn change(&mut self, lesson: &Lesson, change: impl FnOnce(&mut Answers)) {
        let work = self.all.iter_mut().find(|work| work.answers.lesson == lesson.title);
        let Some(Work { answers, place: Some(_) }) = work else { return };
        let before = answers.clone();
        change(answers);
        if *answers != before {
            self.unsaved.retain(|old| old.lesson != answers.lesson);
            self.unsaved.push(answers.clone());
        }
    }

    /// Returns the answers that have changed since the last call, for the host to store.
    pub fn take_unsaved(&mut self) -> Vec<Answers> {
        std::mem::take(&mut self.unsaved)
    }
}
