//! A saved run. A run is a pure function of what is stored here, so it holds only what programs said.

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;

use serde::{Deserialize, Deserializer, Serialize};

use super::ron_file::{self, Version, checked};
use super::stored_problem::{StoredProblem, StoredWeek};
use crate::cancel::Cancel;
use crate::error::{Error, ensure, invalid};
use crate::experiment::{Experiment, LaneMethod, LaneSpec, Patch, Preset, Tweak, Week};
use crate::limits::FILE_BYTES;
use crate::method::{Method, earlier};
use crate::own_method::{self, Message, OwnMethod, Transcript, Values};
use crate::problems::simulator::{Definition, Simulator};
use crate::problems::{AnyProblem, Calibration, RecordedAnswer};
use crate::work::Wait;

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Recording {
    version: Version,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    instance: Option<StoredProblem>,
    /// With the seed.
    settings: Patch,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    later: Vec<StoredWeek>,
    #[serde(default, deserialize_with = "checked_tweaks")]
    tweaks: Vec<Tweak>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    simulator: Option<StoredSimulator>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    programs: Vec<StoredProgram>,
}

/// What a method of the user's own asked for. Its file is left out, so a recording can start nothing.
#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields, rename = "Program")]
struct StoredProgram {
    name: String,
    /// As in its file, so that its lanes keep their labels.
    parameters: Vec<(String, f64)>,
    path: Vec<(u64, Message)>,
    /// Whether the run was too long for its start to be kept.
    #[serde(skip)]
    is_lost: bool,
}

impl StoredProgram {
    fn of(method: &Arc<OwnMethod>, experiment: &Experiment) -> Self {
        let (instance, mut path, mut is_lost) = (experiment.instance(), Vec::new(), false);
        let lanes = experiment.settings.lanes.iter().enumerate();
        for (lane, _) in lanes.filter(|(_, lane)| lane.method().own() == Some(method)) {
            let mut runner = experiment.runner(&instance, lane).recalled();
            runner.own().into_iter().for_each(|own| own.read = Some(Vec::new()));
            runner.advance_and_score(u64::MAX, &Cancel::default()).wait();
            let read = runner.own().and_then(|own| own.read.take()).unwrap_or_default();
            is_lost |= read.is_empty() && method.transcript.has_overflowed();
            path.extend(read);
        }
        let parameters = method.defaults.0.iter().map(|(name, value)| (name.to_string(), *value));
        Self { name: method.name.to_string(), parameters: parameters.collect(), path, is_lost }
    }

    /// Gives the lanes that name it their method.
    fn link(self, lanes: &mut [LaneSpec]) -> Result<(), Error> {
        let named = |(name, value): &(String, f64)| Ok((own_method::name(name)?, *value));
        let defaults = Values(self.parameters.iter().map(named).collect::<Result<_, Error>>()?);
        let mut method = OwnMethod::new(own_method::name(&self.name)?, defaults, None);
        method.transcript = Transcript::recorded(self.path);
        let method = LaneMethod::Own(method.into());
        let own = lanes
            .iter_mut()
            .filter(|lane| lane.method.own().is_some() && lane.method.name() == self.name);
        own.for_each(|lane| lane.method = method.clone());
        Ok(())
    }
}

/// What a simulator answered. Its command is left out, so a recording can start nothing.
#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields, rename = "Simulator")]
struct StoredSimulator {
    problem: Definition,
    calibration: Option<Calibration>,
    earlier_budgets: Vec<u64>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    planned_budget: Option<u64>,
    seen: Vec<RecordedAnswer>,
}

impl StoredSimulator {
    fn of(experiment: &Experiment) -> Option<Self> {
        let Simulator { definition, calibration, earlier_budgets, planned_budget, .. } =
            experiment.problem.downcast::<Simulator>()?.clone();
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
            seen,
        })
    }

    fn needs_third_version(&self) -> bool {
        let Definition { variables, one_shot, .. } = &self.problem;
        *one_shot || self.planned_budget.is_some() || variables.iter().any(|variable| variable.log)
    }

    fn problem(self) -> Result<AnyProblem, Error> {
        let Self { problem, calibration, earlier_budgets, planned_budget, seen } = self;
        ensure!(!earlier_budgets.contains(&0), "a budget must be above 0");
        let recorded = Simulator::recorded(problem.checked()?, &seen);
        Ok(AnyProblem::new(Simulator { calibration, earlier_budgets, planned_budget, ..recorded }))
    }
}

fn checked_tweaks<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Vec<Tweak>, D::Error> {
    checked(deserializer, |tweaks: &Vec<Tweak>| {
        ensure!(tweaks.is_sorted_by_key(|tweak| tweak.at), "the tweaks must be in order of `at`");
        Ok(())
    })
}

impl Recording {
    pub fn of(experiment: &Experiment) -> Self {
        let pinned = |week: Week| Preset {
            problem: experiment.pinned(&week),
            settings: week.spelled_out(),
            later: Vec::new(),
        };
        let simulator = StoredSimulator::of(experiment);
        let mut weeks = experiment.weeks().map(pinned);
        let own = experiment.settings.own_methods().into_iter();
        let programs = Vec::from_iter(own.map(|method| StoredProgram::of(method, experiment)));
        let is_third = !programs.is_empty()
            || experiment.settings.lane_of(Method::Surrogate).is_some()
            || simulator.as_ref().is_some_and(StoredSimulator::needs_third_version);
        Self {
            version: if is_third { Version::THIRD } else { Version::SECOND },
            instance: weeks.next().filter(|_| simulator.is_none()).map(|week| week.problem.into()),
            simulator,
            programs,
            later: weeks.map(Into::into).collect(),
            settings: experiment.settings.spelled_out(&experiment.problem),
            tweaks: experiment.tweaks.clone(),
        }
    }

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

    /// The run, and the same as a preset from which to start others.
    pub fn load(path: &Path) -> Result<(Experiment, Preset), Error> {
        ron_file::load_up_to(FILE_BYTES, path, |text| {
            let Self { instance, mut settings, later, tweaks, simulator, programs, .. } =
                ron_file::parse(text)?;
            programs.into_iter().try_for_each(|program| program.link(&mut settings.lanes))?;
            let races_surrogate =
                settings.lane_specs().iter().any(|lane| &lane.method == Method::Surrogate);
            if races_surrogate && earlier::is_earlier(&settings.set) {
                earlier::underlay(&mut settings.set);
            }
            let problem = match (instance, simulator) {
                (Some(instance), None) => instance.try_into()?,
                (None, Some(simulator)) => simulator.problem()?,
                _ => return Err(invalid!("a recording has an `instance` or a `simulator`")),
            };
            let preset = crate::files::preset::checked(problem, settings, later, text)?;
            let experiment = preset.experiment(&Patch::default())?.with_tweaks(tweaks)?;
            Ok((experiment, preset))
        })
    }
}
