//! The place where a host keeps students' answers: files for the terminal, and the browser's
//! storage for the page. Several windows may use the same store at once.

use std::any::Any;

use zoview_base::error::Error;

use crate::files::answers::Answers;
use crate::files::lesson::Lesson;

/// One entry of a store, which holds one record of answers.
pub struct StoreEntry {
    /// The store's own name for the entry.
    pub key: String,
    /// The record, or the reason why it cannot be read. An unreadable entry is never overwritten.
    pub answers: Result<Answers, Error>,
    /// Whether the record can be taken to be the user's own, without asking who they are.
    pub is_assumed: bool,
}

/// Reads and writes whole records. Merging them is the business of the
/// [`Assignment`](super::Assignment), so that it is the same in every host.
pub trait AnswerStore {
    /// Returns every entry for `lesson`. If two entries hold the same record, the one to write to
    /// comes first.
    fn read(&self, lesson: &Lesson) -> Result<Vec<StoreEntry>, Error>;

    /// Keeps other windows from writing answers to `lesson` until the result is dropped.
    fn lock(&self, _lesson: &Lesson) -> Result<Box<dyn Any>, Error> {
        Ok(Box::new(()))
    }

    /// Stores `answers` in place of the entry `key`, or as a new entry if that is None. Returns the
    /// key that the entry has afterwards. If this fails, the entry is as it was.
    fn write(&self, lesson: &Lesson, key: Option<&str>, answers: &Answers)
    -> Result<String, Error>;

    /// Says where the entry `key` is, in words for the screen, such as "in hw-answers.ron".
    fn describe(&self, lesson: &Lesson, key: &str) -> String;

    /// Notes that `answers` are those of the user of this window, in case it is opened again.
    fn remember_student(&self, _lesson: &Lesson, _answers: &Answers) {}
}
