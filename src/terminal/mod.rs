//! Runs the dashboard in a terminal. Each of the dashboard's background tasks gets a thread, so the
//! lanes of a race run in parallel.
//!
//! The event loop sleeps until there is input, a result from a task, or a frame to draw.

pub mod answer_files;
mod cell_size;
mod display;
pub mod font;
pub mod images;
pub mod input;
mod known;
mod modes;
mod pacing;
pub mod questions;
#[cfg(unix)]
pub mod reader;
pub mod saver;
#[cfg(test)]
mod tests;

use std::io::{self, IsTerminal, Write};
use std::time::{Duration, Instant};

use crossbeam_channel::{Sender, bounded, select_biased};
use crossterm::event::Event;
use display::Display;
#[cfg(unix)]
use reader::start as read_terminal;
use saver::Saver;
#[cfg(unix)]
use signal_hook::consts::{SIGCONT, SIGTSTP, SIGWINCH};

use crate::dashboard::{Dashboard, Graphics, HostRequest};
use crate::still::start_tasks;

/// The time between frames while the dashboard is animated, for about 30 frames a second.
const FRAME: Duration = Duration::from_millis(33);
/// How often an idle dashboard checks that its terminal still exists. crossterm does not report a
/// closed terminal.
const LIVENESS: Duration = Duration::from_millis(250);
/// How often homework is brought into step with its files, which other windows may write too.
const HOMEWORK_SYNC: Duration = Duration::from_secs(1);
/// How long to wait for files that are still being saved, when a signal, an error or a closed
/// terminal ends the dashboard.
const GRACE: Duration = Duration::from_millis(500);

/// What the input thread and the signal thread send to the event loop.
pub enum Arrival {
    /// A key, mouse or resize event, or the error from reading one.
    Terminal(io::Result<Event>),
    /// The terminal's reply to a query.
    #[cfg(unix)]
    Reply(questions::TerminalReply),
    /// The terminal's input has ended.
    #[cfg(unix)]
    Closed,
    #[cfg(unix)]
    Signal(i32),
}

/// The reason why the event loop ended.
enum Exit {
    Quit,
    TerminalClosed,
    #[cfg(unix)]
    Signal(i32),
}

/// Shows the dashboard until the user quits, the terminal closes or a signal ends it. Returns the
/// number of that signal, if there was one.
pub fn run(
    dashboard: &mut Dashboard,
    graphics: Graphics,
    saver: &mut Saver,
) -> io::Result<Option<i32>> {
    let exit = serve(dashboard, graphics, saver);
    saver.finish(if matches!(exit, Ok(Exit::Quit)) { None } else { Some(GRACE) });
    if let Some(panes) = dashboard.unfinished_exports() {
        let _ = writeln!(io::stderr(), "Not exported, since it was still being measured: {panes}");
    }
    Ok(match exit? {
        Exit::Quit | Exit::TerminalClosed => None,
        #[cfg(unix)]
        Exit::Signal(signal) => Some(signal),
    })
}

