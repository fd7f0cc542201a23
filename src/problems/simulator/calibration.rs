//! A step size for the paper's methods, whose β has the units of an f that is not known yet.

use rand::Rng;
use serde::{Deserialize, Serialize};

use super::{Call, JournalCursor, Simulator};
use crate::cancel::Cancel;
use crate::method::{Batch, Directions, Method, Param, Params, Probe};
use crate::moments::Moments;
use crate::space::Space;
use crate::stream::{Purpose, Seed};
use crate::text::round_to;

/// The radius of the trial probes, which is also the methods' first.
const RADIUS: f64 = 0.2;
const METHODS: [Method; 4] =
    [Method::OnePoint, Method::TwoPoint, Method::Conventional, Method::Retrain];

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Calibration {
    /// What it drew. Each lane that takes its β is charged as much.
    pub samples: u64,
    /// The mean value seen at the start.
    pub start: Option<f64>,
    /// Two-point's β, and one that is safe without a baseline.
    step: f64,
    bare_step: f64,
}

impl Calibration {
    /// Stands in for one in asking which lanes would use it.
    pub const ANY: Self = Self { samples: 0, start: None, step: 1e-99, bare_step: 1e-99 };

    /// Tries the start and a pair around it, a few times. None if the simulator gives no answers.
    pub fn measure(
        simulator: &Simulator,
        seed: Seed,
        budget: u64,
        cancel: &Cancel,
    ) -> Option<Self> {
        let (definition, budget) = (
            &simulator.definition,
            simulator.earlier_budgets.first().map_or(budget, |&first| first),
        );
        let (space, seed) =
            (Space::trusting(&definition.variables()), seed.branch(Purpose::Calibration));
        let (trials, size) = ((budget / 12).min(4), (budget / 1000).clamp(1, 4));
        let (start, mut seeds) = (space.inner(&space.start()), seed.stream(Purpose::Samples));
        let (mut probe, mut calls) =
            (Probe::new(start.len(), seed.stream(Purpose::Directions)), Vec::new());
        for _ in 0..trials {
            probe.turn(Directions::Signs);
            let shared = definition.common_seeds.then(|| seeds.next_u32());
            for distance in [RADIUS, 0.0, -RADIUS] {
                let seed = shared.unwrap_or_else(|| seeds.next_u32()) >> 1;
                let x = definition.rounded(
                    space.outer(probe.point(&start, distance), &mut Vec::new()),
                    Some(Seed(seed.into())),
                );
                calls.push(Call::draw(definition, &x, size, seed));
            }
        }
        let replies = simulator.link.ask(&calls, &mut JournalCursor::default(), cancel)?;
        let whole = replies
            .chunks(3)
            .filter_map(|trial| Some([trial[0].value?, trial[1].value?, trial[2].value?]));
        let mean = |of: fn([f64; 3]) -> f64| whole.clone().map(of).collect::<Moments>().mean();
        let slope =
            mean(|[ahead, _, behind]| (ahead - behind) * (ahead - behind)).sqrt() / (2.0 * RADIUS);
        let curvature =
            mean(|[ahead, here, behind]| ahead + behind - 2.0 * here).abs() / (RADIUS * RADIUS);
        let (level, n) = (mean(|[_, here, _]| here * here).sqrt(), start.len() as f64);
        // Steps on a quadratic are stable below 2 / (3 tr H). The slope stands for the curvature
        // that lies within a scale of here.
        let step = 1.0 / ((n + 3.0) * slope + 2.0 * curvature);
        let step = if (1e-200..1e200).contains(&step) { step } else { 1e-3 };
        let bare_step = (0.5 * step).min(0.1 * RADIUS / (n.sqrt() * level)).max(1e-200);
        Some(Self {
            samples: 3 * trials * size,
            start: whole.clone().next().map(|_| mean(|[_, here, _]| here)),
            step,
            bare_step,
        })
    }

    /// The β that it gives `method`, which is smaller for single samples.
    fn step(&self, method: Method, single: bool) -> Option<f64> {
        let step = match method {
            Method::Conventional => self.bare_step,
            Method::OnePoint => 0.5 * self.step,
            _ => self.step,
        };
        METHODS.contains(&method).then(|| round_to(if single { 0.1 * step } else { step }, 2))
    }

    /// The β of `params`, if it is the calibrated one.
    pub fn used_by(&self, params: &Params, batch: Batch) -> Option<f64> {
        self.step(params.method(), batch == Batch::Single)
            .filter(|&step| params.number(Param::StepSize) == Some(step))
    }

    pub(super) fn assignments(&self, single: bool) -> impl Iterator<Item = String> {
        METHODS.into_iter().filter_map(move |method| {
            Some(format!("{method}.beta={:e}", self.step(method, single)?))
        })
    }
}
