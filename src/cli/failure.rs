//! How a command fails, and with which exit code.

use std::io::{self, Write};
use std::process::ExitCode;

use crate::error::Error;
use crate::problems::SimulatorError;
use crate::text::printable;

pub enum Failure {
    Input(Error),
    /// Standard output cannot be written.
    Output(io::Error),
    System(String),
    Simulator(SimulatorError),
    /// It has cleaned up, and now ends by this signal.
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
    pub fn report(self) -> ExitCode {
        let (code, message) = match self {
            // The reader has all that it wanted, as with `| head`.
            Self::Output(error) if error.kind() == io::ErrorKind::BrokenPipe => {
                return ExitCode::SUCCESS;
            }
            // Dying of the signal tells the shell what happened.
            Self::Signal(signal) => {
                let _ = signal_hook::low_level::emulate_default_handler(signal);
                return ExitCode::FAILURE;
            }
            Self::Output(error) => (1, format!("cannot write the output: {error}")),
            Self::Simulator(error) => (1, error.to_string()),
            Self::System(message) => (1, printable(&message)),
            Self::Input(error) => (2, printable(&error.to_string())),
        };
        // Not `eprintln!`, which panics when the terminal has gone.
        let _ = writeln!(io::stderr(), "error: {message}");
        ExitCode::from(code)
    }
}
