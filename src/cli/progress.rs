//! How far a simulator has got, on standard error.

use std::io::{self, IsTerminal, Write};
use std::time::{Duration, Instant};

use crossbeam_channel::{RecvTimeoutError, bounded};
use indicatif::{ProgressBar, ProgressStyle};

use super::connection::Connection;
use crate::problems::CallStatus;
use crate::text::{counted, duration, grouped};

const FIRST_TICK: Duration = Duration::from_millis(400);
const TICK: Duration = Duration::from_millis(250);
/// A slow simulator that chatters would otherwise fill the screen with doubts.
const MOST_NOTICES: usize = 4;

pub fn set_template(bar: &ProgressBar, template: &str) {
    if let Ok(style) = ProgressStyle::with_template(template) {
        bar.set_style(style.progress_chars("=> "));
    }
}

impl Connection {
    /// Does `work`, which takes about `samples` samples.
    pub fn watch<T>(&self, samples: u64, work: impl FnOnce() -> T) -> T {
        let (Some(link), (running, ended)) = (&self.link, bounded::<()>(0)) else { return work() };
        let report = move || {
            let (began, bar) = (Instant::now(), ProgressBar::new(samples));
            set_template(&bar, "[{bar:20}] {wide_msg}");
            // A log gets a line at times that grow apart.
            let mut due = 4 * TICK;
            let mut said: Vec<String> = Vec::new();
            let (mut pause, mut has_restarted) = (FIRST_TICK, false);
            while ended.recv_timeout(std::mem::replace(&mut pause, TICK))
                == Err(RecvTimeoutError::Timeout)
            {
                let status = link.status();
                // Restarts are slow, and would otherwise pass for a slow simulator.
                let restart = status.last_restart.as_ref().filter(|_| !has_restarted);
                has_restarted |= restart.is_some();
                let restart = restart.map(|why| format!("starting it again: {why}"));
                for notice in [restart, status.doubt.clone()].into_iter().flatten() {
                    if !said.contains(&notice) && said.len() < MOST_NOTICES {
                        let _ = bar.suspend(|| writeln!(io::stderr(), "note: {notice}"));
                        said.push(notice);
                    }
                }
                let (done, words) = standing(&status, samples, began.elapsed());
                if io::stderr().is_terminal() {
                    bar.set_position(done);
                    bar.set_message(words);
                } else if began.elapsed() >= due {
                    due += (2 * due).min(Duration::from_secs(60));
                    // Progress is not worth failing for.
                    let _ = writeln!(io::stderr(), "progress: {words}");
                }
            }
            bar.finish_and_clear();
        };
        std::thread::scope(|scope| {
            // The work goes on without progress if there is no thread for it.
            let _ = std::thread::Builder::new().spawn_scoped(scope, report);
            let _running = running;
            work()
        })
    }
}

fn standing(usage: &CallStatus, samples: u64, elapsed: Duration) -> (u64, String) {
    let done = (usage.samples + usage.recalled_samples).min(samples);
    let left = match usage.seconds_for(samples - done) {
        None => format!("waiting {} for the first answer", duration(elapsed.as_secs_f64())),
        Some(seconds) => format!("about {} left", duration(seconds)),
    };
    let (calls, jobs) = (counted(usage.calls as usize, "call"), usage.jobs_text());
    let jobs = jobs.map_or_else(String::new, |jobs| format!("; {jobs}"));
    match samples {
        0 => (0, format!("repeating one of the journal's calls{jobs}")),
        _ => (
            done,
            format!("{} of {} samples, {calls}, {left}{jobs}", grouped(done), grouped(samples)),
        ),
    }
}
