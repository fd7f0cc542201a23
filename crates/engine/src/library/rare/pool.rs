//! Estimates what extreme losses add to F at a point, from all the samples that fell near it.
//!
//! Extreme *losses* raise F and extreme *windfalls* lower it, so each side is estimated by itself.
//! Samples near a point are not at the point, and are often few. So every estimate leans one way,
//! and the caller picks the way that speaks against its own conclusion.

use super::ledger::{Cause, Extreme, Ledger};
use super::ordinary::Ordinary;
use crate::library::estimate::CLEAR;
use crate::method::surrogate_guard::quantile;
use crate::vector::distance;

/// Samples are close to a point if they are within this share of the distance from the start to the
/// answer.
const CLOSE: f64 = 0.25;
/// An extreme loss is ignored if it lies this many times as far from the answer as the start does,
/// as the losses of a run that diverged do. The start counts as at least one scale away.
const FAR: f64 = 3.0;
/// This many extreme losses show that they recur. If this many are expected, one is all but sure.
const SEVERAL: f64 = 3.0;
/// A loss is a disaster, and no tail of the ordinary noise, beyond this many standard deviations.
const DISASTER: f64 = 50.0;
/// The samples near a point count for as much as the fresh samples at it would, if those had met
/// this many extreme losses.
const WORTH: f64 = 5.0;
/// The relative error that is allowed for taking the samples near a point for samples at the point.
const NEARNESS_ERROR: f64 = 0.1;

/// The way in which an estimate may err.
#[derive(Clone, Copy, PartialEq)]
pub enum Lean {
    High,
    Low,
}

/// One of the two directions in which a loss can be extreme.
#[derive(Clone, Copy, PartialEq)]
enum Side {
    Losses,
    Windfalls,
}

impl Side {
    /// Returns how far an `excess` lies on this side. That is 0 if it is on the other side.
    fn part_of(self, excess: f64) -> f64 {
        if self == Self::Losses { excess.max(0.0) } else { (-excess).max(0.0) }
    }
}

/// What extreme losses add to the mean loss at a point.
#[derive(Clone, Copy, Default)]
pub struct Addition {
    pub mean: f64,
    pub standard_error: f64,
    /// The standard error in the direction of its lean. Losses that are counted at their least
    /// cannot add less than nothing, so this may be the smaller of the two.
    pub adverse_error: f64,
}

/// The part of a mean that the extreme losses on one side make up.
#[derive(Clone, Copy, Default)]
struct Part {
    mean: f64,
    standard_error: f64,
}

impl Part {
    /// Returns what one extreme loss adds to a mean in which it has this `share`. It is one of a
    /// `burst` of losses that struck together, and the square of their sum estimates its variance.
    fn single(share: f64, burst: usize) -> Self {
        Self { mean: share, standard_error: share * (burst as f64).sqrt() }
    }

    /// Joins this estimate from near a point with what some fresh `samples` at the point `held`.
    /// The losses have about this `size`.
    ///
    /// Losses may be far more frequent around a point than at it, as fails are around the best
    /// yield. So the fresh samples prevail once they would have met several. They also prevail if
    /// they hold more, since a run's wide probes can hide a loss that stands out among them.
    fn joined_by(self, held: Self, samples: f64, size: f64) -> Self {
        if held.mean >= self.mean {
            return Self { standard_error: self.standard_error.max(held.standard_error), ..held };
        }
        let weight = samples / (samples + WORTH * size / self.mean);
        // The fresh samples could easily have met one loss more.
        let held_error = libm::hypot(held.standard_error, size / samples.max(1.0));
        Self {
            mean: self.mean + weight * (held.mean - self.mean),
            standard_error: libm::hypot((1.0 - weight) * self.standard_error, weight * held_error),
        }
    }

    fn sum(parts: impl Iterator<Item = Self>) -> Self {
        parts.fold(Self::default(), |sum, part| Self {
            mean: sum.mean + part.mean,
            standard_error: libm::hypot(sum.standard_error, part.standard_error),
        })
    }
}

/// An extreme loss as it bears on one point and one side.
struct Bearing<'a> {
    extreme: &'a Extreme,
    /// Whether it struck the run that found the answer.
    is_own: bool,
    /// Its size, as far as it lies beyond the ordinary losses at the point too.
    size: f64,
    /// The number of such losses that it stands for.
    count: f64,
    /// Its distance from the point, in scales.
    distance: f64,
}

