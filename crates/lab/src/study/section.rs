//! A cross-section of F along one variable, with estimates of its slope from probes on either side.

use zoview_engine::method::{Directions, Draws, Estimator, Probe, Rates, Sides, Switches};
use zoview_engine::problem::{Exact, SampleStream};
use zoview_engine::stream::{Purpose, Seed};
use zoview_work::cancel::Cancel;
use zoview_work::end_slice;

use crate::experiment::ScaledProblem;

/// The number of intervals on the curve, for a problem as cheap as the paper's instance.
const USUAL_STEPS: f64 = 80.0;
/// The number of intervals on the curve, however costly the problem is.
const FEWEST_STEPS: f64 = 12.0;

/// Where to cut through F, and how to probe there. `reach` and `smoothing` are in units of the
/// variable's scale, as the methods' lengths are.
#[derive(Clone, Debug, PartialEq)]
pub struct Section {
    /// The point x that the section passes through, in the variables' own units.
    pub through: Vec<f64>,
    /// The index of the variable that moves.
    pub variable: usize,
    /// How far the curve goes on each side of x.
    pub reach: f64,
    /// The probe radius μ: a probe lies at x + μu.
    pub smoothing: f64,
    /// The number of samples in one estimate. A mirrored pair has half of them on each side.
    pub samples: u64,
    /// The number of estimates.
    pub count: usize,
    pub switches: SectionSwitches,
    pub seed: Seed,
}

/// The estimator's switches that make sense on one variable.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct SectionSwitches {
    /// Whether each estimate probes both x + μu and x − μu.
    pub mirror: bool,
    /// Whether the two probes of a pair share their random numbers.
    pub common_seeds: bool,
    /// The standard deviation of a Gaussian u. With None, u is 1 or −1.
    pub widen: Option<f64>,
}

/// What one estimate is made from: a probe at x + μu, and perhaps its mirror image.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct SideProbe {
    /// The direction u, which is 1 or −1 unless it is drawn from a Gaussian.
    pub side: f64,
    /// The importance weight w of that direction.
    pub weight: f64,
    /// The mean loss of the batch at x + μu.
    pub loss: f64,
    /// The mean loss of the batch at x − μu, if the probes are mirrored.
    pub mirrored: Option<f64>,
}

impl SideProbe {
    /// Returns these probes with a constant `cost` added to their losses.
    pub fn raised_by(self, cost: f64) -> Self {
        Self { loss: self.loss + cost, mirrored: self.mirrored.map(|loss| loss + cost), ..self }
    }
}

/// The measurements along a [`Section`]. They are meant to be taken without a fixed cost, so that
/// any fixed cost can be added to them without new samples.
pub struct ProbedSection {
    pub section: Section,
    /// Points on F, as pairs of the signed distance from x and the value there.
    pub curve: Vec<(f64, f64)>,
    /// The exact F(x).
    pub objective: f64,
    /// The exact slope of F at x, per scale of the variable.
    pub slope: f64,
    pub probes: Vec<SideProbe>,
    /// The engine's own formulas, which turn losses into slopes.
    formulas: Probe,
}

impl Section {
    /// Returns the scaled point `z` with the section's variable moved to `to`.
    fn moved(&self, z: &[f64], to: f64) -> Vec<f64> {
        let mut moved = z.to_vec();
        moved[self.variable] = to;
        moved
    }

    /// Computes the curve and draws the probes. If `cancel` is set, the result is incomplete.
    pub async fn probe(self, problem: ScaledProblem<'_>, cancel: &Cancel) -> ProbedSection {
        let z = problem.space.inner(&self.through);
        let steps = (USUAL_STEPS * problem.model.effort()).max(FEWEST_STEPS) as u32;
        let mut curve = Vec::new();
        for step in (0..=steps).take_while(|_| !cancel.is_set()) {
            end_slice().await;
            let distance = self.reach * (2.0 * f64::from(step) / f64::from(steps) - 1.0);
            curve.push((distance, problem.objective(&self.moved(&z, z[self.variable] + distance))));
        }
        let probes = self.draw_probes(problem, cancel).await;
        let (objective, slope) = (problem.objective(&z), problem.gradient(&z)[self.variable]);
        let formulas = Probe::new(1, self.seed.stream(Purpose::Directions));
        ProbedSection { section: self, curve, objective, slope, probes, formulas }
    }

    /// Draws the probes of each estimate, as the engine's estimator asks for them. If `cancel` is
    /// set, the result is incomplete.
    pub async fn draw_probes(&self, problem: ScaledProblem<'_>, cancel: &Cancel) -> Vec<SideProbe> {
        let SectionSwitches { mirror, common_seeds, widen } = self.switches;
        let directions = if widen.is_some() { Directions::Gaussian } else { Directions::Signs };
        let switches =
            Switches { probes: 1, directions, widen: widen.unwrap_or(1.0), common_seeds };
        let (sides, batch_size) =
            if mirror { (Sides::Both, self.samples / 2) } else { (Sides::One, self.samples) };
        let rates = Rates { step_size: 0.0, smoothing: self.smoothing, batch_size };
        let z = problem.space.inner(&self.through);
        let mut estimator = Estimator::new(1, self.seed.stream(Purpose::Directions));
        let mut stream = SampleStream::new(self.seed.stream(Purpose::Samples));
        let (mut draws, mut probes) = (Draws::<()>::default(), Vec::new());
        while probes.len() < self.count && !cancel.is_set() {
            end_slice().await;
            draws.clear();
            estimator.ask(switches, sides, &[z[self.variable]], rates, &mut draws);
            let mut losses = draws.all_mut().iter().map(|draw| {
                let point = self.moved(&z, draw.point[0]);
                problem.observe(&point, draw.size, stream.for_draw(draw.seed_source))
            });
            let (side, weight) = (estimator.probe.u[0], estimator.terms[0].weight);
            let (loss, mirrored) = (losses.next().unwrap_or(f64::NAN), losses.next());
            probes.push(SideProbe { side, weight, loss, mirrored });
        }
        probes
    }
}

impl ProbedSection {
    /// Returns the estimate g = w·(loss − c)·u / μ with the baseline c or, for a mirrored pair,
    /// g = w·(loss − mirrored loss)·u / 2μ. With u = ±1, it is the slope of the line to the probe
    /// from the point (x, c) or from the other probe.
    pub fn estimate(&self, probe: SideProbe, baseline: f64) -> f64 {
        let (formulas, smoothing) = (&self.formulas, self.section.smoothing);
        let multiple = match probe.mirrored {
            Some(behind) => formulas.two_point(probe.loss, behind, smoothing),
            None => formulas.one_point(probe.loss, baseline, smoothing),
        };
        probe.weight * multiple * probe.side
    }

    /// Returns the two-point estimate g = (above − below) / 2μ from the losses at x − μ and x + μ.
    pub fn two_point(&self, [below, above]: [f64; 2]) -> f64 {
        self.formulas.two_point(above, below, self.section.smoothing)
    }
}
