//! The Variance view's options and background jobs.

use std::sync::Arc;

use zoview_lab::experiment::Instance;
use zoview_work::Spawner;

use super::measure::{Probes, Probing, probe};
use crate::dashboard::state::job::{Job, JobSet, Outlet, Staleness};

/// What the user has chosen in the Variance view. The values on its sliders are not here but in
/// the shared `pins`, because the Idea view and lessons use the same sliders.
#[derive(Clone, Default)]
pub struct Options {
    /// How many times the range of the clouds' axes has been halved.
    pub zoom: u32,
    /// The point to measure at, or None to measure where the chosen lane stands.
    pub site: Option<Vec<f64>>,
}

impl Options {
    /// The largest value of [`Self::zoom`].
    pub const MOST_ZOOM: u32 = 12;

    /// Zooms the clouds in by `by` levels, or out if `by` is negative.
    pub fn zoom_by(&mut self, by: isize) {
        self.zoom = self.zoom.saturating_add_signed(by as i32).min(Self::MOST_ZOOM);
    }
}

#[derive(Clone)]
pub struct Jobs {
    /// The gradient estimates that all of the view's clouds and curves are made from.
    pub probes: Job<Probing, Probes>,
}

impl Jobs {
    /// Measures `wanted` on the problem `instance`. None cancels the measurement.
    pub fn start(&mut self, instance: Arc<Instance>, wanted: Option<Probing>) {
        let measure = async move |probing, out: &Outlet<_>| probe(&instance, probing, out).await;
        // A thorough measurement of a still race is wanted at once, so it cancels what is running.
        // A moving race changes the input on every frame, so each measurement is left to finish.
        if wanted.as_ref().is_some_and(|probing| probing.is_thorough) {
            self.probes.want(wanted, measure);
        } else {
            self.probes.follow(wanted, measure);
        }
    }
}

impl JobSet for Jobs {
    fn new(spawner: &Spawner) -> Self {
        Self { probes: Job::new(spawner) }
    }

    fn is_busy(&self) -> bool {
        self.probes.is_busy()
    }

    fn collect(&mut self, stale: Staleness) {
        self.probes.collect_unless(stale.lanes);
    }
}
