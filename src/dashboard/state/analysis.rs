//! The heavy work behind the views. Only what is on screen is computed, and never on the UI thread.

use std::sync::Arc;

use super::job::{Job, Outlet};
use super::measurements::{Maps, Probes, Probing, StepDetail, draw_maps, inspect, probe, study};
use super::session::Session;
use crate::experiment::{Experiment, Instance, Patch, Preset};
use crate::files::catalog::Catalog;
use crate::problems::Optimum;
use crate::race::Status;
use crate::study::bands::{Band, bands};
use crate::study::landscape::Slice;
use crate::study::section::{ProbedSection, Section};
use crate::study::table::{Plan, StudyCell};
use crate::work::{Spawner, end_slice};

/// A run, one of its lanes, a clock and a map's variables.
type StepInput = (Experiment, usize, u64, Option<[usize; 2]>);
/// A week, a slice of it and μ.
type MapInput = (usize, Slice, f64);

/// The input of each job. It is None for a job that nothing on screen needs.
pub struct Wanted {
    pub bands: Option<Experiment>,
    pub previous_bands: Option<Experiment>,
    pub moment: Option<(Experiment, u64)>,
    pub step: Option<StepInput>,
    pub probes: Option<Probing>,
    pub maps: Option<MapInput>,
    /// With its week.
    pub section: Option<(usize, Section)>,
    pub study: Option<(Preset, Patch)>,
}

pub struct Analysis {
    /// What the results are of: the instance, and the session's count of its changes of lanes.
    instance: Arc<Instance>,
    lineup: u64,
    pub best: Job<Arc<Instance>, Vec<Optimum>>,
    pub bands: Job<Experiment, Vec<Band>>,
    pub previous_bands: Job<Experiment, Vec<Band>>,
    /// Where each lane stood at the cursor.
    pub moment: Job<(Experiment, u64), Vec<Status>>,
    pub probes: Job<Probing, Probes>,
    pub maps: Job<MapInput, Maps>,
    pub section: Job<(usize, Section), ProbedSection>,
    pub step: Job<StepInput, Option<StepDetail>>,
    /// The cells of the plans done so far.
    pub study: Job<Arc<[Plan]>, Vec<Vec<StudyCell>>>,
    pub plans: Arc<[Plan]>,
    planned_for: Option<(Preset, Patch)>,
}

impl Analysis {
    pub fn new(session: &Session, spawner: &Spawner) -> Self {
        Self {
            instance: Arc::clone(session.race.instance()),
            lineup: session.lineup,
            best: Job::new(spawner),
            bands: Job::new(spawner),
            previous_bands: Job::new(spawner),
            moment: Job::new(spawner),
            probes: Job::new(spawner),
            maps: Job::new(spawner),
            section: Job::new(spawner),
            step: Job::new(spawner),
            study: Job::new(spawner),
            plans: Arc::default(),
            planned_for: None,
        }
    }

    pub fn is_busy(&self) -> bool {
        self.best.is_busy()
            || self.bands.is_busy()
            || self.previous_bands.is_busy()
            || self.moment.is_busy()
            || self.probes.is_busy()
            || self.maps.is_busy()
            || self.section.is_busy()
            || self.step.is_busy()
            || self.study.is_busy()
    }

    /// Takes the results that have arrived, and drops those of another instance or other lanes.
    pub fn collect(&mut self, session: &Session) {
        let old = std::mem::replace(&mut self.instance, Arc::clone(session.race.instance()));
        let is_other = !Arc::ptr_eq(&old, &self.instance) && old != self.instance;
        let has_other_lanes = self.lineup != session.lineup || is_other;
        self.lineup = session.lineup;
        self.best.collect_unless(is_other);
        self.maps.collect_unless(is_other);
        self.section.collect_unless(is_other);
        self.bands.collect_unless(has_other_lanes);
        self.previous_bands.collect_unless(has_other_lanes);
        self.moment.collect_unless(has_other_lanes);
        self.probes.collect_unless(has_other_lanes);
        self.step.collect_unless(has_other_lanes);
        self.study.collect();
    }

    /// Starts what is wanted, and cancels what is not.
    pub fn start(&mut self, wanted: Wanted, catalog: &Catalog) {
        let instance = &self.instance;
        self.best.want(instance.exact(0).map(|_| Arc::clone(instance)), async |instance, out| {
            // The first week's can be given up at once, which matters for a long price list.
            let mut found =
                Vec::from_iter(instance.exact(0).map(|model| model.best_known(&out.cancel)));
            out.send(found.clone());
            for week in (1..instance.weeks.len()).take_while(|_| !out.cancel.is_set()) {
                end_slice().await;
                found.extend(instance.best(week).cloned());
            }
            out.send(found);
        });

        let find_bands = async |experiment: Experiment, out: &Outlet<_>| {
            bands(&experiment, &out.cancel, |bands| out.send(bands)).await
        };
        self.bands.want(wanted.bands, find_bands);
        self.previous_bands.want(wanted.previous_bands, find_bands);
        if wanted.moment.is_none() {
            self.moment.reset();
        }
        self.moment.follow(wanted.moment, async |(experiment, clock), out| {
            out.send(Status::at(&experiment, clock, &out.cancel).await)
        });
        self.step.follow(wanted.step, async |(experiment, lane, clock, variables), out| {
            out.send(inspect(&experiment, lane, clock, variables, &out.cancel).await)
        });

        let shared = Arc::clone(instance);
        let measure = async move |probing, out: &Outlet<_>| probe(&shared, probing, out).await;
        // A thorough measurement is too long to wait for when a key has made it stale.
        if wanted.probes.as_ref().is_some_and(|probing| probing.is_thorough) {
            self.probes.want(wanted.probes, measure);
        } else {
            self.probes.follow(wanted.probes, measure);
        }
        let shared = Arc::clone(instance);
        self.maps.follow(wanted.maps, async move |(week, slice, smoothing), out| {
            if let Some(problem) = shared.scaled(week, 0.0) {
                out.send(draw_maps(problem, slice, smoothing, &out.cancel).await);
            }
        });
        let shared = Arc::clone(instance);
        self.section.follow(wanted.section, async move |(week, section), out| {
            if let Some(problem) = shared.scaled(week, 0.0) {
                out.send(section.probe(problem, &out.cancel).await);
            }
        });
        self.start_study(wanted.study, catalog);
    }

    /// All eight weeks while one of them is open, and otherwise the open preset alone.
    fn start_study(&mut self, wanted: Option<(Preset, Patch)>, catalog: &Catalog) {
        let is_shown = wanted.is_some();
        if let Some((open, patch)) = wanted.as_ref().filter(|_| wanted != self.planned_for) {
            let is_week = patch.season != Some(true)
                && catalog.weeks().any(|week| week.problem == open.problem);
            let presets = if is_week { catalog.weeks().collect() } else { vec![open] };
            let plans: Arc<[Plan]> =
                presets.iter().flat_map(|preset| Plan::new(preset, patch)).collect();
            if plans != self.plans {
                self.study.reset();
                self.plans = plans;
            }
            self.planned_for = wanted;
        }
        let plans = is_shown.then(|| Arc::clone(&self.plans));
        self.study.want(plans, async |plans, out| study(&plans, out).await);
    }
}
