//! Estimates the objective of a problem whose F is not known: from the losses that a lane sees
//! while it runs, and from fresh samples once it has ended.

use std::sync::Arc;

use zoview_base::moments::Moments;
use zoview_engine::library::{Fresh, Judgement, MOST_RETESTS, Seen, fresh_samples};
use zoview_engine::problem::{Draw, SampleStream};
use zoview_engine::space::Space;
use zoview_engine::stream::Purpose;
use zoview_work::cancel::Cancel;

use super::contrasts::Contrasts;
use super::effects::{Effects, MirroredPair};
use super::oracle::LaneOracle;
use super::outcome::Uncertainty;
use super::sensitivity::{self, Checked, Noise};
use super::validation::{Evidence, Validation};
use crate::problems::Sample;

/// The fresh samples at one point are drawn in at most this many batches. The spread between the
/// batches gives the standard error.
const FRESH_BATCHES: u64 = 25;
/// The running estimate rests on about this share of the iterations, the most recent ones.
const MEMORY: f64 = 0.1;
/// The number of standard errors by which the running estimate must fall to show a gain.
const SURE_FALL: f64 = 2.5;

/// A moving average that forgets old values, with what is needed for its standard error. After n
/// values, the next one gets the weight 1 / (1 + `MEMORY`·n).
#[derive(Clone, Copy, Default)]
struct RunningMean {
    count: f64,
    mean: f64,
    /// The value that was added last.
    last: f64,
    /// The variance of a single value. It is estimated from differences between successive values,
    /// so that a slow trend does not count as noise.
    variance: f64,
    /// The sum of the squares of the values' weights. The mean's variance is `variance` times this.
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
        self.count += 1.0;
        self.last = value;
    }
}

/// One lane's estimate of its objective. Values have the problem's own sign, so higher is better in
/// a problem that is maximised.
#[derive(Clone)]
pub struct ObjectiveEstimate {
    /// The objective at the start, from the calibration or else from the lane's first iteration.
    start: Option<f64>,
    running: RunningMean,
    /// The measurement on fresh samples, which replaces the running estimate once it has been made.
    pub validation: Option<Validation>,
    /// What `validation` rests on, if it counts rare losses.
    pub evidence: Option<Arc<Evidence>>,
    pub effects: Effects,
    pub contrasts: Contrasts,
    /// The effects once fresh samples have checked them.
    checked_effects: Option<Checked>,
}

impl ObjectiveEstimate {
    pub fn new(start: Option<f64>) -> Self {
        Self {
            start,
            running: RunningMean::default(),
            validation: None,
            evidence: None,
            effects: Effects::default(),
            contrasts: Contrasts::default(),
            checked_effects: None,
        }
    }

    /// Adds one iteration's measurement of the objective.
    pub fn add(&mut self, value: f64) {
        self.start.get_or_insert(value);
        self.running.add(value);
    }

    /// Adds one iteration's evidence about which variables matter. Each two consecutive `draws`
    /// must be a mirrored pair, and a pair with a failed draw is left out.
    pub fn add_pairs(&mut self, draws: &[Draw<Sample>], space: &Space) {
        let pair = |[ahead, behind]: &[Draw<Sample>; 2]| {
            let losses = [ahead.observed.as_ref()?.loss, behind.observed.as_ref()?.loss];
            let (ahead, behind) = (space.inner(ahead.x()), space.inner(behind.x()));
            let offset = ahead.iter().zip(&behind).map(|(a, b)| 0.5 * (a - b)).collect();
            Some(MirroredPair { offset, losses })
        };
        let pairs: Vec<MirroredPair> = draws.as_chunks().0.iter().filter_map(pair).collect();
        self.effects.add(&pairs);
    }

    /// Returns the best estimate of the objective at the starting point, if there is one.
    pub fn start(&self) -> Option<f64> {
        self.validation.map(|fresh| fresh.start.mean).or(self.start).filter(|mean| !mean.is_nan())
    }

    /// Returns the best estimate of the objective at the lane's position, if there is one.
    pub fn objective(&self) -> Option<f64> {
        let mean = match self.validation {
            Some(validation) => validation.answer.mean,
            None if self.running.count > 0.0 => self.running.mean,
            None => self.start?,
        };
        if mean.is_nan() { None } else { Some(mean) }
    }

    /// Returns the standard error of [`Self::objective`], or None if there are too few values for
    /// one.
    pub fn standard_error(&self) -> Option<f64> {
        let RunningMean { count, variance, squared_weights, .. } = self.running;
        let error = match self.validation {
            Some(validation) => validation.answer.standard_error,
            None if count > 2.0 => (variance * squared_weights).sqrt(),
            None => return None,
        };
        error.is_finite().then_some(error)
    }

    /// Returns whether `objective` is better than the start's by more than noise could explain.
    /// `sign` is 1 if a lower objective is better, and otherwise −1.
    ///
    /// The start has been measured by about one iteration, so its noise is that of a single value.
    pub fn shows_gain(&self, objective: f64, sign: f64) -> bool {
        let RunningMean { count, variance, squared_weights, .. } = self.running;
        let noise = SURE_FALL * (variance * (1.0 + squared_weights)).sqrt();
        count >= 2.0 && self.start().is_some_and(|start| sign * (start - objective) > noise)
    }

    /// Pairs the current standard error with `seen`, the mean value of the last iteration's
    /// batches.
    pub fn uncertainty(&self, seen: f64) -> Uncertainty {
        Uncertainty { seen, error: self.standard_error().unwrap_or(f64::INFINITY) }
    }
}

