//! Replays one iteration of a lane in full detail, and maps the objective around it.

use std::sync::Arc;

use zoview_charts::surface::Surface;
use zoview_engine::method::listing::Part;
use zoview_lab::experiment::{Experiment, IterationDetail, Lane};
use zoview_lab::study::landscape::Slice;
use zoview_work::cancel::Cancel;

use crate::dashboard::views::prices::measure::grid_side;

/// The wide map reaches this many times as far from x as the farthest probe.
const MAP_REACH: f64 = 1.3;
/// The close-up map reaches this many times as far from x as the next iterate.
const CLOSE_UP_REACH: f64 = 2.0;

/// A request for the iteration of one lane that follows a given sample count.
#[derive(Clone, PartialEq)]
pub struct StepRequest {
    pub experiment: Experiment,
    /// The index of the lane.
    pub lane: usize,
    /// The sample count that the iteration follows.
    pub clock: u64,
    /// The variables on the maps' two axes, or None if the problem has only one variable.
    pub variables: Option<[usize; 2]>,
}

/// The region that a map covers, with the values of F there. A simulator has no such values.
pub type StepMap = (Slice, Option<Arc<Surface>>);

/// One replayed iteration, with maps of the objective around its point x.
pub struct StepDetail {
    /// The lane, with the settings that it had during the iteration.
    pub lane: Lane,
    pub detail: IterationDetail,
    /// A map that is wide enough to show the probes. It is None with only one variable.
    pub map: Option<StepMap>,
    /// A map that is close enough to show the step. It is None with only one variable.
    pub close_up: Option<StepMap>,
}

impl StepDetail {
    /// Returns the parts that this iteration has, in order.
    pub fn parts(&self) -> Vec<Part> {
        let mut parts = self.lane.descriptor().listing.parts();
        let has_baseline = self.detail.point.iteration.baseline.is_some();
        parts.retain(|&part| part != Part::Baseline || has_baseline);
        parts
    }
}

/// Replays the requested iteration. It makes no new calls to a simulator, and returns None if the
/// lane has no iteration that can be replayed.
pub async fn inspect(request: StepRequest, cancel: &Cancel) -> Option<StepDetail> {
    let StepRequest { experiment, lane, clock, variables } = request;
    let instance = experiment.instance();
    let detail = experiment.runner(&instance, lane).recalled().inspect(clock, cancel).await?;
    let (x, all) = (&detail.x, instance.weeks[0].variables());
    let scale = |i: usize| all[i].scale_in_use();
    let here = |i: usize| all[i].plotted(x[i]);
    // This is the larger of a point's distances from x along the two axes, in units of scale.
    let distance = |point: &[f64]| {
        let along = |i: usize| (all[i].plotted(point[i]) - here(i)).abs() / scale(i);
        variables.into_iter().flatten().map(along).fold(0.0, f64::max)
    };
    let map_around = async |reach: f64| {
        let variables = variables?;
        let ranges = variables.map(|i| (here(i) - reach * scale(i), here(i) + reach * scale(i)));
        let side = grid_side(x.len()) * 2 / 3;
        let slice = Slice { through: x.clone(), variables, ranges, side };
        let surface = match instance.scaled(detail.week, 0.0) {
            Some(problem) => {
                Some(Arc::new(Surface::new(slice.side, slice.exact(problem, cancel).await)))
            }
            None => None,
        };
        Some((slice, surface))
    };
    let farthest = detail.draws.iter().map(|draw| distance(&draw.point)).fold(0.0, f64::max);
    let reach = (MAP_REACH * farthest).max(2.0 * detail.point.iteration.smoothing);
    let map = map_around(reach).await;
    let close_up = map_around((CLOSE_UP_REACH * distance(&detail.next)).max(1e-4 * reach)).await;
    Some(StepDetail { lane: experiment.lanes_at(clock).swap_remove(lane), detail, map, close_up })
}
