//! The ways in which a child process fails, and the report that its user gets.

use std::fmt;
use std::process::ExitStatus;

use zoview_base::limits::LINE_BYTES;

/// The reason why a child process gave no line of output.
///
/// It is displayed as the rest of a sentence whose subject is the command, as in "crashed (…)".
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Fault {
    /// The output has ended. The exit status is `None` if the process is still running.
    Ended(Option<ExitStatus>),
    /// The deadline has passed.
    TimedOut,
    /// The caller's cancel flag was set during the wait.
    Cancelled,
    /// The line is longer than [`LINE_BYTES`].
    TooLong,
    /// The system has suspended the process for trying to use the terminal.
    WantsTerminal,
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Ended(Some(status)) if status.success() => f.write_str("ended without an answer"),
            Self::Ended(Some(status)) => write!(f, "crashed ({status})"),
            Self::Ended(None) => f.write_str("closed its output without an answer"),
            Self::TimedOut => f.write_str("gave no answer in time"),
            Self::Cancelled => f.write_str("was stopped"),
            Self::TooLong => {
                write!(f, "wrote a line longer than the limit of {} MiB", LINE_BYTES >> 20)
            }
            Self::WantsTerminal => f.write_str(
                "wants a terminal, perhaps to ask for a password. It has none here, so give it a \
                 key or a stored login",
            ),
        }
    }
}

/// A report to the user of why a program failed. All of its text is safe to print on a terminal.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct ProgramError {
    /// A sentence that says what went wrong, which usually begins with the command.
    pub what: String,
    /// The request that the program failed on, if the report should show it.
    pub request: Option<String>,
    /// The last few lines that the program wrote, apart from its proper replies.
    pub output: Vec<String>,
    /// Whether the program replied more often than it was asked. If so, earlier replies may have
    /// been matched with the wrong requests.
    pub is_out_of_step: bool,
}

impl ProgramError {
    /// Makes a report that has only the sentence `what`, with no request and no output.
    pub fn new(what: String) -> Self {
        Self { what, ..Self::default() }
    }

    /// Returns the most useful single line of the report. That is the program's last line of
    /// output, since a traceback ends with its cause, or `what` if the program wrote nothing.
    pub fn cause(&self) -> &str {
        self.output.last().unwrap_or(&self.what)
    }
}

impl fmt::Display for ProgramError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.what)?;
        if let Some(request) = &self.request {
            write!(f, "\n  request: {request}")?;
        }
        for line in &self.output {
            write!(f, "\n  it wrote: {line}")?;
        }
        Ok(())
    }
}
