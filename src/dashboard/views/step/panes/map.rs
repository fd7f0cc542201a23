//! The pane that draws one iteration on a map of F around x: the probes, the direction of the
//! gradient estimate, and finally a close-up of the step.

use zoview_charts::palette::LOOKS;
use zoview_charts::{Body, Figure, Ink, Stroke, Words};
use zoview_engine::method::listing::Part;
use zoview_lab::experiment::DrawnBatch;

use super::step_detail;
use crate::dashboard::panes::variables::{axis_names, shaded};
use crate::dashboard::scene::Scene;

/// The length of the arrow for the gradient estimate, as a fraction of half the map's width.
const ARROW_SHARE: f64 = 0.6;

/// Returns the map with everything that the iteration has done up to its current part.
pub fn figure(scene: &Scene) -> Figure {
    let remark = |why: &str| Figure::new(["F around x"], Body::Remark(why.to_owned()));
    let (open, part) = match step_detail(scene) {
        Ok(open) => open,
        Err(why) => return remark(why),
    };
    let is_close = part == Part::Step;
    let Some((slice, surface)) = (if is_close { &open.close_up } else { &open.map }) else {
        return remark("A map needs two variables.");
    };
    let (problem, detail, look) = (scene.problem(), &open.detail, open.lane.look);
    let scales = scene.scales();
    let factors = slice.variables.map(|variable| 1.0 / scales[variable]);
    let (mut chart, place) = shaded(scene, slice, surface.as_ref(), factors);
    let (here, next) = (place(&detail.x), place(&detail.next));
    if part >= Part::Gradient && open.is_estimator() {
        // The gradient is not measured in the unit of x, so only its direction is drawn.
        let [across, up] = slice.variables.map(|variable| detail.gradient[variable]);
        let reach = 0.5 * (slice.ranges[0].1 - slice.ranges[0].0) * factors[0];
        let length = ARROW_SHARE * reach / across.abs().max(up.abs());
        let tip = (here.0 + length * across, here.1 + length * up);
        chart.arrow(here, tip, Ink::Strong, Stroke::Solid);
        chart.label(tip, "g: uphill, it guesses", Ink::Strong);
    }
    if is_close {
        chart.arrow(here, next, Ink::Lane(look), Stroke::Solid);
        chart.symbol(next, LOOKS[look].marker, Ink::Lane(look));
        chart.label(next, "new x", Ink::Lane(look));
    }
    chart.label(here, "x", Ink::Strong);
    chart.symbol(here, '+', Ink::Strong);
    let probes = open.batches().1;
    let is_shown = |probe: &DrawnBatch| part >= Part::Probe && !is_close && probe.point != detail.x;
    for (index, probe) in probes.iter().enumerate().filter(|(_, probe)| is_shown(probe)) {
        chart.arrow(here, place(&probe.point), Ink::Plain, Stroke::Dotted);
        chart.symbol(place(&probe.point), '○', Ink::Strong);
        if open.directions() == 1 {
            chart.label(place(&probe.point), ["x + μu", "x − μu"][index], Ink::Strong);
        }
    }
    let [across, up] = axis_names(scene, slice);
    let what = if surface.is_some() { "F" } else { "Probes" };
    let long = format!("{what} around x, over {across} (→) and {up} (↑)");
    let titles = [long, format!("{what}: {across} →, {up} ↑"), what.to_owned()];
    let mut figure = Figure::new(titles, Body::Charts(vec![chart]));
    if is_close {
        figure.tags.push(Words::new(["zoomed in"], Ink::Strong));
    }
    if problem.dimension() > 2 {
        let slice_only = format!("2 of {} directions", problem.dimension());
        figure.tags.push(Words::new([slice_only], Ink::Muted));
    }
    figure
}
