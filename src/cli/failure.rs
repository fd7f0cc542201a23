//! The ways in which a command can fail, and the message and exit code for each.

use std::io::{self, Write};
use std::process::ExitCode;

use zoview_base::error::Error;
use zoview_lab::problems::SimulatorError;
use zoview_text::printable;

/// The reason why a command failed.
pub enum Failure {
    /// An argument or an input file is wrong. The exit code is 2, where other failures have 1.
    Input(Error),
    /// Standard output cannot be written.
    Output(io::Error),
    /// The operating system refused something, such as writing a file or starting a thread.
    System(String),
    /// A user's simulator or method program has failed.
    Simulator(SimulatorError),
    /// The signal with this number interrupted the command. The command has cleaned up, and the
    /// process should end with that signal.
    Signal(i32),
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self::Input(error)
    }
}

impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Self {
        Self::Output(error)
    }
}

impl Failure {
    /// Prints the failure to standard error and returns the exit code. A signal is raised again.
    pub fn report(self) -> ExitCode {
        let (code, message) = match self {
            // A closed pipe means that the reader has all that it wants, as with `| head`.
            Self::Output(error) if error.kind() == io::ErrorKind::BrokenPipe => {
                return ExitCode::SUCCESS;
            }
            // Ending with the signal lets the shell see that the command was interrupted.
            Self::Signal(signal) => {
                crate::signals::end_by(signal);
                return ExitCode::FAILURE;
            }
            Self::Output(error) => (1, format!("cannot write the output: {error}")),
            Self::Simulator(error) => (1, error.to_string()),
            Self::System(message) => (1, printable(&message)),
            Self::Input(error) => {
                // Options that an error advises may each have an indented line.
                let lines: Vec<String> = error.to_string().split("\n  --").map(printable).collect();
                (2, lines.join("\n  --"))
            }
        };
        // `eprintln!` is avoided because it panics if the terminal has been closed.
        let _ = writeln!(io::stderr(), "error: {message}");
        ExitCode::from(code)
    }
}
