//! The interface to a problem whose losses come from an outside program, so that its calls take
//! time and can fail.

use std::time::Duration;

/// A report of why a call to a simulator got no reply.
pub type SimulatorError = zoview_programs::ProgramError;

/// What a command or the dashboard can ask of a problem that calls an outside program.
pub trait Calls {
    /// Returns a snapshot of how the calls have gone so far.
    fn status(&self) -> CallStatus;

    /// Forgets the error that stopped the calls, so that calls are made again.
    fn clear_error(&self);

    /// Sets the error in the status if an idle process has written a reply that no request asked
    /// for. With `close`, the idle processes are first read to their end, and are then stopped.
    fn check_idle(&self, close: bool);

    /// Returns the smaller budgets with which this run's journal was used before, in rising order.
    /// The list is empty unless the run carries on from a shorter run.
    fn earlier_budgets(&self) -> &[u64];

    /// Returns the budget of the longer run in the journal, if this run repeats its first part.
    fn planned_budget(&self) -> Option<u64>;

    /// Returns whether the check of a lane's answer counts the rare losses that the lane has seen,
    /// and tests the variables' effects. It does, except in a run that was stored by a release
    /// without those checks, which lacks their calls.
    fn checks_fully(&self) -> bool;
}

/// A snapshot of how a simulator's calls have gone so far.
#[derive(Clone, Default)]
pub struct CallStatus {
    /// Whether there is a program to call. A recording has only the replies that it has stored.
    pub is_live: bool,
    /// The number of calls that can be made at once.
    pub jobs: usize,
    /// The number of processes that have begun to read requests, whether they are busy or idle.
    pub running: usize,
    /// The number of processes that are still starting, or waiting in a scheduler's queue.
    pub waiting: usize,
    /// Whether calls have stopped because the time limit has passed or the user has asked to stop.
    pub is_halted: bool,
    /// The wall-clock time during which at least one call was waiting for its reply.
    pub elapsed: Duration,
    /// The number of calls that the program has replied to. Replies from the journal do not count.
    pub calls: u64,
    /// The number of samples that the program has drawn. Replies from the journal do not count.
    pub samples: u64,
    /// The sum of the times that the program took over its calls. With several jobs it can be more
    /// than `elapsed`.
    pub time: Duration,
    /// The number of samples whose replies were taken from the journal, and not from the program.
    pub recalled_samples: u64,
    /// How long the oldest call in progress has taken, or `None` if no running process has a call.
    pub waited: Option<Duration>,
    /// A notice of what may be wrong with a call in progress. It does not stop the run.
    pub doubt: Option<String>,
    /// A notice of how the simulator could be made faster. It does not stop the run.
    pub advice: Option<String>,
    /// The error that has stopped all further calls, if there is one.
    pub error: Option<SimulatorError>,
    /// The message of the latest failed evaluation that came with a message.
    pub last_failure: Option<String>,
    /// The line of output that a one-shot program's latest loss was taken from.
    pub loss_line: Option<String>,
    /// The number of processes that have crashed or timed out, and so had to be replaced.
    pub restarts: u32,
    /// The failure that caused the latest restart.
    pub last_restart: Option<SimulatorError>,
}

impl CallStatus {
    /// Estimates the seconds that `samples` more samples would take at the pace so far. Returns
    /// `None` until the program has drawn a sample.
    pub fn seconds_for(&self, samples: u64) -> Option<f64> {
        if self.samples == 0 {
            return None;
        }
        Some(self.elapsed.as_secs_f64() * samples as f64 / self.samples as f64)
    }

    /// Returns a line such as "jobs: 4 running, 8 waiting". Returns `None` if there is only one job
    /// and it is not waiting, since the line would then tell the user nothing.
    pub fn jobs_text(&self) -> Option<String> {
        let Self { jobs, running, waiting, .. } = *self;
        if jobs <= 1 && waiting == 0 {
            return None;
        }
        Some(format!("jobs: {running} running, {waiting} waiting"))
    }
}
