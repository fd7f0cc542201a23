//! The event loop. It sleeps until there is input, a report from a worker, or a frame to draw.

use std::io::{self, IsTerminal};
use std::time::{Duration, Instant};

use crossbeam_channel::{Sender, bounded, select_biased};
use crossterm::event::Event;
#[cfg(unix)]
use signal_hook::consts::{SIGCONT, SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGTSTP};

use super::screen;
use super::state::{App, Request};
use super::terminal::Display;
#[cfg(unix)]
use super::terminal::{has_job_control, stop_job};

const FRAME: Duration = Duration::from_millis(33);
/// How often an idle dashboard checks that its terminal still exists. crossterm does not say.
const LIVENESS: Duration = Duration::from_millis(250);
/// How long a file being saved may delay an exit that the user did not ask for.
const GRACE: Duration = Duration::from_millis(500);

enum Input {
    Terminal(io::Result<Event>),
    #[cfg(unix)]
    Signal(i32),
}

enum Exit {
    Quit,
    TerminalClosed,
    #[cfg(unix)]
    Signal(i32),
}

pub fn run(app: &mut App) -> io::Result<()> {
    let exit = serve(app);
    app.saver.finish(if matches!(exit, Ok(Exit::Quit)) { None } else { Some(GRACE) });
    match exit {
        Ok(Exit::Quit | Exit::TerminalClosed) => Ok(()),
        // Dying of the signal tells the shell what happened.
        #[cfg(unix)]
        Ok(Exit::Signal(signal)) => signal_hook::low_level::emulate_default_handler(signal),
        Err(error) => Err(error),
    }
}

fn serve(app: &mut App) -> io::Result<Exit> {
    let (sender, inputs) = bounded(256);
    #[cfg(unix)]
    watch_signals(sender.clone())?;
    let mut display = Display::open()?;
    read_terminal(sender)?;

    let (mut changed, mut due) = (true, Instant::now());
    loop {
        if Instant::now() >= due && (changed || app.session.is_moving()) {
            app.update(Instant::now());
            display.draw(|frame| app.targets = screen::draw(app, frame.buffer_mut()))?;
            (changed, due) = (false, Instant::now() + FRAME);
        }
        let wait = if changed || app.session.is_moving() {
            due.saturating_duration_since(Instant::now())
        } else {
            LIVENESS
        };

        select_biased! {
            recv(inputs) -> first => {
                // Keys typed ahead are handled together, and drawn once.
                for input in first.into_iter().chain(inputs.try_iter().take(64)) {
                    let request = match input {
                        Input::Terminal(event) => app.handle(event?),
                        #[cfg(unix)]
                        Input::Signal(SIGTSTP) if has_job_control() => display.suspend().map(|()| Request::Draw)?,
                        #[cfg(unix)]
                        Input::Signal(SIGTSTP | SIGCONT) => display.resume().map(|()| Request::Draw)?,
                        #[cfg(unix)]
                        Input::Signal(signal) => return Ok(Exit::Signal(signal)),
                    };
                    match request {
                        Request::Nothing => continue,
                        Request::Draw => {}
                        Request::Repaint => display.forget()?,
                        Request::Suspend => {
                            #[cfg(unix)]
                            stop_job()?;
                            // Nothing may be drawn until the signal has come back.
                            (changed, due) = (false, Instant::now() + LIVENESS);
                            continue;
                        }
                        Request::Quit => return Ok(Exit::Quit),
                    }
                    (changed, due) = (true, Instant::now());
                }
            }
            recv(app.queue.wakes) -> _ => {
                app.absorb();
                changed = true;
            }
            default(wait) => {
                changed |= app.is_waiting();
                if !io::stdout().is_terminal() {
                    return Ok(Exit::TerminalClosed);
                }
            }
        }
    }
}

fn read_terminal(inputs: Sender<Input>) -> io::Result<()> {
    let read = move || while inputs.send(Input::Terminal(crossterm::event::read())).is_ok() {};
    std::thread::Builder::new().name("input".to_owned()).spawn(read).map(drop)
}

#[cfg(unix)]
fn watch_signals(inputs: Sender<Input>) -> io::Result<()> {
    let mut signals =
        signal_hook::iterator::Signals::new([SIGCONT, SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGTSTP])?;
    let watch = move || {
        for signal in signals.forever() {
            // Once the dashboard has closed, a signal does what it always does.
            if inputs.send(Input::Signal(signal)).is_err() {
                let _ = signal_hook::low_level::emulate_default_handler(signal);
            }
        }
    };
    std::thread::Builder::new().name("signals".to_owned()).spawn(watch).map(drop)
}
