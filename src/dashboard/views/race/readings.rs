//! The numbers that a lesson can quote from the Race view's bands.

use super::{bands, comparison};
use crate::dashboard::lesson::quoted::Quoted;
use crate::dashboard::state::Stage;
use crate::files::lesson::reading::Reading;
use crate::race::{Signal, Track};
use crate::view_names::Pane;

/// Returns the value of `reading` for the lane `track`. Returns None if the reading does not come
/// from the bands, or they have not been computed.
pub fn read(stage: &Stage, reading: Reading, track: &Track) -> Option<Quoted> {
    Some(match reading {
        // This is the median of the chart that the step is about, even if the student has since
        // moved to another chart.
        Reading::Median => {
            let step = stage.lessons.step()?;
            let signal = match step.pane {
                Some(Pane::Gradient) => Signal::GradientNorm,
                Some(Pane::ProbingCost) => Signal::ProbingCost,
                Some(Pane::BaselineError) => Signal::BaselineError,
                _ => Signal::Objective,
            };
            bands::median(stage, signal, bands::of(stage, track)?.median(signal), step.regret)
        }
        Reading::MeanRegret => bands::final_median(stage, bands::of(stage, track)?),
        Reading::Gap => Quoted::two_digits(comparison::of_seeds(stage)?.paired.median),
        Reading::Wins => Quoted::count(comparison::of_seeds(stage)?.paired.wins[0] as u64),
        _ => return None,
    })
}
