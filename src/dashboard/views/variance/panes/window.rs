//! The pane that shows how the one-point method builds its baseline c. The baseline is a weighted
//! mean over a window of past batches, and a batch that was drawn further away has less weight.

use zoview_charts::axis::Extent;
use zoview_charts::{Body, Chart, Figure, Ink, Stroke, Words};
use zoview_engine::method::{Param, Weighted};
use zoview_text::significant;

use crate::dashboard::knob::values;
use crate::dashboard::panes::remark;
use crate::dashboard::scene::Scene;

/// Returns a chart with a bar for each past batch: its weight, at its distance from the current x.
pub fn figure(scene: &Scene) -> Figure {
    let titles = [
        "Each past batch's weight in the baseline, against its distance from x",
        "Weight in c by distance",
        "Weights",
    ];
    let Some(&(index, _)) = values::reached(scene, Param::Window).first() else {
        return remark(titles, "Only one-point has them.");
    };
    let lane = &scene.settings().lanes[index];
    let window = &scene.status(&scene.race.tracks()[index]).window;
    let largest = |value: fn(&Weighted) -> f64| window.iter().map(value).fold(0.0, f64::max);
    let tallest = largest(|term| term.weight);
    let farthest = largest(|term| term.squared_distance).sqrt();
    if tallest <= 0.0 {
        return remark(titles, "No batch yet.");
    }
    // The axis ends at one of a few round values. If it followed the tallest bar, the bars would
    // look the same when the weights change.
    let top = [0.002, 0.01, 0.05, 0.25, 0.5].into_iter().find(|&top| top >= tallest).unwrap_or(1.0);
    let (x, y) = (Extent::Exact(0.0, 1.08 * farthest), Extent::Exact(0.0, top));
    let mut chart = Chart::new(x, y, ["distance from x", "weight"]);
    for term in window {
        let (distance, ink) = (term.squared_distance.sqrt(), Ink::Lane(lane.look));
        chart.line(vec![(distance, 0.0), (distance, term.weight)], ink, Stroke::Solid);
        if scene.view.enlarged && window.len() <= 20 {
            chart.symbol((distance, term.weight), '●', ink);
        }
    }
    let [distance, most] = [Param::DistanceWeight, Param::Window]
        .map(|param| significant(lane.params.number(param).unwrap_or(0.0), 5));
    let mut figure = Figure::new(titles, Body::Charts(vec![chart]));
    figure.notes.push(Words::new([format!("M {distance}, s_max {most}")], Ink::Muted));
    figure
}
