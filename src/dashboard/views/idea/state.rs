//! The Idea view's background job. The user's choices in this view are all in the shared `pins`,
//! which is also how a lesson file gives them.

use std::sync::Arc;

use zoview_lab::experiment::Instance;
use zoview_lab::study::section::{ProbedSection, Section};
use zoview_work::Spawner;

use crate::dashboard::state::job::{Job, JobSet, Staleness};

#[derive(Clone)]
pub struct Jobs {
    /// The curve of F along one variable, with probes on it. The input is a week and the section
    /// of that week's F to probe.
    pub section: Job<(usize, Section), ProbedSection>,
}

impl Jobs {
    /// Probes the `wanted` section in one `week` of the problem `instance`. None cancels the job.
    pub fn start(&mut self, instance: Arc<Instance>, week: usize, wanted: Option<Section>) {
        let input = wanted.map(|section| (week, section));
        self.section.follow(input, async move |(week, section), out| {
            if let Some(problem) = instance.scaled(week, 0.0) {
                out.send(section.probe(problem, &out.cancel).await);
            }
        });
    }
}

impl JobSet for Jobs {
    fn new(spawner: &Spawner) -> Self {
        Self { section: Job::new(spawner) }
    }

    fn is_busy(&self) -> bool {
        self.section.is_busy()
    }

    fn collect(&mut self, stale: Staleness) {
        self.section.collect_unless(stale.instance);
    }
}
