//! Exchanges messages with the processes of a method's program.
//!
//! A run borrows one process from the pool for as long as it lasts. When the run ends, the process
//! stays idle until another run needs it.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, AtomicU32, Ordering};
use std::time::{Duration, Instant, SystemTime};

use zoview_programs::{Child, Fault, Lease, Offer, Pool, Program, clean};

use super::protocol::Message;

/// How long a new process may take over its first message, unless the method file has a `timeout`.
const FIRST_TIMEOUT: Duration = Duration::from_secs(30);
/// How long a process may take over each later message, unless the method file has a `timeout`.
const TIMEOUT: Duration = Duration::from_secs(10);
/// How long a message is still awaited after a line that is not a message, unless the method file
/// has a `timeout`. The wait is short because that line was probably meant as the message.
const AFTER_CHATTER: Duration = Duration::from_secs(5);
/// The number of timeouts after which no more runs begin. Without this limit, a study would wait
/// out the timeout in each of its runs.
const MOST_HANGS: u32 = 3;

/// The processes of one method's program, with counts of how they have behaved.
pub struct Processes {
    pool: Pool,
    /// The number of times that a process has sent no message in time.
    hangs: AtomicU32,
    /// The number of times that an idle process could not begin another run, and was replaced.
    restarts: AtomicU32,
    /// When the program's files had last been saved, as of the start of the first process.
    first_saved: OnceLock<Option<SystemTime>>,
    /// Whether a process has been started from files that were saved at another time.
    is_mixed: AtomicBool,
}

impl Processes {
    pub fn new() -> Self {
        Self {
            pool: Pool::unlimited(),
            hangs: AtomicU32::new(0),
            restarts: AtomicU32::new(0),
            first_saved: OnceLock::new(),
            is_mixed: AtomicBool::new(false),
        }
    }

    /// Begins a run by sending the line `start` to an idle process, or to a new one. Returns the
    /// process with its first message, or a report of the failure for the user.
    pub fn begin(&self, program: &Program, start: &str) -> Result<(Lease<Child>, Message), String> {
        if self.hangs.load(Ordering::Relaxed) >= MOST_HANGS {
            let command = program.shown();
            return Err(format!(
                "{command} has hung {MOST_HANGS} times, so it is not started again"
            ));
        }
        loop {
            match self.pool.borrow(self.pool.halt()) {
                None => return Err(format!("{} {}", program.shown(), Fault::Cancelled)),
                Some(Offer::Idle(mut process)) => {
                    if let Ok(message) = self.send_and_read(&mut process, program, start, TIMEOUT) {
                        return Ok((process, message));
                    }
                    // A program may exit when its run ends, or be able to begin only one run.
                    // Neither is a fault, so the run tries another process.
                    self.restarts.fetch_add(1, Ordering::Relaxed);
                }
                Some(Offer::Vacant(slot)) => {
                    self.note_saved_time(program);
                    let process =
                        slot.start(program, |child| child).map_err(|error| error.to_string())?;
                    return self.exchange_within(process, program, start, FIRST_TIMEOUT);
                }
            }
        }
    }

    /// Sends `line` to the process of a run that has begun, and returns the process with its next
    /// message. If the process fails, it is stopped, and the error is a report for the user.
    pub fn exchange(
        &self,
        process: Lease<Child>,
        program: &Program,
        line: &str,
    ) -> Result<(Lease<Child>, Message), String> {
        self.exchange_within(process, program, line, TIMEOUT)
    }

    /// Returns the last few lines, other than messages, from the idle process that most recently
    /// finished a run. The list is empty if no process is idle.
    pub fn recent_output(&self) -> Vec<String> {
        self.pool.inspect_latest_idle(Child::recent_output).unwrap_or_default()
    }

    /// Returns how many times an idle process could not begin another run, and was replaced.
    pub fn restarts(&self) -> u32 {
        self.restarts.load(Ordering::Relaxed)
    }

    /// Returns whether processes have been started both before and after a change to the code.
    pub fn is_mixed(&self) -> bool {
        self.is_mixed.load(Ordering::Relaxed)
    }

    /// Stops the idle processes, and makes the runs that are under way fail at their next wait.
    pub fn close(&self) {
        self.pool.close();
    }

    /// Notes when the program's files were saved, as a process is about to be started from them.
    fn note_saved_time(&self, program: &Program) {
        let saved = program.last_saved();
        if *self.first_saved.get_or_init(|| saved) != saved {
            self.is_mixed.store(true, Ordering::Relaxed);
        }
    }

    /// Sends `line`, and returns the process with its next message. `default_timeout` applies if
    /// the method file has no `timeout`. A process that fails is stopped and reported.
    fn exchange_within(
        &self,
        mut process: Lease<Child>,
        program: &Program,
        line: &str,
        default_timeout: Duration,
    ) -> Result<(Lease<Child>, Message), String> {
        match self.send_and_read(&mut process, program, line, default_timeout) {
            Ok(message) => Ok((process, message)),
            Err(what) => Err(process.give_up(program, &what).to_string()),
        }
    }

    /// Sends `line`, and reads past any other output until a message comes. The error says what the
    /// child did instead, as the rest of a sentence that begins with the command.
    fn send_and_read(
        &self,
        child: &mut Child,
        program: &Program,
        line: &str,
        default_timeout: Duration,
    ) -> Result<Message, String> {
        child.send(line);
        let timeout = program.timeout.unwrap_or(default_timeout);
        let mut deadline = Instant::now() + timeout;
        let mut chatter = None;
        loop {
            match child.read_line(Some(deadline), self.pool.halt()) {
                Ok(line) if Message::is_meant(&line) => {
                    return Message::parse(&line).inspect_err(|_| child.keep(&line));
                }
                Ok(line) if line.trim().is_empty() => {}
                Ok(line) => {
                    child.keep(&line);
                    if chatter.is_none() && program.timeout.is_none() {
                        deadline = deadline.min(Instant::now() + AFTER_CHATTER);
                    }
                    chatter = Some(line);
                }
                Err(Fault::TimedOut) => {
                    self.hangs.fetch_add(1, Ordering::Relaxed);
                    return Err(describe_hang(chatter.as_deref(), timeout));
                }
                Err(fault) => return Err(fault.to_string()),
            }
        }
    }
}

/// Describes a process that sent no message within `timeout`. `chatter` is the last line that it
/// wrote instead, if it wrote any.
fn describe_hang(chatter: Option<&str>, timeout: Duration) -> String {
    match chatter {
        Some(line) => format!(
            "wrote `{}`, and then no message. A message is one flushed line of JSON; print \
             anything else to standard error",
            clean(line)
        ),
        None => format!(
            "sent no message within {} s. End each with a newline and a flush or, if it needs \
             longer, set `timeout` in its file",
            timeout.as_secs_f64()
        ),
    }
}
