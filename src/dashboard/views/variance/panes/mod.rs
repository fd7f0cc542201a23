//! The Variance view's panes.
//!
//! `lanes`, `parts` and `ladder` show estimators with all of their switches. The others are about
//! the baseline c of the plain estimators, and `plain_estimators` has what those share.

pub mod against_smoothing;
pub mod clouds;
pub mod ladder;
pub mod lanes;
pub mod parabola;
pub mod parts;
mod plain_estimators;
pub mod ratio;
pub mod running_mean;
pub mod window;

use zoview_base::moments::Moments;
use zoview_charts::{Figure, Ink, Words};
use zoview_lab::experiment::Lane;
use zoview_lab::study::variance::tally::Scatter;

use super::requests;
use crate::dashboard::scene::Scene;

/// Returns the wordings of the title of a pane of clouds.
fn cloud_titles() -> [&'static str; 3] {
    [
        "Each dot is an estimate g: along the true gradient (→) and across it (↑)",
        "g along (→) and across (↑) the true gradient",
        "Estimates g",
    ]
}

/// Says on a `figure` of clouds how far the user has zoomed in and, if the gradient `is_flat`, that
/// the axes are not the usual ones.
fn mark_axes(scene: &Scene, figure: &mut Figure, is_flat: bool) {
    if is_flat && !requests::is_at_diverged_lane(scene) {
        let long = "The gradient is nearly 0, so the axes are the first two variables";
        figure.title = Words::new([long, "g; gradient ≈ 0"], Ink::Strong);
    }
    let zoom = scene.view.variance.zoom;
    if zoom > 0 {
        figure.tags.push(Words::new([format!("{}×", 1 << zoom)], Ink::Strong));
    }
}

/// Says, in several lengths, that a measurement is made where `lane` stands.
fn place_of(lane: &Lane) -> Vec<String> {
    lane.names.iter().map(|name| format!("at the x of {name}")).collect()
}

/// Returns the standard deviation of a cloud along the true gradient.
fn spread(scatter: &Scatter) -> f64 {
    Moments::of(scatter.dots.iter().map(|dot| dot.0)).sd().unwrap_or(0.0)
}
