//! The Idea view's numbers: the estimates of one slope, with the c and the fixed cost in force.

use super::Scene;
use crate::dashboard::knob::{Knob, next_round};
use crate::figure::View;
use crate::limits::ESTIMATES;
use crate::method::Method;
use crate::moments::Moments;
use crate::study::section::{ProbedSection, Section, SideProbe};
use crate::text::{fixed, round_to};

/// What the view begins with: noise that can be seen, and enough estimates to make two heaps.
pub const SMOOTHING: f64 = 0.1;
pub const SAMPLES: u64 = 4;
pub const COUNT: usize = 40;
/// The widest μ on the slider.
pub const WIDEST: f64 = 0.4;
/// Probes are drawn this many at a time, so that a held key seldom waits.
const AHEAD: usize = 100;
/// The curve goes this many times as far from x as the widest probe, or the best x.
const MARGIN: f64 = 1.2;

#[derive(Clone, Copy)]
pub struct Idea<'a> {
    pub probed: &'a ProbedSection,
    /// In units of the variable's scale.
    pub x: f64,
    pub baseline: f64,
    pub fixed_cost: f64,
    count: usize,
}

impl Idea<'_> {
    pub fn smoothing(&self) -> f64 {
        self.probed.section.smoothing
    }

    /// F(x).
    pub fn objective(&self) -> f64 {
        self.probed.objective + self.fixed_cost
    }

    /// Those drawn so far, with the fixed cost.
    pub fn probes(&self) -> impl DoubleEndedIterator<Item = SideProbe> {
        let drawn = self.probed.probes.iter().take(self.count);
        drawn.map(|probe| SideProbe { loss: probe.loss + self.fixed_cost, ..*probe })
    }

    pub fn estimate(&self, probe: SideProbe) -> f64 {
        self.probed.one_point(probe, self.baseline)
    }

    pub fn estimates(&self) -> impl Iterator<Item = f64> {
        self.probes().map(|probe| self.estimate(probe))
    }

    /// With its loss as the screen writes it, so that a sum on the screen comes out exactly.
    pub fn as_written(&self, probe: SideProbe) -> SideProbe {
        SideProbe { loss: (100.0 * probe.loss).round() / 100.0, ..probe }
    }

    /// A slope, to the digits that two decimals of a loss give it.
    pub fn written(&self, slope: f64) -> String {
        fixed(slope, (2.0 + self.smoothing().log10()).ceil().clamp(0.0, 2.0) as usize)
    }

    /// How many estimates have the wrong sign, and so would lead uphill.
    pub fn wrong(&self) -> usize {
        self.estimates().filter(|g| g * self.probed.slope < 0.0).count()
    }

    /// The mean loss below x and above it, once both sides have been probed.
    pub fn side_losses(&self) -> Option<[f64; 2]> {
        let [below, above] = [-1.0, 1.0].map(|side| {
            let own = self.probes().filter(|probe| probe.side == side);
            let losses = Vec::from_iter(own.map(|probe| probe.loss));
            (!losses.is_empty()).then(|| Moments::from_iter(losses).mean())
        });
        Some([below?, above?])
    }

    /// The mean of g with the two sides counted equally, as they are in the long run. c cancels.
    pub fn mean(&self) -> Option<f64> {
        Some(self.probed.two_point(self.side_losses()?))
    }

    /// The standard deviation of g.
    pub fn spread(&self) -> Option<f64> {
        Moments::from_iter(self.estimates()).sd()
    }

    /// The lowest and the highest F on the curve, without the fixed cost.
    pub fn curve_ends(&self) -> (f64, f64) {
        let heights = || self.probed.curve.iter().map(|point| point.1);
        (heights().fold(f64::INFINITY, f64::min), heights().fold(f64::NEG_INFINITY, f64::max))
    }

    /// A round fixed cost that lifts the curve clear of c = 0.
    pub fn usual_cost(&self) -> f64 {
        let (low, high) = self.curve_ends();
        round_to((0.3 * (high - low) - low).max(0.0), 1)
    }

    /// The most on the slider for the fixed cost.
    pub fn most_cost(&self) -> f64 {
        let (low, high) = self.curve_ends();
        next_round((2.0 * self.usual_cost()).max(high - low).max(1e-9), 1)
    }
}

impl<'a> Scene<'a> {
    /// None until the first probes have been drawn, and in any other view.
    pub fn idea(&self) -> Option<Idea<'a>> {
        let probed = self.analysis.section.result().filter(|_| self.view.current == View::Idea)?;
        let (Section { through, variable, .. }, pins) = (&probed.section, self.view.pins);
        let mut idea = Idea {
            probed,
            x: through[*variable] / self.scales()[*variable],
            baseline: pins.baseline.unwrap_or(0.0),
            fixed_cost: 0.0,
            count: self.estimates(),
        };
        idea.fixed_cost = pins.fixed_cost.unwrap_or_else(|| idea.usual_cost());
        Some(idea)
    }

    pub fn estimates(&self) -> usize {
        self.view.pins.estimates.unwrap_or(COUNT)
    }

    /// The least and the most loss in the picture. They hold still while c is dragged, and in a
    /// lesson also while the fixed cost is, so that the curve is seen to rise.
    pub fn level_ends(&self, idea: &Idea) -> (f64, f64) {
        let (least, most) =
            self.range(Knob::ManualCost).unwrap_or((idea.fixed_cost, idea.fixed_cost));
        let (low, high) = idea.curve_ends();
        let (low, high) = ((low + least).min(0.0), (high + most).max(0.0));
        let margin = 0.06 * (high - low).max(1e-9);
        (low - margin, high + margin)
    }

    /// Halfway from the start to the best known point, where F has a clear slope. The other
    /// variables are at their best.
    pub(super) fn section(&self) -> Option<Section> {
        let variable = self.variables_on_map().map_or(0, |pair| pair[0]);
        let (best, scale) = (&self.best()?.x, self.scales()[variable]);
        let (start, mut through) = (self.race.instance().space.start()[variable], best.clone());
        let halfway = (10.0 * (start + best[variable]) / scale).round() / 20.0;
        through[variable] = halfway * scale;
        let smoothing = self.view.pins.smoothing.unwrap_or(SMOOTHING);
        let to_best = (best[variable] / scale - halfway).abs();
        let widest = self.range(Knob::ManualSmoothing).map_or(WIDEST, |range| range.1.max(WIDEST));
        Some(Section {
            through,
            variable,
            reach: MARGIN * to_best.max(widest).max(smoothing),
            smoothing,
            samples: self.view.pins.samples.unwrap_or(SAMPLES),
            count: (self.estimates() + AHEAD / 2).next_multiple_of(AHEAD).min(ESTIMATES),
            seed: self.race.instance().seed.child(Method::OnePoint as u64),
        })
    }
}
