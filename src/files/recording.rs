//! A saved run. It holds no samples: a run is a pure function of what is stored here.

use std::path::Path;

use serde::{Deserialize, Deserializer, Serialize};

use super::preset::{Preset, checked_products};
use super::ron_file::{self, Version, checked, checked_patch};
use crate::error::{Error, ensure};
use crate::experiment::{Experiment, Market, Patch, Product, Tweak};
use crate::text::Label;

/// Format version 1.
#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Recording {
    version: Version,
    instance: StoredInstance,
    /// With the seed.
    #[serde(deserialize_with = "checked_patch")]
    settings: Patch,
    #[serde(default, deserialize_with = "checked_tweaks")]
    tweaks: Vec<Tweak>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields, rename = "Instance")]
struct StoredInstance {
    name: Label,
    #[serde(default)]
    description: Label,
    #[serde(default)]
    source: Label,
    #[serde(default)]
    currency: Label,
    #[serde(deserialize_with = "checked_products")]
    products: Vec<Product>,
}

fn checked_tweaks<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Vec<Tweak>, D::Error> {
    checked(deserializer, |tweaks: &Vec<Tweak>| {
        ensure!(tweaks.is_sorted_by_key(|tweak| tweak.at), "the tweaks must be in order of `at`");
        Ok(())
    })
}

impl Recording {
    pub fn of(experiment: &Experiment) -> Self {
        let Market { name, description, source, currency, products } = experiment.pinned_market();
        Self {
            version: Version,
            instance: StoredInstance { name, description, source, currency, products },
            settings: experiment.settings.spelled_out(),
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
        let Self { instance, settings, tweaks, .. } = ron_file::load(path)?;
        let StoredInstance { name, description, source, currency, products } = instance;
        let preset =
            Preset { market: Market { name, description, source, currency, products }, settings };
        let experiment = Experiment { tweaks, ..preset.experiment(&Patch::default())? };
        let budget = experiment.settings.budget;
        let check = || {
            ensure!(
                experiment.tweaks.iter().all(|tweak| tweak.at < budget),
                "a tweak comes after the budget of {budget} has been spent"
            );
            experiment.settings_at(budget)
        };
        check().map_err(|error| error.within(path.display()))?;
        Ok((experiment, preset))
    }
}
