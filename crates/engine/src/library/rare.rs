//! Keeps account of the rare, extreme losses that a run has seen, so that a verdict can count them.
//!
//! A few fresh samples usually miss a loss that strikes once in a hundred, and then show a sure
//! gain that the rare loss more than undoes. The run itself drew forty times as many samples. This
//! account does not depend on the method, or on whether the method dropped those losses.

use crate::method::surrogate_guard::{EXTREME, USUAL_QUANTILE, quantile};
use crate::space::Space;
use crate::vector::squared_distance;

/// The most calls that [`RareLosses::at_risk`] makes.
pub const MOST_RETESTS: u64 = 6;
/// A loss is compared with the others in a block of this many consecutive losses.
const BLOCK: usize = 32;
/// The number of extreme losses that are kept with their points. Smaller ones are only summed.
const MOST_KEPT: usize = 256;
/// A point belongs to the start, or to the answer, if the other is this many times as far from it.
const NEARER: f64 = 3.0;
/// Two extreme losses count as alike if their sizes differ by less than this factor.
const ALIKE: f64 = 4.0;
/// The number of times in a row that an extreme loss must recur at its point to count as certain.
const RECURRENCES: u64 = 2;
/// If retests are scarce, none is spent on losses that could take less than this share of the
/// run's gain.
const NEGLIGIBLE: f64 = 0.05;
/// The number of standard errors that are added to the mean of the rare losses, to bound it.
const MARGIN: f64 = 2.0;
/// The running mean near the iterate rests on about this last share of its values.
const MEMORY: f64 = 0.5;

/// The mean loss of one batch, at a point in the problem's own units.
#[derive(Clone, Debug, Default)]
struct Batch {
    x: Vec<f64>,
    loss: f64,
    samples: u64,
}

/// A batch whose loss lies far from those of the batches around it.
#[derive(Clone, Debug, PartialEq)]
struct Extreme {
    x: Vec<f64>,
    /// The median loss of the batches around it.
    level: f64,
    /// The batch's loss minus `level`.
    excess: f64,
    /// The absolute excess summed over the batch's samples.
    size: f64,
}

impl Extreme {
    /// Returns whether this loss belongs to the inner point `near`, and not to the point `far`.
    fn is_at(&self, space: &Space, near: &[f64], far: &[f64]) -> bool {
        let x = space.inner(&self.x);
        NEARER * NEARER * squared_distance(&x, near) < squared_distance(&x, far)
    }

    /// Returns whether this is an unusually low loss at the `answer`, which could only add to the
    /// gain over the `start`. Both are inner points.
    fn is_windfall_at(&self, space: &Space, answer: &[f64], start: &[f64]) -> bool {
        self.excess < 0.0 && self.is_at(space, answer, start)
    }
}

/// The extreme losses of one run that did not recur at their points, and so struck by chance.
#[derive(Clone, Debug, PartialEq)]
pub struct ChanceLosses {
    extremes: Vec<Extreme>,
    /// The number of samples that the run drew.
    samples: u64,
}

impl ChanceLosses {
    /// Returns how much of a gain from the start to `answer` could be undone by the losses of
    /// several `runs` on one problem. It leaves out those that lie far beyond both points, as the
    /// losses of a run that diverged do.
    ///
    /// The run with the worst losses decides. In a mean over all runs, those that stayed where such
    /// losses are small would vouch for a point that they never visited.
    pub fn at_risk(runs: &[&Self], space: &Space, answer: &[f64]) -> f64 {
        let (start, answer) = (space.inner(&space.start()), space.inner(answer));
        let squared_reach = NEARER * NEARER * squared_distance(&start, &answer).max(1.0);
        let counts = |extreme: &&Extreme| {
            squared_distance(&space.inner(&extreme.x), &answer) <= squared_reach
                && !extreme.is_windfall_at(space, &answer, &start)
        };
        let samples = runs.iter().map(|run| run.samples).max().unwrap_or(0);
        let of_run = |run: &&Self| {
            run.extremes.iter().filter(counts).fold(Sums::default(), Sums::with).bound(samples)
        };
        runs.iter().map(of_run).fold(0.0, f64::max)
    }
}

/// The sum of some extreme losses' sizes, and the sum of their squares.
#[derive(Clone, Copy, Debug, Default)]
struct Sums(f64, f64);

impl Sums {
    fn with(self, extreme: &Extreme) -> Self {
        Self(self.0 + extreme.size, self.1 + extreme.size * extreme.size)
    }

    /// Returns an upper confidence bound on what such losses add to the mean of as many `samples`.
    fn bound(self, samples: u64) -> f64 {
        (self.0 + MARGIN * self.1.sqrt()) / samples.max(1) as f64
    }
}

/// What a run's losses say about rare, extreme losses.
#[derive(Clone, Debug, Default)]
pub struct RareLosses {
    /// The number of samples whose batches did not fail.
    samples: u64,
    /// The number of those batches.
    batches: u64,
    /// A ring buffer of the latest [`BLOCK`] batches.
    latest: Vec<Batch>,
    /// The median loss of the first block.
    first_level: Option<f64>,
    extremes: Vec<Extreme>,
    /// The extreme losses that were too small to stay in `extremes`.
    small: Sums,
    /// A running mean of the losses near the iterate, and the number of values that it has had.
    near: (f64, f64),
}

