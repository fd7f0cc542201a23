//! The Step view: one iteration in its parts.

pub mod algorithm;
pub mod formula;
pub mod map;
pub mod numbers;

use crate::dashboard::scene::Scene;
use crate::dashboard::state::StepDetail;
use crate::experiment::DrawnBatch;
use crate::figure::Pane;
use crate::method::listing::{GradientRule, Part};

/// The iteration on screen and its part, or why there is none.
pub fn step_detail<'a>(scene: &Scene<'a>) -> Result<(&'a StepDetail, Part), &'static str> {
    let found = scene.analysis.step.result().ok_or("Finding the iteration…")?;
    let is_unanswered = scene.calls().is_some() && !scene.race.has_ended();
    let open = found.as_ref().ok_or(match is_unanswered {
        true => "This view makes no calls. Let the race run a little first.",
        false => "This lane takes no step.",
    })?;
    let part = open.parts().into_iter().rfind(|&part| part <= scene.view.part);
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

/// The pane that shows most of the current part.
pub fn main_pane(scene: &Scene) -> Pane {
    let has_map = scene.problem().dimension() > 1;
    if has_map && matches!(scene.view.part, Part::Iterate | Part::Probe | Part::Step) {
        Pane::StepMap
    } else {
        Pane::Numbers
    }
}

impl StepDetail {
    fn estimator(&self) -> GradientRule {
        self.lane.method().descriptor().listing.estimator
    }

    /// The batch for c₀ or a fresh baseline, and the probes' batches.
    fn batches(&self) -> (Option<&DrawnBatch>, &[DrawnBatch]) {
        match (self.estimator(), &self.detail.draws[..]) {
            (GradientRule::OnePoint, [fresh, probes @ ..]) if !probes.is_empty() => {
                (Some(fresh), probes)
            }
            (_, all) => (None, all),
        }
    }

    /// g as a multiple of u, for the paper's estimators.
    pub fn multiple(&self) -> Option<f64> {
        let (probe, iteration) = (&self.detail.probe, self.detail.point.iteration);
        let (c, mu) = (iteration.baseline.unwrap_or(0.0), iteration.smoothing);
        match (self.estimator(), self.batches().1) {
            (GradientRule::OnePoint, [ahead]) => Some(probe.one_point(ahead.loss, c, mu)),
            (GradientRule::TwoPoint, [ahead, behind]) => {
                Some(probe.two_point(ahead.loss, behind.loss, mu))
            }
            _ => None,
        }
    }
}
