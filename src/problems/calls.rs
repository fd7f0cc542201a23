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
}

/// How the calls have gone so far.
#[derive(Clone, Default)]
pub struct CallStatus {
    /// False in a recording, which knows some answers and can ask for no more.
    pub is_live: bool,
    /// How many calls can be made at once.
    pub jobs: usize,
    /// These three leave out answers that were recalled from the journal.
    pub calls: u64,
    pub samples: u64,
    pub time: Duration,
    pub recalled_samples: u64,
    /// How long the oldest call in hand has taken.
    pub waited: Option<Duration>,
    /// Why no more calls are made.
    pub error: Option<SimulatorError>,
    /// What the program said of its latest failed evaluation.
    pub last_failure: Option<String>,
    pub restarts: u32,
    /// Why the program last had to be started again.
    pub last_restart: Option<SimulatorError>,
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
