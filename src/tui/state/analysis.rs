//! The heavy work behind the views. Only what is on screen is computed, and never on the UI thread.

use std::sync::Arc;

use super::App;
use super::job::Job;
use super::simulation::Spending;
use super::surveys::{Maps, Probes, Probing, StepDetail, draw_maps, inspect, probe, slice, study};
use crate::error::Error;
use crate::experiment::{Experiment, Instance, Patch, Preset};
use crate::figure::{Pane, View};
use crate::files::price_list::{Choices, Preview, PriceList};
use crate::problems::Calibration;
use crate::problems::Optimum;
use crate::race::Status;
use crate::study::bands::{Band, bands};
use crate::study::landscape::Slice;
use crate::study::table::{Plan, StudyCell};
use crate::study::variance::{SAMPLES, Site};
use crate::text::round_to;
use crate::work::{Spawner, end_slice};

/// A lane, a clock and a map's variables.
type Dissecting = (Experiment, usize, u64, Option<[usize; 2]>);

type Reading = (Result<PriceList, Error>, Preview);

pub struct Analysis {
    instance: Option<Arc<Instance>>,
    pub best: Job<Arc<Instance>, Vec<Optimum>>,
    pub import: Job<Choices, (Reading, Choices)>,
    pub calibration: Job<(), Calibration>,
    pub bands: Job<Experiment, Vec<Band>>,
    pub previous_bands: Job<Experiment, Vec<Band>>,
    /// Where each lane stood at the cursor.
    pub moment: Job<(Experiment, u64), Vec<Status>>,
    pub probes: Job<Probing, Probes>,
    pub maps: Job<(usize, Slice, f64), Maps>,
    pub step: Job<Dissecting, Option<StepDetail>>,
    /// The cells of the plans done so far.
    pub study: Job<Arc<[Plan]>, Vec<Vec<StudyCell>>>,
    pub plans: Arc<[Plan]>,
    planned_for: Option<(Preset, Patch)>,
}

impl Analysis {
    pub fn new(spawner: &Spawner) -> Self {
        Self {
            instance: None,
            best: Job::new(spawner),
            import: Job::new(spawner),
            calibration: Job::new(spawner),
            bands: Job::new(spawner),
            previous_bands: Job::new(spawner),
            moment: Job::new(spawner),
            probes: Job::new(spawner),
            maps: Job::new(spawner),
            step: Job::new(spawner),
            study: Job::new(spawner),
            plans: Arc::default(),
            planned_for: None,
        }
    }

    pub fn is_busy(&self) -> bool {
        let Self { best, bands, previous_bands, moment, probes, maps, step, study, .. } = self;
        let busy = [best.is_busy(), bands.is_busy(), previous_bands.is_busy(), moment.is_busy()];
        busy.contains(&true)
            || self.import.is_busy()
            || self.calibration.is_busy()
            || probes.is_busy()
            || maps.is_busy()
            || step.is_busy()
            || study.is_busy()
    }

    /// Drops whatever is kept by a lane's number.
    pub fn forget_lanes(&mut self) {
        self.bands.reset();
        self.previous_bands.reset();
        self.moment.reset();
        self.probes.reset();
        self.step.reset();
    }
}

impl App {
    /// Collects finished work, and starts what the view now needs.
    pub(super) fn analyse(&mut self) {
        let instance = Arc::clone(self.session.race.instance());
        let analysis = &mut self.analysis;
        if analysis.instance.replace(Arc::clone(&instance)).is_some_and(|old| old != instance) {
            analysis.best.reset();
            analysis.maps.reset();
            analysis.forget_lanes();
        }
        analysis.best.want(
            instance.exact(0).map(|_| Arc::clone(&instance)),
            async |instance, out| {
                // The first week's can be given up at once, which matters for a long price list.
                let mut found =
                    Vec::from_iter(instance.exact(0).map(|model| model.best_known(&out.cancel)));
                out.send(found.clone());
                for week in (1..instance.weeks.len()).take_while(|_| !out.cancel.is_set()) {
                    end_slice().await;
                    found.extend(instance.best(week).cloned());
                }
                out.send(found);
            },
        );
        self.analyse_race();
        self.analyse_point(instance);
        self.analyse_study();
    }

