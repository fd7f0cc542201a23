//! The parts of the objective's chart for a problem whose F is not known, such as a simulator. The
//! chart then shows the observed losses, and an estimate of F with its uncertainty.

use zoview_charts::{Chart, Ink, Mark, Point};

use super::series::Series;
use crate::dashboard::scene::Scene;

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
