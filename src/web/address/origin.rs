//! Where a dashboard's presets and lessons came from, as the options that open them again.
//!
//! All of this is noted when the dashboard opens. A file that is dropped later may replace one of
//! the same name, and the address must go on describing the file that the race is running on.

use zoview_lab::experiment::Preset;

use super::Address;
use crate::dashboard::state::Sources;
use crate::files::price_list::Choices;

/// A preset, with the options that open it. These include a `file` for each dropped file.
#[derive(Clone)]
pub struct Origin {
    pub options: Address,
    pub preset: Preset,
}

/// What the address of a dashboard is written from, besides the dashboard's own state.
#[derive(Default)]
pub struct Origins {
    /// The address that the dashboard was opened with.
    pub address: Address,
    /// The presets that have a name: those that are built in, and the page's preset files.
    pub named: Vec<Origin>,
    /// The preset that the address gave, unless that is left to a lesson or the import screen.
    pub own: Option<Origin>,
    /// The price lists and recordings that earlier dashboards had opened.
    pub earlier: Vec<Origin>,
    /// The `file` options of the price list that the import screen reads.
    pub price_file: Address,
    /// The `file` options that each of the page's own lessons needs, by its index in the list.
    pub lessons: Vec<(usize, Address)>,
}

impl Origins {
    /// Returns the options that read the price list at `path` with these `choices`.
    pub fn price_options(&self, path: &str, choices: &Choices) -> Address {
        let mut address = Address::default();
        address.add("prices", path);
        for (name, value) in choices.options() {
            address.add(name, value.unwrap_or_default());
        }
        address.extend(&self.price_file);
        address
    }

    /// Returns each way in which the import screen has opened the price list, the latest first.
    pub fn imported(&self, sources: &Sources) -> Vec<Origin> {
        let Some(import) = &sources.import else { return Vec::new() };
        let origin = |(choices, preset): &(Choices, Preset)| Origin {
            options: self.price_options(&import.file.path, choices),
            preset: preset.clone(),
        };
        sources.imported.iter().rev().map(origin).collect()
    }

    /// Returns the dashboard's price list as it was last opened, or its recording, if it has one.
    pub fn latest_file(&self, sources: &Sources) -> Option<Origin> {
        let latest = self.imported(sources).into_iter().next().or_else(|| self.own.clone())?;
        let is_file = latest.options.has("prices") || latest.options.has("replay");
        if is_file { Some(latest) } else { None }
    }

    /// Returns the address that the dashboard was opened with, completed by the choices with which
    /// the import screen has opened its price list since. Returns None if the address held only the
    /// price list, so that none of it was waiting for those choices.
    pub fn completed_address(&self, sources: &Sources) -> Option<Address> {
        let rest = self.address.without(&Choices::OPTIONS).without(&["prices", "mapping", "file"]);
        if rest.0.is_empty() {
            return None;
        }
        let mut address = self.latest_file(sources)?.options;
        address.extend(&rest);
        Some(address)
    }
}
