//! A cross-section of F along one variable, with estimates of its slope from probes on either side.

use zoview_engine::method::{Directions, Probe};
use zoview_engine::problem::Exact;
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
    /// The distance μ from x to each probe.
    pub smoothing: f64,
    /// The number of samples in each probe's batch.
    pub samples: u64,
    /// The number of probes.
    pub count: usize,
    pub seed: Seed,
}

/// One probe, at x + μu.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct SideProbe {
    /// The direction u, which is 1 or −1.
    pub side: f64,
    /// The mean loss of the probe's batch.
    pub loss: f64,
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
    /// The engine's own estimator, whose formulas turn losses into slopes.
    estimator: Probe,
}

impl Section {
    /// Computes the curve and draws the probes, with the same code that a method uses for its
    /// directions. If `cancel` is set, the result is incomplete.
    pub async fn probe(self, problem: ScaledProblem<'_>, cancel: &Cancel) -> ProbedSection {
        let z = problem.space.inner(&self.through);
        let here = z[self.variable];
        let moved = |to: f64| {
            let mut z = z.clone();
            z[self.variable] = to;
            z
        };
        let steps = (USUAL_STEPS * problem.model.effort()).max(FEWEST_STEPS) as u32;
        let mut curve = Vec::new();
        for step in (0..=steps).take_while(|_| !cancel.is_set()) {
            end_slice().await;
            let distance = self.reach * (2.0 * f64::from(step) / f64::from(steps) - 1.0);
            curve.push((distance, problem.objective(&moved(here + distance))));
        }
        let mut estimator = Probe::new(1, self.seed.stream(Purpose::Directions));
        let (mut rng, mut probes) = (self.seed.stream(Purpose::Samples), Vec::new());
        while probes.len() < self.count && !cancel.is_set() {
            end_slice().await;
            estimator.new_direction(Directions::Signs);
            let point = moved(estimator.point(&[here], self.smoothing)[0]);
            let loss = problem.observe(&point, self.samples, &mut rng);
            probes.push(SideProbe { side: estimator.u[0], loss });
        }
        let (objective, slope) = (problem.objective(&z), problem.gradient(&z)[self.variable]);
        ProbedSection { section: self, curve, objective, slope, probes, estimator }
    }
}

impl ProbedSection {
    /// Returns the one-point estimate g = (loss − c)·u / μ with the baseline c. It is the slope of
    /// the line from the point (x, c) to the probe.
    pub fn one_point(&self, probe: SideProbe, baseline: f64) -> f64 {
        self.estimator.one_point(probe.loss, baseline, self.section.smoothing) * probe.side
    }

    /// Returns the two-point estimate g = (above − below) / 2μ from the losses at x − μ and x + μ.
    pub fn two_point(&self, [below, above]: [f64; 2]) -> f64 {
        self.estimator.two_point(above, below, self.section.smoothing)
    }
}
