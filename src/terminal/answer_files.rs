//! The files that a student's work is kept in, each rewritten whole on every change.

use std::path::{Path, PathBuf};

use crate::dashboard::Work;
use crate::error::{Error, invalid};
use crate::files::answers::Answers;
use crate::files::io;
use crate::files::lesson::Lesson;

struct AnswerFile {
    /// Or why it must not be written.
    path: Result<PathBuf, Error>,
    /// As this window last had them.
    known: Answers,
}

#[derive(Default)]
pub struct AnswerFiles(Vec<AnswerFile>);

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
        let known = answers.clone().unwrap_or_else(|_| Answers::new(lesson));
        self.0.retain(|file| file.known.lesson != lesson.title);
        self.0.push(AnswerFile {
            path: answers.as_ref().map(|_| path.to_owned()).map_err(Error::clone),
            known,
        });
        Ok(Work { answers: answers?, place: Some(format!("in {}", path.display())) })
    }

    /// Another window may have the file open too, so only what has changed here is changed in it.
    pub fn keep(&mut self, answers: &Answers) -> Result<(), Error> {
        let Some(file) = self.0.iter_mut().find(|file| file.known.lesson == answers.lesson) else {
            return Ok(());
        };
        let (path, mut merged) = (file.path.clone()?, answers.clone());
        let stored = Answers::load(&path).ok().filter(|stored| stored.lesson == answers.lesson);
        for answer in stored.into_iter().flat_map(|stored| stored.answers) {
            let step = answer.step.wrapping_sub(1);
            if answer.step > 0 && answers.to(step) == file.known.to(step) {
                merged.give(answer);
            }
        }
        let written = merged.to_ron().and_then(|text| io::write(&path, true, text.as_bytes()));
        written.map_err(|error| invalid!("cannot write {}: {error}", path.display()))?;
        file.known = answers.clone();
        Ok(())
    }
}
