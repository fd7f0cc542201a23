//! Starts a user's simulator for a command, and makes sure that its processes end with the command.

use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use serde_json::{Value, from_value, json};
use zoview_base::limits::Count;
use zoview_engine::method::{Assignment, Method, earlier};
use zoview_lab::experiment::{Experiment, Patch};
use zoview_lab::problems::AnyProblem;
use zoview_lab::problems::simulator::{Definition, Dispatcher, Journal, Link, Past, Simulator};
use zoview_programs::{Program, most_children};
use zoview_text::counted;
use zoview_work::cancel::Cancel;

use super::failure::Failure;
use super::launcher::launched;
use super::output::notify;
use super::{report, resume};
use crate::dashboard::KeptRuns;
use crate::options::{Resolved, Source};
use crate::signals;

/// The setting that a journal has if its run checks its answers fully.
const CHECKS_FULLY: &str = "checks_fully";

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
    /// The simulator's name, after which a saved answer is named.
    pub name: String,
    /// The runs whose answers the command owes the user. A panic prints them.
    pub runs: KeptRuns,
    pub signal: signals::Received,
}

impl Drop for Connection {
    fn drop(&mut self) {
        self.runs.clear();
        if let Some(link) = &self.link {
            link.close();
        }
    }
}

impl Connection {
    /// Connects to the simulator called `name`, behind `dispatcher`. From then on, a signal or the
    /// end of `time_limit` halts the calls, so that the command can still print the results so far.
    pub fn open(
        name: &str,
        dispatcher: Arc<Dispatcher>,
        journal: Option<Journal>,
        time_limit: Option<Duration>,
    ) -> Result<Self, Failure> {
        let halt = dispatcher.halt().clone();
        let failure = |error| Failure::System(format!("cannot watch the simulator: {error}"));
        let signal = signals::defer(&halt).map_err(failure)?;
        if let Some(limit) = time_limit {
            let halt_at_limit = move || {
                std::thread::sleep(limit);
                halt.set();
            };
            std::thread::Builder::new().spawn(halt_at_limit).map_err(failure)?;
        }
        let runs = KeptRuns::default();
        let link = Arc::new(Link::new(Some(dispatcher), journal));
        report::kept::print_on_panic(runs.clone(), Arc::downgrade(&link), name.to_owned());
        Ok(Self { link: Some(link), name: name.to_owned(), runs, signal })
    }

    /// Returns [`Failure::Signal`] if a signal has asked the command to end.
    pub fn check_signal(&self) -> Result<(), Failure> {
        self.signal.get().map_or(Ok(()), |signal| Err(Failure::Signal(signal)))
    }
}

/// Returns the number of jobs to run. That is as many as `--jobs` asks for, unless the system's
/// limit on open files is too low for so many processes and cannot be raised.
fn jobs_for(source: &Source, experiment: &Experiment) -> usize {
    let asked = source.jobs.map_or(1, Count::get) as usize;
    // Each job may have a run of its own, with a process for each of the user's methods.
    let most = (most_children() / (1 + experiment.settings.own_methods().len())).max(1);
    if asked > most {
        let jobs = counted(most, "job");
        notify([format!("the limit on open files (ulimit -n) leaves room for only {jobs}")]);
    }
    asked.min(most)
}

/// Returns the settings that a journal's answers depend on, which must match for a run to resume
/// from the journal. The budget, the timeout and the launcher are left out, so they may change.
///
/// A journal that was `begun` by an earlier release lacks the settings that came later, so those
/// are left out too.
fn fingerprint(
    experiment: &Experiment,
    definition: &Definition,
    program: &Program,
    begun: &Beginning,
) -> Value {
    let mut patch = Patch { budget: None, ..experiment.settings.spelled_out(&experiment.problem) };
    let is_named = |set: &Assignment| {
        begun.set.iter().any(|stored| (stored.method, stored.param) == (set.method, set.param))
    };
    let is_as_then = |set: &Assignment| {
        begun.defaults.contains(set) || (!begun.set.is_empty() && earlier::is_switched_off(set))
    };
    patch.set.retain(|set| is_named(set) || !is_as_then(set));
    let mut all = json!(patch);
    // Indexing creates a missing key, so each of these is present, as null if it has no value.
    for name in ["methods", "lanes", "model"] {
        all[name] = all[name].take();
    }
    (all["command"], all["variables"]) = (json!(program.command), json!(definition.variables));
    all["maximise"] = json!(definition.maximise);
    if begun.checks_fully {
        all[CHECKS_FULLY] = json!(true);
    }
    all
}

