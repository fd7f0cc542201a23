//! Recordings and exports, written in the background, and a student's answers.

use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use crossbeam_channel::{Receiver, Sender, unbounded};

use super::answer_files::AnswerFiles;
use crate::dashboard::{Message, Save};
use crate::files::answers::Answers;

pub struct Saver {
    folder: PathBuf,
    answers: AnswerFiles,
    pending: usize,
    results: (Sender<Message>, Receiver<Message>),
}

impl Saver {
    pub fn new(folder: PathBuf, answers: AnswerFiles) -> Self {
        Self { folder, answers, pending: 0, results: unbounded() }
    }

    /// Writes at once, so that no way of leaving loses an answer. Returns what went wrong.
    pub fn keep(&mut self, answers: &Answers) -> Option<Message> {
        let fault = self.answers.keep(answers).err()?;
        Some(Message::error(fault.within("Your work is not being kept")))
    }

    pub fn start(&mut self, save: Save) {
        let (folder, results) = (self.folder.clone(), self.results.0.clone());
        self.pending += 1;
        // Neither send can fail while the saver holds the other end.
        if let Err(error) =
            std::thread::Builder::new().spawn(move || drop(results.send(write(save, &folder))))
        {
            let _ = self.results.0.send(Message::error(format!("Could not save: {error}")));
        }
    }

    /// Has a message for each save that ends. Pass it to [`Self::with_others`].
    pub fn results(&self) -> Receiver<Message> {
        self.results.1.clone()
    }

    /// `first` and any that have come since, as one message.
    pub fn with_others(&mut self, first: Message) -> Message {
        self.pending -= 1;
        self.results.1.try_iter().fold(first, |all, next| {
            self.pending -= 1;
            Message {
                text: format!("{}\n{}", all.text, next.text),
                is_error: all.is_error || next.is_error,
            }
        })
    }

    /// Waits for the files still being written once the dashboard has closed, and says how it went.
    pub fn finish(&mut self, patience: Option<Duration>) {
        let deadline = patience.map(|patience| Instant::now() + patience);
        let tell = |text: &str| drop(writeln!(io::stderr(), "{text}"));
        if self.pending > self.results.1.len() {
            tell("Waiting for a file to be written...");
        }
        for _ in 0..std::mem::take(&mut self.pending) {
            let results = &self.results.1;
            let message = match deadline {
                Some(deadline) => results.recv_deadline(deadline).ok(),
                None => results.recv().ok(),
            };
            message.iter().for_each(|message| tell(&message.text));
        }
    }
}

/// Stops at the first file that cannot be written.
pub fn write(Save { files, success }: Save, folder: &Path) -> Message {
    match files.into_iter().map(|file| file.write_in(folder)).collect::<Result<Vec<_>, _>>() {
        Ok(names) => Message { text: format!("{success} {}", names.join(", ")), is_error: false },
        Err(error) => Message::error(error),
    }
}
