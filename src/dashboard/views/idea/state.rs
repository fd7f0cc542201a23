//! The Idea view's background jobs. The user's choices in this view are all in the shared `pins`,
//! which is also how a lesson file gives them.

use std::sync::Arc;

use zoview_lab::experiment::Instance;
use zoview_lab::study::section::{ProbedSection, Section};
use zoview_work::Spawner;

use super::against_batch::{self, ByBatch};
use crate::dashboard::state::job::{Job, JobSet, Staleness};

#[derive(Clone)]
pub struct Jobs {
    /// The curve of F along one variable, with probes on it. The input is a week and the section
    /// of that week's F to probe.
    pub section: Job<(usize, Section), ProbedSection>,
    /// The probes of that section at each batch size.
    pub by_batch: Job<(usize, Section), ByBatch>,
}

impl Jobs {
    /// Probes the `wanted` section in one `week` of the problem `instance`. None cancels the jobs.
    pub fn start(&mut self, instance: Arc<Instance>, week: usize, wanted: Option<Section>) {
        let input = wanted.map(|section| (week, section));
        // The curves do not depend on the batch on the slider, nor on the estimates drawn so far.
        let any_batch = |(week, section)| (week, Section { samples: 0, count: 0, ..section });
        let on = instance.clone();
        self.by_batch.want(input.clone().map(any_batch), async move |(week, section), out| {
            if let Some(problem) = on.scaled(week, 0.0) {
                out.send(against_batch::measure(section, problem, &out.cancel).await);
            }
        });
        self.section.follow(input, async move |(week, section), out| {
            if let Some(problem) = instance.scaled(week, 0.0) {
                out.send(section.probe(problem, &out.cancel).await);
            }
        });
    }
}

impl JobSet for Jobs {
    fn new(spawner: &Spawner) -> Self {
        Self { section: Job::new(spawner), by_batch: Job::new(spawner) }
    }

    fn is_busy(&self) -> bool {
        self.section.is_busy() || self.by_batch.is_busy()
    }

    fn collect(&mut self, stale: Staleness) {
        self.section.collect_unless(stale.instance);
        self.by_batch.collect_unless(stale.instance);
    }
}