impl Bearing<'_> {
    fn is_in(&self, region: Region) -> bool {
        region.holds(self.is_own, self.distance)
    }

    /// Returns its share in the mean of the samples of an `exposure`, and of this many `more`.
    fn share(&self, exposure: &Exposure, more: f64) -> Part {
        let samples = exposure.to(self.extreme).max(self.extreme.block_samples as f64);
        Part::single(self.size * self.count / (samples + more), self.extreme.burst)
    }
}

/// The samples in some region, by the size that a loss must have had to be seen in them. Each entry
/// is such a size, in rising order, with the number of samples that would have shown it.
struct Exposure(Vec<(f64, f64)>);

impl Exposure {
    /// Returns the number of samples in which a loss like this `extreme` would have been seen.
    fn to(&self, extreme: &Extreme) -> f64 {
        let seeing = self.0.partition_point(|&(smallest_seen, _)| smallest_seen < extreme.size());
        self.0[..seeing].last().map_or(0.0, |&(_, samples)| samples)
    }
}

/// The samples that count for a point: those of the run that found the answer within one distance
/// of the point, and those of any other run within another.
#[derive(Clone, Copy)]
struct Region {
    own: f64,
    others: f64,
}

impl Region {
    const EVERYWHERE: Self = Self { own: f64::INFINITY, others: f64::INFINITY };

    fn holds(self, is_own: bool, distance: f64) -> bool {
        distance <= if is_own { self.own } else { self.others }
    }
}

/// The samples of several ledgers, as far as they bear on a start and an answer.
pub struct Pool<'a> {
    /// Each ledger, and whether it is that of the run that found the answer.
    ledgers: Vec<(&'a Ledger, bool)>,
    /// The answer, in inner coordinates.
    answer: &'a [f64],
    /// The distance from the answer beyond which an extreme loss is ignored.
    farthest: f64,
    /// The samples that are close to a point.
    close: Region,
    /// The samples that are near a point. They add those of the run itself, as far out as half of
    /// them lie from its answer. Other runs add none, since one that stayed where such losses are
    /// small would vouch for a point that it never visited.
    near: Region,
    /// The standard deviation of an ordinary sample.
    noise: f64,
}

impl<'a> Pool<'a> {
    /// Pools the `own` ledger of the run that found the `answer` with any `others`. Both points are
    /// in inner coordinates. `noise` is the standard deviation of an ordinary sample.
    pub fn new(
        start: &[f64],
        answer: &'a [f64],
        own: &'a Ledger,
        others: &[&'a Ledger],
        noise: f64,
    ) -> Self {
        let ledgers = others.iter().map(|&other| (other, false)).chain([(own, true)]).collect();
        let moved = distance(start, answer);
        let close = Region { own: CLOSE * moved, others: CLOSE * moved };
        let to_answer = own.visits.weighted(1.0).map(|(visit, _)| distance(&visit.inner, answer));
        let near = Region { own: quantile(to_answer, 0.5).max(close.own), ..close };
        Self { ledgers, answer, farthest: FAR * moved.max(1.0), close, near, noise }
    }

    /// Estimates what must be added to the mean of the ordinary losses at an inner `point`, for it
    /// to be F there. `fresh` has the mean losses of any batches of `batch_size` samples that were
    /// drawn at the point, which decide what counts as ordinary.
    pub fn addition(&self, point: &[f64], fresh: &[f64], batch_size: u64, lean: Lean) -> Addition {
        let (leading, opposite, sign) = match lean {
            Lean::High => (Side::Losses, Side::Windfalls, 1.0),
            Lean::Low => (Side::Windfalls, Side::Losses, -1.0),
        };
        let bearings = self.bearings(point, leading, fresh, batch_size);
        let largest = bearings.iter().map(|loss| loss.size).fold(0.0, f64::max);
        let samples = (count(fresh) * batch_size as usize) as f64;
        let most =
            self.at_most(point, &bearings).joined_by(held_by(fresh, leading), samples, largest);
        let least = self.at_least(point, &self.bearings(point, opposite, fresh, batch_size));
        let [most_error, least_error] =
            [most, least].map(|part| libm::hypot(part.standard_error, NEARNESS_ERROR * part.mean));
        Addition {
            mean: sign * (most.mean - least.mean),
            standard_error: libm::hypot(most_error, least_error),
            adverse_error: libm::hypot(most_error, least_error.min(least.mean / CLEAR)),
        }
    }

    /// Returns the extreme losses on one `side` that would stand out among the `fresh` batches at
    /// `point` too. Any others are already part of the ordinary losses there.
    fn bearings(
        &self,
        point: &[f64],
        side: Side,
        fresh: &[f64],
        batch_size: u64,
    ) -> Vec<Bearing<'a>> {
        let is_measured = count(fresh) > 0;
        let here = Ordinary::among(fresh.iter().copied());
        let mut bearings = Vec::new();
        for &(ledger, is_own) in &self.ledgers {
            for (extreme, weight) in ledger.extremes.weighted(ledger.worth_of_a_sample()) {
                let mut excess = side.part_of(extreme.excess);
                if is_measured {
                    excess = excess.min(side.part_of(extreme.loss - here.level));
                }
                let size = excess * extreme.samples as f64;
                if size > here.reach * batch_size as f64
                    && extreme.cause != Cause::Place
                    && distance(&extreme.inner, self.answer) <= self.farthest
                {
                    let (count, distance) =
                        (weight / extreme.size(), distance(&extreme.inner, point));
                    bearings.push(Bearing { extreme, is_own, size, count, distance });
                }
            }
        }
        bearings
    }

