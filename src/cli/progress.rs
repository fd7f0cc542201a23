//! How far a simulator has got, on standard error.

use std::io::{self, IsTerminal, Write};
use std::time::{Duration, Instant};

use crossbeam_channel::{RecvTimeoutError, bounded};
use indicatif::{ProgressBar, ProgressStyle};

use super::connection::Connection;
use crate::problems::CallStatus;
use crate::text::{counted, duration, grouped};

const TICK: Duration = Duration::from_millis(500);

pub fn set_template(bar: &ProgressBar, template: &str) {
    if let Ok(style) = ProgressStyle::with_template(template) {
        bar.set_style(style.progress_chars("=> "));
    }
}

impl Connection {
    /// Does `work`, which takes about `samples` samples.
    pub fn watch<T>(&self, samples: u64, work: impl FnOnce() -> T) -> T {
        let (Some(link), (running, ended)) = (&self.0, bounded::<()>(0)) else { return work() };
        let report = move || {
            let (began, bar) = (Instant::now(), ProgressBar::new(samples));
            set_template(&bar, "[{bar:20}] {wide_msg}");
            // A log gets a line at times that grow apart.
            let mut due = 2 * TICK;
            let mut has_warned = false;
            while ended.recv_timeout(TICK) == Err(RecvTimeoutError::Timeout) {
                // Restarts are slow, and would otherwise pass for a slow simulator.
                if let Some(why) = link.status().last_restart
                    && !std::mem::replace(&mut has_warned, true)
                {
                    let _ =
                        bar.suspend(|| writeln!(io::stderr(), "note: starting it again: {why}"));
                }
                let (done, words) = standing(&link.status(), samples, began.elapsed());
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
    let seconds = elapsed.as_secs_f64();
    let left = match usage.samples {
        0 => format!("waiting {} for the first answer", duration(seconds)),
        _ if done == samples => "measuring the answers".to_owned(),
        paid => format!("about {} left", duration(seconds * (samples - done) as f64 / paid as f64)),
    };
    let calls = counted(usage.calls as usize, "call");
    (done, format!("{} of {} samples, {calls}, {left}", grouped(done), grouped(samples)))
}
