//! The parts of the objective's chart for a problem whose F is not known, such as a simulator. The
//! chart then shows the observed losses, and an estimate of F with its uncertainty.

use super::Series;
use crate::dashboard::scene::Scene;
use crate::figure::axis::{Range, Scale};
use crate::figure::{Chart, Ink, Mark, Point};
use crate::race::Signal;

/// Returns the best available value of the objective at the starting point. In order of preference,
/// that is the mean of the validation samples, the value recorded for the start, or a first
/// estimate.
pub fn start(scene: &Scene) -> Option<f64> {
    let tracks = scene.race.tracks();
    let measured =
        tracks.iter().find_map(|track| Some(track.status.outcome.validation.as_ref()?.start.mean));
    let first = tracks.iter().find_map(|track| track.trace.first(Signal::Objective));
    measured.or(tracks[0].start).or(first)
}

/// Returns an axis range that covers the start and the y values of `points`. Once a point improves
/// on the start, the range extends no further on the bad side of the start than on the good side.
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

/// Adds, behind the chart's lines, dots for the mean losses that each lane saw, and a band of two
/// standard errors on each side of the chosen lane's estimate.
pub fn add(scene: &Scene, chart: &mut Chart, series: &Series) {
    for track in scene.shown_tracks() {
        let look = track.lane.look;
        let along = |height: fn(f64, f64, f64) -> f64| -> Vec<Point> {
            let uncertainties = series.level(track).uncertainties();
            let points = uncertainties.map(|(end, mean, uncertainty)| {
                (end as f64, height(mean, uncertainty.error, uncertainty.seen))
            });
            points.filter(|point| point.1.is_finite()).collect()
        };
        let points = along(|_, _, seen| seen);
        chart.marks.insert(0, Mark::Dots { points, ink: Ink::Faded(look) });
        // Overlapping bands would hide each other, so only the chosen lane gets a band.
        if track.index == scene.chosen().index {
            let lower = along(|mean, error, _| mean - 2.0 * error);
            let upper = along(|mean, error, _| mean + 2.0 * error);
            chart.marks.insert(0, Mark::Band { look: Some(look), lower, upper });
        }
    }
}
