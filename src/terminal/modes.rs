//! Switches the terminal to the modes that the dashboard needs, and restores it on every kind of
//! exit, including a panic.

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
use super::pacing::await_replies;
use super::questions::Protocol;

/// How long a panic waits for outstanding replies from the terminal. A reply that arrived after the
/// exit would appear in the shell as typed text.
const WAIT_IN_PANIC: Duration = Duration::from_millis(300);

/// Whether the terminal is in the dashboard's modes. It is global so that the panic hook can see
/// it.
static TAKEN: AtomicBool = AtomicBool::new(false);
/// Whether images of any protocol may be on screen.
static HAS_IMAGES: AtomicBool = AtomicBool::new(false);
/// Whether images of kitty's protocol may be on screen. They need their own command to delete them.
static HAS_KITTY_IMAGES: AtomicBool = AtomicBool::new(false);

type PanicHook = Box<dyn Fn(&PanicHookInfo) + Send + Sync>;

/// Keeps the terminal in the dashboard's modes until it is dropped. While it exists, a panic on any
/// thread restores the terminal, prints its message and ends the process.
pub struct TerminalGuard {
    /// The panic hook that was installed before, which is reinstalled when the guard is dropped.
    earlier_hook: Arc<PanicHook>,
}

impl TerminalGuard {
    pub fn new() -> io::Result<Self> {
        let guard = Self { earlier_hook: Arc::new(panic::take_hook()) };
        let report = Arc::clone(&guard.earlier_hook);
        panic::set_hook(Box::new(move |panic| {
            // The lock is held until the exit, so that the UI thread cannot draw over the message.
            let _out = io::stdout().lock();
            give_back(Instant::now() + WAIT_IN_PANIC);
            report(panic);
            std::process::exit(1);
        }));
        take()?;
        Ok(guard)
    }
}

/// Returns whether a shell could continue this process if it were stopped. That is not so when its
/// process group leads the session, as under `ssh -t` or `xterm -e`.
#[cfg(unix)]
pub fn has_job_control() -> bool {
    rustix::process::getsid(None).is_ok_and(|session| session != rustix::process::getpgrp())
}

impl Drop for TerminalGuard {
    fn drop(&mut self) {
        give_back(Instant::now());
        // Setting a hook during a panic is not allowed. It is also needless, because the guard's
        // hook ends the process.
        if !std::thread::panicking() {
            let hook = Arc::clone(&self.earlier_hook);
            panic::set_hook(Box::new(move |panic| hook(panic)));
        }
    }
}

/// Switches the terminal to raw mode and the alternate screen, captures the mouse and hides the
/// cursor. Call it again after the process was stopped, since the shell may have changed the modes.
pub fn take() -> io::Result<()> {
    disable_raw_mode()?;
    enable_raw_mode()?;
    TAKEN.store(true, Ordering::SeqCst);
    execute!(io::stdout(), EnterAlternateScreen, EnableMouseCapture, Hide)
}

/// Returns whether the dashboard may draw. It may not while the shell has the terminal, as after
/// Ctrl-Z.
pub fn is_taken() -> bool {
    TAKEN.load(Ordering::SeqCst)
}

/// Records that images may be on screen. Call it before sending the first image, so that every kind
/// of exit removes the images.
pub fn note_images(protocol: Protocol) {
    HAS_IMAGES.store(true, Ordering::SeqCst);
    HAS_KITTY_IMAGES.fetch_or(protocol == Protocol::Kitty, Ordering::SeqCst);
}

/// Removes all images from the terminal, if any were sent. This must be explicit, because some
/// terminals keep an image when the screen is switched, or keep its data when the screen is
/// cleared.
pub fn remove_images(out: &mut impl Write) -> io::Result<()> {
    if HAS_KITTY_IMAGES.swap(false, Ordering::SeqCst) {
        out.write_all(KITTY_DELETE_ALL.as_bytes())?;
    }
    if HAS_IMAGES.swap(false, Ordering::SeqCst) {
        queue!(out, Clear(ClearType::All))?;
    }
    Ok(())
}

/// Restores the terminal for the shell, and waits until `deadline` for outstanding replies so that
/// the shell does not receive them. Errors are ignored, since they mean that the terminal has gone.
pub fn give_back(deadline: Instant) {
    if TAKEN.swap(false, Ordering::SeqCst) {
        let mut out = io::stdout();
        if HAS_IMAGES.load(Ordering::SeqCst) {
            let _ = remove_images(&mut out).and_then(|()| queue!(out, EndSynchronizedUpdate));
        }
        if execute!(out, DisableMouseCapture, ResetColor, LeaveAlternateScreen, Show).is_ok() {
            await_replies(deadline);
        }
        let _ = disable_raw_mode();
    }
}
