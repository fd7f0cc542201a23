//! The signals that ask zoview to end, and the means to put the end off until an answer is out.

use std::io;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};

use signal_hook::consts::signal::*;
use signal_hook::flag;
use zoview_work::cancel::Cancel;

/// Returns the signals that would end the process. SIGSEGV, SIGBUS, SIGILL and SIGFPE are left out,
/// because a program cannot go on after the fault that they report. Schedulers send some of the
/// rarer ones, such as SIGUSR1 and SIGXCPU, when a job's time is up.
#[cfg(unix)]
pub fn ending() -> Vec<i32> {
    let everywhere = [
        SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGUSR1, SIGUSR2, SIGALRM, SIGVTALRM, SIGPROF, SIGXCPU,
        SIGABRT, SIGSYS, SIGTRAP,
    ];
    let signals = everywhere.into_iter();
    #[cfg(target_os = "linux")]
    let signals = signals
        .chain([SIGIO, libc::SIGPWR, libc::SIGSTKFLT])
        .chain(libc::SIGRTMIN()..=libc::SIGRTMAX());
    signals.collect()
}

/// Returns the signals that would end the process. SIGBREAK is Ctrl-Break.
#[cfg(windows)]
pub fn ending() -> Vec<i32> {
    vec![SIGINT, SIGTERM, SIGBREAK]
}

/// Whether [`defer`] has been called. Signal handlers belong to the process, and so does this.
static IS_DEFERRED: AtomicBool = AtomicBool::new(false);

/// The signal that has asked the command to end, if one has.
#[derive(Default)]
pub struct Received(Arc<AtomicUsize>);

impl Received {
    /// Returns the number of the latest such signal.
    pub fn get(&self) -> Option<i32> {
        match self.0.load(Ordering::SeqCst) {
            0 => None,
            signal => Some(signal as i32),
        }
    }
}

/// Makes the [`ending`] signals set `halt` instead of ending the process. The command must end by
/// itself once it has delivered its answer, however many more signals come meanwhile.
pub fn defer(halt: &Cancel) -> io::Result<Received> {
    let received = Received::default();
    for signal in ending() {
        #[cfg(unix)]
        if signal == SIGHUP && ignores_hangup() {
            continue;
        }
        flag::register_usize(signal, Arc::clone(&received.0), signal as usize)?;
        flag::register(signal, halt.flag())?;
    }
    // With a handler for this signal, a write beyond the limit on a file's size is only an error.
    #[cfg(unix)]
    flag::register(SIGXFSZ, Arc::default())?;
    IS_DEFERRED.store(true, Ordering::SeqCst);
    Ok(received)
}

/// Gives `signal` its default action, unless [`defer`] has left that to the command.
#[cfg(unix)]
pub fn act_by_default(signal: i32) {
    if !ending().contains(&signal) {
        let _ = signal_hook::low_level::emulate_default_handler(signal);
    } else if !IS_DEFERRED.load(Ordering::SeqCst) {
        end_by(signal);
    }
}

/// Ends the process by `signal`, which is one of the [`ending`] signals, so that its parent sees
/// the cause. It returns only if that cannot be done.
pub fn end_by(signal: i32) {
    let _ = signal_hook::low_level::emulate_default_handler(signal);
    // That call does nothing for the signals that only Linux ends by, and safe Rust cannot remove a
    // handler. A program that takes this process over starts without handlers.
    #[cfg(target_os = "linux")]
    {
        use std::os::unix::process::CommandExt;
        let script = format!("kill -{signal} $$");
        let _ = std::process::Command::new("/bin/sh").args(["-c", &script]).exec();
    }
}

/// Returns whether zoview was started with SIGHUP ignored, as by `nohup`, so that a run is to go
/// on. Safe Rust cannot ask the system. But a child inherits the setting, and then survives this.
#[cfg(unix)]
fn ignores_hangup() -> bool {
    let mut shell = std::process::Command::new("/bin/sh");
    shell.args(["-c", "kill -s HUP $$"]).status().is_ok_and(|status| status.success())
}
