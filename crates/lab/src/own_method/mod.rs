//! A method that is another program. It says where to probe, and is told the losses.
//!
//! Only a method file that is named on the command line gives an [`OwnMethod`] its program. One
//! from a recording has nothing but a [`Transcript`] of what the program said.

mod copies;
mod protocol;
mod run;
mod transcript;

use std::fmt;
use std::path::PathBuf;
use std::sync::Mutex;
use std::sync::atomic::Ordering;

use arrayvec::ArrayString;

use copies::Copies;
pub use protocol::Message;
pub use run::{OwnRun, Recall, RunPlan};
pub use transcript::Transcript;
use zoview_base::error::{Error, ensure, invalid};
use zoview_programs::Program;
use zoview_work::cancel::lock;

/// Of a method or of one of its parameters. It can be copied, as a tweak must be.
pub type Name = ArrayString<32>;

pub fn name(text: &str) -> Result<Name, Error> {
    let is_plain = text.chars().all(|c| c.is_alphanumeric() || "-_".contains(c));
    let name = Name::from(text).ok().filter(|name| is_plain && !name.is_empty());
    name.ok_or_else(|| invalid!("a name has 1 to 32 letters, digits, - and _, unlike '{text}'"))
}

pub fn number(name: &str, text: &str) -> Result<f64, Error> {
    let number = text.trim().parse().ok().filter(|number: &f64| number.is_finite());
    number.ok_or_else(|| invalid!("{name} must be a finite number, not '{text}'"))
}

/// Parameters in the order of their file.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Values(pub Vec<(Name, f64)>);

impl Values {
    pub fn get(&self, name: &str) -> Option<f64> {
        self.0.iter().find(|(own, _)| own.as_str() == name).map(|&(_, value)| value)
    }

    pub fn set(&mut self, name: Name, value: f64) {
        match self.0.iter_mut().find(|(own, _)| *own == name) {
            Some(slot) => slot.1 = value,
            None => self.0.push((name, value)),
        }
    }
}

/// The method file that a method was read from, and the program that the file names.
pub struct MethodSource {
    pub path: PathBuf,
    pub program: Program,
    /// The parameters that the file has as whole numbers, which keys then keep whole.
    pub whole: Vec<Name>,
}

pub struct OwnMethod {
    pub name: Name,
    pub defaults: Values,
    pub source: Option<MethodSource>,
    pub transcript: Transcript,
    copies: Copies,
    /// How many runs the program has ended by a fault, and the first of those.
    faults: Mutex<(u64, String)>,
}

impl OwnMethod {
    pub fn new(name: Name, defaults: Values, source: Option<MethodSource>) -> Self {
        let (transcript, copies, faults) = Default::default();
        Self { name, defaults, source, transcript, copies, faults }
    }

    /// Fails for one that a shared file or an address has merely named.
    pub fn check_can_run(&self) -> Result<(), Error> {
        ensure!(
            self.source.is_some() || self.transcript.is_recorded,
            "{} is a program, which only --lane FILE.ron on a command line starts",
            self.name
        );
        Ok(())
    }

    pub fn check_has(&self, name: &str) -> Result<(), Error> {
        let known = Vec::from_iter(self.defaults.0.iter().map(|(name, _)| name.as_str()));
        ensure!(
            self.source.is_none() || known.contains(&name),
            "{} has no parameter '{name}'. Its file has: {}",
            self.name,
            if known.is_empty() { "none".to_owned() } else { known.join(", ") }
        );
        Ok(())
    }

    pub fn faults(&self) -> Option<(u64, String)> {
        Some(lock(&self.faults).clone()).filter(|(count, _)| *count > 0)
    }

    /// The last that its program has printed besides messages.
    pub fn recent_words(&self) -> Vec<String> {
        self.copies.recent_words()
    }

    /// How often its program had to be started again for another run.
    pub fn restarts(&self) -> u32 {
        self.copies.restarts.load(Ordering::Relaxed)
    }

    /// Whether copies have been started both before and after a change to its code.
    pub fn is_mixed(&self) -> bool {
        self.copies.is_mixed.load(Ordering::Relaxed)
    }

    /// Ends the copies that wait for a run, and gives up those that are at work.
    pub fn close(&self) {
        self.copies.close();
    }
}

/// A file that is read again is another method, since its code may have changed.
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
