//! The Idea view's numbers: which section of F is probed, and the slopes estimated from the probes.

use zoview_base::limits::ESTIMATES;
use zoview_base::moments::Moments;
use zoview_engine::method::Method;
use zoview_lab::study::section::{ProbedSection, Section, SectionSwitches, SideProbe};
use zoview_text::{fixed, round_to};

use super::switches;
use crate::dashboard::knob::steps::next_round;
use crate::dashboard::knob::{Knob, taught};
use crate::dashboard::state::Stage;
use crate::view_names::View;

/// The probe radius μ that the view opens with.
pub const DEFAULT_SMOOTHING: f64 = 0.1;
/// The samples in each probe's batch when the view opens. They are few, so that the noise shows.
pub const DEFAULT_SAMPLES: u64 = 4;
/// The number of estimates that the view opens with, which is enough to form two heaps.
pub const DEFAULT_COUNT: usize = 40;
/// The value of μ at the right end of its slider.
pub const WIDEST_SMOOTHING: f64 = 0.4;
/// Probes are computed ahead in blocks of this many, so that a held key seldom has to wait.
const BLOCK: usize = 100;
/// The curve extends this many times as far from x as the widest probe or the best x, whichever
/// is farther.
const MARGIN: f64 = 1.2;
/// The curve covers Gaussian probes out to this many standard deviations.
const GAUSSIAN_REACH: f64 = 2.0;

/// Returns the number of estimates that the user has drawn.
pub fn count(stage: &Stage) -> usize {
    stage.view.pins.estimates.unwrap_or(DEFAULT_COUNT)
}

/// Returns the section of F to probe, or None until the best known point has been found.
///
/// The section's variable is set halfway from its start to its best value, where F has a clear
/// slope. The other variables are at their best values.
pub fn section(stage: &Stage) -> Option<Section> {
    let instance = stage.race().instance();
    let variable = stage.variables_on_map().map_or(0, |pair| pair[0]);
    let (best, scale) = (&stage.best()?.x, stage.scales()[variable]);
    let start = instance.space.start()[variable];
    // The midpoint is in units of the variable's scale, rounded to a multiple of 0.05.
    let halfway = (10.0 * (start + best[variable]) / scale).round() / 20.0;
    let mut through = best.clone();
    through[variable] = halfway * scale;
    let smoothing = stage.view.pins.smoothing.unwrap_or(DEFAULT_SMOOTHING);
    let to_best = (best[variable] / scale - halfway).abs();
    let widest = match taught::range(stage, Knob::ManualSmoothing) {
        Some((_, most)) => most.max(WIDEST_SMOOTHING),
        None => WIDEST_SMOOTHING,
    };
    let farthest = smoothing * stage.view.pins.widen.map_or(1.0, |widen| GAUSSIAN_REACH * widen);
    Some(Section {
        through,
        variable,
        reach: MARGIN * to_best.max(widest).max(farthest),
        smoothing,
        samples: stage.view.pins.samples.unwrap_or(DEFAULT_SAMPLES),
        count: (count(stage) + BLOCK / 2).next_multiple_of(BLOCK).min(ESTIMATES),
        switches: switches::of(stage.view.pins),
        seed: instance.seed.child(Method::OnePoint as u64),
    })
}

/// The probes of one section of F, combined with the baseline and the fixed cost on the sliders.
#[derive(Clone, Copy)]
pub struct Idea<'a> {
    pub probed: &'a ProbedSection,
    /// The point at which the slope is estimated, in units of the variable's scale.
    pub x: f64,
    /// The baseline c, which is subtracted from each probe's loss.
    pub baseline: f64,
    /// The constant that is added to every loss.
    pub fixed_cost: f64,
    /// How many of the computed probes the user has drawn.
    count: usize,
}

impl<'a> Idea<'a> {
    /// Returns the numbers on screen. Returns None while another view is open, and until the first
    /// probes have been computed.
    pub fn of(stage: &'a Stage) -> Option<Self> {
        if stage.view.current != View::Idea {
            return None;
        }
        let probed = stage.analysis.idea.section.result()?;
        let (Section { through, variable, .. }, pins) = (&probed.section, stage.view.pins);
        let mut idea = Self {
            probed,
            x: through[*variable] / stage.scales()[*variable],
            baseline: pins.baseline.unwrap_or(0.0),
            fixed_cost: 0.0,
            count: count(stage),
        };
        idea.fixed_cost = pins.fixed_cost.unwrap_or_else(|| idea.default_cost());
        Some(idea)
    }

    /// Returns the probe radius μ that the probes were drawn with.
    pub fn smoothing(&self) -> f64 {
        self.probed.section.smoothing
    }

    /// Returns the exact objective F(x), including the fixed cost.
    pub fn objective(&self) -> f64 {
        self.probed.objective + self.fixed_cost
    }

