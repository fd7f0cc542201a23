//! Every student's work on one lesson, and which of those students is at this window.

use std::rc::Rc;

use zoview_base::error::Error;
use zoview_text::Label;

use super::record::{Record, StoredCopy, is_blank};
use super::store::{AnswerStore, StoreEntry};
use crate::files::answers::{Answers, Identity, StepAnswer};
use crate::files::lesson::Lesson;

/// The records of answers to one lesson. Every change is written to the store at once, merged with
/// whatever other windows have written. A change that cannot be written stays here until it can.
#[derive(Clone)]
pub struct Assignment {
    pub lesson: Lesson,
    store: Rc<dyn AnswerStore>,
    records: Vec<Record>,
    /// The identity of the record that is in use, or None until it is known who the student is.
    current: Option<Identity>,
    /// The reason why the store could not be read or written, if the latest attempt failed.
    failure: Option<Error>,
    /// The reasons why some entries of the store cannot be read.
    unreadable: Vec<Error>,
}

impl Assignment {
    pub fn new(lesson: Lesson, store: Rc<dyn AnswerStore>) -> Self {
        let (records, unreadable) = (Vec::new(), Vec::new());
        Self { lesson, store, records, current: None, failure: None, unreadable }
    }

    /// Reads the store, and takes up the record that is known to be the user's, if there is one.
    /// With a `seed`, only a record for that seed is taken up or stays in use. `lesson` may have
    /// been revised since it was last opened, so every answer is marked again.
    pub fn open(&mut self, lesson: &Lesson, seed: Option<u64>) {
        self.lesson = lesson.clone();
        for record in &mut self.records {
            record.is_checked = false;
        }
        self.sync();
        if self.current.is_none() {
            let entries = self.store.read(&self.lesson).unwrap_or_default();
            let assumed = entries.into_iter().find(|entry| entry.is_assumed);
            let answers = assumed.and_then(|entry| entry.answers.ok());
            self.current = answers.map(|answers| answers.identity(&self.lesson));
        }
        if self.current().is_none_or(|record| !self.is_for_seed(record, seed)) {
            self.current = None;
        }
    }

    /// Returns the records that are for `seed`, or all records if that is None.
    pub fn records(&self, seed: Option<u64>) -> impl Iterator<Item = &Record> {
        self.records.iter().filter(move |record| self.is_for_seed(record, seed))
    }

    /// Returns the latest attempt of the student with this `name`, for the `seed` that was given by
    /// hand. If that is None, work for a seed given by hand does not count.
    pub fn latest_of(&self, name: &str, seed: Option<u64>) -> Option<&Answers> {
        let all = self.records(seed).map(|record| &record.answers);
        all.filter(|answers| answers.is_named(name) && (seed.is_some() || answers.seed.is_none()))
            .max_by_key(|answers| answers.attempt)
    }

    fn is_for_seed(&self, record: &Record, seed: Option<u64>) -> bool {
        seed.is_none() || record.answers.seed_in(&self.lesson) == seed
    }

    /// Returns the record with this identity.
    pub fn record(&self, identity: &Identity) -> Option<&Record> {
        self.index_of(identity).map(|index| &self.records[index])
    }

    fn index_of(&self, identity: &Identity) -> Option<usize> {
        self.records.iter().position(|record| record.answers.identity(&self.lesson) == *identity)
    }

    /// Returns the record that is in use. It has no name only if an earlier release stored it so.
    pub fn current(&self) -> Option<&Record> {
        self.record(self.current.as_ref()?)
    }

    /// Returns the record of the student at this window, once they have given their name. Nothing
    /// can be answered before that.
    pub fn student(&self) -> Option<&Record> {
        self.current().filter(|record| !record.answers.name.is_empty())
    }

    /// Returns the reason why the store could not be read or written, if the latest attempt failed.
    pub fn failure(&self) -> Option<&Error> {
        self.failure.as_ref()
    }

    /// Returns the reasons why some entries of the store cannot be read.
    pub fn unreadable(&self) -> &[Error] {
        &self.unreadable
    }

