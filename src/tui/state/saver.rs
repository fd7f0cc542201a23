//! Recordings and exports, written in the background.

use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use crossbeam_channel::{Receiver, Sender, unbounded};

use super::Message;
use crate::experiment::Experiment;
use crate::figure::image::ImageFormat;
use crate::figure::{Figure, Pane, View};
use crate::files::io::{Draft, safe_stem};
use crate::files::recording::Recording;
use crate::files::trace_csv;
use crate::work::Spawner;

type Content<'a> = &'a dyn Fn(&mut dyn Write) -> io::Result<()>;

pub struct Saver {
    folder: PathBuf,
    pending: usize,
    results: (Sender<Message>, Receiver<Message>),
    wake: Spawner,
}

impl Saver {
    pub fn new(folder: PathBuf, wake: Spawner) -> Self {
        Self { folder, pending: 0, results: unbounded(), wake }
    }

    pub fn record(&mut self, experiment: &Experiment) {
        self.start(experiment, |experiment, folder| {
            let name = save(experiment, folder, "", "ron", &|out| {
                out.write_all(Recording::of(experiment).to_ron()?.as_bytes())
            })?;
            Ok(format!("Saved. Play it with: zoview replay {name}"))
        });
    }

    /// A pane as SVG and PNG and, for one of the race's, the trace as far as `clock`.
    pub fn export(&mut self, experiment: &Experiment, clock: u64, pane: Pane, figure: Figure) {
        self.start(experiment, move |experiment, folder| {
            let suffix = if pane == Pane::Objective { String::new() } else { format!("-{pane}") };
            let mut names = Vec::new();
            for (extension, format) in [("svg", ImageFormat::Svg), ("png", ImageFormat::Png)] {
                names.push(save(experiment, folder, &suffix, extension, &|out| {
                    out.write_all(&figure.render(format)?)
                })?);
            }
            if pane.view() == View::Race {
                names.push(save(experiment, folder, "", "csv", &|out| {
                    trace_csv::write(experiment, clock, true, out).map(drop)
                })?);
            }
            Ok(format!("Exported {}", names.join(", ")))
        });
    }

    fn start(
        &mut self,
        experiment: &Experiment,
        work: impl FnOnce(&Experiment, &Path) -> Result<String, String> + Send + 'static,
    ) {
        let (experiment, folder) = (experiment.clone(), self.folder.clone());
        let (results, wake) = (self.results.0.clone(), self.wake.clone());
        let report = move |result: Result<String, String>| {
            let _ = results.send(Message {
                is_error: result.is_err(),
                text: result.unwrap_or_else(|error| error),
            });
            wake.wake();
        };
        self.pending += 1;
        let on_thread = report.clone();
        if let Err(error) =
            std::thread::Builder::new().spawn(move || on_thread(work(&experiment, &folder)))
        {
            report(Err(format!("Could not save: {error}")));
        }
    }

    /// What has finished since the last call.
    pub fn poll(&mut self) -> Option<Message> {
        let finished: Vec<Message> = self.results.1.try_iter().collect();
        self.pending -= finished.len();
        finished.into_iter().reduce(|a, b| Message {
            text: format!("{}\n{}", a.text, b.text),
            is_error: a.is_error || b.is_error,
        })
    }

    pub fn is_busy(&self) -> bool {
        self.pending > 0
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
            if let Some(message) = deadline.map_or_else(
                || results.recv().ok(),
                |deadline| results.recv_deadline(deadline).ok(),
            ) {
                tell(&message.text);
            }
        }
    }
}

/// Returns the name that the file got, or the message for why it got none.
fn save(
    experiment: &Experiment,
    folder: &Path,
    suffix: &str,
    extension: &str,
    content: Content,
) -> Result<String, String> {
    let stem =
        format!("zoview-{}-seed{}{suffix}", safe_stem(experiment.name()), experiment.settings.seed);
    match Draft::write(folder, content)
        .and_then(|draft| draft.keep_under_free_name(folder, &stem, extension))
    {
        Ok(path) => Ok(path.file_name().unwrap_or_default().to_string_lossy().into_owned()),
        Err(error) => Err(format!("Could not write {stem}.{extension}: {error}")),
    }
}
