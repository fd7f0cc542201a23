//! Prints the answers of runs on a simulator from its journal alone, and the tables of its studies
//! and bands: after the dashboard has closed, and after a panic.

use std::io::{self, Write};
use std::sync::{Arc, Mutex, Weak};
use std::time::Duration;

use zoview_lab::experiment::{Ending, Experiment, Outcome};
use zoview_lab::problems::AnyProblem;
use zoview_lab::problems::simulator::Link;
use zoview_work::Wait;
use zoview_work::cancel::{Cancel, lock};

use super::{NO_ANSWER, Report, is_spoilt, repeats};
use crate::cli::connection;
use crate::cli::delivery::CopiedOutput;
use crate::cli::failure::Failure;
use crate::cli::output::notify;
use crate::dashboard::{KeptRuns, Repeats};

/// How long the work after a panic may make no progress before it is given up.
const PATIENCE: Duration = Duration::from_secs(5);

/// Prints the answer of each of the `kept` runs, which are on `simulator`, and then their studies
/// and bands. The simulator must have been halted. Its error, if it has one, is returned last.
pub fn print(kept: &KeptRuns, simulator: &AnyProblem, out: &mut dyn Write) -> Result<(), Failure> {
    let checked = connection::check(simulator, false);
    if is_spoilt(&checked) {
        return checked;
    }
    let (runs, mut reports) = (kept.all(), Vec::new());
    for run in &runs {
        let instance = run.instance();
        let finish =
            |lane| run.runner(&instance, lane).recalled().finish(&Cancel::default()).wait();
        let outcomes = (0..run.settings.lanes.len()).map(finish).collect();
        reports.push(Report::new(run, instance, outcomes)?);
    }
    reports.retain(Report::has_results);
    if reports.is_empty() && checked.is_ok() && !runs.is_empty() {
        notify([NO_ANSWER]);
    }
    for (index, report) in reports.iter().enumerate() {
        write_numbered(report, index, reports.len(), out)?;
        out.flush()?;
        report.notify_of_lanes();
    }
    let mut has_output = !reports.is_empty();
    for repeats in kept.repeats() {
        has_output |= repeats::write(&repeats, has_output, out)?;
    }
    if let Some(report) = reports.last() {
        report.notify_of_programs();
    }
    checked
}

/// Writes the tables of the run at `index` among `count`, with its number if there are several.
fn write_numbered(
    report: &Report,
    index: usize,
    count: usize,
    out: &mut dyn Write,
) -> io::Result<()> {
    if count > 1 {
        let gap = if index > 0 { "\n" } else { "" };
        writeln!(out, "{gap}Run {} of {count}:", index + 1)?;
    }
    report.write_tables(out)
}

/// Makes a panic on any thread print the answers of `runs` before its own message. They go to
/// standard error, since standard output may be in the middle of another format. `link` leads to
/// the runs' simulator, which is called `name`.
pub fn print_on_panic(runs: KeptRuns, link: Weak<Link>, name: String) {
    let (earlier_hook, one_at_a_time) = (std::panic::take_hook(), Mutex::new(()));
    std::panic::set_hook(Box::new(move |panic| {
        // A second panic waits here, so that it cannot end the process before the answers are out.
        let _first = lock(&one_at_a_time);
        let mut errors = io::stderr();
        let mut out = CopiedOutput::new(&mut errors);
        rescue_runs(&runs.all(), &mut out);
        rescue_repeats(runs.repeats(), &link, &mut out);
        // There is nowhere left to report a failure.
        let _ = out.finish(&name, "txt", false);
        runs.clear();
        earlier_hook(panic);
    }));
}

/// Prints as much of the answers of `runs` as can still be worked out.
fn rescue_runs(runs: &[Experiment], out: &mut dyn Write) {
    let count = runs.len();
    for (index, run) in runs.iter().cloned().map(Arc::new).enumerate() {
        let lanes = 0..run.settings.lanes.len();
        let outcomes = lanes.map(|lane| last_outcome(Arc::clone(&run), lane)).collect();
        let Some(outcomes) = outcomes else { continue };
        let text = last_result(move |send| {
            let mut text = Vec::new();
            if let Ok(report) = Report::new(&run, run.instance(), outcomes)
                && report.has_results()
                && write_numbered(&report, index, count, &mut text).is_ok()
            {
                send(text);
            }
        });
        let _ = out.write_all(&text.unwrap_or_default());
    }
}

/// Prints the tables of those of `all` that can still be worked out.
fn rescue_repeats(all: Vec<Repeats>, link: &Weak<Link>, out: &mut dyn Write) {
    for repeats in all {
        let Some(link) = link.upgrade() else { return };
        link.halt();
        let text = last_result(move |send| {
            let mut text = Vec::new();
            if repeats::write(&repeats, true, &mut text).is_ok() {
                send(text);
            }
        });
        let _ = out.write_all(&text.unwrap_or_default());
    }
}

/// Replays a lane from the journal, and returns its outcome at the last iteration that works. The
/// panic may have come from this lane's method, and the replay then runs into it again.
fn last_outcome(run: Arc<Experiment>, lane: usize) -> Option<Outcome> {
    last_result(move |send| {
        let (instance, never) = (run.instance(), Cancel::default());
        let mut runner = run.runner(&instance, lane).recalled();
        loop {
            send(Outcome { ending: Ending::Stopped, ..runner.outcome() });
            if runner.step(u64::MAX, &never).is_none() {
                return send(runner.finish(&never).wait());
            }
        }
    })
}

/// Runs `work` on a thread of its own, and returns the last result that it sends before it ends or
/// gets stuck. It gets stuck if it panics too, or needs a lock that the panicking thread holds.
fn last_result<T: Send + 'static>(work: impl FnOnce(&dyn Fn(T)) + Send + 'static) -> Option<T> {
    let (sender, results) = crossbeam_channel::bounded(64);
    std::thread::Builder::new().spawn(move || work(&|result| drop(sender.send(result)))).ok()?;
    std::iter::from_fn(|| results.recv_timeout(PATIENCE).ok()).last()
}
