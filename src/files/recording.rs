//! A saved run. It holds no samples: a run is a pure function of what is stored here.

use std::path::Path;

use serde::{Deserialize, Deserializer, Serialize};

use super::ron_file::{self, Version, checked};
use super::stored_subject::{StoredSubject, StoredWeek};
use crate::error::{Error, ensure};
use crate::experiment::Preset;
use crate::experiment::{Change, Experiment, Patch, Tweak, Week};

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Recording {
    version: Version,
    instance: StoredSubject,
    /// With the seed.
    settings: Patch,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    later: Vec<StoredWeek>,
    #[serde(default, deserialize_with = "checked_tweaks")]
    tweaks: Vec<Tweak>,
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
            subject: experiment.pinned(&week),
            settings: week.spelled_out(),
            later: Vec::new(),
        };
        let mut weeks = experiment.weeks().map(pinned);
        Self {
            version: Version::NEWEST,
            instance: weeks.next().map(|first| first.subject.into()).unwrap_or_default(),
            later: weeks.map(Into::into).collect(),
            settings: experiment.settings.spelled_out(&experiment.subject),
            tweaks: experiment.tweaks.clone(),
        }
    }

    pub fn to_ron(&self) -> std::io::Result<String> {
        Ok(format!(
            "// A zoview recording. Play it with `zoview replay FILE`.\n{}\n",
            ron_file::to_text(self, 3)?
        ))
    }

    /// The run, and the same as a preset from which to start others.
    pub fn load(path: &Path) -> Result<(Experiment, Preset), Error> {
        ron_file::load(path, |text| {
            let Self { instance, settings, later, tweaks, .. } = ron_file::parse(text)?;
            let preset = Preset::checked(instance, settings, later, text)?;
            let experiment = Experiment { tweaks, ..preset.experiment(&Patch::default())? };
            let budget = experiment.settings.budget;
            ensure!(
                experiment.tweaks.iter().all(|tweak| tweak.at < budget),
                "a tweak comes after the budget of {budget} has been spent"
            );
            let weeks = experiment.later.len() + 1;
            ensure!(
                experiment
                    .tweaks
                    .iter()
                    .all(|tweak| !matches!(tweak.change, Change::Week(week) if week >= weeks)),
                "a tweak names a week that is not among the {weeks} in the file"
            );
            experiment.settings_at(budget)?;
            Ok((experiment, preset))
        })
    }
}
