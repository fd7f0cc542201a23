//! Draws a surrogate lane's quadratic model of F on a map: the model's surface, and the ellipse
//! around which the lane probes.

use std::sync::Arc;

use zoview_charts::surface::Surface;
use zoview_charts::{Chart, Ink, Stroke};
use zoview_engine::method::Quadratic;
use zoview_lab::study::landscape::Slice;

use crate::dashboard::scene::Scene;
use crate::race::Track;

/// The number of grid points along each side of the model's surface.
const SIDE: usize = 24;
/// The number of corners of the polygon that approximates the ellipse.
const CORNERS: u32 = 48;

/// Returns `(centre, scale)` for each of the slice's two variables. An offset `t` in the model's
/// coordinates lies at `centre + t * scale` on the map.
fn frame(scene: &Scene, model: &Quadratic, slice: &Slice) -> [(f64, f64); 2] {
    let space = &scene.race.instance().space;
    let centre = space.outer(model.centre.as_slice(), &mut Vec::new()).to_vec();
    let all = scene.environment().variables();
    slice.variables.map(|index| (all[index].plotted(centre[index]), all[index].scale_in_use()))
}

/// Evaluates the lane's quadratic model over the slice, with all other variables held at the
/// model's centre. Returns `None` if the lane has no such model.
pub fn surface(scene: &Scene, track: &Track, slice: &Slice) -> Option<Arc<Surface>> {
    let model = scene.status(track).quadratic.as_ref()?;
    let [i, j] = slice.variables;
    let frame = frame(scene, model, slice);
    let Quadratic { level, gradient, hessian, .. } = model;
    let offset = |axis: usize, share: f64| {
        let ((low, high), (centre, scale)) = (slice.ranges[axis], frame[axis]);
        (low + share * (high - low) - centre) / scale
    };
    let height = |a, b| {
        let (a, b) = (offset(0, a), offset(1, b));
        level
            + a * (gradient[i] + 0.5 * a * hessian[(i, i)] + b * hessian[(i, j)])
            + b * (gradient[j] + 0.5 * b * hessian[(j, j)])
    };
    Some(Surface::of(SIDE, height).into())
}

/// Adds an outline that shows where the lane probes: the ellipsoid of its near probes, projected
/// onto the slice's two variables. Does nothing if the lane has no quadratic model.
pub fn add_ellipse(scene: &Scene, track: &Track, slice: &Slice, chart: &mut Chart) {
    let Some(model) = &scene.status(track).quadratic else { return };
    let [across, up] = frame(scene, model, slice);
    let [first, second] = slice.variables.map(|variable| model.axes.row(variable));
    // The projection is the unit circle under the matrix [[width, 0], [lean, height]], which is the
    // Cholesky factor of the two rows' Gram matrix.
    let (width, lean) = (first.norm(), first.dot(&second) / first.norm());
    let height = (second.norm_squared() - lean * lean).max(0.0).sqrt();
    let display_scale = scene.problem().display_scale();
    let corner = |step: u32| {
        let (sin, cos) = (std::f64::consts::TAU * f64::from(step) / f64::from(CORNERS)).sin_cos();
        let place = |(centre, scale): (f64, f64), offset: f64| {
            display_scale * (centre + scale * std::f64::consts::SQRT_2 * offset)
        };
        (place(across, width * cos), place(up, lean * cos + height * sin))
    };
    chart.line((0..=CORNERS).map(corner).collect(), Ink::Strong, Stroke::Solid);
}