    /// Says where the student's work is stored, such as "in this browser". Returns None unless all
    /// of it is there.
    pub fn place(&self) -> Option<String> {
        let record = self.current().filter(|record| record.is_saved())?;
        Some(self.store.describe(&self.lesson, &record.stored.as_ref()?.key))
    }

    /// Returns the records that hold answers which the store does not have.
    pub fn unsaved(&self) -> impl Iterator<Item = &Answers> {
        let records = self.records.iter().filter(|record| record.is_edited && !record.is_saved());
        records.map(|record| &record.answers).filter(|answers| !answers.answers.is_empty())
    }

    /// Puts the record with this identity in use.
    pub fn switch_to(&mut self, identity: Identity) {
        self.current = Some(identity);
        if let Some(record) = self.current() {
            self.store.remember_student(&self.lesson, &record.answers);
        }
    }

    /// Puts `answers` in use. If there is a record with their identity, they only complete it.
    pub fn take_up(&mut self, answers: Answers) {
        let identity = answers.identity(&self.lesson);
        match self.index_of(&identity) {
            Some(index) => self.edit(index, |own| *own = own.completed_by(&answers)),
            None => self.records.push(Record::new(answers)),
        }
        self.switch_to(identity);
        self.sync();
    }

    /// Puts the empty record `answers` in use, without storing it until something is answered.
    pub fn expect(&mut self, answers: Answers) {
        self.current = Some(answers.identity(&self.lesson));
        self.records.push(Record { is_edited: false, ..Record::new(answers) });
    }

    /// Returns the number for a new attempt by the student whose `answers` these are.
    pub fn next_attempt(&self, answers: &Answers) -> u32 {
        let Identity { student, seed, attempt } = answers.identity(&self.lesson);
        let identities = self.records.iter().map(|record| record.answers.identity(&self.lesson));
        let own = identities.filter(|other| other.student == student && other.seed == seed);
        own.map(|identity| identity.attempt).fold(attempt, u32::max).saturating_add(1)
    }

    /// Gives the record in use another name. Its seed stays if any answer depends on that.
    pub fn rename(&mut self, name: Label) {
        let Some(before) = self.current.clone() else { return };
        let Some(index) = self.index_of(&before) else { return };
        let mut answers = self.records[index].answers.clone();
        let is_earned = |answer: &StepAnswer| answer.choice.is_none() && answer.is_right;
        let keeps_seed = if answers.name.is_empty() {
            self.lesson.own_seed && answers.seed.is_none() && answers.answers.iter().any(is_earned)
        } else {
            !answers.answers.is_empty() || answers.is_named(&name)
        };
        if keeps_seed {
            answers.correct_name(name);
        } else {
            if !answers.name.is_empty() {
                answers.attempt = None;
            }
            (answers.name, answers.original_name) = (name, None);
        }
        let identity = answers.identity(&self.lesson);
        if identity == before {
            self.edit(index, |own| *own = answers);
        } else if self.index_of(&identity).is_some() {
            return self.take_up(answers);
        } else {
            self.records[index] = Record { former_identity: Some(before), ..Record::new(answers) };
        }
        self.switch_to(identity);
        self.sync();
    }

    /// Records the student's answer to one step, and stores it. Another window's answer may stand
    /// in its place afterwards, as [`Answers::merged`] describes.
    pub fn give(&mut self, answer: StepAnswer) {
        let Some(student) = self.student() else { return };
        if let Some(index) = self.index_of(&student.answers.identity(&self.lesson)) {
            self.edit(index, |answers| answers.give(answer));
            self.sync();
        }
    }

    fn edit(&mut self, index: usize, change: impl FnOnce(&mut Answers)) {
        let record = &mut self.records[index];
        let before = record.answers.clone();
        change(&mut record.answers);
        if record.answers != before {
            (record.is_edited, record.is_checked) = (true, false);
        }
    }