/// What a journal's settings show of the release that began it. A run goes on as it was begun.
struct Beginning {
    /// The parameters that the journal names.
    set: Vec<Assignment>,
    /// Surrogate's defaults at that time, as far as they differ from today's.
    defaults: &'static [Assignment],
    /// Whether the verdicts count rare losses, and the variables' effects are tested.
    checks_fully: bool,
}

impl Beginning {
    /// Reads the settings of the `journal`. A run without a journal, or with a new one, begins now.
    fn of(journal: Option<&Path>) -> Self {
        let Some(settings) = journal.and_then(Journal::settings_in) else {
            return Self { set: Vec::new(), defaults: &[], checks_fully: true };
        };
        let set: Vec<Assignment> = from_value(settings["set"].clone()).unwrap_or_default();
        let has_surrogate = set.iter().any(|set| set.method == Some(Method::Surrogate));
        let defaults = if has_surrogate { earlier::defaults_of(&set) } else { &[] };
        Self { set, defaults, checks_fully: settings[CHECKS_FULLY] == true }
    }
}

/// Prints a notice for each kind of damage that was found in the journal at `path`.
fn notify_of_damage(path: &Path, past: &Past) {
    let path = path.display();
    if past.damaged_lines > 0 {
        let lines = counted(past.damaged_lines, "damaged line");
        notify([format!("{path} has {lines}; every reply that is still whole is used")]);
    }
    if past.has_lost_header {
        notify([format!(
            "the first line of {path} is damaged or missing, so its settings cannot be checked"
        )]);
    }
}

impl Resolved {
    /// If the problem is a simulator, starts it, opens its journal and links the first preset to
    /// it. For any other problem, returns an empty connection.
    pub fn connect(&mut self, source: &Source, passes: Passes) -> Result<Connection, Failure> {
        let simulator = self.presets[0].problem.downcast::<Simulator>().cloned();
        let (Some(program), Some(simulator)) = (self.program.take(), simulator) else {
            return Ok(Connection::default());
        };
        let begun = Beginning::of(source.journal.as_deref());
        if !begun.defaults.is_empty() {
            earlier::underlay(&mut self.presets[0].settings.set, begun.defaults);
            notify(["surrogate keeps the earlier settings that this journal was begun with"]);
        }
        if !begun.checks_fully {
            // The releases that wrote such journals ignored a `--set` that reached no method.
            self.user.set.drain(..self.passed_on.len());
        }
        let experiment = self.presets[0].experiment(&self.user)?;
        let (jobs, budget) = (jobs_for(source, &experiment), experiment.settings.budget);
        let program = launched(program, source.launcher.as_deref(), jobs)?;
        let (journal, past) = match &source.journal {
            Some(path) => {
                let settings = fingerprint(&experiment, &simulator.definition, &program, &begun);
                let opened = Journal::open(path, &settings, budget, source.trust_journal);
                let (journal, past) = opened.map_err(|error| error.within(path.display()))?;
                notify_of_damage(path, &past);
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
        let dispatcher = Dispatcher::new(program, Arc::clone(&simulator.definition), jobs);
        let connection = Connection::open(
            experiment.name(),
            Arc::clone(&dispatcher),
            journal,
            source.time_limit,
        )?;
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
        self.presets[0].problem = AnyProblem::new(Simulator {
            link,
            earlier_budgets,
            planned_budget,
            checks_fully: begun.checks_fully,
            ..simulator
        });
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
