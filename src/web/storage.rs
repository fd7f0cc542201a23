//! The browser's storage as the store of students' answers. Each record has a key of its own, so
//! that no tab ever writes over another student's work.

use serde_json::json;
use zoview_base::error::{Error, invalid};

use crate::dashboard::homework::{AnswerStore, StoreEntry};
use crate::files::answers::{Answers, Identity};
use crate::files::lesson::Lesson;
use crate::files::ron_file;

/// The start of the key of a record. Students' browsers hold work under these keys, so this must
/// never change.
const RECORD: &str = "zoview homework: ";
/// The start of the key under which format version 3 kept one record for each lesson. The lesson's
/// title follows it. Such a record moves to a key of its own when it is first changed.
const SHARED_RECORD: &str = "zoview answers: ";
/// The start of the key under which a tab remembers whose work on a lesson it shows.
const STUDENT: &str = "zoview student: ";

/// The browser has refused to read or write its storage.
pub struct Refusal;

/// The browser's `localStorage`, which all tabs share, and the tab's own `sessionStorage`.
pub trait WebStorage {
    /// Returns every key in `localStorage`.
    fn keys(&self) -> Result<Vec<String>, Refusal>;
    fn get(&self, key: &str) -> Result<Option<String>, Refusal>;
    fn set(&self, key: &str, text: &str) -> Result<(), Refusal>;
    fn remove(&self, key: &str) -> Result<(), Refusal>;
    fn get_for_tab(&self, key: &str) -> Result<Option<String>, Refusal>;
    fn set_for_tab(&self, key: &str, text: &str) -> Result<(), Refusal>;
}

impl From<Refusal> for Error {
    fn from(_: Refusal) -> Self {
        invalid!("the browser gives this page no storage, which a tab of its own may have")
    }
}

/// The store of answers in a browser.
pub struct BrowserAnswers<Storage>(pub Storage);

/// Returns the start of the keys of all records of `lesson`. The title is quoted, so that it is not
/// mistaken for the start of a longer title.
fn lesson_key(lesson: &Lesson) -> String {
    format!("{RECORD}{} ", json!(lesson.title))
}

/// Returns the key for `answers`, which every tab works out alike.
fn record_key(lesson: &Lesson, answers: &Answers) -> String {
    let Identity { student, seed, attempt } = answers.identity(lesson);
    format!("{}{}", lesson_key(lesson), json!([student, seed, attempt]))
}

impl<Storage: WebStorage> AnswerStore for BrowserAnswers<Storage> {
    fn read(&self, lesson: &Lesson) -> Result<Vec<StoreEntry>, Error> {
        let (mut keys, start) = (self.0.keys()?, lesson_key(lesson));
        keys.retain(|key| key.starts_with(&start));
        keys.sort();
        keys.push(format!("{SHARED_RECORD}{}", lesson.title));
        // Anyone may sit down at a browser, so only a tab that is reloaded knows its student.
        let student = self.0.get_for_tab(&format!("{STUDENT}{}", lesson.title)).ok().flatten();
        let mut entries = Vec::new();
        for key in keys {
            let Some(text) = self.0.get(&key)? else { continue };
            let answers = ron_file::parse_plainly::<Answers>(&text)
                .and_then(|answers| answers.check_is_for(lesson).map(|()| answers));
            let is_assumed =
                answers.as_ref().is_ok_and(|answers| student == Some(record_key(lesson, answers)));
            entries.push(StoreEntry { key, answers, is_assumed });
        }
        Ok(entries)
    }

    fn write(
        &self,
        lesson: &Lesson,
        key: Option<&str>,
        answers: &Answers,
    ) -> Result<String, Error> {
        let mut new_key = record_key(lesson, answers);
        // The key is taken only if its entry cannot be read, and such an entry is left alone.
        while key != Some(&new_key) && self.0.get(&new_key)?.is_some() {
            new_key.push('+');
        }
        let text = answers.to_ron().map_err(|error| invalid!("{error}"))?;
        self.0.set(&new_key, &text).map_err(|_| invalid!("the browser's storage is full"))?;
        if let Some(old_key) = key.filter(|&key| key != new_key) {
            // An old entry that stays is harmless, since it is merged with the new one.
            let _ = self.0.remove(old_key);
        }
        Ok(new_key)
    }

    fn describe(&self, _lesson: &Lesson, _key: &str) -> String {
        "in this browser".to_owned()
    }

    fn remember_student(&self, lesson: &Lesson, answers: &Answers) {
        // If this fails, the tab asks again who is working after a reload.
        let key = format!("{STUDENT}{}", lesson.title);
        let _ = self.0.set_for_tab(&key, &record_key(lesson, answers));
    }
}
