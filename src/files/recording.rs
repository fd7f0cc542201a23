//! A saved run. A run is a pure function of what is stored here, so only a simulator's has samples.

use std::collections::BTreeMap;
use std::path::Path;

use serde::{Deserialize, Deserializer, Serialize};

use super::ron_file::{self, Version, checked};
use super::stored_problem::{StoredProblem, StoredWeek};
use crate::cancel::Cancel;
use crate::error::{Error, ensure, invalid};
use crate::experiment::{Experiment, Patch, Preset, Tweak, Week};
use crate::limits::FILE_BYTES;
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
        let is_third = simulator.as_ref().is_some_and(StoredSimulator::needs_third_version);
        Self {
            version: if is_third { Version::THIRD } else { Version::SECOND },
            instance: weeks.next().filter(|_| simulator.is_none()).map(|week| week.problem.into()),
            simulator,
            later: weeks.map(Into::into).collect(),
            settings: experiment.settings.spelled_out(&experiment.problem),
            tweaks: experiment.tweaks.clone(),
        }
    }

    pub fn to_ron(&self) -> std::io::Result<String> {
        let body = ron_file::to_text(self, 3)?;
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
            let Self { instance, settings, later, tweaks, simulator, .. } = ron_file::parse(text)?;
            let problem = match (instance, simulator) {
                (Some(instance), None) => instance.try_into()?,
                (None, Some(simulator)) => simulator.problem()?,
                _ => return Err(invalid!("a recording has an `instance` or a `simulator`")),
            };
            let preset = Preset::checked(problem, settings, later, text)?;
            let experiment = preset.experiment(&Patch::default())?.with_tweaks(tweaks)?;
            Ok((experiment, preset))
        })
    }
}
