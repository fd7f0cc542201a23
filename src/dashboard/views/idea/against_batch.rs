//! The variance of the Idea view's estimates against the samples in one estimate, on log axes.
//!
//! Sampling noise falls as one over the batch, which is a straight line here. The rest of the
//! variance does not depend on the batch, so each curve levels off.

use zoview_base::limits::NO_BASELINE_LOOK;
use zoview_base::moments::Moments;
use zoview_charts::axis::{Extent, Range, Scale};
use zoview_charts::{Body, Chart, Figure, Handle, Ink, LineLabel, Point, Stroke, Words};
use zoview_lab::experiment::ScaledProblem;
use zoview_lab::study::section::{Section, SectionSwitches, SideProbe};
use zoview_work::cancel::Cancel;

use super::estimates::Idea;
use super::panes::look;
use crate::dashboard::panes::{measuring, remark};
use crate::dashboard::scene::Scene;

/// The batch sizes at which the variance is measured. They are even, for a mirrored pair to share.
const BATCHES: [u64; 7] = [2, 6, 16, 44, 126, 354, 1000];
/// The number of estimates at each batch size, on a problem as cheap as the paper's.
const ESTIMATES: f64 = 500.0;
const FEWEST_ESTIMATES: f64 = 30.0;
/// A curve is called flat if it falls by less than this factor over all of the batch sizes.
const FLAT: f64 = 1.3;

/// The probes of many estimates at each of [`BATCHES`]. The estimates follow from them for any
/// baseline and fixed cost, so the curves move in the same frame as those sliders.
pub struct ByBatch {
    pub switches: SectionSwitches,
    /// The probes with the view's switches.
    switched: Vec<Vec<SideProbe>>,
    /// The probes with the latest switch off, to compare with. Empty if every switch is off.
    before: Vec<Vec<SideProbe>>,
}

/// Returns the switches to compare `switches` with, and the name of that comparison: the same
/// without the most advanced of them. Returns None if every switch is off.
fn comparison(switches: SectionSwitches) -> Option<(SectionSwitches, &'static str)> {
    if switches.widen.is_some_and(|widen| widen > 1.0) {
        Some((SectionSwitches { widen: Some(1.0), ..switches }, "widen 1"))
    } else if switches.common_seeds {
        Some((SectionSwitches { common_seeds: false, ..switches }, "own seeds"))
    } else if switches.mirror {
        Some((SectionSwitches { mirror: false, ..switches }, "one probe"))
    } else {
        switches.widen.map(|_| (SectionSwitches::default(), "u = ±1"))
    }
}

/// Draws the probes of `section` again at each batch size.
pub async fn measure(section: Section, problem: ScaledProblem<'_>, cancel: &Cancel) -> ByBatch {
    let count = (ESTIMATES * problem.model.effort()).max(FEWEST_ESTIMATES) as usize;
    let with = async |switches| {
        let at = async |samples| {
            let section = Section { samples, count, switches, ..section.clone() };
            section.draw_probes(problem, cancel).await
        };
        zoview_work::map(BATCHES, at).await
    };
    let before = match comparison(section.switches) {
        Some((switches, _)) => with(switches).await,
        None => Vec::new(),
    };
    ByBatch { switches: section.switches, switched: with(section.switches).await, before }
}

pub fn figure(scene: &Scene) -> Figure {
    let titles = ["The variance against the batch, both log", "Variance against batch"];
    let Some((idea, found)) = Idea::of(scene).zip(scene.analysis.idea.by_batch.result()) else {
        return remark(titles, measuring(scene));
    };
    let curve = |all: &[Vec<SideProbe>], baseline: f64| -> Vec<Point> {
        let variance = |probes: &Vec<SideProbe>| {
            let raised = probes.iter().map(|probe| probe.raised_by(idea.fixed_cost));
            let estimates = raised.map(|probe| idea.probed.estimate(probe, baseline));
            Moments::of(estimates).sd().map_or(f64::NAN, |sd| sd * sd)
        };
        BATCHES.iter().zip(all).map(|(&batch, probes)| (batch as f64, variance(probes))).collect()
    };
    // With every switch off, the comparison is with the other end of the slider for c.
    let (other, other_ink, other_name) = match comparison(found.switches) {
        Some((_, name)) => (curve(&found.before, idea.baseline), Ink::Muted, name),
        None if idea.baseline == 0.0 => {
            (curve(&found.switched, idea.objective()), Ink::Muted, "c = F(x)")
        }
        None => (curve(&found.switched, 0.0), Ink::Lane(NO_BASELINE_LOOK), "c = 0"),
    };
    let own = curve(&found.switched, idea.baseline);
    let is_flat = own.first().zip(own.last()).is_some_and(|(few, many)| few.1 < FLAT * many.1);
    let points = || own.iter().chain(&other);
    let x = Range::of(Scale::Log, points().map(|point| point.0));
    let y = Range::of(Scale::Log, points().map(|point| point.1));
    let mut chart = Chart::new(Extent::Fitted(x), Extent::Fitted(y), ["batch", "variance"]);
    chart.handle = Some(Handle::Samples);
    chart.vertical(idea.probed.section.samples as f64, "", Ink::Plain);
    for (points, ink, name, stroke) in [
        (other, other_ink, other_name, Stroke::Dotted),
        (own, Ink::Lane(look(&idea)), "yours", Stroke::Solid),
    ] {
        let (y, name) = (points.last().map_or(f64::NAN, |end| end.1), Words::new([name], ink));
        chart.labels.push(LineLabel { y, name, detail: String::new() });
        chart.line(points, ink, stroke);
    }
    let mut figure = Figure::new(titles, Body::Charts(vec![chart]));
    if is_flat {
        let forms = ["flat: noise is not the cause", "flat: not noise", ""];
        figure.notes.push(Words::new(forms, Ink::Lane(look(&idea))));
    }
    figure
}
