//! What the background jobs compute, sized so that each is soon on screen.

use std::sync::Arc;

use super::job::Outlet;
use crate::cancel::Cancel;
use crate::experiment::{Experiment, Instance, IterationDetail, Lane, ScaledProblem};
use crate::method::listing::Part;
use crate::problems::{KnownModel, Optimum};
use crate::study::Monitor;
use crate::study::landscape::Slice;
use crate::study::table::{DEFAULT_INSTANCES, Plan, StudyCell};
use crate::study::variance::{Measurement, SAMPLES, Site, against_smoothing, measure};
use crate::work;
use zoview_charts::surface::Surface;

/// On the paper's instance. A slower problem gets fewer, so that the view is as soon on screen.
const DRAWS: f64 = 4000.0;
const THOROUGH_DRAWS: f64 = 40_000.0;
const DRAWS_FOR_EACH_MU: f64 = 400.0;
/// The Step view's map goes this many times as far from x as the farthest point on it.
const STEP_MAP_REACH: f64 = 1.3;
const CLOSE_UP_REACH: f64 = 2.0;

#[derive(Clone, PartialEq)]
pub struct Probing {
    pub lane: Lane,
    pub site: Site,
    pub week: usize,
    /// The fixed cost and the shock.
    pub level: f64,
    /// Follow the usual draws with many more, so that the means settle.
    pub is_thorough: bool,
}

/// The Variance view's measurements.
#[derive(Clone)]
pub struct Probes {
    pub lane: Lane,
    pub here: Measurement,
    /// What is left of E‖g‖² at the best c: the sampling noise, and the random direction.
    pub irreducible: [f64; 2],
    pub by_smoothing: Vec<Measurement>,
}

pub async fn probe(
    instance: &Instance,
    Probing { lane, site, week, level, is_thorough }: Probing,
    out: &Outlet<Probes>,
) {
    let Some(problem) = instance.scaled(week, level) else { return };
    let effort = problem.model.effort() * (2.0 * SAMPLES as f64 / site.samples as f64).min(1.0);
    let draws = |usual: f64| ((usual * effort) as u64).max(usual as u64 / 40);
    let smoothings: Vec<f64> =
        (0..=12).map(|step| 10f64.powf(f64::from(step) / 4.0 - 3.0)).collect();
    let cancel = &out.cancel;
    let at_site = async |usual| {
        let here = measure(problem, &site, draws(usual), cancel).await;
        (here.irreducible(problem, cancel).await, here)
    };
    let at_each_smoothing = async || {
        against_smoothing(problem, &site, &smoothings, draws(DRAWS_FOR_EACH_MU), cancel).await
    };
    let ((irreducible, here), by_smoothing) =
        work::join(async || at_site(DRAWS).await, at_each_smoothing).await;
    let probes = Probes { lane, here, irreducible, by_smoothing };
    out.send(probes.clone());
    if is_thorough {
        let (irreducible, here) = at_site(THOROUGH_DRAWS).await;
        out.send(Probes { here, irreducible, ..probes });
    }
}

/// The Prices view's maps.
pub struct Maps {
    pub slice: Slice,
    pub smoothing: f64,
    pub exact: Arc<Surface>,
    pub smoothed: Arc<Surface>,
}

fn side(x: &[f64]) -> usize {
    if x.len() > 100 { 14 } else { 36 }
}

/// Through the best known point, and wide enough for the way there from the start.
pub fn map_slice(model: &dyn KnownModel, best: &Optimum, variables: [usize; 2]) -> Slice {
    let ranges = variables.map(|variable| model.map_range(variable, best.x[variable]));
    Slice { through: best.x.clone(), variables, ranges, side: side(&best.x) }
}

pub async fn draw_maps(
    problem: ScaledProblem<'_>,
    slice: Slice,
    smoothing: f64,
    cancel: &Cancel,
) -> Maps {
    let affordable = (300.0 * problem.model.effort()) as usize;
    let pairs = (480 / slice.through.len()).min(affordable).clamp(4, 96);
    let exact = Surface::new(slice.side, slice.exact(problem, cancel).await).into();
    let smoothed =
        Surface::new(slice.side, slice.smoothed(problem, smoothing, pairs, cancel).await).into();
    Maps { slice, smoothing, exact, smoothed }
}

pub type StepMap = (Slice, Option<Arc<Surface>>);

/// The Step view's iteration, with F around it.
pub struct StepDetail {
    pub lane: Lane,
    pub detail: IterationDetail,
    /// As far as the probes, and close enough to see the step.
    pub map: Option<StepMap>,
    pub close_up: Option<StepMap>,
}

impl StepDetail {
    pub fn parts(&self) -> Vec<Part> {
        let mut parts = self.lane.method().descriptor().listing.parts();
        let has_baseline = self.detail.point.iteration.baseline.is_some();
        parts.retain(|&part| part != Part::Baseline || has_baseline);
        parts
    }
}

pub async fn inspect(
    experiment: &Experiment,
    lane: usize,
    clock: u64,
    variables: Option<[usize; 2]>,
    cancel: &Cancel,
) -> Option<StepDetail> {
    let instance = experiment.instance();
    let detail = experiment.runner(&instance, lane).recalled().inspect(clock, cancel).await?;
    let (x, all) = (&detail.x, instance.weeks[0].variables());
    let scale = |i: usize| all[i].scale_in_use();
    let here = |i: usize| all[i].plotted(x[i]);
    let distance = |point: &[f64]| {
        let along = variables
            .into_iter()
            .flatten()
            .map(|i| (all[i].plotted(point[i]) - here(i)).abs() / scale(i));
        along.fold(0.0, f64::max)
    };
    let around = async |reach: f64| {
        let variables = variables?;
        let ranges = variables.map(|i| (here(i) - reach * scale(i), here(i) + reach * scale(i)));
        let slice = Slice { through: x.clone(), variables, ranges, side: side(x) * 2 / 3 };
        let surface = match instance.scaled(detail.week, 0.0) {
            Some(problem) => {
                Some(Surface::new(slice.side, slice.exact(problem, cancel).await).into())
            }
            None => None,
        };
        Some((slice, surface))
    };
    let farthest = detail.draws.iter().map(|draw| distance(&draw.point)).fold(0.0, f64::max);
    let reach = (STEP_MAP_REACH * farthest).max(2.0 * detail.point.iteration.smoothing);
    let map = around(reach).await;
    let close_up = around((CLOSE_UP_REACH * distance(&detail.next)).max(1e-4 * reach)).await;
    Some(StepDetail { lane: experiment.lanes_at(clock).swap_remove(lane), detail, map, close_up })
}

pub async fn study(plans: &[Plan], out: &Outlet<Vec<Vec<StudyCell>>>) {
    let mut rows = Vec::new();
    for plan in plans.iter().take_while(|_| !out.cancel.is_set()) {
        rows.push(plan.run(DEFAULT_INSTANCES, Monitor { cancel: &out.cancel, tick: &|| () }).await);
        out.send(rows.clone());
    }
}
