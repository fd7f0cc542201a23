//! Writes the files that the user asks for, such as recordings and exports, on background threads.

use std::collections::HashMap;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::thread::JoinHandle;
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
    /// The thread of the latest save of each kind, by the extension of its first file.
    latest: HashMap<Option<&'static str>, JoinHandle<()>>,
}

impl Saver {
    pub fn new(folder: PathBuf) -> Self {
        let (results, latest) = (unbounded(), HashMap::new());
        Self { folder, pending: 0, has_lost_a_file: false, results, latest }
    }

    /// Starts writing the files of `save` on a new thread. The outcome arrives in
    /// [`Self::results`].
    ///
    /// Saves of one kind take turns, so that their files are numbered in the order of the requests.
    /// A long export does not hold up a recording or a file of answers.
    pub fn start(&mut self, save: Save) {
        let (folder, results) = (self.folder.clone(), self.results.0.clone());
        self.pending += 1;
        let kind = save.files.first().map(|file| file.extension);
        let earlier = self.latest.remove(&kind);
        // Neither send can fail while the saver holds the receiving end.
        let write_and_report = move || {
            let _ = earlier.map(JoinHandle::join);
            let _ = results.send(write(save, &folder));
        };
        match std::thread::Builder::new().spawn(write_and_report) {
            Ok(thread) => drop(self.latest.insert(kind, thread)),
            Err(error) => {
                let _ = self.results.0.send(Message::error(format!("Could not save: {error}")));
            }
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
    match disk::write_in(folder, files) {
        Ok(names) => Message { text: format!("{success} {}", names.join(", ")), is_error: false },
        Err(error) => Message::error(error),
    }
}
