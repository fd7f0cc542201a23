//! The part of a problem whose answers come from outside, and so take time and can fail.

use std::fmt;
use std::time::Duration;

pub trait Calls {
    fn status(&self) -> CallStatus;

    /// Lets calls be tried again.
    fn clear_error(&self);

    /// Looks for an answer that no request asked for. With `close`, the program ends too.
    fn check_idle(&self, close: bool);

    /// The budgets that this run had before it was carried on, in rising order.
    fn earlier_budgets(&self) -> &[u64];

    /// The budget of a longer run, if this one is its first part.
    fn planned_budget(&self) -> Option<u64>;
}

/// How the calls have gone so far.
#[derive(Clone, Default)]
pub struct CallStatus {
    /// False in a recording, which knows some answers and can ask for no more.
    pub is_live: bool,
    /// How many calls can be made at once.
    pub jobs: usize,
    /// The copies that are up, and those that are starting or in a queue.
    pub running: usize,
    pub waiting: usize,
    /// Whether the time is up, or the user has asked to stop.
    pub is_halted: bool,
    /// The time during which any call was wanted.
    pub elapsed: Duration,
    /// These three leave out answers that were recalled from the journal.
    pub calls: u64,
    pub samples: u64,
    pub time: Duration,
    pub recalled_samples: u64,
    /// How long the oldest call in hand has taken.
    pub waited: Option<Duration>,
    /// What may be wrong with a call in hand, and what could be done better. Neither stops the run.
    pub doubt: Option<String>,
    pub advice: Option<String>,
    /// Why no more calls are made.
    pub error: Option<SimulatorError>,
    /// What the program said of its latest failed evaluation.
    pub last_failure: Option<String>,
    /// The line that a one-shot program's latest loss was taken from.
    pub loss_line: Option<String>,
    pub restarts: u32,
    /// Why the program last had to be started again.
    pub last_restart: Option<SimulatorError>,
}

impl CallStatus {
    /// The seconds that this many more samples would take, once there is a pace to go by.
    pub fn seconds_for(&self, samples: u64) -> Option<f64> {
        (self.samples > 0)
            .then(|| self.elapsed.as_secs_f64() * samples as f64 / self.samples as f64)
    }

    /// How many run and wait, unless there is only one and it runs.
    pub fn jobs_text(&self) -> Option<String> {
        let Self { jobs, running, waiting, .. } = self;
        (*jobs > 1 || *waiting > 0).then(|| format!("jobs: {running} running, {waiting} waiting"))
    }
}

/// Why a call got no answer. All of its text is fit for a terminal.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct SimulatorError {
    pub what: String,
    pub request: Option<String>,
    /// The program's last lines that were not answers.
    pub output: Vec<String>,
    /// Whether earlier answers may belong to other requests.
    pub spoils_journal: bool,
}

impl SimulatorError {
    pub fn new(what: String) -> Self {
        Self { what, ..Self::default() }
    }

    /// The line that says most. A traceback ends with its cause.
    pub fn cause(&self) -> &str {
        self.output.last().unwrap_or(&self.what)
    }
}

impl fmt::Display for SimulatorError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.what)?;
        self.request.iter().try_for_each(|request| write!(f, "\n  request: {request}"))?;
        self.output.iter().try_for_each(|line| write!(f, "\n  it wrote: {line}"))
    }
}
