//! Computes the Prices view's maps of the objective over two variables.

use std::sync::Arc;

use zoview_charts::surface::Surface;
use zoview_lab::experiment::ScaledProblem;
use zoview_lab::problems::{KnownModel, Optimum};
use zoview_lab::study::landscape::Slice;
use zoview_work::cancel::Cancel;

/// A request for the maps of one slice of one week's objective.
#[derive(Clone, PartialEq)]
pub struct MapRequest {
    pub week: usize,
    pub slice: Slice,
    /// The probe radius μ to smooth the second map with.
    pub smoothing: f64,
}

/// The objective on a grid over two variables, as it is and as a method sees it.
pub struct Maps {
    pub slice: Slice,
    /// The probe radius μ that [`Self::smoothed`] was computed with.
    pub smoothing: f64,
    /// The objective F.
    pub exact: Arc<Surface>,
    /// The smoothed objective F_μ, which is F averaged over the probes around each point.
    pub smoothed: Arc<Surface>,
}

/// Returns the number of grid points along each side of a map, for a problem with `dimension`
/// variables. A large problem is slow to evaluate, so it gets a coarser grid.
pub fn grid_side(dimension: usize) -> usize {
    if dimension > 100 { 14 } else { 36 }
}

/// Returns the slice over two `variables` that passes through the `best` known point, and is wide
/// enough to show the way there from the start.
pub fn slice_through_best(model: &dyn KnownModel, best: &Optimum, variables: [usize; 2]) -> Slice {
    let ranges = variables.map(|variable| model.map_range(variable, best.x[variable]));
    Slice { through: best.x.clone(), variables, ranges, side: grid_side(best.x.len()) }
}

/// Computes F and F_μ on `slice`, with μ given by `smoothing`. A problem that is large or slow
/// gets fewer probes for F_μ, so that the maps appear just as soon.
pub async fn draw_maps(
    problem: ScaledProblem<'_>,
    slice: Slice,
    smoothing: f64,
    cancel: &Cancel,
) -> Maps {
    let affordable = (300.0 * problem.model.effort()) as usize;
    let pairs = (480 / slice.through.len()).min(affordable).clamp(4, 96);
    let exact = Arc::new(Surface::new(slice.side, slice.exact(problem, cancel).await));
    let smoothed =
        Arc::new(Surface::new(slice.side, slice.smoothed(problem, smoothing, pairs, cancel).await));
    Maps { slice, smoothing, exact, smoothed }
}
