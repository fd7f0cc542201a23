//! Judges an answer against the start, from fresh samples at both and every rare loss that was
//! seen.

use super::estimate::{CLEAR, Estimate, Verdict};
use super::rare::{Lean, Ledger, Ordinary, Pool};
use crate::space::Space;

/// Rare losses replace the means of the fresh samples if they shift one of them by more than this
/// share of the gain. Otherwise they only widen the standard errors.
const MATERIAL: f64 = 0.1;
/// A standard error below this share of the gain is rounding, as when shared seeds cancel all
/// noise.
const ROUNDING: f64 = 1e-12;

/// The mean losses of fresh batches at the start and at the answer, with NaN for a failure. Batches
/// with the same index may share a seed.
#[derive(Clone, Debug, PartialEq)]
pub struct Fresh {
    pub start: Vec<f64>,
    pub answer: Vec<f64>,
    pub batch_size: u64,
}

impl Fresh {
    /// Draws this many `samples` from `loss_at` at the start, and then as many at `answer`.
    pub(super) fn draw(
        space: &Space,
        answer: &[f64],
        samples: u64,
        mut loss_at: impl FnMut(&[f64]) -> f64,
    ) -> Self {
        let [start, answer] =
            [&space.start(), answer].map(|x| (0..samples).map(|_| loss_at(x)).collect());
        Self { start, answer, batch_size: 1 }
    }

    /// Returns the standard deviation that a batch has at least, however alike a few batches are.
    ///
    /// Losses that take few values, such as wins and losses, often agree by chance. They show by
    /// their ties, and then have the noise that was `seen` anywhere. For other losses this is 0.
    pub fn least_noise(&self, seen: Seen) -> f64 {
        let mut values = self.answer.clone();
        values.sort_by(f64::total_cmp);
        values.dedup();
        let has_ties = 2 * values.len() <= self.answer.len();
        let noise = seen.others.iter().map(|other| other.noise()).fold(seen.own.noise(), f64::max);
        if has_ties { noise / (self.batch_size as f64).sqrt() } else { 0.0 }
    }
}

/// The losses that a race has seen, other than the fresh ones at the start.
#[derive(Clone, Copy)]
pub struct Seen<'a> {
    /// The ledger of the run that found the answer, including the fresh samples there.
    pub own: &'a Ledger,
    /// The ledgers of any other runs on the same problem.
    pub others: &'a [&'a Ledger],
}

/// How an answer compares with the start.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Judgement {
    /// The loss at the start.
    pub start: Estimate,
    /// The loss at the answer.
    pub answer: Estimate,
    /// The paired difference between the two. It is positive if the answer is better.
    pub gain: Estimate,
    /// The part of the gain's standard error that is due to rare losses, and could undo the gain.
    rare_error: f64,
    /// The gain on the fresh samples alone, if rare losses have changed it materially.
    pub fresh_gain: Option<f64>,
}

impl Judgement {
    /// Compares the two points on the `fresh` samples alone.
    pub fn plain(fresh: &Fresh) -> Self {
        let [mut start, mut answer] =
            [&fresh.start, &fresh.answer].map(|losses| Estimate::of(losses.iter().copied()));
        let mut gain = Estimate::of(fresh.start.iter().zip(&fresh.answer).map(|(a, b)| a - b));
        // Failures may leave too few pairs, although both points have been measured.
        if gain.samples < 2 {
            gain = start.plus(-answer.mean, answer.standard_error);
            gain.samples = start.samples.min(answer.samples);
        }
        if gain.standard_error < ROUNDING * gain.mean.abs() {
            gain.standard_error = 0.0;
        }
        // If one point gave the same value every time and the other did not, that may be luck, as
        // with a few wins in a row. Both then get the noisy point's standard error.
        if start.standard_error == 0.0 || answer.standard_error == 0.0 {
            start.standard_error += answer.standard_error;
            answer.standard_error = start.standard_error;
        }
        Self { start, answer, gain, rare_error: 0.0, fresh_gain: None }
    }

