//! An own method, which is an optimiser that the user has written as a separate program.
//!
//! The program says where to probe, and is told the losses. `docs/own-methods.md` describes the
//! protocol. Only a method file that is named on the command line gives an [`OwnMethod`] a program
//! to start. A method from a recording has only a [`Transcript`] of the program's requests.

mod processes;
mod protocol;
mod run;
mod transcript;

use std::fmt;
use std::path::PathBuf;
use std::sync::Mutex;

use arrayvec::ArrayString;
use processes::Processes;
pub use protocol::Message;
pub use run::{OwnRun, Recall, RunPlan};
pub use transcript::Transcript;
use zoview_base::error::{Error, ensure, invalid};
use zoview_programs::Program;
use zoview_work::cancel::lock;

/// The name of an own method, or of one of its parameters. It is stored inline so that it is
/// `Copy`, which a tweak (a change of a parameter during a run) has to be.
pub type Name = ArrayString<32>;

/// Checks that `text` is a valid [`Name`]: from 1 to 32 bytes of letters, digits, `-` and `_`.
pub fn name(text: &str) -> Result<Name, Error> {
    let is_plain = text.chars().all(|c| c.is_alphanumeric() || "-_".contains(c));
    match Name::from(text) {
        Ok(name) if is_plain && !name.is_empty() => Ok(name),
        _ => Err(invalid!("a name has 1 to 32 letters, digits, - and _, unlike '{text}'")),
    }
}

/// Parses `text` as the value of the parameter `name`. The value must be a finite number.
pub fn number(name: &str, text: &str) -> Result<f64, Error> {
    match text.trim().parse::<f64>() {
        Ok(number) if number.is_finite() => Ok(number),
        _ => Err(invalid!("{name} must be a finite number, not '{text}'")),
    }
}

/// The names and values of an own method's parameters, in the order of the method file.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Values(pub Vec<(Name, f64)>);

impl Values {
    /// Returns the value of the parameter `name`, or `None` if there is no such parameter.
    pub fn get(&self, name: &str) -> Option<f64> {
        self.0.iter().find(|(own, _)| own.as_str() == name).map(|&(_, value)| value)
    }

    /// Changes the value of the parameter `name`. A new parameter is added at the end.
    pub fn set(&mut self, name: Name, value: f64) {
        match self.0.iter_mut().find(|(own, _)| *own == name) {
            Some((_, old)) => *old = value,
            None => self.0.push((name, value)),
        }
    }
}

/// The method file that an own method was read from, and the program that the file names.
pub struct MethodSource {
    pub path: PathBuf,
    pub program: Program,
    /// The parameters that the file writes as whole numbers. The dashboard's keys keep them whole.
    pub whole: Vec<Name>,
}

/// An optimiser that is a program of the user's. All the runs of the method share this value.
pub struct OwnMethod {
    pub name: Name,
    /// The parameters as the method file sets them. A lane may override them.
    pub defaults: Values,
    /// The source is `None` for a method that has no program to start, such as a recorded one.
    pub source: Option<MethodSource>,
    pub transcript: Transcript,
    processes: Processes,
    /// The number of runs that the program has failed in, and the report of the first failure. It
    /// is `None` until a run fails.
    faults: Mutex<Option<(u64, String)>>,
}

impl OwnMethod {
    /// Makes a method with an empty transcript. No process is started until a run needs it.
    pub fn new(name: Name, defaults: Values, source: Option<MethodSource>) -> Self {
        Self {
            name,
            defaults,
            source,
            transcript: Transcript::default(),
            processes: Processes::new(),
            faults: Mutex::new(None),
        }
    }

    /// Fails if the method has neither a program nor a recorded transcript. That is the case when a
    /// shared file or a web address has merely named the method.
    pub fn check_can_run(&self) -> Result<(), Error> {
        ensure!(
            self.source.is_some() || self.transcript.is_recorded,
            "{} is a program, which only --lane FILE.ron on a command line starts",
            self.name
        );
        Ok(())
    }

    /// Fails if the method file has no parameter called `name`. A method without a file accepts
    /// every name.
    pub fn check_has(&self, name: &str) -> Result<(), Error> {
        let known: Vec<&str> = self.defaults.0.iter().map(|(name, _)| name.as_str()).collect();
        ensure!(
            self.source.is_none() || known.contains(&name),
            "{} has no parameter '{name}'. Its file has: {}",
            self.name,
            if known.is_empty() { "none".to_owned() } else { known.join(", ") }
        );
        Ok(())
    }

    /// Returns the number of runs that the program has failed in, with the report of the first
    /// failure. Returns `None` if it has failed in none.
    pub fn faults(&self) -> Option<(u64, String)> {
        lock(&self.faults).clone()
    }

    /// Counts one more failed run, and keeps `report` if this failure is the first.
    fn note_fault(&self, report: &str) {
        let mut faults = lock(&self.faults);
        let (count, _) = faults.get_or_insert_with(|| (0, report.to_owned()));
        *count += 1;
    }

    /// Returns the last few lines, other than messages, that the program printed in its most
    /// recently finished run or before it. They are usually the user's debugging output.
    pub fn recent_words(&self) -> Vec<String> {
        self.processes.recent_output()
    }

    /// Returns how many times a process could not begin a further run, and had to be replaced.
    pub fn restarts(&self) -> u32 {
        self.processes.restarts()
    }

    /// Returns whether processes have been started both before and after a change to the program's
    /// files, so that the runs may not all come from the same code.
    pub fn is_mixed(&self) -> bool {
        self.processes.is_mixed()
    }

    /// Stops the program's idle processes, and makes the runs that are under way fail.
    pub fn close(&self) {
        self.processes.close();
    }
}

/// A method is equal only to itself. Reading the same file again gives a different method, because
/// the program's code may have changed.
impl PartialEq for OwnMethod {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self, other)
    }
}

impl fmt::Debug for OwnMethod {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.name.fmt(f)
    }
}
