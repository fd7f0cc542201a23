//! The student's name, seed and answers for each lesson. The host keeps those that are handed in.

use crate::files::answers::Answers;
use crate::files::lesson::Lesson;

/// One lesson's, as a host hands them over.
#[derive(Clone)]
pub struct Work {
    pub answers: Answers,
    /// Where the host keeps them, as in `in hw.ron`. None if it does not.
    pub place: Option<String>,
}

#[derive(Default)]
pub struct Homework {
    all: Vec<Work>,
    /// What has changed since the host was last told.
    unsaved: Vec<Answers>,
}

impl Homework {
    /// In place of any earlier work on that lesson.
    pub fn add(&mut self, work: Work) {
        self.all.retain(|old| old.answers.lesson != work.answers.lesson);
        self.all.push(work);
    }

    pub fn of(&self, lesson: &Lesson) -> Option<&Work> {
        self.all.iter().find(|work| work.answers.lesson == lesson.title)
    }

    pub fn seed(&self, lesson: &Lesson) -> Option<u64> {
        self.of(lesson)?.answers.seed_in(lesson)
    }

    pub fn kept(&self, lesson: &Lesson) -> Option<&Answers> {
        self.of(lesson).filter(|work| work.place.is_some()).map(|work| &work.answers)
    }

    /// Changes the answers to a lesson, if they are being kept.
    pub fn change(&mut self, lesson: &Lesson, change: impl FnOnce(&mut Answers)) {
        let is_it = |work: &&mut Work| work.answers.lesson == lesson.title && work.place.is_some();
        let Some(Work { answers, .. }) = self.all.iter_mut().find(is_it) else { return };
        let before = answers.clone();
        change(answers);
        if *answers != before {
            self.unsaved.retain(|old| old.lesson != answers.lesson);
            self.unsaved.push(answers.clone());
        }
    }

    pub fn take_unsaved(&mut self) -> Vec<Answers> {
        std::mem::take(&mut self.unsaved)
    }
}
