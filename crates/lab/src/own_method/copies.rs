//! The running copies of a method's program. One that has finished a run waits for the next.

use std::sync::atomic::{AtomicBool, AtomicU32, Ordering};
use std::sync::{Mutex, OnceLock};
use std::time::{Duration, Instant, SystemTime};

use super::protocol::Message;
use zoview_programs::{Child, Fault, Program, clean};
use zoview_work::cancel::{Cancel, lock};

/// What a message may take unless the file has a `timeout`: a copy's first, any other, and one that
/// follows other output, which is then likely to be all that there is.
const FIRST_PATIENCE: Duration = Duration::from_secs(30);
const PATIENCE: Duration = Duration::from_secs(10);
const AFTER_CHATTER: Duration = Duration::from_secs(5);
/// Once this many runs have hung, the rest of a study does not wait for each in turn.
const MOST_HANGS: u32 = 3;

#[derive(Default)]
pub struct Copies {
    idle: Mutex<Vec<Child>>,
    hangs: AtomicU32,
    /// How often one could not begin another run.
    pub restarts: AtomicU32,
    /// When the code of the first was saved, and whether a later one has other code.
    saved: OnceLock<Option<SystemTime>>,
    pub is_mixed: AtomicBool,
    closed: Cancel,
}

impl Copies {
    /// Begins a run with `start`, and returns the copy with its first message.
    pub fn begin(&self, program: &Program, start: &str) -> Result<(Child, Message), String> {
        if self.hangs.load(Ordering::Relaxed) >= MOST_HANGS {
            return Err(format!(
                "{} has hung {MOST_HANGS} times, so it is not started again",
                program.shown()
            ));
        }
        loop {
            let used = lock(&self.idle).pop();
            let is_new = used.is_none();
            if is_new && *self.saved.get_or_init(|| program.last_saved()) != program.last_saved() {
                self.is_mixed.store(true, Ordering::Relaxed);
            }
            let spawn = || {
                Child::spawn(program)
                    .map_err(|error| format!("cannot start {}: {error}", program.shown()))
            };
            let mut child = used.map_or_else(spawn, Ok)?;
            match self.try_exchange(
                &mut child,
                program,
                start,
                if is_new { FIRST_PATIENCE } else { PATIENCE },
            ) {
                Ok(message) => return Ok((child, message)),
                // A program may end with its run, or know only how to begin once.
                Err(_) if !is_new => _ = self.restarts.fetch_add(1, Ordering::Relaxed),
                Err(what) => return Err(explain(program, &what, child)),
            }
        }
    }

    /// The copy comes back unless it is at fault.
    pub fn exchange(
        &self,
        mut child: Child,
        program: &Program,
        line: &str,
    ) -> Result<(Child, Message), String> {
        match self.try_exchange(&mut child, program, line, PATIENCE) {
            Ok(message) => Ok((child, message)),
            Err(what) => Err(explain(program, &what, child)),
        }
    }

    pub fn give_back(&self, child: Child) {
        if !self.closed.is_set() {
            lock(&self.idle).push(child);
        }
    }

    /// Of the one that last finished a run.
    pub fn recent_words(&self) -> Vec<String> {
        lock(&self.idle).last_mut().map_or_else(Vec::new, Child::recent_words)
    }

    pub fn close(&self) {
        self.closed.set();
        let mut idle = std::mem::take(&mut *lock(&self.idle));
        Child::stop_all(&mut Vec::from_iter(&mut idle));
    }

    fn try_exchange(
        &self,
        child: &mut Child,
        program: &Program,
        line: &str,
        patience: Duration,
    ) -> Result<Message, String> {
        child.send(line);
        let patience = program.timeout.unwrap_or(patience);
        let (mut deadline, mut chatter) = (Instant::now() + patience, None);
        let fault = loop {
            match child.read_line(Some(deadline), &self.closed) {
                Ok(line) if Message::is_meant(&line) => {
                    return Message::parse(&line).inspect_err(|_| child.keep(&line));
                }
                Ok(line) if line.trim().is_empty() => {}
                Ok(line) => {
                    child.keep(&line);
                    if chatter.replace(line).is_none() && program.timeout.is_none() {
                        deadline = deadline.min(Instant::now() + AFTER_CHATTER);
                    }
                }
                Err(fault) => break fault,
            }
        };
        if fault != Fault::TimedOut {
            return Err(fault.to_string());
        }
        self.hangs.fetch_add(1, Ordering::Relaxed);
        Err(match chatter {
            Some(line) => format!(
                "wrote `{}`, and then no message. A message is one flushed line of JSON; print anything else to standard error",
                clean(&line)
            ),
            None => format!(
                "sent no message within {} s. End each with a newline and a flush or, if it needs longer, set `timeout` in its file",
                patience.as_secs_f64()
            ),
        })
    }
}

impl Drop for Copies {
    fn drop(&mut self) {
        self.close();
    }
}

/// Ends the copy.
pub fn explain(program: &Program, what: &str, child: Child) -> String {
    let words = child.last_words().into_iter().map(|line| format!("\n  it wrote: {line}"));
    format!("{} {what}{}", program.shown(), String::from_iter(words))
}
