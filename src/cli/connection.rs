//! Starting a simulator for a command, and making sure that it ends with the command.

use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Duration;

use serde_json::{Value, from_value, json};
use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::flag;

use super::failure::Failure;
use super::output::notify;
use super::resume;
use crate::cancel::Cancel;
use crate::error::{Error, invalid};
use crate::experiment::{Experiment, Patch};
use crate::limits::Count;
use crate::method::{Assignment, Method, earlier};
use crate::options::{Resolved, Source};
use crate::problems::AnyProblem;
use crate::problems::simulator::{Definition, Journal, Link, Past, Pool, Simulator};
use crate::program::Program;

/// Whether a command goes over its runs more than once, and so must keep their answers.
#[derive(PartialEq)]
pub enum Passes {
    One,
    Several,
}

/// A running simulator, or nothing if the problem is not one. Dropping it ends every copy.
#[derive(Default)]
pub struct Connection {
    pub link: Option<Arc<Link>>,
    /// The signal that has asked the command to stop, or 0.
    signal: Arc<AtomicUsize>,
}

impl Drop for Connection {
    fn drop(&mut self) {
        self.link.iter().for_each(|link| link.close());
    }
}

impl Connection {
    /// From here on, Ctrl-C halts the calls and lets the command finish.
    pub fn open(
        pool: Arc<Pool>,
        journal: Option<Journal>,
        time_limit: Option<Duration>,
    ) -> Result<Self, Failure> {
        let (halt, signal) = (pool.halt.clone(), Arc::<AtomicUsize>::default());
        let listen = |number| {
            flag::register_usize(number, Arc::clone(&signal), number as usize)?;
            flag::register(number, halt.flag()).map(drop)
        };
        let timed = [SIGINT, SIGTERM].into_iter().try_for_each(listen).and_then(|()| {
            let wait = |limit| move || (std::thread::sleep(limit), halt.set());
            time_limit.map(|limit| std::thread::Builder::new().spawn(wait(limit))).transpose()
        });
        timed.map_err(|error| Failure::System(format!("cannot watch the simulator: {error}")))?;
        Ok(Self { link: Some(Arc::new(Link::new(Some(pool), journal))), signal })
    }

    /// Fails if a signal has come, so that the command can end by it.
    pub fn check_signal(&self) -> Result<(), Failure> {
        match self.signal.load(Ordering::SeqCst) {
            0 => Ok(()),
            signal => Err(Failure::Signal(signal as i32)),
        }
    }
}

/// `program` behind the words of `--launcher`, if there is something to start.
pub fn launched(program: Program, launcher: Option<&str>) -> Result<Program, Error> {
    // A backslash is part of a path there, and no escape.
    let text =
        launcher.unwrap_or_default().replace('\\', if cfg!(windows) { "\\\\" } else { "\\" });
    let mut launcher =
        shlex::split(&text).ok_or_else(|| invalid!("--launcher has a quote that is not closed"))?;
    // It is typed in this folder, and starts in the problem's.
    if let Some(name) = launcher.first_mut().filter(|name| name.contains(std::path::is_separator))
        && let Ok(path) = std::path::absolute(&name)
    {
        *name = path.to_string_lossy().into_owned();
    }
    let program = Program { launcher, ..program };
    program.check().map(|()| program)
}

/// All that a journal's answers depend on. The budget, the timeout and the launcher are free.
fn fingerprint(experiment: &Experiment, definition: &Definition, program: &Program) -> Value {
    let mut patch = Patch { budget: None, ..experiment.settings.spelled_out(&experiment.problem) };
    if earlier::UNNAMED.iter().all(|set| patch.set.contains(set)) {
        patch.set.retain(|set| !earlier::UNNAMED.contains(set));
    }
    let mut all = json!(patch);
    for name in ["methods", "lanes", "model"] {
        all[name] = all[name].take();
    }
    (all["command"], all["variables"]) = (json!(program.command), json!(definition.variables));
    all["maximise"] = json!(definition.maximise);
    all
}

/// Whether the journal was begun by surrogate as it was before it had a survey.
fn is_earlier(journal: &Path) -> bool {
    let set = Journal::settings_in(journal).map(|mut settings| settings["set"].take());
    let set: Vec<Assignment> = set.and_then(|set| from_value(set).ok()).unwrap_or_default();
    set.iter().any(|set| set.method == Some(Method::Surrogate)) && earlier::is_earlier(&set)
}

impl Resolved {
    /// Starts the simulator, if the problem is one, and links the preset to it.
    pub fn connect(&mut self, source: &Source, passes: Passes) -> Result<Connection, Failure> {
        let simulator = self.presets[0].problem.downcast::<Simulator>().cloned();
        let (Some(program), Some(simulator)) = (self.program.take(), simulator) else {
            return Ok(Connection::default());
        };
        if source.journal.as_deref().is_some_and(is_earlier) {
            earlier::underlay(&mut self.presets[0].settings.set);
            notify(["surrogate keeps the earlier settings that this journal was begun with"]);
        }
        let experiment = self.presets[0].experiment(&self.user)?;
        let (program, budget) =
            (launched(program, source.launcher.as_deref())?, experiment.settings.budget);
        let (journal, past) = match &source.journal {
            Some(path) => {
                let settings = fingerprint(&experiment, &simulator.definition, &program);
                let opened = Journal::open(path, &settings, budget);
                let (journal, past) = opened.map_err(|error| error.within(path.display()))?;
                (Some(journal), past)
            }
            None => {
                let journal = (passes == Passes::Several).then(Journal::temporary).transpose();
                (journal.map_err(|error| Failure::System(format!("cannot make a temporary file: {error}; --journal FILE puts it elsewhere")))?, Past::default())
            }
        };
        let jobs = source.jobs.map_or(1, Count::get) as usize;
        let pool = Pool::new(program, Arc::clone(&simulator.definition), jobs);
        let connection = Connection::open(Arc::clone(&pool), journal, source.time_limit)?;
        if let Some((path, (call, loss))) =
            source.journal.as_ref().zip(past.last_draw(&simulator.definition))
            && !source.trust_journal
        {
            connection.watch(0, || resume::check(&pool, &call, loss, path))?;
        }
        let (earlier_budgets, later): (Vec<u64>, Vec<u64>) =
            past.budgets.iter().partition(|&&it| it < budget);
        let planned_budget = later.first().copied().filter(|&planned| planned > budget);
        let link = connection.link.clone().unwrap_or(simulator.link);
        self.presets[0].problem =
            AnyProblem::new(Simulator { link, earlier_budgets, planned_budget, ..simulator });
        Ok(connection)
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
