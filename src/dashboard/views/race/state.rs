//! The Race view's options and background jobs.

use zoview_lab::experiment::Experiment;
use zoview_lab::study::bands::{Band, bands};
use zoview_work::Spawner;

use crate::dashboard::state::job::{Job, JobSet, Outlet, Staleness};
use crate::files::lesson::Step;

/// What the user has chosen to see in the Race view.
#[derive(Clone)]
pub struct Options {
    /// Whether the charts show each lane's band: the range of its runs over many seeds.
    pub bands: bool,
    /// Whether the live run is drawn on top of the bands.
    pub run_among_bands: bool,
    /// Whether the previous run is drawn for comparison.
    pub shows_previous: bool,
    /// Whether the objective is shown as regret, which is its gap to the best known value.
    pub regret: bool,
}

impl Default for Options {
    fn default() -> Self {
        Self { bands: false, run_among_bands: false, shows_previous: true, regret: false }
    }
}

impl Options {
    /// Returns the options that a lesson's `step` opens with.
    pub fn of_step(step: &Step) -> Self {
        Self { bands: step.bands, regret: step.regret, ..Self::default() }
    }
}

#[derive(Clone)]
pub struct Jobs {
    /// One band for each lane of the race on screen.
    pub bands: Job<Experiment, Vec<Band>>,
    /// One band for each lane of the previous run.
    pub previous_bands: Job<Experiment, Vec<Band>>,
}

impl Jobs {
    /// Computes the bands of the `current` and the `previous` experiment. None cancels that job.
    pub fn start(&mut self, current: Option<Experiment>, previous: Option<Experiment>) {
        let find_bands = async |experiment: Experiment, out: &Outlet<_>| {
            bands(&experiment, &out.cancel, |bands| out.send(bands)).await
        };
        self.bands.want(current, find_bands);
        self.previous_bands.want(previous, find_bands);
    }
}

impl JobSet for Jobs {
    fn new(spawner: &Spawner) -> Self {
        Self { bands: Job::new(spawner), previous_bands: Job::new(spawner) }
    }

    fn is_busy(&self) -> bool {
        self.bands.is_busy() || self.previous_bands.is_busy()
    }

    fn collect(&mut self, stale: Staleness) {
        self.bands.collect_unless(stale.lanes);
        self.previous_bands.collect_unless(stale.lanes);
    }
}