    /// Compares the start with `answer`. The ordinary losses are measured by the `fresh` samples,
    /// and the extreme ones by all that were `seen` as well.
    pub fn of(space: &Space, answer: &[f64], fresh: &Fresh, seen: Seen) -> Self {
        let mut at_start = Ledger::default();
        at_start.add_repeated(space, &space.start(), &fresh.start, fresh.batch_size);
        let (start, answer) = (space.inner(&space.start()), space.inner(answer));
        let ordinary = Self::plain(&Fresh {
            start: without_extremes(&fresh.start),
            answer: without_extremes(&fresh.answer),
            ..*fresh
        });
        let deviation = |point: Estimate| point.standard_error * (point.samples as f64).sqrt();
        let of_batch = deviation(ordinary.start).max(deviation(ordinary.answer));
        let least_noise = fresh.least_noise(seen);
        let noise = of_batch.max(least_noise) * (fresh.batch_size as f64).sqrt();
        let others = [seen.others, &[&at_start]].concat();
        let pool = Pool::new(&start, &answer, seen.own, &others, noise);
        let leaning = |start_lean, answer_lean| {
            let at_start = pool.addition(&start, &fresh.start, fresh.batch_size, start_lean);
            let at_answer = pool.addition(&answer, &fresh.answer, fresh.batch_size, answer_lean);
            let error = libm::hypot(at_start.standard_error, at_answer.standard_error);
            Self {
                start: ordinary.start.plus(at_start.mean, at_start.standard_error),
                answer: ordinary.answer.plus(at_answer.mean, at_answer.standard_error),
                gain: ordinary.gain.plus(at_start.mean - at_answer.mean, error),
                rare_error: libm::hypot(at_start.adverse_error, at_answer.adverse_error),
                ..ordinary
            }
        };
        // A gain must hold when the doubts go against the answer, and a loss when they favour it.
        let (least, most) = (leaning(Lean::Low, Lean::High), leaning(Lean::High, Lean::Low));
        let plain = Self::plain(fresh);
        let halfway = least.halfway_to(&most);
        let Self { start, answer, gain, rare_error, .. } = if least.gain.mean > 0.0 {
            least
        } else if most.gain.mean < 0.0 {
            most
        } else {
            halfway
        };
        // The loss at one point is no conclusion, so its error must reach both ways.
        let pooled = Self {
            start: Estimate { mean: start.mean, ..halfway.start },
            answer: Estimate { mean: answer.mean, ..halfway.answer },
            gain,
            rare_error,
            ..plain
        };
        pooled
            .beside(&plain, ordinary.gain.standard_error)
            .allowing_for_batches(seen.own, fresh.batch_size)
            .with_least_noise(least_noise)
    }

    /// Replaces each standard error of 0 by what batches with this `noise` would give.
    fn with_least_noise(mut self, noise: f64) -> Self {
        let of_difference = std::f64::consts::SQRT_2 * noise;
        let all =
            [(&mut self.start, noise), (&mut self.answer, noise), (&mut self.gain, of_difference)];
        for (estimate, noise) in all.into_iter().filter(|(all, _)| all.standard_error == 0.0) {
            estimate.standard_error = noise / (estimate.samples as f64).sqrt();
        }
        self
    }

    /// Returns the judgement halfway between this one and an `other`, with errors that reach both.
    fn halfway_to(&self, other: &Self) -> Self {
        let between = |one: Estimate, other: Estimate| {
            let standard_error = one.standard_error.max(other.standard_error);
            let half = 0.5 * (other.mean - one.mean);
            Estimate { standard_error, ..one }.plus(half, half)
        };
        let half_gap = 0.5 * (other.gain.mean - self.gain.mean);
        Self {
            start: between(self.start, other.start),
            answer: between(self.answer, other.answer),
            gain: between(self.gain, other.gain),
            rare_error: libm::hypot(self.rare_error.max(other.rare_error), half_gap),
            ..*self
        }
    }

