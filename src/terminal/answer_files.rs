//! The files that store a student's answers to lessons. A file is rewritten in full on every
//! change.

use std::path::{Path, PathBuf};

use zoview_base::error::{Error, invalid};

use crate::dashboard::Work;
use crate::files::answers::Answers;
use crate::files::disk::{self, Disk};
use crate::files::lesson::Lesson;
use crate::files::new_file::safe_stem;

/// The file of answers for one lesson.
struct AnswerFile {
    /// The file's path, or the error from opening it. A file that could not be opened must not be
    /// overwritten.
    path: Result<PathBuf, Error>,
    /// The answers as this process last loaded or saved them. They show which steps the student has
    /// changed here since then.
    known: Answers,
}

/// The answer files that have been opened, at most one for each lesson.
#[derive(Default)]
pub struct AnswerFiles(Vec<AnswerFile>);

impl AnswerFiles {
    /// Returns the file that a lesson's answers are saved in if the user does not name one.
    pub fn usual_path(lesson: &Lesson) -> PathBuf {
        format!("{}-answers.ron", safe_stem(&lesson.name)).into()
    }

    /// Loads the student's earlier answers from `path`, or starts afresh if the file is missing or
    /// empty. If the file is unreadable or belongs to another lesson, this returns an error and
    /// later saves leave the file alone.
    pub fn open(&mut self, lesson: &Lesson, path: &Path) -> Result<Work, Error> {
        let load = || {
            let answers = Answers::load(&Disk::ordinary(), path)?;
            answers.check_is_for(lesson).map_err(|error| error.within(path.display()))?;
            Ok::<_, Error>(answers)
        };
        let is_empty = path.metadata().is_ok_and(|file| file.is_file() && file.len() == 0);
        let is_new = !path.exists() || is_empty;
        let answers = if is_new { Ok(Answers::new(lesson)) } else { load() };
        let known = answers.clone().unwrap_or_else(|_| Answers::new(lesson));
        self.0.retain(|file| file.known.lesson != lesson.title);
        self.0.push(AnswerFile {
            path: answers.as_ref().map(|_| path.to_owned()).map_err(Error::clone),
            known,
        });
        Ok(Work { answers: answers?, place: Some(format!("in {}", path.display())) })
    }

    /// Saves `answers` to their lesson's file, if one has been opened. Another zoview process may
    /// be using the same file, so the stored answer is kept for each step that has not changed
    /// here.
    pub fn keep(&mut self, answers: &Answers) -> Result<(), Error> {
        let Some(file) = self.0.iter_mut().find(|file| file.known.lesson == answers.lesson) else {
            return Ok(());
        };
        let (path, mut merged) = (file.path.clone()?, answers.clone());
        let stored = Answers::load(&Disk::ordinary(), &path)
            .ok()
            .filter(|stored| stored.lesson == answers.lesson);
        for answer in stored.into_iter().flat_map(|stored| stored.answers) {
            let step = answer.step.wrapping_sub(1);
            if answer.step > 0 && answers.to(step) == file.known.to(step) {
                merged.give(answer);
            }
        }
        let written = merged.to_ron().and_then(|text| disk::write(&path, true, text.as_bytes()));
        written.map_err(|error| invalid!("cannot write {}: {error}", path.display()))?;
        file.known = answers.clone();
        Ok(())
    }
}
