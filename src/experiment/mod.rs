//! A problem with lanes, settings and tweaks: everything that a run is a pure function of.

mod anatomy;
mod assignment;
mod instance;
mod lane;
mod outcome;
mod patch;
mod runner;
mod settings;
#[cfg(test)]
mod tests;
mod tweak;

pub use anatomy::{Anatomy, Drawn};
pub use assignment::Assignment;
pub use instance::{Inner, Instance};
pub use lane::{Lane, LaneSpec};
pub use outcome::{Ending, Outcome, Point};
pub use patch::Patch;
pub use runner::Runner;
pub use settings::{Metric, Settings};
pub use tweak::{Change, Tweak};

use crate::error::Error;
use crate::method::Method;
use crate::problems::Subject;
use crate::stream::Seed;

#[derive(Clone, Debug, PartialEq)]
pub struct Experiment {
    pub subject: Subject,
    pub settings: Settings,
    /// In order of time.
    pub tweaks: Vec<Tweak>,
}

/// Where a lane of a changed race comes from.
#[derive(Clone, Copy, PartialEq)]
pub enum Origin {
    Old(usize),
    New(Method),
}

impl Experiment {
    pub fn new(subject: &Subject, patch: &Patch) -> Result<Self, Error> {
        let subject =
            subject.first(patch.products.map_or(usize::MAX, |count| count.get() as usize));
        Ok(Self { settings: Settings::resolve(patch, &subject)?, subject, tweaks: Vec::new() })
    }

    /// The instance that the dashboard and `run` use. It is also the first one of a study.
    pub fn instance(&self) -> Instance {
        self.nth_instance(0)
    }

    pub fn nth_instance(&self, index: u64) -> Instance {
        let seed = self.seed_of(index);
        Instance::new(self.subject.world(&self.settings.model, self.settings.buyers, seed), seed)
    }

    /// The problem with whatever [`Self::instance`] draws written out.
    pub fn pinned_subject(&self) -> Subject {
        self.subject.pinned(&self.settings.model, self.seed_of(0))
    }

    fn seed_of(&self, index: u64) -> Seed {
        self.subject.branch(Seed(self.settings.seed)).child(index)
    }

    pub fn runner<'p>(&self, instance: &'p Instance, lane: usize) -> Runner<'p> {
        Runner::new(instance, instance.seed, &self.settings, lane, &self.tweaks)
    }

    /// The settings once the tweaks up to `clock` have been made.
    pub fn settings_at(&self, clock: u64) -> Result<Settings, Error> {
        let mut settings = self.settings.clone();
        for tweak in self.tweaks.iter().take_while(|tweak| tweak.at <= clock) {
            settings.apply(&[tweak.change])?;
        }
        Ok(settings)
    }

    /// The lanes as they are labelled at `clock`.
    pub fn lanes_at(&self, clock: u64) -> Vec<Lane> {
        self.settings_at(clock)
            .map_or_else(|_| self.settings.lanes.clone(), |settings| settings.lanes)
    }

    /// The same run with other lanes. An old lane brings its tweaks along.
    pub fn with_lanes(&self, lanes: &[Origin]) -> Result<Self, Error> {
        let spec = |lane: &Origin| match *lane {
            Origin::Old(old) => self.settings.lanes[old].spec.clone(),
            Origin::New(method) => LaneSpec::of(method),
        };
        let mut changed = Self { tweaks: Vec::new(), ..self.clone() };
        changed.settings.set_lanes(&lanes.iter().map(spec).collect::<Vec<_>>())?;
        for &tweak in &self.tweaks {
            let Change::Set { lane: Some(old), set } = tweak.change else {
                changed.tweaks.push(tweak);
                continue;
            };
            let heirs = (0..lanes.len()).filter(|&new| lanes[new] == Origin::Old(old));
            changed.tweaks.extend(
                heirs.map(|new| Tweak { change: Change::Set { lane: Some(new), set }, ..tweak }),
            );
        }
        Ok(changed)
    }

    /// `2022-w08 (02/21–02/27): 10 products, 40 buyers, seed 2024`.
    pub fn describe(&self) -> String {
        let Self { subject, settings, .. } = self;
        format!(
            "{}: {}, seed {}",
            subject.title(),
            subject.sizes(settings.buyers).join(", "),
            settings.seed
        )
    }
}
