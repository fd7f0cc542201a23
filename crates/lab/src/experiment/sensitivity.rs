//! Checks the effects that a lane's model has found, by moving one variable of its answer at a
//! time.
//!
//! A model that fits badly can miss a plain effect, and where there is little noise its misfit can
//! pass for a small effect. A few fresh samples settle both.

use zoview_engine::library::{Estimate, Verdict};
use zoview_engine::space::Space;

use super::contrasts::Contrasts;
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
/// A change of this many standard errors hints at an effect, although it does not prove one.
const HINT: f64 = 2.0;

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

/// What is known of the variables' effects once they have been checked.
#[derive(Clone)]
pub struct Checked {
    /// The size of each variable's effect, or 0 if none has been shown.
    pub sizes: Vec<f64>,
    /// The variables for which the evidence neither shows an effect nor speaks against one.
    pub unclear: Vec<usize>,
}

/// Standard deviations below which no test counts, since its few losses may agree by chance.
#[derive(Clone, Copy)]
pub struct Noise {
    /// That of a batch whose losses take few values, and otherwise 0.
    pub least: f64,
    /// That of the change from the start to the answer, or None if the lane has gained. A gain
    /// shows that some variable has an effect, so a test then needs no such caution.
    pub without_gain: Option<f64>,
}

fn is_beyond_chance(change: &Estimate) -> bool {
    change.verdict_as_gain() != Verdict::Unclear
}

/// Returns the `claimed` effects, corrected by the run's `contrasts` and by tests of at most `most`
/// variables, the weakest first. No test is made if every variable matters much.
///
/// `changes` returns how each of [`BATCHES`] losses at a point differs from the loss at `answer`
/// with the same seed. If it returns None, because the problem has stopped, so does this.
pub fn checked(
    space: &Space,
    answer: &[f64],
    claimed: &[f64],
    mut contrasts: Contrasts,
    noise: Noise,
    most: u64,
    mut changes: impl FnMut(&[f64]) -> Option<Vec<f64>>,
) -> Option<Checked> {
    let mut movable: Vec<usize> =
        (0..answer.len()).filter(|&i| moved(space, answer, i) != answer).collect();
    movable.sort_by(|&a, &b| claimed[a].total_cmp(&claimed[b]));
    let largest = movable.last().map_or(0.0, |&variable| claimed[variable]);
    let (mut sizes, mut unclear) = (claimed.to_vec(), Vec::new());
    if movable.iter().all(|&variable| claimed[variable] > MUCH * largest) {
        return Some(Checked { sizes, unclear });
    }
    // A move may have met a penalty, which must not dwarf the other variables.
    let capped = |size: f64| if largest > 0.0 { size.min(largest) } else { size };
    let steps_in_a_scale: Vec<f64> = space.stretch(answer).collect();
    let (mut tests, mut is_any_proven) = (Vec::new(), noise.without_gain.is_none());
    let least_error = noise.without_gain.unwrap_or(0.0).max(noise.least) / (BATCHES as f64).sqrt();
    for (place, &variable) in movable.iter().enumerate() {
        let (claim, mut test) = (claimed[variable], None);
        if place < most as usize {
            let x = moved(space, answer, variable);
            let changes = changes(&x)?;
            contrasts.add(space, answer, &x, &changes);
            let mut change = Estimate::of(changes);
            change.standard_error = change.standard_error.max(least_error);
            test = Some(change);
        }
        let steps = contrasts.of(variable).filter(is_beyond_chance);
        if let Some(change) = test.filter(is_beyond_chance) {
            (sizes[variable], is_any_proven) = (capped(change.mean.abs()), true);
        } else if let Some(step) = steps.map(|step| step.mean.abs()).reduce(f64::max) {
            sizes[variable] = capped(step * steps_in_a_scale[variable].max(1.0)).max(claim);
            is_any_proven = true;
        } else if let Some(change) = test
            && claim < FAINT * largest
            && claim > change.mean.abs() + REFUTED * change.standard_error
        {
            sizes[variable] = 0.0;
        }
        tests.push((variable, test));
    }

    let much = MUCH * sizes.iter().copied().fold(0.0, f64::max);
    let hints = |change: Estimate| change.mean.abs() > HINT * change.standard_error;
    let allows_much = |change: Estimate| change.mean.abs() + HINT * change.standard_error > much;
    for (variable, test) in tests {
        let is_unclear = if sizes[variable] > 0.0 {
            // A model is fitted so often that it can find an effect in pure noise.
            let is_unproven = !is_any_proven && test.is_some();
            // A model gives only a lower bound, which may make a large effect look small.
            let may_be_larger =
                sizes[variable] == claimed[variable] && test.is_some_and(allows_much);
            // Among many noisy comparisons one may be lucky, while a shared seed shows no change.
            let is_contradicted = test.is_some_and(|change| {
                change.mean.abs() + REFUTED * change.standard_error < FAINT * sizes[variable]
            });
            is_unproven || is_contradicted || (sizes[variable] < much && may_be_larger)
        } else {
            is_any_proven
                && (test.is_some_and(|change| hints(change) || allows_much(change))
                    || contrasts.of(variable).any(hints))
        };
        if is_unclear {
            sizes[variable] = 0.0;
            unclear.push(variable);
        }
    }
    Some(Checked { sizes, unclear })
}
