//! What the panes of several views show of the lanes.

use zoview_charts::palette::LOOKS;
use zoview_charts::{Ink, Words};

use crate::dashboard::scene::Scene;
use crate::race::{Signal, Track};

/// Returns the lane's name after its marker, such as `● one-point`, in the lane's colour and in
/// each of the lengths that the name has.
pub fn name(track: &Track) -> Words {
    let (look, names) = (track.lane.look, &track.lane.names);
    Words::new(names.iter().map(|name| format!("{} {name}", LOOKS[look].marker)), Ink::Lane(look))
}

/// Returns the best available value of the objective at the starting point. In order of preference,
/// that is the mean of the validation samples, the value recorded for the start, or a first
/// estimate. Returns None while none of the three exists.
pub fn start_objective(scene: &Scene) -> Option<f64> {
    let tracks = scene.race.tracks();
    let summary = scene.race.instance().summary(tracks.iter().map(|track| &track.status.outcome));
    let measured = summary.measured_outcome().and_then(|outcome| outcome.start);
    let first = tracks.iter().find_map(|track| track.trace.first(Signal::Objective));
    measured.or(tracks[0].start).or(first)
}