    /// Marks the answers of the records that have not been checked, beginning with the record in
    /// use. `mark` is given an answer and its seed, and returns None if the mark is not known yet.
    pub fn check(&mut self, mut mark: impl FnMut(&StepAnswer, Option<u64>) -> Option<bool>) {
        let first = self.current.as_ref().and_then(|identity| self.index_of(identity));
        let mut has_new_point = false;
        for index in first.into_iter().chain(0..self.records.len()) {
            let record = &mut self.records[index];
            if record.is_checked {
                continue;
            }
            let seed = record.answers.seed_in(&self.lesson);
            record.is_checked = true;
            for step in 1..=self.lesson.steps.len() {
                let mut answers = record.answers.answers.iter_mut();
                let Some(answer) = answers.find(|answer| answer.step == step) else { continue };
                match mark(answer, seed) {
                    Some(is_right) => {
                        has_new_point |= record.is_edited && is_right && !answer.is_right;
                        answer.is_right = is_right;
                    }
                    None => record.is_checked = false,
                }
            }
        }
        if has_new_point {
            self.sync();
        }
    }

    /// Returns whether some answers have yet to be marked.
    pub fn is_checking(&self) -> bool {
        self.records.iter().any(|record| !record.is_checked)
    }

    /// Takes in what other windows have stored, and writes whatever the store lacks. Returns
    /// whether that has changed anything that the screen shows.
    pub fn sync(&mut self) -> bool {
        let (records, had_failed) = (self.records.clone(), self.failure.is_some());
        self.failure = self.read_and_write().err();
        self.records != records || self.failure.is_some() != had_failed
    }

    fn read_and_write(&mut self) -> Result<(), Error> {
        self.take_in(self.store.read(&self.lesson)?);
        if !self.records.iter().any(Record::needs_writing) {
            return Ok(());
        }
        // The store is read again under the lock, since another window may have written meanwhile.
        let _lock = self.store.lock(&self.lesson)?;
        let mut spare = self.take_in(self.store.read(&self.lesson)?);
        let mut outcome = Ok(());
        for record in self.records.iter_mut().filter(|record| record.needs_writing()) {
            let key = match &record.stored {
                Some(stored) => Some(stored.key.clone()),
                None => {
                    let is_superseded =
                        |old: &StoredCopy| record.supersedes(&old.answers, &self.lesson);
                    spare.iter().position(is_superseded).map(|index| spare.remove(index).key)
                }
            };
            match self.store.write(&self.lesson, key.as_deref(), &record.answers) {
                Ok(key) => {
                    record.stored = Some(StoredCopy { key, answers: record.answers.clone() });
                    record.former_identity = None;
                }
                Err(error) => outcome = Err(error),
            }
        }
        outcome
    }

    /// Merges the store's `entries` into the records. Returns the entries that are no record of
    /// their own, because they are blank or a record here supersedes them.
    fn take_in(&mut self, entries: Vec<StoreEntry>) -> Vec<StoredCopy> {
        let lesson = &self.lesson;
        let mut copies: Vec<(Identity, StoredCopy)> = Vec::new();
        self.unreadable.clear();
        for StoreEntry { key, answers, .. } in entries {
            let answers = match answers {
                Ok(answers) => answers,
                Err(error) => {
                    self.unreadable.push(error);
                    continue;
                }
            };
            let identity = answers.identity(lesson);
            match copies.iter_mut().find(|(known, _)| *known == identity) {
                Some((_, first)) => first.answers = first.answers.completed_by(&answers),
                None => copies.push((identity, StoredCopy { key, answers })),
            }
        }
        self.records.retain_mut(|record| {
            let identity = record.answers.identity(lesson);
            let is_in_use = self.current.as_ref() == Some(&identity);
            let found = copies.iter().position(|(known, _)| *known == identity);
            record.take_in(found.map(|index| copies.remove(index).1), is_in_use);
            record.stored.is_some() || record.is_edited || is_in_use
        });
        let is_spare = |copy: &StoredCopy| {
            is_blank(&copy.answers)
                || self.records.iter().any(|record| record.supersedes(&copy.answers, lesson))
        };
        let (spare, new): (Vec<_>, Vec<_>) =
            copies.into_iter().map(|(_, copy)| copy).partition(is_spare);
        self.records.extend(new.into_iter().map(Record::of));
        spare
    }
}
