//! Runs the many races of `zoview study` or `zoview sweep` on a thread pool, with a progress bar.

use std::io::Write;
use std::time::Duration;

use indicatif::{ProgressBar, ProgressDrawTarget};
use zoview_base::limits::Count;
use zoview_lab::problems::AnyProblem;
use zoview_lab::study::Monitor;
use zoview_lab::study::table::DEFAULT_INSTANCES;
use zoview_text::counted;
use zoview_work::cancel::Cancel;

use super::args::ManyArgs;
use super::connection::{self, Connection};
use super::failure::Failure;
use super::output::notify;
use super::progress::set_template;
use super::table::PrintedTable;
use super::{estimates, report};

/// The progress bar appears only after this time, so that quick commands do not flash it.
const BAR_DELAY: Duration = Duration::from_millis(300);

impl ManyArgs {
    pub fn instances(&self) -> u64 {
        self.instances.map_or(DEFAULT_INSTANCES, Count::get)
    }

    /// Calls `work` in a thread pool of the requested size, and shows its progress on standard
    /// error.
    ///
    /// `runs` is the number of runs that `work` makes, and `budget` the samples in each. Progress
    /// is counted in runs or, for a simulator, in samples.
    pub fn perform<T: Send>(
        &self,
        runs: u64,
        budget: u64,
        connection: &Connection,
        work: impl FnOnce(Monitor) -> T + Send,
    ) -> Result<T, Failure> {
        let jobs = connection.link.as_ref().map_or(0, |link| link.status().jobs);
        let threads = self.threads.map_or(jobs, |threads| threads.get() as usize);
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build();
        let pool =
            pool.map_err(|error| Failure::System(format!("cannot start threads: {error}")))?;
        let bar = ProgressBar::with_draw_target(Some(runs), ProgressDrawTarget::hidden());
        set_template(&bar, "[{wide_bar}] {human_pos}/{human_len} runs, {eta} left");
        let shown = std::sync::Once::new();
        let began = std::time::Instant::now();
        let tick = || {
            if began.elapsed() > BAR_DELAY && connection.link.is_none() {
                shown.call_once(|| bar.set_draw_target(ProgressDrawTarget::stderr()));
            }
            bar.inc(1);
        };
        let result = connection.watch(runs.saturating_mul(budget), || {
            pool.install(|| work(Monitor { cancel: &Cancel::default(), tick: &tick }))
        });
        bar.finish_and_clear();
        notify(connection.link.iter().flat_map(|link| estimates::remarks(link.status())));
        Ok(result)
    }

    /// Prints `table`, which has the results on `finished` instances of `problem`.
    ///
    /// Those are all of the instances unless a simulator was stopped or has failed. Its error, or
    /// the signal that stopped it, is returned after the results so far have been printed.
    pub fn print(
        &self,
        table: &PrintedTable,
        finished: u64,
        problem: &AnyProblem,
        connection: &Connection,
        out: &mut dyn Write,
    ) -> Result<(), Failure> {
        connection.deliver(self.format.extension(), out, |out| {
            let checked = connection::check(problem, true);
            if report::is_spoilt(&checked) {
                return checked;
            }
            if finished > 0 {
                table.write(self.format, out)?;
                out.flush()?;
            }
            if finished < self.instances() {
                notify([format!(
                    "stopped early, with {finished} of {} finished. Only a run that was begun with --journal can go on \
                     from there",
                    counted(self.instances() as usize, "instance")
                )]);
            }
            checked
        })
    }
}
