//! The terminal as the dashboard's host. Each task gets a thread, so each lane has its own.
//!
//! The loop sleeps until there is input, news from a task, or a frame to draw.

pub mod answer_files;
mod display;
pub mod images;
pub mod input;
mod modes;
mod pacing;
pub mod questions;
#[cfg(unix)]
pub mod reader;
pub mod saver;
#[cfg(test)]
mod tests;

use std::io::{self, IsTerminal};
use std::time::{Duration, Instant};

use crossbeam_channel::{Sender, bounded, select_biased};
use crossterm::event::Event;
#[cfg(unix)]
use signal_hook::consts::{SIGCONT, SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGTSTP, SIGWINCH};

use crate::dashboard::{Dashboard, Graphics, HostRequest};
use crate::still::start_tasks;
use display::Display;
#[cfg(unix)]
use reader::start as read_terminal;
use saver::Saver;

const FRAME: Duration = Duration::from_millis(33);
/// How often an idle dashboard checks that its terminal still exists. crossterm does not say.
const LIVENESS: Duration = Duration::from_millis(250);
/// How long a file being saved may delay an exit that the user did not ask for.
const GRACE: Duration = Duration::from_millis(500);

pub enum Arrival {
    Terminal(io::Result<Event>),
    #[cfg(unix)]
    Answer(questions::Answer),
    #[cfg(unix)]
    Closed,
    #[cfg(unix)]
    Signal(i32),
}

enum Exit {
    Quit,
    TerminalClosed,
    #[cfg(unix)]
    Signal(i32),
}

/// Shows the dashboard until it is left. It returns the signal that ended it, if one did.
pub fn run(
    dashboard: &mut Dashboard,
    graphics: Graphics,
    mut saver: Saver,
) -> io::Result<Option<i32>> {
    let exit = serve(dashboard, graphics, &mut saver);
    saver.finish(if matches!(exit, Ok(Exit::Quit)) { None } else { Some(GRACE) });
    Ok(match exit? {
        Exit::Quit | Exit::TerminalClosed => None,
        #[cfg(unix)]
        Exit::Signal(signal) => Some(signal),
    })
}

fn serve(dashboard: &mut Dashboard, graphics: Graphics, saver: &mut Saver) -> io::Result<Exit> {
    let (sender, arrivals) = bounded(256);
    #[cfg(unix)]
    watch_signals(sender.clone())?;
    let mut display = Display::open(graphics)?;
    read_terminal(sender)?;
    display.ask(dashboard)?;
    let (began, wakes, saved) = (Instant::now(), dashboard.wakes().clone(), saver.results());
    let (mut changed, mut due) = (true, began);
    loop {
        let next_frame = |dashboard: &Dashboard, display: &Display, changed: bool, due: Instant| {
            let wanted =
                if changed || dashboard.is_moving() { due } else { display.next_batch()?.max(due) };
            Some(display.next_frame().map_or(wanted, |earliest| earliest.max(wanted)))
        };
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
                // Keys typed ahead are handled together, and drawn once.
                for arrival in first.into_iter().chain(arrivals.try_iter().take(64)) {
                    let has_effect = match arrival {
                        Arrival::Terminal(event) => input::translate(event?)
                            .is_some_and(|input| dashboard.handle(input, began.elapsed())),
                        #[cfg(unix)]
                        Arrival::Answer(answer) => display.hear(answer, dashboard),
                        #[cfg(unix)]
                        Arrival::Closed => return Ok(Exit::TerminalClosed),
                        #[cfg(unix)]
                        Arrival::Signal(SIGWINCH) => dashboard.handle(crate::dashboard::Input::Resize, began.elapsed()),
                        #[cfg(unix)]
                        Arrival::Signal(SIGTSTP) if modes::has_job_control() => display.suspend(dashboard).map(|()| true)?,
                        #[cfg(unix)]
                        Arrival::Signal(SIGTSTP | SIGCONT) => display.resume(dashboard).map(|()| true)?,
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
                first.into_iter().for_each(|first| dashboard.tell(saver.with_others(first)));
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

fn serve_requests(
    dashboard: &mut Dashboard,
    display: &mut Display,
    saver: &mut Saver,
) -> io::Result<Option<Exit>> {
    for request in start_tasks(dashboard) {
        match request {
            HostRequest::Run(_) => {}
            HostRequest::Save(save) => saver.start(save),
            HostRequest::Keep(answers) => {
                saver.keep(&answers).into_iter().for_each(|fault| dashboard.tell(fault))
            }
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

#[cfg(not(unix))]
fn read_terminal(inputs: Sender<Arrival>) -> io::Result<()> {
    let read = move || while inputs.send(Arrival::Terminal(crossterm::event::read())).is_ok() {};
    std::thread::Builder::new().name("input".to_owned()).spawn(read).map(drop)
}

#[cfg(unix)]
fn watch_signals(inputs: Sender<Arrival>) -> io::Result<()> {
    let mut signals = signal_hook::iterator::Signals::new([
        SIGCONT, SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGTSTP, SIGWINCH,
    ])?;
    let watch = move || {
        for signal in signals.forever() {
            // Once the dashboard has closed, a signal does what it always does.
            if inputs.send(Arrival::Signal(signal)).is_err() {
                let _ = signal_hook::low_level::emulate_default_handler(signal);
            }
        }
    };
    std::thread::Builder::new().name("signals".to_owned()).spawn(watch).map(drop)
}
