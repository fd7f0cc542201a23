//! Finds out, with a few more samples, which extreme losses are what their points always give.
//!
//! Such a loss, like the penalty for an infeasible x, says nothing about any other point. There are
//! too few retests for each extreme loss, so each retest stands for the losses of about its size,
//! and two that both recur stand for all sizes between them.

use super::ledger::{Cause, Extreme, Ledger};
use crate::space::Space;
use crate::vector::distance;

/// The most calls that [`Ledger::retest`] needs.
pub const MOST_RETESTS: u64 = 6;
/// The number of times in a row that an extreme loss must recur at its point to count as certain.
const RECURRENCES: u64 = 2;
/// Two extreme losses are alike if their sizes differ by less than this factor.
const ALIKE: f64 = 4.0;
/// A loss needs no retest if its size is within this factor of a loss that has had one.
const SAME: f64 = 1.5;
/// No retest is spent on losses that add up to less than this share of the run's gain.
const NEGLIGIBLE: f64 = 0.02;
/// A loss is not put down to its place if it lies this many times as near to the answer as a loss
/// that has recurred.
const NEARER: f64 = 2.0;

/// Returns the factor by which the sizes of two losses differ. It is infinite if one of them is a
/// windfall and the other is not.
fn ratio(a: &Extreme, b: &Extreme) -> f64 {
    let ratio = (a.size() / b.size()).max(b.size() / a.size());
    if (a.excess > 0.0) == (b.excess > 0.0) { ratio } else { f64::INFINITY }
}

/// The losses that have been retested, each with its cause.
struct Retests {
    tested: Vec<Extreme>,
    /// The answer, in inner coordinates.
    answer: Vec<f64>,
}

impl Retests {
    fn distance(&self, extreme: &Extreme) -> f64 {
        distance(&extreme.inner, &self.answer)
    }

    /// Chooses the next loss to retest among the `unknown` ones, which come largest first. It is
    /// the nearest to the answer, since a penalty is met only farther out. The first is among the
    /// largest, and each later one has a size that has not been retested.
    fn next<'a>(&self, unknown: &[&'a Extreme]) -> Option<&'a Extreme> {
        let is_wanted = |extreme: &&Extreme| match self.tested.as_slice() {
            [] => ratio(unknown[0], extreme) <= SAME,
            tested => tested.iter().all(|tested| ratio(tested, extreme) > SAME),
        };
        let wanted = unknown.iter().copied().filter(is_wanted);
        wanted.min_by(|a, b| self.distance(a).total_cmp(&self.distance(b)))
    }

    /// Infers the cause of a loss from the retested losses next to it in size.
    fn cause_of(&self, extreme: &Extreme) -> Cause {
        let nearest = |is_larger: bool| {
            let on_side = self.tested.iter().filter(|tested| {
                ratio(tested, extreme).is_finite() && (tested.size() >= extreme.size()) == is_larger
            });
            on_side.min_by(|a, b| ratio(a, extreme).total_cmp(&ratio(b, extreme)))
        };
        let neighbours: Vec<&Extreme> = [true, false].into_iter().filter_map(nearest).collect();
        let recurs = |tested: &&Extreme| tested.cause == Cause::Place;
        let is_among_penalties = neighbours.len() == 2 && neighbours.iter().all(recurs);
        let most_alike =
            neighbours.iter().min_by(|a, b| ratio(a, extreme).total_cmp(&ratio(b, extreme)));
        match most_alike {
            Some(tested) if is_among_penalties || ratio(tested, extreme) <= ALIKE => {
                let innermost = neighbours
                    .iter()
                    .map(|tested| self.distance(tested))
                    .fold(f64::INFINITY, f64::min);
                let is_inside = NEARER * self.distance(extreme) < innermost;
                if recurs(tested) && is_inside { Cause::Unknown } else { tested.cause }
            }
            _ => Cause::Unknown,
        }
    }
}

impl Ledger {
    /// Finds the causes of the extreme losses of a run that ended at `answer`. `loss_at` is asked
    /// for another loss at some of their points, at most `retests` times in all.
    pub fn retest(
        &mut self,
        space: &Space,
        answer: &[f64],
        mut retests: u64,
        mut loss_at: impl FnMut(&[f64]) -> f64,
    ) {
        self.close_block(space);
        let negligible = NEGLIGIBLE * self.total_gain();
        let all = self.extremes.weighted(1.0).map(|(extreme, _)| extreme);
        let mut unknown: Vec<&Extreme> = all.filter(|loss| loss.cause == Cause::Unknown).collect();
        unknown.sort_by(|a, b| b.size().total_cmp(&a.size()));
        // The smallest are passed over, so that the retests go to the sizes that matter.
        let mut rest: f64 = unknown.iter().map(|extreme| extreme.size()).sum();
        unknown.retain(|extreme| {
            let matters = rest > negligible;
            rest -= extreme.size();
            matters
        });

        let mut found = Retests { tested: Vec::new(), answer: space.inner(answer) };
        while retests >= RECURRENCES
            && let Some(extreme) = found.next(&unknown)
        {
            let level = extreme.loss - extreme.excess;
            // A retest that fails gives NaN, and so counts as no recurrence.
            let recurs = (0..RECURRENCES).all(|_| {
                retests -= 1;
                ALIKE * (loss_at(&extreme.x) - level) / extreme.excess > 1.0
            });
            let cause = if recurs { Cause::Place } else { Cause::Chance };
            found.tested.push(Extreme { cause, ..extreme.clone() });
        }
        for extreme in self.extremes.items_mut().filter(|loss| loss.cause == Cause::Unknown) {
            extreme.cause = found.cause_of(extreme);
        }
    }
}
