//! One lane's dealings with a simulator: its calls, and the estimates that stand in for F.

use rand::Rng;

use super::oracle::{Batch, LaneOracle};
use super::{Uncertainty, Validation};
use crate::cancel::Cancel;
use crate::library::{Comparison, Estimate, fresh_samples};
use crate::method::{Engine, Iteration, Stop};
use crate::problem::Oracle;
use crate::problems::Sample;
use crate::problems::simulator::{Call, JournalCursor, Simulator};
use crate::stream::{Purpose, Seed};

/// The fresh samples at one point come in this many calls, whose spread gives the standard error.
const FRESH_CALLS: u64 = 25;
/// The running estimate rests on about this last share of the iterations.
const MEMORY: f64 = 0.1;

/// A mean that forgets, with its standard error.
#[derive(Clone, Copy, Default)]
struct Running {
    count: f64,
    mean: f64,
    last: f64,
    /// Of one value. It comes from successive differences, so a trend does not count as noise.
    variance: f64,
    squared_weights: f64,
}

impl Running {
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

#[derive(Clone)]
pub struct Caller<'p> {
    pub simulator: &'p Simulator,
    pub place: JournalCursor,
    /// In the simulator's own sign, as are all that follow.
    running: Running,
    seen: f64,
    pub check: Option<Validation>,
    /// An answer could not be had, so the run goes no further.
    pub has_halted: bool,
}

impl<'p> Caller<'p> {
    pub fn new(simulator: &'p Simulator) -> Self {
        Self {
            simulator,
            place: JournalCursor::default(),
            running: Running::default(),
            seen: f64::NAN,
            check: None,
            has_halted: false,
        }
    }

    /// The best estimate of obj so far.
    pub fn objective(&self) -> f64 {
        let start = self.simulator.calibration.and_then(|found| found.start);
        let running = (self.running.count > 0.0).then_some(self.running.mean).or(start);
        self.check.map(|check| check.answer.mean).or(running).unwrap_or(f64::NAN)
    }

    pub fn uncertainty(&self) -> Uncertainty {
        let Running { count, variance, squared_weights, .. } = self.running;
        let running = if count > 2.0 { (variance * squared_weights).sqrt() } else { f64::INFINITY };
        Uncertainty {
            seen: self.seen,
            error: self.check.map_or(running, |check| check.answer.standard_error),
        }
    }

    /// [`Engine::attempt`], with all of the iteration's batches asked for at once.
    pub fn attempt(
        &mut self,
        engine: &mut Engine<Batch>,
        oracle: &mut LaneOracle,
        cancel: &Cancel,
    ) -> Result<Option<Iteration>, Stop> {
        let Simulator { definition, link, .. } = self.simulator;
        if self.has_halted {
            return Err(Stop::Failed);
        }
        engine.ask()?;
        let seeds = engine.seeds(oracle.stream());
        let request = |(index, seed): (usize, u32)| {
            let (x, size) = engine.request(index);
            let x = definition.rounded(x, Some(Seed(seed.into())));
            (Call::draw(definition, &x, size, seed), x)
        };
        let (calls, points): (Vec<Call>, Vec<Vec<f64>>) =
            seeds.into_iter().enumerate().map(request).unzip();
        let replies = link.ask(&calls, &mut self.place, cancel);
        self.has_halted = replies.is_none();
        let (mut sum, mut samples) = (0.0, 0.0);
        for (index, (reply, call)) in
            replies.ok_or(Stop::Failed)?.into_iter().zip(&calls).enumerate()
        {
            if let Some(value) = reply.value {
                (sum, samples) = (sum + value * call.samples as f64, samples + call.samples as f64);
            }
            let sample = Sample::Reported(
                definition.sign() * reply.value.unwrap_or(f64::NAN),
                reply.batch.map(|batch| (call.key, batch)),
            );
            let (loss, batch) = oracle.receive(&points[index], call.samples, sample);
            engine.tell(index, loss, batch);
        }
        let iteration = engine.conclude(|x, batch| self.evaluate(x, batch, oracle, cancel));
        if self.has_halted {
            return Err(Stop::Failed);
        }
        if let Ok(Some(iteration)) = iteration {
            self.seen = sum / samples;
            // Surrogate's probes lie far from x, but its model knows what F is between them.
            let level = iteration.baseline.filter(|_| engine.quadratic().is_some());
            self.running.add(
                level.map_or(self.seen, |level| definition.sign() * (level - oracle.fixed_cost)),
            );
        }
        iteration
    }

    /// A past batch's loss at `x`, or as it was seen if the simulator cannot evaluate it again.
    pub fn evaluate(
        &mut self,
        x: &[f64],
        batch: &Batch,
        oracle: &LaneOracle,
        cancel: &Cancel,
    ) -> f64 {
        let Simulator { definition, link, .. } = self.simulator;
        if let (Sample::Reported(_, Some((key, kept))), false) = (&batch.sample, self.has_halted) {
            let call = Call::evaluate(
                definition,
                &definition.rounded(x, Some(Seed(*key))),
                *key,
                kept.clone(),
            );
            match link.ask(&[call], &mut self.place, cancel).as_deref() {
                Some([reply]) => {
                    return definition.sign() * reply.value.unwrap_or(f64::NAN)
                        + (oracle.fixed_cost + batch.shock);
                }
                _ => self.has_halted = true,
            }
        }
        oracle.loss(x, batch)
    }

    /// Measures the answer and the start on fresh samples, which are not charged. They share their
    /// seeds, which sharpens the difference if the simulator honours them.
    pub fn compare(
        &mut self,
        start: &[f64],
        answer: &[f64],
        seed: Seed,
        budget: u64,
        cancel: &Cancel,
    ) {
        let Simulator { definition, link, .. } = self.simulator;
        let (samples, mut rng) = (fresh_samples(budget).max(5), seed.stream(Purpose::Metric));
        let seeds: Vec<u32> = (0..samples.min(FRESH_CALLS)).map(|_| rng.next_u32() >> 1).collect();
        let mut values = |x: &[f64]| -> Option<Vec<f64>> {
            let call = |&seed: &u32| Call::draw(definition, x, samples.div_ceil(FRESH_CALLS), seed);
            self.place.rewind();
            let replies =
                link.ask(&seeds.iter().map(call).collect::<Vec<_>>(), &mut self.place, cancel)?;
            Some(replies.iter().map(|reply| reply.value.unwrap_or(f64::NAN)).collect())
        };
        self.check = values(start).and_then(|before| {
            let after = values(answer)?;
            let mut gain = Estimate::of(
                before
                    .iter()
                    .zip(&after)
                    .map(|(before, after)| definition.sign() * (before - after)),
            );
            // Shared seeds can cancel all of the noise, and leave only rounding.
            if gain.standard_error < 1e-12 * gain.mean.abs() {
                gain.standard_error = 0.0;
            }
            let verdict = Comparison {
                start: gain,
                answer: Estimate { mean: 0.0, standard_error: 0.0, ..gain },
            }
            .verdict();
            Some(Validation {
                start: Estimate::of(before),
                answer: Estimate::of(after),
                gain,
                verdict,
            })
        });
        self.has_halted = self.check.is_none();
    }
}
