//! The files that a student's work is kept in, each rewritten whole on every change.

use std::path::{Path, PathBuf};

use crate::dashboard::Work;
use crate::error::{Error, invalid};
use crate::files::answers::Answers;
use crate::files::io;
use crate::files::lesson::Lesson;
use crate::text::Label;

/// For each lesson's title, its file, or why that must not be written.
#[derive(Default)]
pub struct AnswerFiles(Vec<(Label, Result<PathBuf, Error>)>);

impl AnswerFiles {
    /// Where homework goes unless a file is named.
    pub fn usual_path(lesson: &Lesson) -> PathBuf {
        format!("{}-answers.ron", io::safe_stem(&lesson.name)).into()
    }

    /// Goes on from `path`, if it exists. A file that is not this lesson's is never overwritten.
    pub fn open(&mut self, lesson: &Lesson, path: &Path) -> Result<Work, Error> {
        let load = || {
            let answers = Answers::load(path)?;
            answers.check_is_for(lesson).map_err(|error| error.within(path.display()))?;
            Ok::<_, Error>(answers)
        };
        let is_new =
            !path.exists() || path.metadata().is_ok_and(|it| it.is_file() && it.len() == 0);
        let answers = if is_new { Ok(Answers::new(lesson)) } else { load() };
        let file = answers.as_ref().map(|_| path.to_owned()).map_err(Error::clone);
        self.0.retain(|(title, _)| *title != lesson.title);
        self.0.push((lesson.title.clone(), file));
        Ok(Work { answers: answers?, place: Some(format!("in {}", path.display())) })
    }

    pub fn keep(&self, answers: &Answers) -> Result<(), Error> {
        let Some((_, file)) = self.0.iter().find(|(title, _)| *title == answers.lesson) else {
            return Ok(());
        };
        let path = file.clone()?;
        let written = answers.to_ron().and_then(|text| io::write(&path, true, text.as_bytes()));
        written.map_err(|error| invalid!("cannot write {}: {error}", path.display()))
    }
}
