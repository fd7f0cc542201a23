//! Prints the answers of runs on a simulator from its journal alone: after the dashboard has
//! closed, and after a panic.

use std::io::{self, Write};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use zoview_lab::experiment::{Ending, Experiment, Outcome};
use zoview_lab::problems::AnyProblem;
use zoview_work::Wait;
use zoview_work::cancel::{Cancel, lock};

use super::{Report, is_spoilt};
use crate::cli::connection;
use crate::cli::delivery::CopiedOutput;
use crate::cli::failure::Failure;
use crate::cli::output::notify;
use crate::dashboard::KeptRuns;

/// How long the work after a panic may make no progress before it is given up.
const PATIENCE: Duration = Duration::from_secs(5);

/// Prints the answer of each of `runs`, which are on `simulator`. The simulator's error, if it has
/// one, is returned after that.
pub fn print(
    runs: &[Experiment],
    simulator: &AnyProblem,
    out: &mut dyn Write,
) -> Result<(), Failure> {
    let checked = connection::check(simulator, false);
    if is_spoilt(&checked) {
        return checked;
    }
    let mut reports = Vec::new();
    for run in runs {
        let instance = run.instance();
        let finish =
            |lane| run.runner(&instance, lane).recalled().finish(&Cancel::default()).wait();
        let outcomes = (0..run.settings.lanes.len()).map(finish).collect();
        reports.push(Report::new(run, instance, outcomes)?);
    }
    reports.retain(Report::has_results);
    if reports.is_empty() && checked.is_ok() && !runs.is_empty() {
        notify(["the simulator had not got far enough for an answer"]);
    }
    for (index, report) in reports.iter().enumerate() {
        write_numbered(report, index, reports.len(), out)?;
        out.flush()?;
        report.notify_of_lanes();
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
/// standard error, since standard output may be in the middle of another format.
pub fn print_on_panic(runs: KeptRuns) {
    let (earlier_hook, one_at_a_time) = (std::panic::take_hook(), Mutex::new(()));
    std::panic::set_hook(Box::new(move |panic| {
        // A second panic waits here, so that it cannot end the process before the answers are out.
        let _first = lock(&one_at_a_time);
        rescue(&runs.all());
        runs.clear();
        earlier_hook(panic);
    }));
}

/// Prints as much of the answers of `runs` as can still be worked out.
fn rescue(runs: &[Experiment]) {
    let Some(last) = runs.last() else { return };
    let (mut errors, count) = (io::stderr(), runs.len());
    let mut out = CopiedOutput::new(&mut errors);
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
    // There is nowhere left to report a failure.
    let _ = out.finish(last.name(), "txt", false);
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
