//! What stands in for F where it is not known: the losses seen, and in the end fresh samples.

use super::effects::{Effects, MirroredPair};
use super::instance::Instance;
use super::outcome::{Uncertainty, Validation};
use crate::problems::{RunState, Sample};
use zoview_engine::library::{Estimate, fresh_samples};
use zoview_engine::problem::{Draw, SampleStream};
use zoview_engine::space::Space;
use zoview_engine::stream::Purpose;
use zoview_work::cancel::Cancel;

/// The fresh samples at one point come in this many batches, whose spread gives the standard error.
const FRESH_BATCHES: u64 = 25;
/// The running estimate rests on about this last share of the iterations.
const MEMORY: f64 = 0.1;

/// A mean that forgets, with its standard error.
#[derive(Clone, Copy, Default)]
struct RunningMean {
    count: f64,
    mean: f64,
    last: f64,
    /// Of one value. It comes from successive differences, so a trend does not count as noise.
    variance: f64,
    squared_weights: f64,
}

impl RunningMean {
    fn add(&mut self, value: f64) {
        let rate = 1.0 / (1.0 + MEMORY * self.count);
        if self.count > 0.0 {
            let square = 0.5 * (value - self.last) * (value - self.last);
            self.variance += (square - self.variance) * (0.5 * rate).max(1.0 / self.count);
        }
        self.mean += rate * (value - self.mean);
        self.squared_weights = (1.0 - rate) * (1.0 - rate) * self.squared_weights + rate * rate;
        (self.count, self.last) = (self.count + 1.0, value);
    }
}

/// One lane's estimate of obj, in the problem's own sign.
#[derive(Clone)]
pub struct ObjectiveEstimate {
    /// From the calibration, or else from the lane's first iteration.
    start: Option<f64>,
    running: RunningMean,
    pub validation: Option<Validation>,
    pub effects: Effects,
}

impl ObjectiveEstimate {
    pub fn new(start: Option<f64>) -> Self {
        Self {
            start,
            running: RunningMean::default(),
            validation: None,
            effects: Effects::default(),
        }
    }

    /// Takes what one iteration says of obj.
    pub fn add(&mut self, value: f64) {
        self.start.get_or_insert(value);
        self.running.add(value);
    }

    /// Takes an iteration whose draws are mirrored pairs.
    pub fn add_pairs(&mut self, draws: &[Draw<Sample>], space: &Space) {
        let pair = |[a, b]: &[Draw<Sample>; 2]| {
            let (losses, ends) = (
                [a.observed.as_ref()?.loss, b.observed.as_ref()?.loss],
                [a, b].map(|it| space.inner(it.x())),
            );
            Some(MirroredPair {
                offset: ends[0].iter().zip(&ends[1]).map(|(a, b)| 0.5 * (a - b)).collect(),
                losses,
            })
        };
        self.effects.add(&Vec::from_iter(draws.as_chunks().0.iter().filter_map(pair)));
    }

    pub fn start(&self) -> Option<f64> {
        self.validation.map(|fresh| fresh.start.mean).or(self.start).filter(|mean| !mean.is_nan())
    }

    /// The best estimate so far.
    pub fn objective(&self) -> Option<f64> {
        let running = (self.running.count > 0.0).then_some(self.running.mean).or(self.start);
        self.validation.map(|fresh| fresh.answer.mean).or(running).filter(|mean| !mean.is_nan())
    }

    pub fn standard_error(&self) -> Option<f64> {
        let RunningMean { count, variance, squared_weights, .. } = self.running;
        let running = (count > 2.0).then(|| (variance * squared_weights).sqrt());
        let fresh = self.validation.map(|fresh| fresh.answer.standard_error);
        fresh.or(running).filter(|error| error.is_finite())
    }

    /// `seen` is the mean of the last iteration's batches.
    pub fn uncertainty(&self, seen: f64) -> Uncertainty {
        Uncertainty { seen, error: self.standard_error().unwrap_or(f64::INFINITY) }
    }
}

/// The samples with which [`validate`] measures one point.
pub fn measuring_samples(budget: u64) -> u64 {
    let samples = fresh_samples(budget).max(5);
    samples.div_ceil(FRESH_BATCHES) * samples.min(FRESH_BATCHES)
}

/// Measures the start and an answer on fresh samples, which are not charged. They share their
/// seeds, which sharpens the difference if the problem honours them. None if the run halts.
pub fn validate(
    instance: &Instance,
    answer: &[f64],
    budget: u64,
    run: &mut RunState,
    cancel: &Cancel,
) -> Option<Validation> {
    let (samples, sign) = (fresh_samples(budget).max(5), instance.problem.sign());
    let mut values = |x: &[f64]| -> Option<Vec<f64>> {
        let draw = Draw::at(x.to_vec(), samples.div_ceil(FRESH_BATCHES));
        let mut draws = vec![draw; samples.min(FRESH_BATCHES) as usize];
        // Every lane makes the same calls at the start, so the journal is read from its top.
        run.journal_offset = 0;
        run.stream = SampleStream::new(instance.seed.stream(Purpose::Metric));
        instance.weeks[0].answer(&mut draws, run, cancel).ok()?;
        Some(draws.into_iter().filter_map(|draw| Some(sign * draw.observed?.loss)).collect())
    };
    let (before, after) = (values(&instance.space.start())?, values(answer)?);
    let gains = before.iter().zip(&after).map(|(before, after)| sign * (before - after));
    let mut gain = Estimate::of(gains);
    // Shared seeds can cancel all of the noise, and leave only rounding.
    if gain.standard_error < 1e-12 * gain.mean.abs() {
        gain.standard_error = 0.0;
    }
    let verdict = gain.verdict_as_gain();
    let (mut start, mut answer) = (Estimate::of(before), Estimate::of(after));
    // A few wins in a row do not show that there is no noise, if the other point has some.
    if start.standard_error == 0.0 || answer.standard_error == 0.0 {
        start.standard_error += answer.standard_error;
        answer.standard_error = start.standard_error;
    }
    Some(Validation { start, answer, gain, verdict })
}