    /// Returns the samples in a `region` around an inner `point`.
    fn exposure(&self, point: &[f64], region: Region) -> Exposure {
        let mut entries = Vec::new();
        for &(ledger, is_own) in &self.ledgers {
            let visits = ledger.visits.weighted(ledger.worth_of_a_sample());
            let within =
                visits.filter(|(visit, _)| region.holds(is_own, distance(&visit.inner, point)));
            entries.extend(within.map(|(visit, samples)| (visit.smallest_seen, samples)));
        }
        entries.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mut total = 0.0;
        for (_, samples) in &mut entries {
            total += *samples;
            *samples = total;
        }
        Exposure(entries)
    }

    /// Estimates the mean of the extreme losses at `point` from those that surely struck by chance
    /// close to it.
    fn at_least(&self, point: &[f64], bearings: &[Bearing]) -> Part {
        if bearings.is_empty() {
            return Part::default();
        }
        let exposure = self.exposure(point, self.close);
        let is_sure =
            |loss: &&Bearing| loss.extreme.cause == Cause::Chance && loss.is_in(self.close);
        Part::sum(bearings.iter().filter(is_sure).map(|loss| loss.share(&exposure, 0.0)))
    }

    /// Estimates the mean of the extreme losses at `point` from all that were seen.
    ///
    /// The samples near the point may have missed such a loss too. So they are joined by one more,
    /// the largest that was seen anywhere, and by as many samples as it took on average to lose
    /// that much. A few samples then get the mean of all, and many samples speak for themselves.
    fn at_most(&self, point: &[f64], bearings: &[Bearing]) -> Part {
        let Some(largest) = bearings.iter().max_by(|a, b| a.size.total_cmp(&b.size)) else {
            return Part::default();
        };
        let [everywhere, near] =
            [Region::EVERYWHERE, self.near].map(|region| self.exposure(point, region));
        let overall = Part::sum(bearings.iter().map(|loss| loss.share(&everywhere, 0.0)));
        let more = largest.size / overall.mean;
        let struck_near = || bearings.iter().filter(|loss| loss.is_in(self.near));
        let seen = Part::sum(struck_near().map(|loss| loss.share(&near, more)));

        // The farther away a disaster struck, the larger it may be here. That holds all the more if
        // such losses recur, but the samples here are too few to have met one and shown its size.
        let struck: f64 = bearings.iter().map(|loss| loss.count).sum();
        let expected = struck * near.to(largest.extreme) / everywhere.to(largest.extreme);
        let is_size_unknown =
            struck >= SEVERAL && expected < SEVERAL && struck_near().next().is_none();
        let size_here = |loss: &Bearing| {
            let growth = if loss.size > DISASTER * self.noise { 1.0 + loss.distance } else { 1.0 };
            loss.size * if is_size_unknown { growth * growth } else { growth }
        };
        let worst = bearings.iter().map(size_here).fold(0.0, f64::max);
        let samples = near.to(largest.extreme) + more;
        Part {
            mean: seen.mean + largest.size / samples,
            standard_error: libm::hypot(seen.standard_error, worst / samples),
        }
    }
}

/// Returns what the extreme losses on one `side` add to the mean of some `fresh` batches.
fn held_by(fresh: &[f64], side: Side) -> Part {
    let ordinary = Ordinary::among(fresh.iter().copied());
    let batches = count(fresh) as f64;
    let excesses = fresh.iter().filter_map(|&loss| ordinary.excess(loss));
    Part::sum(excesses.map(|excess| Part::single(side.part_of(excess) / batches, 1)))
}

/// Returns the number of `fresh` batches that did not fail.
fn count(fresh: &[f64]) -> usize {
    fresh.iter().filter(|loss| loss.is_finite()).count()
}
