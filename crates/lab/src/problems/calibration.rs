//! A step size for the paper's methods, whose β has the units of an f that is not known yet.
//!
//! From the slope G and the curvature H around the start, two-point gets 1 / ((n + 3)G + 2H), and
//! one-point half of that.

use serde::{Deserialize, Serialize};

use super::environment::Environment;
use super::sample::RunState;
use zoview_base::moments::Moments;
use zoview_engine::method::{Assignment, Batch, Directions, Method, Param, Params, Probe};
use zoview_engine::problem::{Draw, SeedSource};
use zoview_engine::space::Space;
use zoview_engine::stream::{Purpose, Seed};
use zoview_text::round_to;
use zoview_work::cancel::Cancel;

/// The radius of the trial probes, which is also the methods' first.
const RADIUS: f64 = 0.2;
/// Single samples are noisier than growing batches, and take this share of their β.
const SINGLE_SHARE: f64 = 0.1;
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

    /// Tries the start and a pair around it, a few times. None if the problem gives no answers.
    /// `sign` turns its losses into its own values.
    pub fn measure(
        environment: &dyn Environment,
        sign: f64,
        common_seeds: bool,
        seed: Seed,
        budget: u64,
        cancel: &Cancel,
    ) -> Option<Self> {
        let space = Space::trusting(&environment.variables());
        let seed = seed.branch(Purpose::Calibration);
        let (trials, size) = ((budget / 12).min(4), (budget / 1000).clamp(1, 4));
        let start = space.inner(&space.start());
        let (mut probe, mut draws) =
            (Probe::new(start.len(), seed.stream(Purpose::Directions)), Vec::new());
        for _ in 0..trials {
            probe.new_direction(Directions::Signs);
            for distance in [RADIUS, 0.0, -RADIUS] {
                let common = if distance > 0.0 { SeedSource::Shared } else { SeedSource::Repeated };
                let x = space.outer(probe.point(&start, distance), &mut Vec::new()).to_vec();
                let seed_source = if common_seeds { common } else { SeedSource::Own };
                draws.push(Draw { seed_source, ..Draw::at(x, size) });
            }
        }
        let mut run = RunState::new(seed.stream(Purpose::Samples));
        environment.answer(&mut draws, &mut run, cancel).ok()?;
        let values: Vec<f64> =
            draws.into_iter().flat_map(|draw| Some(sign * draw.observed?.loss)).collect();
        let whole = values
            .as_chunks()
            .0
            .iter()
            .copied()
            .filter(|trial: &[f64; 3]| trial.iter().all(|value| value.is_finite()));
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
        let start = whole.clone().next().map(|_| mean(|[_, here, _]| here));
        Some(Self { samples: 3 * trials * size, start, step, bare_step })
    }

    /// The β that it gives `method`, which is smaller for single samples.
    fn step(&self, method: Method, batch: Batch) -> Option<f64> {
        let step = match method {
            Method::Conventional => self.bare_step,
            Method::OnePoint => 0.5 * self.step,
            _ => self.step,
        };
        METHODS
            .contains(&method)
            .then(|| round_to(if batch == Batch::Single { SINGLE_SHARE * step } else { step }, 2))
    }

    /// The β of `params`, if it is the calibrated one.
    pub fn used_by(&self, params: &Params, batch: Batch) -> Option<f64> {
        self.step(params.method(), batch)
            .filter(|&step| params.number(Param::StepSize) == Some(step))
    }

    pub fn assignments(&self, batch: Batch) -> impl Iterator<Item = Assignment> {
        METHODS.into_iter().filter_map(move |method| {
            Some(Assignment::of(method, Param::StepSize, self.step(method, batch)?))
        })
    }
}
