//! The knobs that the open lesson's step invites the student to change.

use super::Knob;
use crate::dashboard::state::Stage;
use crate::dashboard::views;
use crate::files::lesson::{Step, Taught};

/// Returns the dashboard's knob for a knob as a lesson file names it.
pub fn knob_of(stage: &Stage, taught: Taught) -> Knob {
    match taught {
        Taught::Param(param) => Knob::Param(param),
        Taught::FixedCost => views::open(stage).knob_in_place_of(Knob::FixedCost),
        Taught::Baseline => Knob::ManualBaseline,
        Taught::Smoothing => Knob::ManualSmoothing,
        Taught::Samples => Knob::ManualSamples,
        Taught::Seed => Knob::Seed,
        Taught::Price => {
            Knob::Variable(stage.variables_on_map().map_or(0, |pair| pair[stage.view.last_axis]))
        }
    }
}

/// Returns the knobs that the open step invites the student to change. The list is empty if no
/// lesson is open.
pub fn all(stage: &Stage) -> Vec<Knob> {
    let named = stage.lessons.step().map(Step::knobs).unwrap_or_default();
    named.into_iter().map(|taught| knob_of(stage, taught)).collect()
}

/// Returns the open step's knob that the up and down keys move: the picked knob if the step has
/// it, and otherwise the step's first knob.
pub fn active(stage: &Stage) -> Option<Knob> {
    let knobs = all(stage);
    if knobs.contains(&stage.view.knob) { Some(stage.view.knob) } else { knobs.first().copied() }
}

/// Returns the lowest and the highest value that the open step allows for `knob`, or None if the
/// step does not limit that knob.
pub fn range(stage: &Stage, knob: Knob) -> Option<(f64, f64)> {
    let range = stage.lessons.step()?.range?;
    if all(stage) == [knob] { Some(range) } else { None }
}
