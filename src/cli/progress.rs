//! Reports the progress of a simulator's calls on standard error.

use std::io::{self, IsTerminal, Write};
use std::time::{Duration, Instant};

use crossbeam_channel::{RecvTimeoutError, bounded};
use indicatif::{ProgressBar, ProgressStyle};
use zoview_lab::problems::CallStatus;
use zoview_text::{counted, duration, grouped};

use super::connection::Connection;

/// The delay before progress is first shown, so that a quick command shows none.
const FIRST_TICK: Duration = Duration::from_millis(400);
/// The time between updates of the progress.
const TICK: Duration = Duration::from_millis(250);
/// The most notices about the simulator that are printed during a run. A slow simulator that prints
/// a lot could otherwise fill the screen with warnings.
const MOST_NOTICES: usize = 4;

/// Gives `bar` the layout of an indicatif `template`, drawn with ASCII characters.
pub fn set_template(bar: &ProgressBar, template: &str) {
    if let Ok(style) = ProgressStyle::with_template(template) {
        bar.set_style(style.progress_chars("=> "));
    }
}

impl Connection {
    /// Calls `work` and returns its result. If there is a simulator, another thread meanwhile
    /// reports its progress towards `samples`, the number of samples that `work` is expected to
    /// draw.
    pub fn watch<T>(&self, samples: u64, work: impl FnOnce() -> T) -> T {
        let Some(link) = &self.link else { return work() };
        // Nothing is sent on this channel. Dropping `running` tells the reporter that the work is
        // done.
        let (running, ended) = bounded::<()>(0);
        let report = move || {
            let (began, bar) = (Instant::now(), ProgressBar::new(samples));
            set_template(&bar, "[{bar:20}] {wide_msg}");
            // If standard error is not a terminal, progress is printed as lines at growing
            // intervals.
            let mut due = 4 * TICK;
            let mut said: Vec<String> = Vec::new();
            let (mut pause, mut has_restarted) = (FIRST_TICK, false);
            while ended.recv_timeout(std::mem::replace(&mut pause, TICK))
                == Err(RecvTimeoutError::Timeout)
            {
                let status = link.status();
                // The first restart is reported, or its delay would look like a slow simulator.
                let mut restart = None;
                if !has_restarted && let Some(why) = &status.last_restart {
                    has_restarted = true;
                    restart = Some(format!("starting it again: {why}"));
                }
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
                    // A command should not fail just because its progress cannot be printed.
                    let _ = writeln!(io::stderr(), "progress: {words}");
                }
            }
            bar.finish_and_clear();
        };
        std::thread::scope(|scope| {
            // If the thread cannot be started, the work goes ahead without progress reports.
            let _ = std::thread::Builder::new().spawn_scoped(scope, report);
            let _running = running;
            work()
        })
    }
}

/// Returns the number of samples done, out of `samples`, and a line of text about the progress. A
/// total of 0 means that a journal's call is being repeated as a check.
fn standing(usage: &CallStatus, samples: u64, elapsed: Duration) -> (u64, String) {
    let done = (usage.samples + usage.recalled_samples).min(samples);
    let left = match usage.seconds_for(samples - done) {
        None => format!("waiting {} for the first answer", duration(elapsed.as_secs_f64())),
        Some(seconds) => format!("about {} left", duration(seconds)),
    };
    let (calls, jobs) = (counted(usage.calls as usize, "call"), usage.jobs_text());
    let jobs = jobs.map_or_else(String::new, |jobs| format!("; {jobs}"));
    if samples == 0 {
        return (0, format!("repeating one of the journal's calls{jobs}"));
    }
    (done, format!("{} of {} samples, {calls}, {left}{jobs}", grouped(done), grouped(samples)))
}
