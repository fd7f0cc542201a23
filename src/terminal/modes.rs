//! Taking over the terminal, and giving it back whatever happens.

use std::io::{self, Write};
use std::panic::{self, PanicHookInfo};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use crossterm::cursor::{Hide, Show};
use crossterm::event::{DisableMouseCapture, EnableMouseCapture};
use crossterm::style::ResetColor;
use crossterm::terminal::{
    Clear, ClearType, EndSynchronizedUpdate, EnterAlternateScreen, LeaveAlternateScreen,
    disable_raw_mode, enable_raw_mode,
};
use crossterm::{execute, queue};

use super::images::KITTY_DELETE_ALL;
use super::pacing::await_answers;
use super::questions::Protocol;

/// How long a panic waits for the terminal's answers, which the shell would take for keys.
const WAIT_IN_PANIC: Duration = Duration::from_millis(300);

static TAKEN: AtomicBool = AtomicBool::new(false);
/// Whether images may be on screen, and whether they are kitty's.
static HAS_IMAGES: AtomicBool = AtomicBool::new(false);
static HAS_KITTY_IMAGES: AtomicBool = AtomicBool::new(false);

type PanicHook = Box<dyn Fn(&PanicHookInfo) + Send + Sync>;

/// The terminal, until this is dropped.
pub struct TerminalGuard {
    /// The caller's, which comes back afterwards.
    earlier_hook: Arc<PanicHook>,
}

impl TerminalGuard {
    pub fn new() -> io::Result<Self> {
        let guard = Self { earlier_hook: Arc::new(panic::take_hook()) };
        let report = Arc::clone(&guard.earlier_hook);
        panic::set_hook(Box::new(move |panic| {
            // Held to the end, so that the UI thread cannot draw over the message.
            let _out = io::stdout().lock();
            give_back(Instant::now() + WAIT_IN_PANIC);
            report(panic);
            std::process::exit(1);
        }));
        take()?;
        Ok(guard)
    }
}

/// No shell can continue the group that leads its session, as under `ssh -t` or `xterm -e`.
#[cfg(unix)]
pub fn has_job_control() -> bool {
    rustix::process::getsid(None).is_ok_and(|session| session != rustix::process::getpgrp())
}

impl Drop for TerminalGuard {
    fn drop(&mut self) {
        give_back(Instant::now());
        // A hook cannot be set during a panic, and ours then ends the process anyway.
        if !std::thread::panicking() {
            let hook = Arc::clone(&self.earlier_hook);
            panic::set_hook(Box::new(move |panic| hook(panic)));
        }
    }
}

/// Also after a stop, when the shell may have changed the modes.
pub fn take() -> io::Result<()> {
    disable_raw_mode()?;
    enable_raw_mode()?;
    TAKEN.store(true, Ordering::SeqCst);
    execute!(io::stdout(), EnterAlternateScreen, EnableMouseCapture, Hide)
}

/// False from Ctrl-Z until the job goes on, while the terminal is the shell's.
pub fn is_taken() -> bool {
    TAKEN.load(Ordering::SeqCst)
}

/// Call before the first image, so that every way out removes it.
pub fn note_images(protocol: Protocol) {
    HAS_IMAGES.store(true, Ordering::SeqCst);
    HAS_KITTY_IMAGES.fetch_or(protocol == Protocol::Kitty, Ordering::SeqCst);
}

/// Some terminals would keep an image when the screen is switched, or its data when it is cleared.
pub fn remove_images(out: &mut impl Write) -> io::Result<()> {
    if HAS_KITTY_IMAGES.swap(false, Ordering::SeqCst) {
        out.write_all(KITTY_DELETE_ALL.as_bytes())?;
    }
    if HAS_IMAGES.swap(false, Ordering::SeqCst) {
        queue!(out, Clear(ClearType::All))?;
    }
    Ok(())
}

/// Waits until `deadline` for answers that are due. Errors are ignored: they mean that the terminal
/// has gone.
pub fn give_back(deadline: Instant) {
    if TAKEN.swap(false, Ordering::SeqCst) {
        let mut out = io::stdout();
        if HAS_IMAGES.load(Ordering::SeqCst) {
            let _ = remove_images(&mut out).and_then(|()| queue!(out, EndSynchronizedUpdate));
        }
        if execute!(out, DisableMouseCapture, ResetColor, LeaveAlternateScreen, Show).is_ok() {
            await_answers(deadline);
        }
        let _ = disable_raw_mode();
    }
}
