//! The heavy work behind the views. Only what is on screen is computed, and never on the UI thread.

use std::sync::Arc;

use crossbeam_channel::Sender;

use super::job::{Job, Outlet};
use super::session::Session;
use super::sight::Sight;
use crate::experiment::{Experiment, Instance, Lane, Patch};
use crate::files::catalog::Catalog;
use crate::files::lesson::View;
use crate::files::preset::Preset;
use crate::problems::{Optimum, World};
use crate::race::Track;
use crate::study::Watch;
use crate::study::bands::{Band, bands};
use crate::study::landscape::{Slice, Surface};
use crate::study::table::{Cell, DEFAULT_INSTANCES, Plan};
use crate::study::variance::{Measurement, Site, against_smoothing, measure};
use crate::text::round_to;

/// The Variance view's measurements.
pub struct Probes {
    pub lane: Lane,
    pub here: Measurement,
    pub by_smoothing: Vec<Measurement>,
}

/// The Prices view's maps.
pub struct Maps {
    pub slice: Slice,
    pub smoothing: f64,
    pub exact: Surface,
    pub smoothed: Surface,
}

pub struct Analysis {
    instance: Option<Arc<Instance>>,
    pub best: Job<Arc<Instance>, Optimum>,
    pub bands: Job<Experiment, Vec<Band>>,
    pub probes: Job<(Lane, Site, f64), Probes>,
    pub maps: Job<(Slice, f64), Maps>,
    /// The cells of the plans done so far.
    pub study: Job<Vec<Plan>, Vec<Vec<Cell>>>,
    pub plans: Vec<Plan>,
}

impl Analysis {
    pub fn new(wake: &Sender<()>) -> Self {
        Self {
            instance: None,
            best: Job::new(wake),
            bands: Job::new(wake),
            probes: Job::new(wake),
            maps: Job::new(wake),
            study: Job::new(wake),
            plans: Vec::new(),
        }
    }

    #[cfg(any(test, feature = "internals"))]
    pub fn is_busy(&self) -> bool {
        self.best.is_busy()
            || self.bands.is_busy()
            || self.probes.is_busy()
            || self.maps.is_busy()
            || self.study.is_busy()
    }

    pub fn best_objective(&self) -> Option<f64> {
        self.best.result().map(|best| best.objective)
    }

    pub fn update(&mut self, session: &Session, sight: &Sight, chosen: usize, catalog: &Catalog) {
        let (race, instance) = (&session.race, Arc::clone(session.race.instance()));
        if self.instance.replace(Arc::clone(&instance)).is_some_and(|old| old != instance) {
            self.best.reset();
            self.bands.reset();
            self.probes.reset();
            self.maps.reset();
        }
        self.best.want(Some(Arc::clone(&instance)), |instance, out| {
            out.send(instance.world.best_known(&out.cancel))
        });

        let banded = (sight.view == View::Race && sight.bands).then(|| race.experiment().clone());
        self.bands.want(banded, |experiment, out| out.send(bands(&experiment, &out.cancel)));

        let Track { lane, status, .. } = &race.tracks()[chosen];
        let site = (sight.view == View::Variance).then(|| {
            let site = Site {
                x: status.iterate.clone(),
                smoothing: status.smoothing,
                baseline: status.baseline(),
                directions: lane.params.directions(),
                seed: instance.seed,
            };
            (lane.clone(), site, status.outcome.fixed_cost)
        });
        let shared = Arc::clone(&instance);
        self.probes.follow(site, move |site, out| probe(&shared, site, out));

        let map = || {
            let slice = slice(
                &instance.world,
                self.best.result()?,
                sight.variables(&race.experiment().subject)?,
            );
            Some((slice, round_to(status.smoothing, 2)))
        };
        let map = (sight.view == View::Prices).then(map).flatten();
        self.maps.follow(map, move |(slice, smoothing), out| {
            draw_maps(&instance, slice, smoothing, out)
        });

        let plans = (sight.view == View::Study).then(|| plans(session, catalog));
        if let Some(plans) = plans.as_ref().filter(|&plans| *plans != self.plans) {
            self.study.reset();
            self.plans.clone_from(plans);
        }
        self.study.want(plans, |plans, out| study(&plans, out));
    }
}

fn probe(instance: &Instance, (lane, site, fixed_cost): (Lane, Site, f64), out: &Outlet<Probes>) {
    let draws = |usual: f64| ((usual * instance.world.effort()) as u64).max(usual as u64 / 40);
    let smoothings: Vec<f64> =
        (0..=12).map(|step| 10f64.powf(f64::from(step) / 4.0 - 3.0)).collect();
    let problem = instance.inner(fixed_cost);
    let here = measure(problem, &site, draws(4000.0), &out.cancel);
    let by_smoothing = against_smoothing(problem, &site, &smoothings, draws(400.0), &out.cancel);
    out.send(Probes { lane, here, by_smoothing });
}

/// Through the best known point, and wide enough for the way there from the start.
fn slice(world: &World, best: &Optimum, variables: [usize; 2]) -> Slice {
    Slice {
        through: best.x.clone(),
        variables,
        ranges: variables.map(|variable| world.map_range(variable, best.x[variable])),
        side: if best.x.len() > 100 { 14 } else { 36 },
    }
}

fn draw_maps(instance: &Instance, slice: Slice, smoothing: f64, out: &Outlet<Maps>) {
    let pairs =
        (480 / slice.through.len()).min((300.0 * instance.world.effort()) as usize).clamp(4, 96);
    let problem = instance.inner(0.0);
    let (exact, smoothed) =
        (slice.exact(problem, &out.cancel), slice.smoothed(problem, smoothing, pairs, &out.cancel));
    out.send(Maps { slice, smoothing, exact, smoothed });
}

/// All eight weeks while one of them is open, and otherwise the open preset alone.
fn plans(session: &Session, catalog: &Catalog) -> Vec<Plan> {
    let is_week = catalog.weeks().any(|week| week.subject == session.preset.subject);
    let presets: Vec<&Preset> =
        if is_week { catalog.weeks().collect() } else { vec![&session.preset] };
    let patch = Patch { batch: None, ..session.current().over(&session.preset.settings) };
    presets.iter().flat_map(|preset| Plan::new(&preset.subject, &patch)).collect()
}

fn study(plans: &[Plan], out: &Outlet<Vec<Vec<Cell>>>) {
    let mut rows = Vec::new();
    for plan in plans.iter().take_while(|_| !out.cancel.is_set()) {
        rows.push(plan.run(DEFAULT_INSTANCES, Watch { cancel: &out.cancel, tick: &|| () }));
        out.send(rows.clone());
    }
}
