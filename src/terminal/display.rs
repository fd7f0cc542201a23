//! Taking over the terminal, and giving it back whatever happens.

use std::io::{self, BufWriter, Stdout};
use std::mem::ManuallyDrop;
use std::panic::{self, PanicHookInfo};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use crossterm::cursor::{Hide, Show};
use crossterm::event::{DisableMouseCapture, EnableMouseCapture};
use crossterm::execute;
use crossterm::style::ResetColor;
use crossterm::terminal::{
    EnterAlternateScreen, LeaveAlternateScreen, disable_raw_mode, enable_raw_mode,
};
use ratatui::backend::CrosstermBackend;
use ratatui::{Frame, Terminal};

static TAKEN: AtomicBool = AtomicBool::new(false);

type PanicHook = Box<dyn Fn(&PanicHookInfo) + Send + Sync>;

/// The terminal, until this is dropped.
pub struct Display {
    /// Its `Drop` prints when the terminal has closed, and printing then panics.
    terminal: ManuallyDrop<Terminal<CrosstermBackend<BufWriter<Stdout>>>>,
    /// The caller's, which comes back afterwards.
    earlier_hook: Arc<PanicHook>,
}

impl Display {
    pub fn open() -> io::Result<Self> {
        // The theme has already weighed NO_COLOR against --color.
        crossterm::style::force_color_output(true);
        // Room for a whole frame, which then reaches the terminal in one write.
        let backend = CrosstermBackend::new(BufWriter::with_capacity(1 << 20, io::stdout()));
        let terminal = ManuallyDrop::new(Terminal::new(backend)?);
        let display = Self { terminal, earlier_hook: Arc::new(panic::take_hook()) };
        let report = Arc::clone(&display.earlier_hook);
        panic::set_hook(Box::new(move |panic| {
            // Held to the end, so that the UI thread cannot draw over the message.
            let _out = io::stdout().lock();
            give_back();
            report(panic);
            std::process::exit(1);
        }));
        take()?;
        Ok(display)
    }

    /// Draws nothing between Ctrl-Z and its signal, when the terminal is the shell's again.
    pub fn draw(&mut self, render: impl FnOnce(&mut Frame)) -> io::Result<()> {
        if !TAKEN.load(Ordering::SeqCst) {
            return Ok(());
        }
        self.terminal.draw(render).map(drop)
    }

    /// Makes the next frame draw every cell. `Terminal::clear` would wait for a reply that the
    /// input thread takes.
    pub fn forget(&mut self) -> io::Result<()> {
        let area = self.terminal.size()?.into();
        self.terminal.resize(area)
    }

    /// Stops the process until the shell continues it.
    #[cfg(unix)]
    pub fn suspend(&mut self) -> io::Result<()> {
        give_back();
        signal_hook::low_level::emulate_default_handler(signal_hook::consts::SIGTSTP)?;
        self.resume()
    }

    /// Takes the terminal again, whose modes the shell may have changed.
    #[cfg(unix)]
    pub fn resume(&mut self) -> io::Result<()> {
        disable_raw_mode()?;
        take()?;
        self.forget()
    }
}

/// Does for Ctrl-Z what the terminal would: sends SIGTSTP to the whole job, a wrapper script included.
#[cfg(unix)]
pub fn stop_job() -> io::Result<()> {
    use rustix::process::{Signal, kill_current_process_group};

    if has_job_control() {
        // First, since the shell takes the terminal back as soon as the wrapper stops.
        give_back();
        kill_current_process_group(Signal::TSTP)?;
    }
    Ok(())
}

/// No shell can continue the group that leads its session, as under `ssh -t` or `xterm -e`.
#[cfg(unix)]
pub fn has_job_control() -> bool {
    rustix::process::getsid(None).is_ok_and(|session| session != rustix::process::getpgrp())
}

impl Drop for Display {
    fn drop(&mut self) {
        give_back();
        // A hook cannot be set during a panic, and ours then ends the process anyway.
        if !std::thread::panicking() {
            let hook = Arc::clone(&self.earlier_hook);
            panic::set_hook(Box::new(move |panic| hook(panic)));
        }
    }
}

fn take() -> io::Result<()> {
    enable_raw_mode()?;
    TAKEN.store(true, Ordering::SeqCst);
    execute!(io::stdout(), EnterAlternateScreen, EnableMouseCapture, Hide)
}

/// Errors are ignored: they mean that the terminal has gone.
fn give_back() {
    if TAKEN.swap(false, Ordering::SeqCst) {
        let _ = execute!(io::stdout(), DisableMouseCapture, ResetColor, LeaveAlternateScreen, Show);
        let _ = disable_raw_mode();
    }
}
