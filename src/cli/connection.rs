//! Starting a simulator for a command, and making sure that it ends with the command.

use std::sync::Arc;

use serde_json::{Value, json};

use super::failure::Failure;
use crate::cancel::Cancel;
use crate::error::{Error, invalid};
use crate::experiment::{Experiment, Patch};
use crate::limits::Count;
use crate::options::{Resolved, Source};
use crate::problems::AnyProblem;
use crate::problems::simulator::{Definition, Journal, Link, Pool, Program, Simulator};

/// Whether a command goes over its runs more than once, and so must keep their answers.
#[derive(PartialEq)]
pub enum Passes {
    One,
    Several,
}

/// A running simulator, or nothing if the problem is not one. Dropping it kills every copy.
pub struct Connection(pub Option<Arc<Link>>);

impl Drop for Connection {
    fn drop(&mut self) {
        self.0.iter().flat_map(|link| &link.pool).for_each(Pool::stop);
    }
}

pub fn start(program: Program, jobs: usize, journal: Option<Journal>) -> Result<Arc<Link>, Error> {
    let pool = Pool::start(program, jobs).map_err(|error| invalid!("{error}"))?;
    Ok(Arc::new(Link::new(Some(pool), journal)))
}

/// All that a journal's answers depend on. The budget may grow, and the timeout is free.
fn fingerprint(experiment: &Experiment, definition: &Definition, program: &Program) -> Value {
    let mut all =
        json!(Patch { budget: None, ..experiment.settings.spelled_out(&experiment.problem) });
    for name in ["methods", "lanes", "model"] {
        all[name] = all[name].take();
    }
    (all["command"], all["variables"]) = (json!(program.command), json!(definition.variables));
    all["maximise"] = json!(definition.maximise);
    all
}

impl Resolved {
    /// Starts the simulator, if the problem is one, and links the preset to it.
    pub fn connect(&mut self, source: &Source, passes: Passes) -> Result<Connection, Failure> {
        let simulator = self.presets[0].problem.downcast::<Simulator>().cloned();
        let (Some(program), Some(simulator)) = (self.program.take(), simulator) else {
            return Ok(Connection(None));
        };
        let experiment = self.presets[0].experiment(&self.user)?;
        let (journal, earlier_budgets) = match &source.journal {
            Some(path) => {
                let settings = fingerprint(&experiment, &simulator.definition, &program);
                let (journal, budgets) = Journal::open(path, &settings, experiment.settings.budget)
                    .map_err(|error| error.within(path.display()))?;
                (Some(journal), budgets)
            }
            None => {
                let journal = (passes == Passes::Several).then(Journal::temporary).transpose();
                (journal.map_err(|error| Failure::System(format!("cannot make a temporary file: {error}; --journal FILE puts it elsewhere")))?, Vec::new())
            }
        };
        let link = start(program, source.jobs.map_or(1, Count::get) as usize, journal)?;
        self.presets[0].problem =
            AnyProblem::new(Simulator { link: Arc::clone(&link), earlier_budgets, ..simulator });
        Ok(Connection(Some(link)))
    }

    /// Chooses a simulator's β, if a lane needs that. The dashboard does it once it is open.
    pub fn calibrate(&mut self) -> Result<(), Failure> {
        let preset = &mut self.presets[0];
        if preset.needs_calibration(&self.user) {
            let found = preset.experiment(&self.user)?.calibrate(&Cancel::default());
            check(&preset.problem, false)?;
            *preset = found.map_or_else(|| preset.clone(), |found| preset.calibrated(found));
        }
        Ok(())
    }
}

/// Fails if a simulator has. With `is_last`, it is first closed and heard out.
pub fn check(problem: &AnyProblem, is_last: bool) -> Result<(), Failure> {
    let Some(calls) = problem.calls() else { return Ok(()) };
    if calls.status().error.is_none() {
        calls.check_idle(is_last);
    }
    calls.status().error.map_or(Ok(()), |error| Err(Failure::Simulator(error)))
}