    /// Returns the baseline c that lies on the curve, which is F(x) to three significant digits.
    pub fn baseline_on_curve(&self) -> f64 {
        round_to(self.objective(), 3)
    }

    /// Returns the probes sampled so far, oldest first, with the fixed cost added to their losses.
    pub fn probes(&self) -> impl DoubleEndedIterator<Item = SideProbe> {
        let drawn = self.probed.probes.iter().take(self.count);
        drawn.map(|probe| probe.raised_by(self.fixed_cost))
    }

    /// Returns the switches that the probes were drawn with.
    pub fn switches(&self) -> SectionSwitches {
        self.probed.section.switches
    }

    /// Returns the estimate of the slope from `probe`, which without switches is
    /// g = (loss − c) u / μ.
    pub fn estimate(&self, probe: SideProbe) -> f64 {
        self.probed.estimate(probe, self.baseline)
    }

    /// Returns the estimate of the slope from each probe sampled so far, oldest first.
    pub fn estimates(&self) -> impl Iterator<Item = f64> {
        self.probes().map(|probe| self.estimate(probe))
    }

    /// Returns `probe` with its numbers rounded to the two decimals that the screen shows, so that
    /// a student who repeats a sum from the screen gets exactly the result shown.
    pub fn as_written(&self, probe: SideProbe) -> SideProbe {
        let rounded = |value: f64| (100.0 * value).round() / 100.0;
        SideProbe {
            side: rounded(probe.side),
            weight: round_to(probe.weight, 3),
            loss: rounded(probe.loss),
            mirrored: probe.mirrored.map(rounded),
        }
    }

    /// Writes a slope with only the decimals that are meaningful when a loss with two decimals is
    /// divided by μ.
    pub fn written(&self, slope: f64) -> String {
        fixed(slope, (2.0 + self.smoothing().log10()).ceil().clamp(0.0, 2.0) as usize)
    }

    /// Returns how many estimates have the opposite sign to the true slope, and would lead uphill.
    pub fn wrong(&self) -> usize {
        self.estimates().filter(|g| g * self.probed.slope < 0.0).count()
    }

    /// Returns the mean loss of the probes at x − μ and of those at x + μ. Returns None until both
    /// sides have been probed, and if u is Gaussian.
    pub fn side_losses(&self) -> Option<[f64; 2]> {
        let mean_loss = |side: f64| {
            let on_side = |probe: SideProbe| match probe.side * side {
                1.0 => Some(probe.loss),
                -1.0 => probe.mirrored,
                _ => None,
            };
            let losses: Vec<f64> = self.probes().filter_map(on_side).collect();
            if losses.is_empty() { None } else { Some(Moments::from_iter(losses).mean()) }
        };
        Some([mean_loss(-1.0)?, mean_loss(1.0)?])
    }

    /// Returns the mean of the estimates with the two sides weighted equally, as they are in the
    /// long run. The baseline cancels in this mean. Returns None until both sides have been probed.
    /// With a Gaussian u there are no two sides, and it is the plain mean.
    pub fn mean(&self) -> Option<f64> {
        if self.switches().widen.is_some() && self.count > 0 {
            return Some(self.estimates().collect::<Moments>().mean());
        }
        Some(self.probed.two_point(self.side_losses()?))
    }

    /// Returns the standard deviation of the estimates, or None if there are too few.
    pub fn spread(&self) -> Option<f64> {
        self.estimates().collect::<Moments>().sd()
    }

    /// Returns the lowest and the highest F on the curve, without the fixed cost.
    fn curve_range(&self) -> (f64, f64) {
        let heights = || self.probed.curve.iter().map(|point| point.1);
        (heights().fold(f64::INFINITY, f64::min), heights().fold(f64::NEG_INFINITY, f64::max))
    }

    /// Returns the fixed cost that the view opens with: a round number that lifts the whole curve
    /// clearly above c = 0.
    fn default_cost(&self) -> f64 {
        let (low, high) = self.curve_range();
        round_to((0.3 * (high - low) - low).max(0.0), 1)
    }

    /// Returns the fixed cost at the right end of its slider.
    pub fn most_cost(&self) -> f64 {
        let (low, high) = self.curve_range();
        next_round((2.0 * self.default_cost()).max(high - low).max(1e-9), 1)
    }

    /// Returns the lowest and the highest loss on the chart's vertical axis.
    ///
    /// The range does not depend on c, so it holds still while c is dragged. In a lesson about the
    /// fixed cost it covers every allowed cost, so that the student sees the curve rise.
    pub fn loss_range(&self, stage: &Stage) -> (f64, f64) {
        let (least_cost, most_cost) =
            taught::range(stage, Knob::ManualCost).unwrap_or((self.fixed_cost, self.fixed_cost));
        let (low, high) = self.curve_range();
        let (low, high) = ((low + least_cost).min(0.0), (high + most_cost).max(0.0));
        let margin = 0.06 * (high - low).max(1e-9);
        (low - margin, high + margin)
    }
}
