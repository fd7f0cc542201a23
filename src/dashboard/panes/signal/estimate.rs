//! What stands in for F on a chart where it is not known: the losses seen, and the estimate's uncertainty.

use super::Series;
use crate::dashboard::scene::Scene;
use crate::figure::axis::{Range, Scale};
use crate::figure::{Chart, Ink, Mark, Point};
use crate::race::Signal;

/// The best estimate so far of obj at the start.
pub fn start(scene: &Scene) -> Option<f64> {
    let tracks = scene.race.tracks();
    let measured =
        tracks.iter().find_map(|track| Some(track.status.outcome.validation.as_ref()?.start.mean));
    let first = tracks.iter().find_map(|track| track.trace.first(Signal::Objective));
    measured.or(tracks[0].start).or(first)
}

/// Fits the estimates, but for any that are far worse than the start.
pub fn range(scene: &Scene, points: impl Iterator<Item = Point>) -> Range {
    let (sign, Some(start)) = (scene.problem().sign(), start(scene)) else {
        return Range::empty(Scale::Linear);
    };
    let (low, high) = points.fold((sign * start, sign * start), |(low, high), point| {
        (low.min(sign * point.1), high.max(sign * point.1))
    });
    let gain = sign * start - low;
    let high = if gain > 0.0 { high.min(sign * start + gain) } else { high };
    Range::of(Scale::Linear, [low - 0.15 * (high - low), high].map(|end| sign * end))
}

/// Puts each lane's marks behind the lines.
pub fn add(scene: &Scene, chart: &mut Chart, series: &Series) {
    for track in scene.shown_tracks() {
        let look = track.lane.look;
        let along = |height: fn(f64, f64, f64) -> f64| -> Vec<Point> {
            let uncertainties = series.level(track).uncertainties();
            let points = uncertainties
                .map(|(end, mean, own)| (end as f64, height(mean, own.error, own.seen)));
            points.filter(|point| point.1.is_finite()).collect()
        };
        let points = along(|_, _, seen| seen);
        chart.marks.insert(0, Mark::Dots { points, ink: Ink::Faded(look) });
        // Overlapping tints would hide each other, so only one lane has its own.
        if track.index == scene.chosen().index {
            let lower = along(|mean, error, _| mean - 2.0 * error);
            let upper = along(|mean, error, _| mean + 2.0 * error);
            chart.marks.insert(0, Mark::Band { look: Some(look), lower, upper });
        }
    }
}
