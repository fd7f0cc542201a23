//! One student's answers to one lesson as a window holds them, and how they stand to the store.

use crate::files::answers::{Answers, Identity};
use crate::files::lesson::Lesson;

/// A record's entry in the store, as this window last read or wrote it.
#[derive(Clone, PartialEq)]
pub struct StoredCopy {
    /// The store's name for the entry.
    pub key: String,
    pub answers: Answers,
}

/// One student's answers to one lesson.
#[derive(Clone, PartialEq)]
pub struct Record {
    pub answers: Answers,
    /// The record's copy in the store, or None if it has none.
    pub stored: Option<StoredCopy>,
    /// Whether this window sees to it that the store has these answers. That begins with the first
    /// change, so that merely looking writes nothing.
    pub is_edited: bool,
    /// Whether every answer has been marked by this window. Until then, the marks are only those
    /// that came with the answers.
    pub is_checked: bool,
    /// The identity that the record had before it was given a name or another name. Its entry
    /// under that identity is to be replaced.
    pub former_identity: Option<Identity>,
}

impl Record {
    /// Returns a record that is yet to be stored.
    pub fn new(answers: Answers) -> Self {
        Self { answers, stored: None, is_edited: true, is_checked: false, former_identity: None }
    }

    /// Returns the record that an entry of the store holds.
    pub fn of(stored: StoredCopy) -> Self {
        let answers = stored.answers.clone();
        Self { stored: Some(stored), is_edited: false, ..Self::new(answers) }
    }

    /// Returns whether the store has the record's name and all of its answers.
    pub fn is_saved(&self) -> bool {
        self.stored.as_ref().is_some_and(|StoredCopy { answers, .. }| {
            answers.name == self.answers.name && answers.includes(&self.answers)
        })
    }

    /// Returns whether the record should be written. Beside new answers, that is to store a new
    /// mark of "right", which keeps another window from replacing the answer by a wrong one.
    pub fn needs_writing(&self) -> bool {
        let has_new_mark = |stored: &StoredCopy| {
            let before = stored.answers.by_step();
            self.answers.by_step().into_iter().any(|(step, ours)| {
                ours.is_right && before.get(&step).is_some_and(|old| !old.is_right)
            })
        };
        self.is_edited && (!self.is_saved() || self.stored.as_ref().is_some_and(has_new_mark))
    }

    /// Returns whether this record may be written over `other`, a stored record of another
    /// identity. It may if `other` is blank or is its own former self, and nothing would be lost.
    pub fn supersedes(&self, other: &Answers, lesson: &Lesson) -> bool {
        let is_former_self = self.former_identity == Some(other.identity(lesson));
        is_blank(other) || (is_former_self && self.answers.includes(other))
    }

    /// Takes in the record's copy in the store as it is now, or None if the store has no copy.
    /// `is_in_use` says whether the record is that of the student at this window.
    pub fn take_in(&mut self, copy: Option<StoredCopy>, is_in_use: bool) {
        if copy == self.stored {
            return;
        }
        let is_held = self.is_edited || (is_in_use && !self.answers.name.is_empty());
        if let Some(copy) = &copy {
            let base = self.stored.as_ref().map(|stored| &stored.answers);
            self.answers = if is_held {
                self.answers.merged(base, &copy.answers)
            } else {
                copy.answers.clone()
            };
            self.is_checked = false;
        }
        self.stored = copy;
        // Answers that have vanished from the store are written again.
        if self.stored.is_none() && self.answers.answers.is_empty() {
            self.is_edited = false;
        } else if is_held && !self.is_saved() {
            self.is_edited = true;
        }
    }
}

/// Returns whether `answers` has neither a name nor an answer. Earlier releases stored such a
/// record as soon as a lesson was opened.
pub fn is_blank(answers: &Answers) -> bool {
    answers.name.is_empty() && answers.answers.is_empty()
}