    /// Chooses between this judgement's means and those of the `plain` one. The fresh samples alone
    /// are unbiased, so their means are kept unless the difference is material, and more than the
    /// `noise` in the ordinary losses' gain.
    fn beside(self, plain: &Self, noise: f64) -> Self {
        let shift = |pooled: Estimate, plain: Estimate| plain.mean - pooled.mean;
        let shifts = [shift(self.start, plain.start), shift(self.answer, plain.answer)];
        if shifts.iter().any(|shift| shift.abs() > noise.max(MATERIAL * plain.gain.mean.abs())) {
            return Self { fresh_gain: Some(plain.gain.mean), ..self };
        }
        let unshifted = |pooled: Estimate, plain: Estimate| Estimate {
            mean: plain.mean,
            ..pooled.plus(0.0, shift(pooled, plain))
        };
        Self {
            start: unshifted(self.start, plain.start),
            answer: unshifted(self.answer, plain.answer),
            gain: unshifted(self.gain, plain.gain),
            ..self
        }
    }

    /// Puts the whole gain in doubt if a run's `own` batches show none of it. Large batches hold
    /// rare losses so often that none of them stands out, and they then show only in the mean.
    fn allowing_for_batches(mut self, own: &Ledger, batch_size: u64) -> Self {
        let Some(course) = own.course_of_batches() else { return self };
        let (doubted, other, in_batches, values) = if self.gain.mean > 0.0 {
            (&mut self.answer, self.start.mean, course.recent, course.count)
        } else {
            (&mut self.start, self.answer.mean, course.first, 1.0)
        };
        // Each of the values in `in_batches` is the mean of at least two samples.
        let relative_variance = (doubted.samples * batch_size) as f64 / values;
        let noise = doubted.standard_error * (1.0 + 0.5 * relative_variance).sqrt();
        if in_batches > other && in_batches - doubted.mean > CLEAR * noise {
            let error = (in_batches - doubted.mean) / CLEAR;
            *doubted = doubted.plus(0.0, error);
            self.gain = self.gain.plus(0.0, error);
            self.rare_error = libm::hypot(self.rare_error, error);
        }
        self
    }

    /// Returns whether the gain differs from zero by more than noise, and in which direction.
    pub fn verdict(&self) -> Verdict {
        self.gain.verdict_as_gain()
    }

    /// Returns whether rare losses could undo the gain, or the loss, that has been measured.
    fn could_be_undone(&self) -> bool {
        self.gain.mean.abs() < CLEAR * self.rare_error
    }

    /// Returns whether rare losses are a large part of the gain, or of the doubt about it.
    pub fn rare_losses_weigh(&self) -> bool {
        let is_mostly_rare = 2.0 * self.rare_error.powi(2) > self.gain.standard_error.powi(2);
        self.fresh_gain.is_some()
            || (is_mostly_rare && self.rare_error > MATERIAL * self.gain.mean.abs())
    }

    /// Returns whether the answer has beaten the start, and so may be recommended.
    ///
    /// It has if the verdict says so, or if only the answer can be evaluated. A few fresh samples
    /// seldom prove even a large gain. So it is also enough that they show a gain which rare losses
    /// could not undo, if the search's own losses show that it `has_gained` too.
    pub fn beats_start(&self, has_gained: bool) -> bool {
        let only_answer_works = self.start.samples == 0 && self.answer.samples > 0;
        let is_borne_out = has_gained && self.gain.mean > 0.0 && !self.could_be_undone();
        self.verdict() == Verdict::Better || only_answer_works || is_borne_out
    }
}

/// Returns how much of a gain from the start to `answer` could be undone by the rare losses that
/// were `seen`, for an answer that has not been measured on fresh samples.
pub fn unmeasured_risk(space: &Space, answer: &[f64], seen: Seen) -> f64 {
    let (start, answer) = (space.inner(&space.start()), space.inner(answer));
    let pool = Pool::new(&start, &answer, seen.own, seen.others, seen.own.noise());
    let addition = pool.addition(&answer, &[], 1, Lean::High);
    (addition.mean + CLEAR * addition.standard_error).max(0.0)
}

/// Returns the `losses` of some batches at one point, with each extreme loss replaced by the
/// median.
fn without_extremes(losses: &[f64]) -> Vec<f64> {
    let ordinary = Ordinary::among(losses.iter().copied());
    losses.iter().map(|&loss| loss - ordinary.excess(loss).unwrap_or(0.0)).collect()
}