    fn analyse_race(&mut self) {
        let (experiment, sight) = (self.session.race.experiment(), &self.sight);
        let is_banded = sight.wants_bands() && self.may_spend(Spending::Bands);
        let former = self.former().filter(|_| is_banded).map(|ghost| ghost.experiment.clone());
        let step = (sight.view == View::Step).then(|| {
            (
                experiment.clone(),
                self.chosen().index,
                self.moment(),
                sight.variables(&experiment.problem),
            )
        });
        let analysis = &mut self.analysis;
        for (job, input) in [
            (&mut analysis.bands, is_banded.then(|| experiment.clone())),
            (&mut analysis.previous_bands, former),
        ] {
            job.want(input, async |experiment, out| {
                bands(&experiment, &out.cancel, |bands| out.send(bands)).await
            });
        }
        if sight.cursor.is_none() {
            analysis.moment.reset();
        }
        let moment = sight.cursor.map(|cursor| (experiment.clone(), cursor));
        analysis.moment.follow(moment, async |(experiment, clock), out| {
            out.send(Status::at(&experiment, clock, &out.cancel).await)
        });
        analysis.step.follow(step, async |(experiment, lane, clock, variables), out| {
            out.send(inspect(&experiment, lane, clock, variables, &out.cancel).await)
        });
    }

    /// The views that look at where the chosen lane stands.
    fn analyse_point(&mut self, instance: Arc<Instance>) {
        let (track, sight) = (self.chosen(), &self.sight);
        let (status, is_still) =
            (self.status(track), !self.session.is_moving() || sight.cursor.is_some());
        let probing = (sight.view == View::Variance && self.is_exact()).then(|| Probing {
            lane: track.lane.clone(),
            site: Site {
                x: sight.site.clone().unwrap_or_else(|| status.iterate.clone()),
                smoothing: sight.pins.smoothing.unwrap_or(status.smoothing),
                samples: sight.pins.samples.unwrap_or(SAMPLES),
                baseline: status.baseline().filter(|_| sight.site.is_none()),
                directions: track.lane.params.directions(),
                seed: instance.seed,
            },
            week: self.week(),
            level: status.outcome.fixed_cost + status.outcome.shock,
            is_thorough: is_still
                && sight.only().iter().any(|pane| matches!(pane, Pane::RunningMean | Pane::Clouds)),
        });
        let map = || {
            let variables = sight.variables(&self.session.race.experiment().problem)?;
            Some((
                self.week(),
                slice(self.exact()?, self.best()?, variables),
                round_to(status.smoothing, 2),
            ))
        };
        let map = (sight.view == View::Prices).then(map).flatten();

        let shared = Arc::clone(&instance);
        // A thorough measurement is too long to wait for when a key has made it stale.
        if probing.as_ref().is_some_and(|probing| probing.is_thorough) {
            self.analysis
                .probes
                .want(probing, async move |probing, out| probe(&shared, probing, out).await);
        } else {
            self.analysis
                .probes
                .follow(probing, async move |probing, out| probe(&shared, probing, out).await);
        }
        self.analysis.maps.follow(map, async move |(week, slice, smoothing), out| {
            if let Some(problem) = instance.scaled(week, 0.0) {
                out.send(draw_maps(problem, slice, smoothing, &out.cancel).await)
            }
        });
    }

    /// All eight weeks while one of them is open, and otherwise the open preset alone.
    fn analyse_study(&mut self) {
        let is_shown = self.sight.view == View::Study && self.may_spend(Spending::Study);
        let (analysis, open) = (&mut self.analysis, &self.session.preset);
        let wanted = is_shown.then(|| {
            (open.clone(), Patch { batch: None, ..self.session.current().over(&open.settings) })
        });
        if let Some((_, patch)) = wanted.as_ref().filter(|_| wanted != analysis.planned_for) {
            let is_week = patch.season != Some(true)
                && self.catalog.weeks().any(|week| week.problem == open.problem);
            let presets: Vec<&Preset> =
                if is_week { self.catalog.weeks().collect() } else { vec![open] };
            let plans: Arc<[Plan]> =
                presets.iter().flat_map(|preset| Plan::new(preset, patch)).collect();
            if plans != analysis.plans {
                analysis.study.reset();
                analysis.plans = plans;
            }
            analysis.planned_for = wanted;
        }
        analysis.study.want(is_shown.then(|| Arc::clone(&analysis.plans)), async |plans, out| {
            study(&plans, out).await
        });
    }
}
