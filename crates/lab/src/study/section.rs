//! F along one variable, and estimates of its slope from probes on either side.

use crate::experiment::ScaledProblem;
use zoview_engine::method::{Directions, Probe};
use zoview_engine::problem::Exact;
use zoview_engine::stream::{Purpose, Seed};
use zoview_work::cancel::Cancel;
use zoview_work::end_slice;

/// The points on the curve, on the paper's instance and at the least.
const POINTS: [f64; 2] = [80.0, 12.0];

/// Where and how to probe. Every length is in units of the variable's scale, as the methods' are.
#[derive(Clone, Debug, PartialEq)]
pub struct Section {
    /// x, in the variables' own units.
    pub through: Vec<f64>,
    pub variable: usize,
    /// How far the curve goes on each side of x.
    pub reach: f64,
    pub smoothing: f64,
    pub samples: u64,
    pub count: usize,
    pub seed: Seed,
}

/// One probe: its side u, which is ±1, and the mean loss of its batch.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct SideProbe {
    pub side: f64,
    pub loss: f64,
}

/// The losses have no fixed cost in them, so that one can be added without new samples.
pub struct ProbedSection {
    pub section: Section,
    /// F, against the distance from x.
    pub curve: Vec<(f64, f64)>,
    /// F and its slope at x.
    pub objective: f64,
    pub slope: f64,
    pub probes: Vec<SideProbe>,
    estimator: Probe,
}

impl Section {
    /// Draws as a method does, with the engine's own directions and streams.
    pub async fn probe(self, problem: ScaledProblem<'_>, cancel: &Cancel) -> ProbedSection {
        let z = problem.space.inner(&self.through);
        let here = z[self.variable];
        let moved = |to: f64| {
            let mut z = z.clone();
            z[self.variable] = to;
            z
        };
        let steps = (POINTS[0] * problem.model.effort()).max(POINTS[1]) as u32;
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
    /// g: the slope of the line from (x, c) to the probe.
    pub fn one_point(&self, probe: SideProbe, baseline: f64) -> f64 {
        self.estimator.one_point(probe.loss, baseline, self.section.smoothing) * probe.side
    }

    /// The slope of the line from the loss below x to the loss above it.
    pub fn two_point(&self, [below, above]: [f64; 2]) -> f64 {
        self.estimator.two_point(above, below, self.section.smoothing)
    }
}
