//! The Study view's background job, and the plans that it works through.

use std::sync::Arc;

use zoview_lab::experiment::{Patch, Preset};
use zoview_lab::study::Monitor;
use zoview_lab::study::table::{DEFAULT_INSTANCES, Plan, StudyCell};
use zoview_work::Spawner;

use crate::dashboard::state::job::{Job, JobSet, Outlet, Staleness};
use crate::files::catalog::Catalog;

#[derive(Clone)]
pub struct Jobs {
    /// One row of cells for each plan that has been run so far.
    pub rows: Job<Arc<[Plan]>, Vec<Vec<StudyCell>>>,
    /// One plan for each row of the table.
    pub plans: Arc<[Plan]>,
    /// The preset and the settings that the plans were made from, so that they are not made again
    /// on every frame.
    planned_for: Option<(Preset, Patch)>,
}

impl Jobs {
    /// Runs the study with `settings`. It covers all of the paper's weeks if the `open` preset is
    /// one of them and `settings` does not ask for a season, and otherwise the open preset alone.
    pub fn start(&mut self, open: &Preset, settings: Patch, catalog: &Catalog) {
        let is_planned = matches!(
            &self.planned_for,
            Some((preset, planned)) if preset == open && *planned == settings
        );
        if !is_planned {
            let is_week = settings.season != Some(true)
                && catalog.weeks().any(|week| week.problem == open.problem);
            let presets = if is_week { catalog.weeks().collect() } else { vec![open] };
            let plans: Arc<[Plan]> =
                presets.iter().flat_map(|preset| Plan::new(preset, &settings)).collect();
            if plans != self.plans {
                self.rows.reset();
                self.plans = plans;
            }
            self.planned_for = Some((open.clone(), settings));
        }
        self.rows.want(Some(Arc::clone(&self.plans)), run);
    }

    /// Stops the study, and keeps the rows that it has finished.
    pub fn cancel(&mut self) {
        self.rows.want(None, run);
    }
}

/// Runs the `plans` in order, and sends all finished rows after each plan.
async fn run(plans: Arc<[Plan]>, out: &Outlet<Vec<Vec<StudyCell>>>) {
    let mut rows = Vec::new();
    for plan in plans.iter().take_while(|_| !out.cancel.is_set()) {
        rows.push(plan.run(DEFAULT_INSTANCES, Monitor { cancel: &out.cancel, tick: &|| () }).await);
        out.send(rows.clone());
    }
}

impl JobSet for Jobs {
    fn new(spawner: &Spawner) -> Self {
        Self { rows: Job::new(spawner), plans: Arc::default(), planned_for: None }
    }

    fn is_busy(&self) -> bool {
        self.rows.is_busy()
    }

    /// The rows depend only on the plans, so a change of race does not by itself make them stale.
    fn collect(&mut self, _stale: Staleness) {
        self.rows.collect();
    }
}
