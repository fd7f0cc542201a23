//! The recording, a file from which a run can be played again.
//!
//! A run is a pure function of its problem, its settings, its seed and its tweaks (the changes made
//! while it ran), so a recording holds no samples. The exceptions are a user's simulator and a
//! user's own method, whose replies cannot be computed again and are stored.

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;

use serde::{Deserialize, Deserializer, Serialize};
use zoview_base::error::{Error, ensure, invalid};
use zoview_base::limits::FILE_BYTES;
use zoview_engine::method::{Method, earlier};
use zoview_lab::experiment::{Experiment, LaneMethod, LaneSpec, Patch, Preset, Tweak, Week};
use zoview_lab::own_method::{self, Message, OwnMethod, Transcript, Values};
use zoview_lab::problems::simulator::{Definition, Simulator};
use zoview_lab::problems::{AnyProblem, Calibration, RecordedAnswer};
use zoview_work::Wait;
use zoview_work::cancel::Cancel;

use super::preset;
use super::ron_file::{self, Version, checked};
use super::source::FileSource;
use super::stored_problem::{StoredProblem, StoredWeek};

/// The fields of a recording. It has either an `instance` or a `simulator`.
#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Recording {
    version: Version,
    /// The problem of the first week, unless the run was on a simulator.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    instance: Option<StoredProblem>,
    /// The run's settings, including its seed. Defaults are written out too, so that a later change
    /// to a default does not change the replay.
    settings: Patch,
    /// The weeks that follow the first.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    later: Vec<StoredWeek>,
    /// The changes that the user made during the run, in the order of their sample counts.
    #[serde(default, deserialize_with = "checked_tweaks")]
    tweaks: Vec<Tweak>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    simulator: Option<StoredSimulator>,
    /// The user's own methods that took part in the run.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    programs: Vec<StoredProgram>,
}

/// The messages that a user's own method sent during a run. Its command is left out, so that
/// opening a recording can never start a program.
#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields, rename = "Program")]
struct StoredProgram {
    name: String,
    /// The default of each parameter, as in the method file. A lane is labelled by how it differs
    /// from the defaults, so the replay needs them to show the same labels.
    parameters: Vec<(String, f64)>,
    /// Each message that the program sent, with the key under which its transcript holds it.
    path: Vec<(u64, Message)>,
    /// Whether the run was so long that the transcript has dropped the first messages. Such a run
    /// cannot be recorded.
    #[serde(skip)]
    is_lost: bool,
}

impl StoredProgram {
    /// Collects the messages of `method` that `experiment` used, by running its lanes again from
    /// the transcript. The program itself is not asked anything.
    fn of(method: &Arc<OwnMethod>, experiment: &Experiment) -> Self {
        let (instance, mut path, mut is_lost) = (experiment.instance(), Vec::new(), false);
        let lanes = experiment.settings.lanes.iter().enumerate();
        for (lane, _) in lanes.filter(|(_, lane)| lane.method().own() == Some(method)) {
            let mut runner = experiment.runner(&instance, lane).recalled();
            if let Some(own) = runner.own() {
                own.read = Some(Vec::new());
            }
            runner.advance_and_score(u64::MAX, &Cancel::default()).wait();
            let read = runner.own().and_then(|own| own.read.take()).unwrap_or_default();
            is_lost |= read.is_empty() && method.transcript.has_overflowed();
            path.extend(read);
        }
        let parameters = method.defaults.0.iter().map(|(name, value)| (name.to_string(), *value));
        Self { name: method.name.to_string(), parameters: parameters.collect(), path, is_lost }
    }

    /// Builds a method that replays the stored messages, and gives it to each of `lanes` that names
    /// this program. Until then, those lanes have only the method's name.
    fn link(self, lanes: &mut [LaneSpec]) -> Result<(), Error> {
        let named = |(name, value): &(String, f64)| Ok((own_method::name(name)?, *value));
        let defaults = Values(self.parameters.iter().map(named).collect::<Result<_, Error>>()?);
        let mut method = OwnMethod::new(own_method::name(&self.name)?, defaults, None);
        method.transcript = Transcript::recorded(self.path);
        let method = LaneMethod::Own(method.into());
        for lane in lanes {
            if lane.method.own().is_some() && lane.method.name() == self.name {
                lane.method = method.clone();
            }
        }
        Ok(())
    }
}

/// A simulator's problem, and the replies that it gave during a run. Its command is left out, so
/// that opening a recording can never start a program. The fields other than `problem` and `seen`
/// are copies of the fields of [`Simulator`].
#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields, rename = "Simulator")]
struct StoredSimulator {
    problem: Definition,
    calibration: Option<Calibration>,
    earlier_budgets: Vec<u64>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    planned_budget: Option<u64>,
    #[serde(default)]
    checks_fully: bool,
    /// The replies that the run used.
    seen: Vec<RecordedAnswer>,
}

