//! The numbers that a lesson can quote from the Variance view.

use zoview_lab::study::variance::tally::Part;
use zoview_text::{factor, large, score};

use super::sliders::baseline;
use crate::dashboard::lesson::quoted::Quoted;
use crate::dashboard::state::Stage;
use crate::files::lesson::reading::Reading;

/// Returns the value of `reading`, for the lane at index `lane` if it is about a lane. Returns None
/// if the reading does not come from this view, or the measurement has not arrived.
pub fn read(stage: &Stage, reading: Reading, lane: usize) -> Option<Quoted> {
    of_lane(stage, reading, lane).or_else(|| of_plain_estimators(stage, reading))
}

fn of_lane(stage: &Stage, reading: Reading, lane: usize) -> Option<Quoted> {
    let scatter = stage.analysis.variance.of_lane(lane)?.measured.as_ref().ok()?;
    let part = |part: Part| Some(Quoted::new(scatter.parts?[part], large));
    match reading {
        Reading::LaneVariance => Some(Quoted::new(scatter.variance, large)),
        Reading::LaneBias => Some(Quoted::two_digits(scatter.bias)),
        Reading::PartLevel => part(Part::Level),
        Reading::PartCurvature => part(Part::Curvature),
        Reading::PartDirection => part(Part::Direction),
        Reading::PartNoise => part(Part::Noise),
        _ => None,
    }
}

fn of_plain_estimators(stage: &Stage, reading: Reading) -> Option<Quoted> {
    let probes = stage.analysis.variance.probes.result()?;
    let (here, c) = (&probes.here, baseline(stage)?);
    // For these two, a baseline of None stands for the two-point estimator.
    let spread = |baseline| Some(Quoted::two_digits(here.along(baseline).sd()?));
    let variance = |baseline| Quoted::new(here.variance(baseline), large);
    Some(match reading {
        Reading::Smoothing => Quoted::two_digits(here.site.smoothing),
        Reading::Baseline => Quoted::new(c, score),
        Reading::BestConstant => Quoted::new(here.parabola.best_constant, score),
        Reading::Exact => Quoted::new(here.objective, score),
        Reading::Truth => Quoted::two_digits(here.true_gradient),
        Reading::Ratio => Quoted::new(here.gain(c)?, |gain| {
            format!("{} times {}", factor(gain), if gain >= 1.0 { "less" } else { "more" })
        }),
        Reading::SpreadWithout => spread(Some(0.0))?,
        Reading::SpreadWith => spread(Some(c))?,
        Reading::SpreadOfTwo => spread(None)?,
        Reading::VarianceWithout => variance(Some(0.0)),
        Reading::VarianceWith => variance(Some(c)),
        Reading::VarianceOfTwo => variance(None),
        Reading::Noise => Quoted::new(probes.irreducible[0], large),
        Reading::Direction => Quoted::new(probes.irreducible[1], large),
        Reading::Miss => Quoted::new(here.parabola.at(0.0) - here.parabola.least, large),
        _ => return None,
    })
}
