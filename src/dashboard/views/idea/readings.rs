//! The numbers that a lesson can quote from the Idea view.

use zoview_text::{fixed, significant};

use super::estimates::Idea;
use crate::dashboard::lesson::quoted::Quoted;
use crate::dashboard::state::Stage;
use crate::files::lesson::reading::Reading;

/// Returns the value of `reading`. Returns None if the reading does not come from this view, the
/// view is not open, or too few estimates have been sampled.
pub fn read(stage: &Stage, reading: Reading) -> Option<Quoted> {
    let idea = Idea::of(stage)?;
    let latest = || Some(idea.as_written(idea.probes().next_back()?));
    let slope = |value| Quoted::new(value, |slope| idea.written(slope));
    let loss = |value| Quoted::new(value, |loss| fixed(loss, 2));
    Some(match reading {
        Reading::Smoothing => Quoted::four_digits(idea.smoothing()),
        Reading::Baseline => Quoted::four_digits(idea.baseline),
        Reading::FixedCost => Quoted::four_digits(idea.fixed_cost),
        Reading::Price => Quoted::four_digits(idea.x),
        Reading::Exact => Quoted::new(idea.objective(), |exact| significant(exact, 3)),
        Reading::Truth => slope(idea.probed.slope),
        Reading::Side => Quoted::new(latest()?.side, |side| format!("{side:+}")),
        Reading::Loss => loss(latest()?.loss),
        Reading::Estimate => slope(idea.estimate(latest()?)),
        Reading::LossBelow => loss(idea.side_losses()?[0]),
        Reading::LossAbove => loss(idea.side_losses()?[1]),
        Reading::Mean => slope(idea.mean()?),
        Reading::Spread => Quoted::two_digits(idea.spread()?),
        Reading::Wrong => Quoted::count(idea.wrong() as u64),
        Reading::Estimates => Quoted::count(idea.probes().count() as u64),
        _ => return None,
    })
}
