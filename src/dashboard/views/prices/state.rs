//! The Prices view's options and background jobs.

use std::sync::Arc;

use zoview_base::error::{Error, ensure};
use zoview_lab::experiment::Instance;
use zoview_work::Spawner;

use super::measure::{MapRequest, Maps, draw_maps};
use crate::dashboard::state::job::{Job, JobSet, Staleness};
use crate::files::lesson::{Step, Taught};
use crate::race::Race;

/// What the user has chosen in the Prices view.
#[derive(Clone, Default)]
pub struct Options {
    /// The point x that the user has set by hand, or None if they have not moved any variable.
    pub manual_x: Option<Vec<f64>>,
}

impl Options {
    /// Returns the options that a lesson's `step` opens with, given the race that it has started.
    pub fn of_step(step: &Step, race: &Race) -> Self {
        let mut options = Self::default();
        if step.knob == Some(Taught::Price) {
            options.manual_x = Some(race.instance().space.start());
        }
        options
    }

    /// Returns the point that the user has set by hand, or else the race's starting point.
    pub fn point(&self, race: &Race) -> Vec<f64> {
        self.manual_x.clone().unwrap_or_else(|| race.instance().space.start())
    }

    /// Drops the point set by hand if the race's problem has another number of variables.
    pub fn keep_in_range(&mut self, race: &Race) {
        self.manual_x.take_if(|x| x.len() != race.experiment().problem.dimension());
    }

    /// Returns an error if the web page's URL has given the point a value that is not finite, or is
    /// too large to compute with.
    pub fn check(&self) -> Result<(), Error> {
        let is_finite = self.manual_x.iter().flatten().all(|value| value.abs() < 1e100);
        ensure!(is_finite, "x must be finite numbers");
        Ok(())
    }
}

#[derive(Clone)]
pub struct Jobs {
    pub maps: Job<MapRequest, Maps>,
}

impl Jobs {
    /// Computes the `wanted` maps of the problem `instance`. None cancels the job.
    pub fn start(&mut self, instance: Arc<Instance>, wanted: Option<MapRequest>) {
        self.maps.follow(wanted, async move |MapRequest { week, slice, smoothing }, out| {
            if let Some(problem) = instance.scaled(week, 0.0) {
                out.send(draw_maps(problem, slice, smoothing, &out.cancel).await);
            }
        });
    }
}

impl JobSet for Jobs {
    fn new(spawner: &Spawner) -> Self {
        Self { maps: Job::new(spawner) }
    }

    fn is_busy(&self) -> bool {
        self.maps.is_busy()
    }

    fn collect(&mut self, stale: Staleness) {
        self.maps.collect_unless(stale.instance);
    }
}