/// Takes over the terminal and runs the event loop. The terminal is restored on return.
fn serve(dashboard: &mut Dashboard, graphics: Graphics, saver: &mut Saver) -> io::Result<Exit> {
    let (sender, arrivals) = bounded(256);
    #[cfg(unix)]
    watch_signals(sender.clone())?;
    let mut display = Display::open(graphics)?;
    read_terminal(sender)?;
    display.ask(dashboard)?;
    let (began, wakes, saved) = (Instant::now(), dashboard.wakes().clone(), saver.results());
    let (mut changed, mut due, mut last_sync) = (true, began, began);
    loop {
        if last_sync.elapsed() >= HOMEWORK_SYNC {
            changed |= dashboard.sync_homework();
            last_sync = Instant::now();
        }
        let is_due =
            next_frame(dashboard, &display, changed, due).is_some_and(|at| at <= Instant::now());
        if is_due {
            due = Instant::now() + FRAME;
            dashboard.update(began.elapsed());
        }
        if let Some(exit) = serve_requests(dashboard, &mut display, saver)? {
            return Ok(exit);
        }
        if is_due {
            display.draw(dashboard)?;
            changed = false;
        }
        let wait = next_frame(dashboard, &display, changed, due)
            .map_or(LIVENESS, |at| at.saturating_duration_since(Instant::now()).min(LIVENESS));
        select_biased! {
            recv(arrivals) -> first => {
                // Keys that were typed ahead are all handled before the next frame is drawn.
                for arrival in first.into_iter().chain(arrivals.try_iter().take(64)) {
                    let has_effect = match arrival {
                        Arrival::Terminal(event) => input::translate(event?)
                            .is_some_and(|input| dashboard.handle(input, began.elapsed())),
                        #[cfg(unix)]
                        Arrival::Reply(reply) => display.receive(reply, dashboard),
                        #[cfg(unix)]
                        Arrival::Closed => return Ok(Exit::TerminalClosed),
                        #[cfg(unix)]
                        Arrival::Signal(SIGWINCH) => {
                            dashboard.handle(crate::dashboard::Input::Resize, began.elapsed())
                        }
                        #[cfg(unix)]
                        Arrival::Signal(SIGTSTP) if modes::has_job_control() => {
                            display.suspend(dashboard)?;
                            true
                        }
                        #[cfg(unix)]
                        Arrival::Signal(SIGTSTP | SIGCONT) => {
                            display.resume(dashboard)?;
                            true
                        }
                        #[cfg(unix)]
                        Arrival::Signal(signal) => return Ok(Exit::Signal(signal)),
                    };
                    if let Some(exit) = serve_requests(dashboard, &mut display, saver)? {
                        return Ok(exit);
                    }
                    if has_effect {
                        (changed, due) = (true, Instant::now());
                    }
                }
            }
            recv(saved) -> first => {
                if let Ok(first) = first {
                    dashboard.tell(saver.with_others(first));
                }
                changed = true;
            }
            recv(wakes) -> _ => {
                dashboard.absorb(began.elapsed());
                changed = true;
            }
            default(wait) => {
                changed |= dashboard.is_waiting();
                if !io::stdout().is_terminal() {
                    return Ok(Exit::TerminalClosed);
                }
            }
        }
    }
}

/// Returns when to draw the next frame, or `None` if no frame is needed. `changed` says whether the
/// dashboard has changed since the last frame, and `due` is the earliest time that the frame rate
/// allows.
fn next_frame(
    dashboard: &Dashboard,
    display: &Display,
    changed: bool,
    due: Instant,
) -> Option<Instant> {
    let wanted =
        if changed || dashboard.is_moving() { due } else { display.next_batch()?.max(due) };
    Some(display.next_frame().map_or(wanted, |earliest| earliest.max(wanted)))
}

/// Does what the dashboard has asked of its host, such as starting tasks and saving files. Returns
/// an exit if the dashboard has asked to quit.
fn serve_requests(
    dashboard: &mut Dashboard,
    display: &mut Display,
    saver: &mut Saver,
) -> io::Result<Option<Exit>> {
    for request in start_tasks(dashboard) {
        match request {
            HostRequest::Run(_) => {}
            HostRequest::Save(save) => saver.start(save),
            HostRequest::Repaint => display.repaint(dashboard)?,
            HostRequest::Suspend => {
                #[cfg(unix)]
                display.stop_job()?;
            }
            HostRequest::Quit => return Ok(Some(Exit::Quit)),
        }
    }
    Ok(None)
}

/// Starts a thread that forwards crossterm's events to the event loop.
#[cfg(not(unix))]
fn read_terminal(inputs: Sender<Arrival>) -> io::Result<()> {
    let read = move || while inputs.send(Arrival::Terminal(crossterm::event::read())).is_ok() {};
    std::thread::Builder::new().name("input".to_owned()).spawn(read).map(drop)
}

/// Starts a thread that forwards job-control, resize and termination signals to the event loop.
#[cfg(unix)]
fn watch_signals(inputs: Sender<Arrival>) -> io::Result<()> {
    let watched = crate::signals::ending().into_iter().chain([SIGCONT, SIGTSTP, SIGWINCH]);
    let mut signals = signal_hook::iterator::Signals::new(watched)?;
    let watch = move || {
        for signal in signals.forever() {
            // Once the event loop has ended, the signal gets its default action.
            if inputs.send(Arrival::Signal(signal)).is_err() {
                crate::signals::act_by_default(signal);
            }
        }
    };
    std::thread::Builder::new().name("signals".to_owned()).spawn(watch).map(drop)
}
