//! The heavy work behind the views. Only what is on screen is computed, and never on the UI thread.

use std::sync::Arc;

use crossbeam_channel::Sender;

use super::job::{Job, Outlet};
use super::session::Session;
use super::sight::Sight;
use crate::experiment::{Experiment, Instance, Patch};
use crate::files::catalog::Catalog;
use crate::files::lesson::View;
use crate::files::preset::Preset;
use crate::method::Method;
use crate::pricing::{Optimum, Pricing};
use crate::problem::Problem;
use crate::study::Watch;
use crate::study::bands::{Band, bands};
use crate::study::landscape::{Slice, Surface};
use crate::study::table::{Cell, DEFAULT_INSTANCES, Plan};
use crate::study::variance::{Measurement, Site, against_smoothing, measure};
use crate::text::round_to;

/// The Variance view's measurements.
pub struct Probes {
    pub method: Method,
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
    pub probes: Job<(Method, Site), Probes>,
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

    pub fn update(&mut self, session: &Session, sight: &Sight, chosen: Method, catalog: &Catalog) {
        let (race, instance) = (&session.race, Arc::clone(session.race.instance()));
        if self.instance.replace(Arc::clone(&instance)).is_some_and(|old| old != instance) {
            self.best.reset();
            self.bands.reset();
            self.probes.reset();
            self.maps.reset();
        }
        self.best.want(Some(Arc::clone(&instance)), |instance, out| {
            out.send(instance.pricing.best_known(&out.cancel))
        });

        let banded = (sight.view == View::Race && sight.bands).then(|| race.experiment().clone());
        self.bands.want(banded, |experiment, out| out.send(bands(&experiment, &out.cancel)));

        let status = session.lane(chosen).map(|lane| &lane.status);
        let site = status.filter(|_| sight.view == View::Variance).map(|status| Site {
            x: status.iterate.clone(),
            smoothing: status.smoothing,
            baseline: status.baseline(),
            directions: race.settings().params(chosen).directions,
            seed: instance.seed,
        });
        let shared = Arc::clone(&instance);
        self.probes.follow(site.map(|site| (chosen, site)), move |(method, site), out| {
            probe(&shared.pricing, method, &site, out)
        });

        let map = || {
            let slice = slice(
                &instance.pricing,
                self.best.result()?,
                sight.products(&race.experiment().market)?,
            );
            Some((slice, round_to(status?.smoothing, 2)))
        };
        let map = (sight.view == View::Prices).then(map).flatten();
        self.maps.follow(map, move |(slice, smoothing), out| {
            draw_maps(&instance.pricing, slice, smoothing, out)
        });

        let plans = (sight.view == View::Study).then(|| plans(session, catalog));
        if let Some(plans) = plans.as_ref().filter(|&plans| *plans != self.plans) {
            self.study.reset();
            self.plans.clone_from(plans);
        }
        self.study.want(plans, |plans, out| study(&plans, out));
    }
}

/// The share of the usual effort that keeps a large instance about as quick as the paper's.
fn effort(pricing: &Pricing) -> f64 {
    let cost =
        pricing.products().max(10) as f64 * (0.5 + f64::from(pricing.buyers().min(1000)) / 80.0);
    (10.0 / cost).min(1.0)
}

fn probe(pricing: &Pricing, method: Method, site: &Site, out: &Outlet<Probes>) {
    let draws = |usual: f64| ((usual * effort(pricing)) as u64).max(usual as u64 / 40);
    let smoothings: Vec<f64> =
        (0..=12).map(|step| 10f64.powf(f64::from(step) / 4.0 - 3.0)).collect();
    let here = measure(pricing, site, draws(4000.0), &out.cancel);
    out.send(Probes {
        method,
        here,
        by_smoothing: against_smoothing(pricing, site, &smoothings, draws(400.0), &out.cancel),
    });
}

/// Through the best known prices, and wide enough for the way there from the start.
fn slice(pricing: &Pricing, best: &Optimum, products: [usize; 2]) -> Slice {
    let start = pricing.start();
    let range = |product: usize| {
        let (low, high) =
            (start[product].min(best.x[product]), start[product].max(best.x[product]));
        let margin = 0.15 + 0.15 * pricing.theta()[product];
        (low - margin, high + 1.5 * margin)
    };
    Slice {
        through: best.x.clone(),
        products,
        ranges: products.map(range),
        side: if pricing.products() > 100 { 14 } else { 36 },
    }
}

fn draw_maps(pricing: &Pricing, slice: Slice, smoothing: f64, out: &Outlet<Maps>) {
    let pairs = (480 / pricing.products()).clamp(4, 96);
    let (exact, smoothed) =
        (slice.exact(pricing, &out.cancel), slice.smoothed(pricing, smoothing, pairs, &out.cancel));
    out.send(Maps { slice, smoothing, exact, smoothed });
}

/// All eight weeks while one of them is open, and otherwise the open preset alone.
fn plans(session: &Session, catalog: &Catalog) -> Vec<Plan> {
    let is_week = catalog.weeks().any(|week| week.market == session.preset.market);
    let presets: Vec<&Preset> =
        if is_week { catalog.weeks().collect() } else { vec![&session.preset] };
    let patch = Patch { batch: None, ..session.current().over(&session.preset.settings) };
    presets.iter().flat_map(|preset| Plan::new(&preset.market, &patch)).collect()
}

fn study(plans: &[Plan], out: &Outlet<Vec<Vec<Cell>>>) {
    let mut rows = Vec::new();
    for plan in plans.iter().take_while(|_| !out.cancel.is_set()) {
        rows.push(plan.run(DEFAULT_INSTANCES, Watch { cancel: &out.cancel, tick: &|| () }));
        out.send(rows.clone());
    }
}
