//! The panes of the Step view, which walks through one iteration part by part: the point x, the
//! probe, the samples, their mean, the baseline, the gradient estimate and the step.

pub mod algorithm;
pub mod formula;
pub mod map;
pub mod numbers;

use zoview_engine::method::listing::{GradientRule, Part};
use zoview_lab::experiment::DrawnBatch;

use crate::dashboard::scene::Scene;
use crate::dashboard::views::step::measure::StepDetail;

/// Returns the iteration being shown and its current part, or a sentence that says why there is no
/// iteration. If the method lacks the part that the user selected, the part before it is returned.
pub fn step_detail<'a>(scene: &'a Scene) -> Result<(&'a StepDetail, Part), &'static str> {
    let found = scene.analysis.step.iteration.result().ok_or("Finding the iteration…")?;
    let is_unanswered = scene.calls().is_some() && !scene.race.has_ended();
    let open = found.as_ref().ok_or(if is_unanswered {
        "This view makes no calls. Let the race run a little first."
    } else {
        "This lane takes no step."
    })?;
    let part = open.parts().into_iter().rfind(|&part| part <= scene.view.step.part);
    Ok((open, part.unwrap_or(Part::Iterate)))
}

pub fn part_name(part: Part) -> &'static str {
    match part {
        Part::Iterate => "x",
        Part::Probe => "probe",
        Part::Samples => "samples",
        Part::Mean => "mean",
        Part::Baseline => "baseline",
        Part::Gradient => "estimate",
        Part::Step => "step",
    }
}

impl StepDetail {
    fn estimator(&self) -> GradientRule {
        self.lane.descriptor().listing.estimator
    }

    /// Splits the batches that the iteration drew into the one drawn at x to measure the baseline,
    /// if there is such a batch, and those drawn at the probes.
    fn batches(&self) -> (Option<&DrawnBatch>, &[DrawnBatch]) {
        // A probe that failed is not among the draws, so their number alone may not tell.
        let has_fresh = |first: &DrawnBatch, probes: &[DrawnBatch]| {
            probes.len() == self.directions()
                || (!probes.is_empty() && first.point == self.detail.x)
        };
        match (self.estimator(), &self.detail.draws[..]) {
            (GradientRule::OnePoint, [first, probes @ ..]) if has_fresh(first, probes) => {
                (Some(first), probes)
            }
            (_, all) => (None, all),
        }
    }

    /// Returns the number of random directions that the iteration probed. It is 0 for a method that
    /// chooses its probes in another way.
    fn directions(&self) -> usize {
        self.detail.estimator.terms.len()
    }

    /// Returns whether the gradient estimate is the estimator's own, with nothing blended into it.
    fn is_estimator(&self) -> bool {
        !matches!(self.estimator(), GradientRule::Other(_))
    }

    /// Returns the number m for which the gradient estimate is g = m·u, where u is the probe's
    /// direction. Returns `None` unless the estimate comes from one probe or from one pair.
    pub fn multiple(&self) -> Option<f64> {
        match self.detail.estimator.terms[..] {
            [term] if self.is_estimator() => Some(term.multiple),
            _ => None,
        }
    }
}
