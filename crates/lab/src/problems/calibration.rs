//! Measures a step size β for the paper's methods on a problem whose loss has unknown units.
//!
//! A few trials around the start estimate the slope G and the curvature H along random directions.
//! With n variables, two-point gets β = 1 / ((n + 3)G + 2H), and one-point half of that.

use serde::{Deserialize, Serialize};
use zoview_base::moments::Moments;
use zoview_engine::library::Ledger;
use zoview_engine::method::{Assignment, Batch, Directions, Method, Param, Params, Probe};
use zoview_engine::problem::{Draw, SeedSource};
use zoview_engine::space::Space;
use zoview_engine::stream::{Purpose, Seed};
use zoview_text::round_to;
use zoview_work::cancel::Cancel;

use super::environment::Environment;
use super::sample::RunState;

/// The distance from the start to each trial probe, in scales. It equals the first smoothing radius
/// that the paper's methods have on a simulator.
const RADIUS: f64 = 0.2;
/// The most samples in one batch of a trial.
const LARGEST_BATCH: u64 = 4;
/// Single samples are noisier than growing batches, so they get only this share of the step size.
const SINGLE_SHARE: f64 = 0.1;
/// The methods whose step size depends on the units of the loss. The others scale their own steps.
const METHODS: [Method; 4] =
    [Method::OnePoint, Method::TwoPoint, Method::Conventional, Method::Retrain];

/// The step sizes that were measured for a problem before its race. Recordings store this.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Calibration {
    /// The number of samples that the measurement drew. Each lane that uses its result is charged
    /// this many.
    pub samples: u64,
    /// The mean value at the starting point, in the problem's own sign. None if no trial succeeded.
    pub start: Option<f64>,
    /// The step size for two-point with growing batches.
    step: f64,
    /// The smaller step size that is safe for a one-point method without a baseline.
    bare_step: f64,
    /// The point of each batch, with its mean loss unless it failed.
    #[serde(default)]
    batches: Vec<(Vec<f64>, Option<f64>)>,
}

impl Calibration {
    /// A placeholder with absurd step sizes. Resolving the settings with and without it shows
    /// whether any lane would use a real calibration.
    pub(crate) const ANY: Self =
        Self { samples: 0, start: None, step: 1e-99, bare_step: 1e-99, batches: Vec::new() };

    /// Runs up to four trials, each of which samples the start and a mirrored pair around it.
    /// Returns None if the problem stops answering.
    ///
    /// `sign` is −1 for a problem that is maximised, and otherwise 1. With `common_seeds`, the
    /// three batches of a trial share one seed. `budget` is that of the race, and limits the
    /// samples drawn.
    pub(crate) fn measure(
        environment: &dyn Environment,
        sign: f64,
        common_seeds: bool,
        seed: Seed,
        budget: u64,
        cancel: &Cancel,
    ) -> Option<Self> {
        let space = Space::trusting(&environment.variables());
        let seed = seed.branch(Purpose::Calibration);
        let (trials, size) = ((budget / 12).min(4), (budget / 1000).clamp(1, LARGEST_BATCH));
        let start = space.inner(&space.start());
        let mut probe = Probe::new(start.len(), seed.stream(Purpose::Directions));
        let mut draws = Vec::new();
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
        let batches = draws.iter().map(|draw| (draw.x().to_vec(), draw.loss())).collect();
        let values: Vec<f64> =
            draws.into_iter().flat_map(|draw| Some(sign * draw.observed?.loss)).collect();
        let is_complete = |trial: &[f64; 3]| trial.iter().all(|value| value.is_finite());
        let complete: Vec<[f64; 3]> =
            values.as_chunks().0.iter().copied().filter(is_complete).collect();
        let mean =
            |of: fn([f64; 3]) -> f64| complete.iter().copied().map(of).collect::<Moments>().mean();
        let slope =
            mean(|[ahead, _, behind]| (ahead - behind) * (ahead - behind)).sqrt() / (2.0 * RADIUS);
        let curvature =
            mean(|[ahead, here, behind]| ahead + behind - 2.0 * here).abs() / (RADIUS * RADIUS);
        let (level, n) = (mean(|[_, here, _]| here * here).sqrt(), start.len() as f64);
        // Steps on a quadratic are stable if they are below 2 / (3 tr H). The slope term allows for
        // curvature within one scale of the start that these probes have missed.
        let step = 1.0 / ((n + 3.0) * slope + 2.0 * curvature);
        let step = if (1e-200..1e200).contains(&step) { step } else { 1e-3 };
        // Without a baseline, a step has a length of about β·level·√n / μ. This keeps it within a
        // tenth of a scale.
        let bare_step = (0.5 * step).min(0.1 * RADIUS / (n.sqrt() * level)).max(1e-200);
        let start = if complete.is_empty() { None } else { Some(mean(|[_, here, _]| here)) };
        Some(Self { samples: 3 * trials * size, start, step, bare_step, batches })
    }

    /// Returns whether the points of the trials have this many variables.
    pub fn has_dimension(&self, dimension: usize) -> bool {
        self.batches.iter().all(|(x, _)| x.len() == dimension)
    }

    /// Adds the losses of the trials to a `ledger`, so that a verdict counts them too.
    pub(crate) fn record_in(&self, ledger: &mut Ledger, space: &Space) {
        for (x, loss) in &self.batches {
            let size = (self.samples / self.batches.len() as u64).clamp(1, LARGEST_BATCH);
            if let Some(loss) = loss.filter(|loss| loss.is_finite()) {
                ledger.add_batch(space, x, loss, size);
            }
        }
    }

    /// Returns the step size for `method` under the batch schedule `batch`, rounded to two
    /// significant digits. Returns None for a method that needs no calibration.
    fn step(&self, method: Method, batch: Batch) -> Option<f64> {
        if !METHODS.contains(&method) {
            return None;
        }
        let step = match method {
            Method::Conventional => self.bare_step,
            Method::OnePoint => 0.5 * self.step,
            _ => self.step,
        };
        Some(round_to(if batch == Batch::Single { SINGLE_SHARE * step } else { step }, 2))
    }

    /// Returns the step size in `params` if it is the one that this calibration gives their method,
    /// and None if it is not, as when the user has set another.
    pub(crate) fn used_by(&self, params: &Params, batch: Batch) -> Option<f64> {
        self.step(params.method(), batch)
            .filter(|&step| params.number(Param::StepSize) == Some(step))
    }

    /// Returns an assignment of the measured step size for each method that needs one.
    pub(crate) fn assignments(&self, batch: Batch) -> impl Iterator<Item = Assignment> {
        METHODS.into_iter().filter_map(move |method| {
            Some(Assignment::of(method, Param::StepSize, self.step(method, batch)?))
        })
    }
}