impl RareLosses {
    /// Records the mean `loss` of a batch of `samples` at `x`, unless it has failed.
    pub fn add(&mut self, x: &[f64], loss: f64, samples: u64) {
        if !loss.is_finite() {
            return;
        }
        let place = (self.batches % BLOCK as u64) as usize;
        if place == self.latest.len() {
            self.latest.push(Batch::default());
        }
        let batch = &mut self.latest[place];
        x.clone_into(&mut batch.x);
        (batch.loss, batch.samples) = (loss, samples);
        (self.batches, self.samples) = (self.batches + 1, self.samples + samples);
        if place + 1 == BLOCK {
            self.find_extremes(BLOCK);
        }
    }

    /// Records a `loss` that was drawn so near the iterate that it estimates F there.
    pub fn add_near(&mut self, loss: f64) {
        let (mean, count) = &mut self.near;
        if loss.is_finite() {
            *mean += (loss - *mean) / (1.0 + MEMORY * *count);
            *count += 1.0;
        }
    }

    /// Keeps the extreme losses among the first `count` of the latest batches, and returns the
    /// median loss of all of those batches.
    fn find_extremes(&mut self, count: usize) -> f64 {
        let losses = self.latest.iter().map(|batch| batch.loss);
        let level = quantile(losses.clone(), 0.5);
        let usual = quantile(losses.map(|loss| (loss - level).abs()), USUAL_QUANTILE);
        self.first_level.get_or_insert(level);
        for Batch { x, loss, samples } in &self.latest[..count] {
            let excess = loss - level;
            if excess.abs() > EXTREME * usual {
                let size = excess.abs() * *samples as f64;
                self.extremes.push(Extreme { x: x.clone(), level, excess, size });
            }
        }
        if self.extremes.len() > 2 * MOST_KEPT {
            self.extremes.sort_by(|a, b| b.size.total_cmp(&a.size));
            self.small = self.extremes[MOST_KEPT..].iter().fold(self.small, Sums::with);
            self.extremes.truncate(MOST_KEPT);
        }
        level
    }

    /// Returns how much of a gain from the start to `answer` the rare losses could undo.
    ///
    /// An extreme loss may instead be what its point always gives, as beyond the edge of what is
    /// feasible. It then says nothing about the answer. To find out, `retest` is asked for another
    /// loss at that point, at most `retests` times in all.
    pub fn at_risk(
        &self,
        space: &Space,
        answer: &[f64],
        retests: u64,
        retest: impl FnMut(&[f64]) -> f64,
    ) -> f64 {
        self.examine(space, answer, retests, retest).0
    }

    /// Returns the result of [`Self::at_risk`], and the losses that the retests put down to chance.
    pub fn examine(
        &self,
        space: &Space,
        answer: &[f64],
        mut retests: u64,
        mut retest: impl FnMut(&[f64]) -> f64,
    ) -> (f64, ChanceLosses) {
        let mut all = self.clone();
        let level = all.find_extremes((self.batches % BLOCK as u64) as usize);
        let gain = all.first_level.map_or(0.0, |first| first - level);
        let negligible = if retests < MOST_RETESTS { NEGLIGIBLE * gain } else { 0.0 };

        let (start, answer) = (space.inner(&space.start()), space.inner(answer));
        all.extremes.retain(|extreme| !extreme.is_windfall_at(space, &answer, &start));
        all.extremes.sort_by(|a, b| b.size.total_cmp(&a.size));
        let (at_start, elsewhere): (Vec<Extreme>, Vec<Extreme>) = all
            .extremes
            .into_iter()
            .partition(|extreme| extreme.excess > 0.0 && extreme.is_at(space, &start, &answer));

        // Retests `extremes`, the largest first, and returns the sums of those left untested.
        let mut by_chance = Vec::new();
        let mut sift = |extremes: &[Extreme], mut small: Sums| {
            let mut rest = extremes;
            while let [largest, ..] = rest
                && retests >= RECURRENCES
                && rest.iter().fold(small, Sums::with).bound(self.samples) > negligible
            {
                // A retest that fails gives NaN, and so counts as no recurrence.
                let recurs = (0..RECURRENCES).all(|_| {
                    retests -= 1;
                    ALIKE * (retest(&largest.x) - largest.level) / largest.excess > 1.0
                });
                let alike =
                    rest.iter().take_while(|other| ALIKE * other.size >= largest.size).count();
                if !recurs {
                    by_chance.extend_from_slice(&rest[..alike]);
                } else if alike == rest.len() {
                    small = Sums::default();
                }
                rest = &rest[alike..];
            }
            rest.iter().fold(small, Sums::with)
        };
        let untested = sift(&elsewhere, all.small);
        // A high loss at the start is most often what the run has gained on. It counts only once a
        // retest has put it down to chance, since it could then strike at the answer too.
        sift(&at_start, Sums::default());
        let at_risk = by_chance.iter().fold(untested, Sums::with).bound(self.samples);
        (at_risk, ChanceLosses { extremes: by_chance, samples: self.samples })
    }

    /// Returns how much of the gain between the fresh mean losses at the `start` and at the
    /// `answer` is at risk, given the result of [`Self::at_risk`]. Nothing is, without a gain.
    ///
    /// Large batches contain rare losses so often that none of them stands out. They then show only
    /// in the mean. So the whole gain is at risk if the run's own latest batches show none of it.
    pub fn of_gain(&self, at_risk: f64, start: f64, answer: f64) -> f64 {
        let (recent, count) = self.near;
        let is_batched = self.samples >= 2 * self.batches;
        if answer >= start {
            0.0
        } else if is_batched && count > 0.0 && recent > start {
            at_risk.max(recent - answer)
        } else {
            at_risk
        }
    }
}