impl StoredSimulator {
    /// Collects the simulator's replies that `experiment` used, by running every lane again from
    /// the cached replies. Returns None if the problem is not a simulator.
    fn of(experiment: &Experiment) -> Option<Self> {
        let Simulator {
            definition,
            calibration,
            earlier_budgets,
            planned_budget,
            checks_fully,
            ..
        } = experiment.problem.downcast::<Simulator>()?.clone();
        let (instance, never) = (experiment.instance(), Cancel::default());
        let mut seen = BTreeMap::new();
        for lane in 0..experiment.settings.lanes.len() {
            let mut runner = experiment.runner(&instance, lane).recalled();
            runner.state().used = Some(seen);
            runner.advance_and_score(u64::MAX, &never).wait();
            runner.conclude(&never);
            seen = runner.state().used.take()?;
        }
        let seen = seen.into_values().collect();
        Some(Self {
            problem: (*definition).clone(),
            calibration,
            earlier_budgets,
            planned_budget,
            checks_fully,
            seen,
        })
    }

    /// Returns a problem that gives the stored replies, and can give no others.
    fn into_problem(self) -> Result<AnyProblem, Error> {
        let Self { problem, calibration, earlier_budgets, planned_budget, checks_fully, seen } =
            self;
        ensure!(!earlier_budgets.contains(&0), "a budget must be above 0");
        let fits = |calibration: &Calibration| calibration.has_dimension(problem.variables.len());
        ensure!(calibration.as_ref().is_none_or(fits), "the calibration is of another problem");
        let recorded = Simulator::recorded(problem.checked()?, &seen);
        Ok(AnyProblem::new(Simulator {
            calibration,
            earlier_budgets,
            planned_budget,
            checks_fully,
            ..recorded
        }))
    }
}

fn checked_tweaks<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Vec<Tweak>, D::Error> {
    checked(deserializer, |tweaks: &Vec<Tweak>| {
        ensure!(tweaks.is_sorted_by_key(|tweak| tweak.at), "the tweaks must be in order of `at`");
        Ok(())
    })
}

impl Recording {
    /// Records `experiment`. For a simulator or a user's method, that means running the lanes again
    /// to find which replies they used, which may take a while.
    pub fn of(experiment: &Experiment) -> Self {
        let pinned = |week: Week| Preset {
            problem: experiment.pinned(&week),
            settings: week.spelled_out(),
            later: Vec::new(),
        };
        let simulator = StoredSimulator::of(experiment);
        let mut weeks = experiment.weeks().map(pinned);
        let first_problem = weeks.next().map(|week| week.problem.into());
        let own_methods = experiment.settings.own_methods().into_iter();
        Self {
            version: Version::CURRENT,
            instance: if simulator.is_none() { first_problem } else { None },
            simulator,
            programs: own_methods.map(|method| StoredProgram::of(method, experiment)).collect(),
            later: weeks.map(Into::into).collect(),
            settings: experiment.settings.spelled_out(&experiment.problem),
            tweaks: experiment.tweaks.clone(),
        }
    }

    /// Returns the text of the file. Fails if a program's first messages are lost, or if the file
    /// would be too large for zoview to open again.
    pub fn to_ron(&self) -> std::io::Result<String> {
        if self.programs.iter().any(|program| program.is_lost) {
            return Err(std::io::Error::other(
                "the run has too many iterations of a program to record",
            ));
        }
        let body = ron_file::to_text(self, if self.programs.is_empty() { 3 } else { 4 })?;
        let text = format!("// A zoview recording. Play it with `zoview replay FILE`.\n{body}\n");
        if text.len() as u64 > FILE_BYTES {
            let message = "the run has too many calls to record; --journal keeps any number";
            return Err(std::io::Error::other(message));
        }
        Ok(text)
    }

    /// Reads the recording at `path`. Returns the recorded run with its tweaks, and a preset with
    /// the same problem and settings, from which other runs can be started.
    pub fn load(files: &dyn FileSource, path: &Path) -> Result<(Experiment, Preset), Error> {
        ron_file::load_up_to(FILE_BYTES, files, path, |text| {
            let Self { instance, mut settings, later, tweaks, simulator, programs, .. } =
                ron_file::parse(text)?;
            for program in programs {
                program.link(&mut settings.lanes)?;
            }
            // A recording from before surrogate gained some of its parameters does not set them.
            // Give those parameters the values under which surrogate runs as it did then.
            let races_surrogate =
                settings.lane_specs().iter().any(|lane| &lane.method == Method::Surrogate);
            if races_surrogate {
                let defaults = earlier::defaults_of(&settings.set);
                earlier::underlay(&mut settings.set, defaults);
            }
            let problem = match (instance, simulator) {
                (Some(instance), None) => instance.try_into()?,
                (None, Some(simulator)) => simulator.into_problem()?,
                _ => return Err(invalid!("a recording has an `instance` or a `simulator`")),
            };
            let preset = preset::checked(problem, settings, later, text)?;
            let experiment = preset.experiment(&Patch::default())?.with_tweaks(tweaks)?;
            Ok((experiment, preset))
        })
    }
}
