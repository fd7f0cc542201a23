//! Tests of saving a student's answers to a file.

use crate::files::answers::{Answers, StepAnswer};
use crate::files::catalog::Catalog;
use crate::files::disk::Disk;
use crate::files::lesson::Lesson;
use crate::terminal::answer_files::AnswerFiles;

#[test]
fn two_windows_keep_each_others_answers() {
    let (folder, catalog) = (tempfile::tempdir().unwrap(), Catalog::built_in());
    let (lesson, path) =
        (Lesson::open("problem-set", &catalog).unwrap(), folder.path().join("a.ron"));
    let mut windows = [0; 2].map(|_| {
        let mut files = AnswerFiles::default();
        (files.open(&lesson, &path).unwrap().answers, files)
    });
    for step in 1..=4 {
        let (answers, files) = &mut windows[step % 2];
        answers.give(StepAnswer { step, number: Some(1.0), ..StepAnswer::default() });
        files.keep(answers).unwrap();
    }
    assert_eq!(Answers::load(&Disk, &path).unwrap().answers.len(), 4);
}
