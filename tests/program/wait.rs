//! Waiting for an event that another process or thread brings about.
//!
//! A test always waits for something definite, such as text on the screen, a file or an exit. It
//! never concludes anything from a sleep or from a quiet spell, since a busy machine causes those
//! too.

use std::time::{Duration, Instant};

/// The time after which a wait fails. Only a hang takes this long, however busy the machine is.
const TIMEOUT: Duration = Duration::from_secs(120);

/// Calls `attempt` every `interval` until it returns a value. Returns None at the timeout.
pub fn poll<T>(interval: Duration, mut attempt: impl FnMut() -> Option<T>) -> Option<T> {
    let began = Instant::now();
    while began.elapsed() < TIMEOUT {
        if let Some(value) = attempt() {
            return Some(value);
        }
        std::thread::sleep(interval);
    }
    None
}

/// Returns once `holds` is true. At the timeout it panics, and names the event by `what`.
#[track_caller]
pub fn wait_until(what: &str, holds: impl Fn() -> bool) {
    let seen = poll(Duration::from_millis(10), || holds().then_some(()));
    assert!(seen.is_some(), "waited in vain for {what}");
}
