//! Checks the effects that a lane's model has found, by moving one variable of its answer at a
//! time.
//!
//! A model that fits badly can miss a plain effect, and where there is little noise its misfit can
//! pass for a small effect. A few fresh samples settle both.

use zoview_engine::library::{Estimate, Verdict};
use zoview_engine::space::Space;

use super::summary::MUCH;

/// The number of batches with which one variable is tested.
pub const BATCHES: u64 = 5;
/// The tests take at most 1 / `BUDGET_PARTS` of the budget, unless that is too little for
/// [`FEWEST_TESTED`] variables.
const BUDGET_PARTS: u64 = 10;
/// The number of variables that may be tested however small the budget is.
const FEWEST_TESTED: u64 = 8;
/// A model's effect below this share of its largest effect may be only its misfit.
const FAINT: f64 = 0.005;
/// A faint effect is refuted if it is this many standard errors above the measured effect.
const REFUTED: f64 = 3.0;

/// Returns the most variables, out of `count`, that are tested after a run of `budget` samples, if
/// a batch has `size` samples.
pub fn most_tested(count: usize, budget: u64, size: u64) -> u64 {
    (budget / BUDGET_PARTS / (BATCHES * size)).max(FEWEST_TESTED).min(count as u64)
}

/// Returns the `claimed` effects without the faint ones, for a run that cannot test them.
pub fn without_faint(claimed: &[f64]) -> Vec<f64> {
    let largest = claimed.iter().copied().fold(0.0, f64::max);
    claimed.iter().map(|&claim| if claim < FAINT * largest { 0.0 } else { claim }).collect()
}

/// Returns `answer` with one `variable` moved by one scale, as far as its bounds allow. It moves
/// towards the start, unless there is more room the other way.
fn moved(space: &Space, answer: &[f64], variable: usize) -> Vec<f64> {
    let (inner, start) = (space.inner(answer), space.inner(&space.start()));
    let by = |step: f64| {
        let mut z = inner.clone();
        z[variable] += step;
        let mut x = answer.to_vec();
        x[variable] = space.rounded(space.outer(&z, &mut Vec::new()), None)[variable];
        ((space.inner(&x)[variable] - inner[variable]).abs(), x)
    };
    let towards = (start[variable] - inner[variable]).signum();
    let ((distance, back), (other_distance, onward)) = (by(towards), by(-towards));
    if 2.0 * distance >= other_distance { back } else { onward }
}

/// Returns the `claimed` effects, corrected by tests of at most `most` variables, the weakest
/// first. No test is made if every variable matters much.
///
/// `changes` returns how each of [`BATCHES`] losses at a point differs from the loss at `answer`
/// with the same seed. If it returns None, because the problem has stopped, so does this.
pub fn checked(
    space: &Space,
    answer: &[f64],
    claimed: &[f64],
    most: u64,
    mut changes: impl FnMut(&[f64]) -> Option<Estimate>,
) -> Option<Vec<f64>> {
    let mut movable: Vec<usize> =
        (0..answer.len()).filter(|&i| moved(space, answer, i) != answer).collect();
    movable.sort_by(|&a, &b| claimed[a].total_cmp(&claimed[b]));
    let largest = movable.last().map_or(0.0, |&variable| claimed[variable]);
    let mut effects = claimed.to_vec();
    if movable.iter().all(|&variable| claimed[variable] > MUCH * largest) {
        return Some(effects);
    }
    for &variable in movable.iter().take(most as usize) {
        let (change, claim) = (changes(&moved(space, answer, variable))?, claimed[variable]);
        let size = change.mean.abs();
        if change.verdict_as_gain() != Verdict::Unclear {
            // The move may have met a penalty, which must not dwarf the other variables.
            effects[variable] = if largest > 0.0 { size.min(largest) } else { size };
        } else if claim < FAINT * largest && claim > size + REFUTED * change.standard_error {
            effects[variable] = 0.0;
        }
    }
    Some(effects)
}
