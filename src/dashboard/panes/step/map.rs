//! The iteration on a map of F around x: the probe, and then the step.

use super::step_detail;
use crate::dashboard::panes::maps::{axis_names, shaded};
use crate::dashboard::scene::Scene;
use crate::experiment::DrawnBatch;
use crate::figure::palette::LOOKS;
use crate::figure::{Body, Figure, Ink, Stroke, Words};
use crate::method::listing::Part;

pub fn figure(scene: &Scene) -> Figure {
    let remark = |why: &str| Figure::new(["F around x"], Body::Remark(why.to_owned()));
    let (open, part) = match step_detail(scene) {
        Ok(open) => open,
        Err(why) => return remark(why),
    };
    let Some((slice, surface)) = &open.map else { return remark("A map needs two variables.") };
    let (problem, detail, look) = (scene.problem(), &open.detail, open.lane.look);
    let (mut chart, place) = shaded(problem, slice, surface.as_ref());
    let here = place(&detail.x);
    if part == Part::Step {
        chart.arrow(here, place(&detail.next), Ink::Lane(look), Stroke::Solid);
        chart.symbol(place(&detail.next), LOOKS[look].marker, Ink::Lane(look));
        chart.label(place(&detail.next), "new x", Ink::Lane(look));
    } else {
        chart.label(here, "x", Ink::Strong);
    }
    chart.symbol(here, '+', Ink::Strong);
    let probes = open.batches().1;
    let is_shown = |probe: &DrawnBatch| part >= Part::Probe && probe.point != detail.x;
    for (index, probe) in probes.iter().enumerate().filter(|(_, probe)| is_shown(probe)) {
        chart.arrow(here, place(&probe.point), Ink::Plain, Stroke::Dotted);
        chart.symbol(place(&probe.point), '○', Ink::Strong);
        if probes.len() <= 2 {
            chart.label(place(&probe.point), ["x + μu", "x − μu"][index], Ink::Strong);
        }
    }
    let [across, up] = axis_names(problem, slice);
    let what = if surface.is_some() { "F" } else { "Probes" };
    let long = format!("{what} around x, over {across} (→) and {up} (↑)");
    let titles = [long, format!("{what}: {across} →, {up} ↑"), what.to_owned()];
    let mut figure = Figure::new(titles, Body::Charts(vec![chart]));
    let slice_only = format!("2 of {} directions", problem.dimension());
    figure.tags.extend((problem.dimension() > 2).then(|| Words::new([slice_only], Ink::Muted)));
    figure
}