/// Returns the number of batches, and the size of each, with which one point is measured after a
/// run of `budget` samples.
fn fresh_batches(budget: u64) -> (u64, u64) {
    let samples = fresh_samples(budget).max(5);
    (samples.min(FRESH_BATCHES), samples.div_ceil(FRESH_BATCHES))
}

/// Returns the number of fresh samples with which one point is measured after a run of `budget`
/// samples. Both the start and each lane's answer are measured.
pub fn measuring_samples(budget: u64) -> u64 {
    let (batches, size) = fresh_batches(budget);
    batches * size
}

/// Returns the most samples that may go into further checks of one lane's answer, after a run of
/// `budget` samples. `variables` is the number of variables whose effects the lane reports.
pub fn checking_samples(budget: u64, variables: usize) -> u64 {
    let (_, size) = fresh_batches(budget);
    MOST_RETESTS + sensitivity::most_tested(variables, budget, size) * sensitivity::BATCHES * size
}

/// Returns the mean loss in each of some fresh `batches` of `size` samples at `x`, with NaN for a
/// failure. Every point gets the same seeds. Returns None if the problem stops answering.
fn measure(
    oracle: &mut LaneOracle,
    x: &[f64],
    (batches, size): (u64, u64),
    cancel: &Cancel,
) -> Option<Vec<f64>> {
    let (instance, run) = (oracle.instance, &mut oracle.run);
    let mut draws = vec![Draw::at(x.to_vec(), size); batches as usize];
    // Every lane makes the same calls to measure the start, and another lane may already have made
    // them. The journal is therefore searched from its beginning.
    run.journal_offset = 0;
    run.stream = SampleStream::new(instance.seed.stream(Purpose::Metric));
    instance.weeks[0].answer(&mut draws, run, cancel).ok()?;
    Some(draws.iter().map(|draw| draw.loss().unwrap_or(f64::NAN)).collect())
}

/// Retests the extreme losses in the ledger of `oracle`. Returns None if the problem stops
/// answering.
fn retest(oracle: &mut LaneOracle, answer: &[f64], cancel: &Cancel) -> Option<()> {
    let LaneOracle { instance, ledger, run, .. } = oracle;
    ledger.retest(&instance.space, answer, MOST_RETESTS, |x| {
        let mut draw = [Draw::at(x.to_vec(), 1)];
        let answered = instance.weeks[0].answer(&mut draw, run, cancel);
        answered.ok().and(draw[0].loss()).unwrap_or(f64::NAN)
    });
    if run.has_halted { None } else { Some(()) }
}

impl ObjectiveEstimate {
    /// Measures the starting point and `answer` on fresh samples, which are not charged to the
    /// lane, and checks the variables' effects. It changes nothing if the problem stops answering
    /// before the verdict is known.
    ///
    /// `has_gained` says whether the method's own losses show a gain.
    pub fn conclude(
        &mut self,
        oracle: &mut LaneOracle,
        answer: &[f64],
        has_gained: bool,
        budget: u64,
        cancel: &Cancel,
    ) -> Option<()> {
        let (instance, (batches, batch_size)) = (oracle.instance, fresh_batches(budget));
        let space = &instance.space;
        let fresh = Fresh {
            start: measure(oracle, &space.start(), (batches, batch_size), cancel)?,
            answer: measure(oracle, answer, (batches, batch_size), cancel)?,
            batch_size,
        };
        let validate = |judgement| Validation::new(&judgement, instance.problem.sign(), has_gained);
        if !oracle.checks_fully() {
            self.validation = Some(validate(Judgement::plain(&fresh)));
            return Some(());
        }

        retest(oracle, answer, cancel)?;
        let mut ledger = oracle.ledger.clone();
        ledger.add_repeated(space, answer, &fresh.answer, batch_size);
        let judge =
            |own: &_| validate(Judgement::of(space, answer, &fresh, Seen { own, others: &[] }));
        if let Some(claimed) = self.effects.sizes() {
            let most = sensitivity::most_tested(claimed.len(), budget, batch_size);
            let gains = fresh.start.iter().zip(&fresh.answer).map(|(start, answer)| start - answer);
            let gains: Moments = gains.filter(|gain| gain.is_finite()).collect();
            let so_far = judge(&ledger);
            let shows_gain = so_far.beats_start || so_far.rare_losses_weigh;
            let noise = Noise {
                least: fresh.least_noise(Seen { own: &ledger, others: &[] }),
                without_gain: (!shows_gain).then(|| gains.sd().unwrap_or(0.0)),
            };
            let changes = |x: &[f64]| {
                let there = measure(oracle, x, (sensitivity::BATCHES, batch_size), cancel)?;
                ledger.add_repeated(space, x, &there, batch_size);
                Some(there.iter().zip(&fresh.answer).map(|(there, here)| there - here).collect())
            };
            let contrasts = self.contrasts.clone();
            self.checked_effects =
                sensitivity::checked(space, answer, &claimed, contrasts, noise, most, changes);
        }
        self.validation = Some(judge(&ledger));
        self.evidence = Some(Arc::new(Evidence { ledger, fresh: Some(fresh) }));
        Some(())
    }

    /// Returns the variables whose effects the checks have left unclear.
    pub fn unclear_effects(&self) -> Vec<usize> {
        self.checked_effects.as_ref().map_or_else(Vec::new, |checked| checked.unclear.clone())
    }

    /// Returns about how much moving each variable by one scale changes the loss, if that is known.
    /// `checks_fully` says whether the run checks faint effects at its end.
    pub fn effect_sizes(&self, checks_fully: bool) -> Option<Vec<f64>> {
        let checked = self.checked_effects.as_ref().map(|checked| checked.sizes.clone());
        let sizes = checked.or_else(|| self.effects.sizes())?;
        Some(if checks_fully { sizes } else { sensitivity::without_faint(&sizes) })
    }
}
