//! Starts a user's simulator for a command, and makes sure that its processes end with the command.

use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Duration;

use serde_json::{Value, from_value, json};
use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::flag;
use zoview_base::error::{Error, invalid};
use zoview_base::limits::Count;
use zoview_engine::method::{Assignment, Method, earlier};
use zoview_lab::experiment::{Experiment, Patch};
use zoview_lab::problems::AnyProblem;
use zoview_lab::problems::simulator::{Definition, Dispatcher, Journal, Link, Past, Simulator};
use zoview_programs::Program;
use zoview_work::cancel::Cancel;

use super::failure::Failure;
use super::output::notify;
use super::resume;
use crate::options::{Resolved, Source};

/// How often a command goes through each run. With several passes, the simulator's answers are kept
/// in a journal, a temporary one if need be, so that no call is made twice.
#[derive(PartialEq)]
pub enum Passes {
    One,
    Several,
}

/// The command's handle on a running simulator. Dropping it ends all the simulator's processes.
#[derive(Default)]
pub struct Connection {
    /// The link through which the simulator is called, or `None` if the problem is not a simulator.
    pub link: Option<Arc<Link>>,
    /// The number of the signal that has asked the command to stop, or 0 if there has been none.
    signal: Arc<AtomicUsize>,
}

impl Drop for Connection {
    fn drop(&mut self) {
        if let Some(link) = &self.link {
            link.close();
        }
    }
}

impl Connection {
    /// Connects to the simulator behind `dispatcher`. From then on, SIGINT, SIGTERM or the end of
    /// `time_limit` halts the calls, so that the command can still print the results so far.
    pub fn open(
        dispatcher: Arc<Dispatcher>,
        journal: Option<Journal>,
        time_limit: Option<Duration>,
    ) -> Result<Self, Failure> {
        let (halt, signal) = (dispatcher.halt().clone(), Arc::<AtomicUsize>::default());
        let listen = |number| {
            flag::register_usize(number, Arc::clone(&signal), number as usize)?;
            flag::register(number, halt.flag()).map(drop)
        };
        let failure = |error| Failure::System(format!("cannot watch the simulator: {error}"));
        [SIGINT, SIGTERM].into_iter().try_for_each(listen).map_err(failure)?;
        if let Some(limit) = time_limit {
            let halt_at_limit = move || {
                std::thread::sleep(limit);
                halt.set();
            };
            std::thread::Builder::new().spawn(halt_at_limit).map_err(failure)?;
        }
        Ok(Self { link: Some(Arc::new(Link::new(Some(dispatcher), journal))), signal })
    }

    /// Returns [`Failure::Signal`] if SIGINT or SIGTERM has arrived, so that the command ends with
    /// it.
    pub fn check_signal(&self) -> Result<(), Failure> {
        match self.signal.load(Ordering::SeqCst) {
            0 => Ok(()),
            signal => Err(Failure::Signal(signal as i32)),
        }
    }
}

/// Returns `program` with the words of `--launcher` before its command. Fails if the launcher
/// cannot be split into words, or if there is nothing that can be started.
pub fn launched(program: Program, launcher: Option<&str>) -> Result<Program, Error> {
    // On Windows a backslash separates folders, so it is doubled to keep it from acting as an
    // escape.
    let text =
        launcher.unwrap_or_default().replace('\\', if cfg!(windows) { "\\\\" } else { "\\" });
    let mut launcher =
        shlex::split(&text).ok_or_else(|| invalid!("--launcher has a quote that is not closed"))?;
    // A relative path is made absolute, because the user typed it in the current folder but the
    // program starts in the folder of the problem file.
    if let Some(name) = launcher.first_mut().filter(|name| name.contains(std::path::is_separator))
        && let Ok(path) = std::path::absolute(&name)
    {
        *name = path.to_string_lossy().into_owned();
    }
    let program = Program { launcher, ..program };
    program.check().map(|()| program)
}

/// Returns the settings that a journal's answers depend on, which must match for a run to resume
/// from the journal. The budget, the timeout and the launcher are left out, so they may change.
fn fingerprint(experiment: &Experiment, definition: &Definition, program: &Program) -> Value {
    let mut patch = Patch { budget: None, ..experiment.settings.spelled_out(&experiment.problem) };
    if earlier::UNNAMED.iter().all(|set| patch.set.contains(set)) {
        patch.set.retain(|set| !earlier::UNNAMED.contains(set));
    }
    let mut all = json!(patch);
    // Indexing creates a missing key, so each of these is present, as null if it has no value.
    for name in ["methods", "lanes", "model"] {
        all[name] = all[name].take();
    }
    (all["command"], all["variables"]) = (json!(program.command), json!(definition.variables));
    all["maximise"] = json!(definition.maximise);
    all
}

/// Returns whether the journal was started by the version of the surrogate method that had no
/// initial survey. Such a run must be resumed with that version's parameter values.
fn is_earlier(journal: &Path) -> bool {
    let set = Journal::settings_in(journal).map(|mut settings| settings["set"].take());
    let set: Vec<Assignment> = set.and_then(|set| from_value(set).ok()).unwrap_or_default();
    set.iter().any(|set| set.method == Some(Method::Surrogate)) && earlier::is_earlier(&set)
}

impl Resolved {
    /// If the problem is a simulator, starts it, opens its journal and links the first preset to
    /// it. For any other problem, returns an empty connection.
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
            None if passes == Passes::Several => {
                let journal = Journal::temporary().map_err(|error| {
                    Failure::System(format!(
                        "cannot make a temporary file: {error}; --journal FILE puts it elsewhere"
                    ))
                })?;
                (Some(journal), Past::default())
            }
            None => (None, Past::default()),
        };
        let jobs = source.jobs.map_or(1, Count::get) as usize;
        let dispatcher = Dispatcher::new(program, Arc::clone(&simulator.definition), jobs);
        let connection = Connection::open(Arc::clone(&dispatcher), journal, source.time_limit)?;
        if let Some((path, (call, loss))) =
            source.journal.as_ref().zip(past.last_draw(&simulator.definition))
            && !source.trust_journal
        {
            connection.watch(0, || resume::check(&dispatcher, &call, loss, path))?;
        }
        let (earlier_budgets, later): (Vec<u64>, Vec<u64>) =
            past.budgets.iter().partition(|&&past_budget| past_budget < budget);
        let planned_budget = later.first().copied().filter(|&planned| planned > budget);
        let link = connection.link.clone().unwrap_or(simulator.link);
        self.presets[0].problem =
            AnyProblem::new(Simulator { link, earlier_budgets, planned_budget, ..simulator });
        Ok(connection)
    }

    /// Chooses the step size β for a simulator from trial calls, if some lane needs that. The
    /// dashboard does not call this, because it calibrates after it has opened.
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

/// Returns the simulator's error, if the problem is a simulator that has failed. If `is_last`, the
/// simulator is first closed and its remaining output is read, which may reveal a surplus answer.
pub fn check(problem: &AnyProblem, is_last: bool) -> Result<(), Failure> {
    let Some(calls) = problem.calls() else { return Ok(()) };
    if calls.status().error.is_none() {
        calls.check_idle(is_last);
    }
    calls.status().error.map_or(Ok(()), |error| Err(Failure::Simulator(error)))
}
