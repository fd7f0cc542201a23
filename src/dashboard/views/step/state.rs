//! The Step view's options and background job.

use zoview_engine::method::listing::Part;
use zoview_work::Spawner;

use super::measure::{StepDetail, StepRequest, inspect};
use crate::dashboard::state::job::{Job, JobSet, Staleness};
use crate::files::lesson::Step;

/// Where the user is within the iteration on screen.
#[derive(Clone)]
pub struct Options {
    /// The part of the iteration that is being explained.
    pub part: Part,
    /// The number of parts that the user has asked to move forward, or back if negative. The moves
    /// wait here because an iteration's parts are known only after it has been replayed.
    pub pending_moves: isize,
}

impl Default for Options {
    fn default() -> Self {
        Self { part: Part::Iterate, pending_moves: 0 }
    }
}

impl Options {
    /// Returns the options that a lesson's `step` opens with.
    pub fn of_step(step: &Step) -> Self {
        Self { part: step.part.unwrap_or(Part::Iterate), ..Self::default() }
    }
}

#[derive(Clone)]
pub struct Jobs {
    /// The replayed iteration. The result is None if the lane has no iteration to show.
    pub iteration: Job<StepRequest, Option<StepDetail>>,
}

impl Jobs {
    /// Replays the `wanted` iteration. None cancels the job.
    pub fn start(&mut self, wanted: Option<StepRequest>) {
        self.iteration
            .follow(wanted, async |request, out| out.send(inspect(request, &out.cancel).await));
    }
}

impl JobSet for Jobs {
    fn new(spawner: &Spawner) -> Self {
        Self { iteration: Job::new(spawner) }
    }

    fn is_busy(&self) -> bool {
        self.iteration.is_busy()
    }

    fn collect(&mut self, stale: Staleness) {
        self.iteration.collect_unless(stale.lanes);
    }
}
