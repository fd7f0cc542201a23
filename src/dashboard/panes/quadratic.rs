//! A lane's fitted model on a map: its surface, and the ellipse that it probes.

use std::sync::Arc;

use crate::dashboard::scene::Scene;
use crate::figure::{Chart, Ink, Stroke};
use crate::method::Quadratic;
use crate::race::Track;
use crate::study::landscape::Slice;
use zoview_charts::surface::Surface;

const SIDE: usize = 24;
const CORNERS: u32 = 48;

/// The model's centre and each variable's scale, along the slice's two variables.
fn frame(scene: &Scene, model: &Quadratic, slice: &Slice) -> [(f64, f64); 2] {
    let space = &scene.race.instance().space;
    let centre = space.outer(model.centre.as_slice(), &mut Vec::new()).to_vec();
    let all = scene.environment().variables();
    slice.variables.map(|index| (all[index].plotted(centre[index]), all[index].scale_in_use()))
}

/// With the other variables at the model's centre.
pub fn surface(scene: &Scene, track: &Track, slice: &Slice) -> Option<Arc<Surface>> {
    let model = scene.status(track).quadratic.as_ref()?;
    let ([i, j], frame, Quadratic { level, gradient, hessian, .. }) =
        (slice.variables, frame(scene, model, slice), model);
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

/// The shadow of the narrow probes' ellipsoid on the slice.
pub fn add_ellipse(scene: &Scene, track: &Track, slice: &Slice, chart: &mut Chart) {
    let Some(model) = &scene.status(track).quadratic else { return };
    let ([across, up], [first, second]) =
        (frame(scene, model, slice), slice.variables.map(|variable| model.axes.row(variable)));
    let (width, lean) = (first.norm(), first.dot(&second) / first.norm());
    let (height, shown) =
        ((second.norm_squared() - lean * lean).max(0.0).sqrt(), scene.problem().display_scale());
    let corner = |step: u32| {
        let (sin, cos) = (std::f64::consts::TAU * f64::from(step) / f64::from(CORNERS)).sin_cos();
        let place = |(centre, scale): (f64, f64), offset: f64| {
            shown * (centre + scale * std::f64::consts::SQRT_2 * offset)
        };
        (place(across, width * cos), place(up, lean * cos + height * sin))
    };
    chart.line((0..=CORNERS).map(corner).collect(), Ink::Strong, Stroke::Solid);
}
