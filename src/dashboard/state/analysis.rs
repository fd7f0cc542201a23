//! The background jobs that compute what the views show, and their latest results.
//!
//! A job runs only while the screen needs its result, and never on the thread that draws.

use std::sync::Arc;

use zoview_lab::experiment::{Experiment, Instance};
use zoview_lab::problems::Optimum;
use zoview_work::{Spawner, end_slice};

use super::job::{Job, JobSet, Staleness};
use super::session::Session;
use crate::dashboard::views::{idea, prices, race, step, study, variance};
use crate::race::Status;

/// The jobs that all views share, followed by each view's own jobs.
#[derive(Clone)]
pub struct Analysis {
    /// The problem instance that the results were computed for.
    instance: Arc<Instance>,
    /// The value of [`Session::lineup`] that the results were computed for.
    lineup: u64,
    /// The best known point of each week.
    pub best: Job<Arc<Instance>, Vec<Optimum>>,
    /// Each lane's status at the sample count that the user has rewound to.
    pub at_cursor: Job<(Experiment, u64), Vec<Status>>,
    pub race: race::state::Jobs,
    pub variance: variance::state::Jobs,
    pub prices: prices::state::Jobs,
    pub study: study::state::Jobs,
    pub step: step::state::Jobs,
    pub idea: idea::state::Jobs,
}

impl Analysis {
    pub fn new(session: &Session, spawner: &Spawner) -> Self {
        Self {
            instance: Arc::clone(session.race.instance()),
            lineup: session.lineup,
            best: Job::new(spawner),
            at_cursor: Job::new(spawner),
            race: JobSet::new(spawner),
            variance: JobSet::new(spawner),
            prices: JobSet::new(spawner),
            study: JobSet::new(spawner),
            step: JobSet::new(spawner),
            idea: JobSet::new(spawner),
        }
    }

    /// Whether any job is still running, or has results that have not been collected.
    pub fn is_busy(&self) -> bool {
        self.best.is_busy()
            || self.at_cursor.is_busy()
            || self.race.is_busy()
            || self.variance.is_busy()
            || self.prices.is_busy()
            || self.study.is_busy()
            || self.step.is_busy()
            || self.idea.is_busy()
    }

    /// Returns the problem instance that jobs are to measure, for a job to take to its thread.
    pub fn instance(&self) -> Arc<Instance> {
        Arc::clone(&self.instance)
    }

    /// Takes the results that have arrived. If the session has moved on to another problem
    /// instance or to other lanes, drops the results that depend on what has changed.
    pub fn collect(&mut self, session: &Session) {
        let old = std::mem::replace(&mut self.instance, Arc::clone(session.race.instance()));
        let instance = !Arc::ptr_eq(&old, &self.instance) && old != self.instance;
        let stale = Staleness { instance, lanes: instance || self.lineup != session.lineup };
        self.lineup = session.lineup;
        self.best.collect_unless(stale.instance);
        self.at_cursor.collect_unless(stale.lanes);
        self.race.collect(stale);
        self.variance.collect(stale);
        self.prices.collect(stale);
        self.study.collect(stale);
        self.step.collect(stale);
        self.idea.collect(stale);
    }

    /// Starts the jobs that all views share: the search for each week's best point and, if the
    /// user has rewound to a `cursor`, the replay of the lanes up to that sample count.
    pub fn start_shared(&mut self, experiment: &Experiment, cursor: Option<u64>) {
        let exact_instance = self.instance.exact(0).map(|_| self.instance());
        self.best.want(exact_instance, async |instance, out| {
            // The first week's search can be cancelled midway, which matters for a long price list.
            let first = instance.exact(0).map(|model| model.best_known(&out.cancel));
            let mut found: Vec<Optimum> = first.into_iter().collect();
            out.send(found.clone());
            for week in (1..instance.weeks.len()).take_while(|_| !out.cancel.is_set()) {
                end_slice().await;
                found.extend(instance.best(week).cloned());
            }
            out.send(found);
        });

        let Some(cursor) = cursor else { return self.at_cursor.reset() };
        self.at_cursor.follow(Some((experiment.clone(), cursor)), async |(experiment, at), out| {
            out.send(Status::at(&experiment, at, &out.cancel).await)
        });
    }
}
