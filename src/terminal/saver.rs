//! Writes the files that the user asks for, such as recordings and exports, on background threads.

use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use crossbeam_channel::{Receiver, Sender, unbounded};

use crate::dashboard::{Message, Save};
use crate::files::disk;

/// Writes files for the dashboard, and keeps track of those that are still being written.
pub struct Saver {
    /// The folder that recordings and exports are written to.
    folder: PathBuf,
    /// The number of background saves whose result has not been collected.
    pending: usize,
    /// Whether a file that was still being written when the dashboard closed has not been saved.
    pub has_lost_a_file: bool,
    /// The channel on which each background save reports its result.
    results: (Sender<Message>, Receiver<Message>),
}

impl Saver {
    pub fn new(folder: PathBuf) -> Self {
        Self { folder, pending: 0, has_lost_a_file: false, results: unbounded() }
    }

    /// Starts writing the files of `save` on a new thread. The outcome arrives in
    /// [`Self::results`].
    pub fn start(&mut self, save: Save) {
        let (folder, results) = (self.folder.clone(), self.results.0.clone());
        self.pending += 1;
        // Neither send can fail while the saver holds the receiving end.
        let write_and_report = move || drop(results.send(write(save, &folder)));
        if let Err(error) = std::thread::Builder::new().spawn(write_and_report) {
            let _ = self.results.0.send(Message::error(format!("Could not save: {error}")));
        }
    }

    /// Returns a channel that receives a message whenever a background save ends. Each message that
    /// is received must be passed to [`Self::with_others`], which counts the save as finished.
    pub fn results(&self) -> Receiver<Message> {
        self.results.1.clone()
    }

    /// Joins `first` with the results of any other saves that have ended, into one message.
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

    /// Waits for the saves that are still running after the dashboard has closed, and prints their
    /// results to standard error. It waits for at most `patience`, or without limit if that is
    /// `None`.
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
            self.has_lost_a_file |= message.as_ref().is_none_or(|message| message.is_error);
            if let Some(message) = message {
                tell(&message.text);
            }
        }
    }
}

/// Writes the files of a save into `folder`, and returns a message that names them. It stops at the
/// first file that cannot be written, and returns that error.
pub fn write(Save { files, success }: Save, folder: &Path) -> Message {
    match files.into_iter().map(|file| disk::write_in(folder, file)).collect::<Result<Vec<_>, _>>()
    {
        Ok(names) => Message { text: format!("{success} {}", names.join(", ")), is_error: false },
        Err(error) => Message::error(error),
    }
}
