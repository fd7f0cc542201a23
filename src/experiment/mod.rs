//! A price list with settings and tweaks: everything that a run is a pure function of.

mod assignment;
mod market;
mod patch;
mod runner;
mod settings;

use std::sync::Arc;

use serde::{Deserialize, Serialize};

pub use assignment::Assignment;
pub use market::{Market, Price, Product};
pub use patch::Patch;
pub use runner::{Outcome, Point, Runner};
pub use settings::{Metric, Settings};

use crate::error::Error;
use crate::method::Method;
use crate::pricing::Pricing;
use crate::stream::Seed;

/// A change of parameter, in effect from the first iteration that ends after `at` samples.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Tweak {
    pub at: u64,
    pub set: Assignment,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Experiment {
    pub market: Arc<Market>,
    pub settings: Settings,
    /// In order of time.
    pub tweaks: Vec<Tweak>,
}

/// One draw of the costs, and the seed of the runs on it.
#[derive(Clone, Debug, PartialEq)]
pub struct Instance {
    pub pricing: Pricing,
    pub seed: Seed,
}

impl Experiment {
    pub fn new(market: &Market, patch: &Patch) -> Result<Self, Error> {
        let market = market.first(patch.products.map_or(usize::MAX, |count| count.get() as usize));
        Ok(Self {
            market: Arc::new(market),
            settings: Settings::resolve(patch)?,
            tweaks: Vec::new(),
        })
    }

    /// The instance that the dashboard and `run` use. It is also the first one of a study.
    pub fn instance(&self) -> Instance {
        self.nth_instance(0)
    }

    pub fn nth_instance(&self, index: u64) -> Instance {
        let seed = self.seed_of(index);
        let Settings { buyers, model, .. } = &self.settings;
        Instance { pricing: self.market.pricing(model, *buyers, seed), seed }
    }

    /// The market with the costs of [`Self::instance`] written out.
    pub fn pinned_market(&self) -> Market {
        self.market.with_ratios(&self.settings.model, self.seed_of(0))
    }

    /// Each price list has its own branch, so the weeks of a study are independent of each other.
    fn seed_of(&self, index: u64) -> Seed {
        // Rounded, so that the same prices in another unit give the same run.
        let branch = |seed: Seed, theta: f64| seed.child((theta as f32).to_bits().into());
        self.market.theta().into_iter().fold(Seed(self.settings.seed), branch).child(index)
    }

    pub fn runner<'p>(&self, instance: &'p Instance, method: Method) -> Runner<'p> {
        Runner::new(&instance.pricing, instance.seed, &self.settings, method, &self.tweaks)
    }

    /// The settings once the tweaks up to `clock` have been made.
    pub fn settings_at(&self, clock: u64) -> Result<Settings, Error> {
        let mut settings = self.settings.clone();
        for tweak in self.tweaks.iter().take_while(|tweak| tweak.at <= clock) {
            settings.assign(&tweak.set)?;
        }
        Ok(settings)
    }
}
