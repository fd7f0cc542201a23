//! Decides whether the iterate has settled, and if so gives its standard errors.
//!
//! The model's own standard errors are right only if F is quadratic. So they are widened by two
//! signs that it is not: bias in the gradient, and the movement of x over the last half of the run.

use std::collections::VecDeque;

use super::ellipsoid::Ellipsoid;
use super::linalg::Vector;
use super::newton::NewtonStep;

/// An iterate is added to the path once the number of losses has grown by 1 / `SPACING` of itself.
const SPACING: u64 = 20;
/// The factor on a variable's wandering in its standard error. The wandering is the root mean
/// square distance of the path from the answer. A lower factor would suit a quadratic better, but
/// the errors would not cover the best point in a curved valley or at a kink.
const WANDERING: f64 = 3.0;
/// The factor on the gradient's estimated bias in the standard errors. A lower factor would suit a
/// quadratic better, but the errors would not cover the best point at a kink or in a curved valley.
const BIAS: f64 = 2.5;
/// x has not settled if it has wandered more than this multiple of what noise in the gradient
/// explains.
const EXPLAINED: f64 = 2.2;
/// x has not settled if its net displacement is more than this share of the length of its path.
/// Noise moves x to and fro, so a nearly straight path means a drift, however slow.
const STRAIGHT: f64 = 0.7;
/// Replaces [`STRAIGHT`] in a long survey, in which x can creep along a valley too slowly for the
/// other tests to notice.
const STRAIGHT_IN_LONG_SURVEY: f64 = 0.5;
/// The number of losses, whatever the dimension, before which x cannot count as settled.
const FEWEST_LOSSES: u64 = 40;
/// What each variable adds to [`FEWEST_LOSSES`].
const LOSSES_PER_VARIABLE: u64 = 10;
/// The movement that is always tolerated, as a share of a variable's scale, even without noise. A
/// drift this slow goes undetected, so this is also the smallest standard error.
const STILL: f64 = 2e-4;
/// The largest standard error that is reported, in sampling radii. A larger error would depend on
/// the model far from any probe, so it is reported as infinite.
const MOST_RADII: f64 = 2.0;
/// A variable on a bound gets a standard error only if the slope across the bound is more than this
/// many of its own standard errors.
const SURELY_HELD: f64 = 1.5;

/// A thinned record of the iterates from the last half of the run, oldest first. Each is stored
/// with the number of losses that the run had asked for by then.
#[derive(Clone, Default)]
pub struct Path(VecDeque<(u64, Vector)>);

/// The gradient at x in axis coordinates, with its uncertainty.
pub struct UncertainSlope<'a> {
    pub mean: &'a Vector,
    /// The variance of each coordinate.
    pub variance: f64,
    /// The mean square of a coordinate's bias.
    pub squared_bias: f64,
    /// The variance that each coordinate would gain if the losses that were dropped were counted.
    pub dropped_variance: f64,
}

impl Path {
    /// Records the iterate `x` after this many `losses`, unless the last record is too recent, and
    /// drops the records that the last half of the run does not need.
    pub fn record(&mut self, losses: u64, x: &[f64]) {
        if self.0.back().is_none_or(|(last, _)| last + last / SPACING < losses) {
            self.0.push_back((losses, Vector::from_column_slice(x)));
        }
        while self.0.get(1).is_some_and(|(second, _)| 2 * second <= losses) {
            self.0.pop_front();
        }
    }

    /// Returns the point where the path begins, if x has been drifting away from it ever since.
    pub fn drifting_from(&self) -> Option<&Vector> {
        let (_, first) = self.0.front()?;
        self.is_straight(STRAIGHT).then_some(first)
    }

    /// Returns whether the path is so nearly straight that x must be drifting. It is if its net
    /// displacement is more than this `share` of its length.
    fn is_straight(&self, share: f64) -> bool {
        let (Some((_, first)), Some((_, last))) = (self.0.front(), self.0.back()) else {
            return false;
        };
        let steps = self.0.iter().zip(self.0.iter().skip(1));
        let walked: f64 = steps.map(|((_, from), (_, to))| from.metric_distance(to)).sum();
        first.metric_distance(last) > share * walked + STILL
    }

    /// Returns the standard error of each coordinate of `answer`, which is infinite for a
    /// coordinate that has not settled. `step` is the Newton step for the flattest Hessian that is
    /// plausible. `is_long_survey` says that the survey has begun to forget its oldest points.
    pub fn errors(
        &self,
        answer: &Vector,
        step: &NewtonStep,
        slope: &UncertainSlope,
        ellipsoid: &Ellipsoid,
        is_long_survey: bool,
    ) -> Vec<f64> {
        let (variables, slope_error) = (0..answer.len(), slope.variance.sqrt());
        let distance_from_answer = |i: usize| {
            let squares = self.0.iter().map(|(_, x)| (x[i] - answer[i]) * (x[i] - answer[i]));
            (squares.sum::<f64>() / self.0.len() as f64).sqrt()
        };
        let wandering: Vec<f64> = variables.clone().map(distance_from_answer).collect();
        // The variables are tested together, since one that is still moving shifts the others'
        // optima.
        let free = variables.clone().filter(|i| !step.held.contains(i));
        let excess = free.map(|i| wandering[i] / (step.response(i) * slope_error + STILL));
        let excess = excess.map(|ratio| ratio * ratio).sum::<f64>() / answer.len() as f64;
        let fewest = FEWEST_LOSSES + LOSSES_PER_VARIABLE * answer.len() as u64;
        let is_long = self.0.back().is_some_and(|(losses, _)| *losses >= fewest);
        let straight = if is_long_survey { STRAIGHT_IN_LONG_SURVEY } else { STRAIGHT };
        let is_still = is_long && excess <= EXPLAINED * EXPLAINED && !self.is_straight(straight);
        let off_by = (slope.variance + BIAS * BIAS * slope.squared_bias).sqrt();
        let error = |i: usize| {
            let normal = ellipsoid.axes.row(i).transpose();
            let (spread, radius) = (step.response(i) * off_by, normal.norm());
            let error = libm::hypot(spread, WANDERING * wandering[i]);
            let error = libm::hypot(error, step.next[i] - answer[i]);
            let doubt = (slope.variance + slope.dropped_variance).sqrt();
            let is_steep = slope.mean.dot(&normal).abs() > SURELY_HELD * doubt * radius;
            let is_sure = error < MOST_RADII * radius && (is_steep || !step.held.contains(&i));
            let error = libm::hypot(error, step.response(i) * slope.dropped_variance.sqrt());
            if is_still && is_sure { error.max(STILL) } else { f64::INFINITY }
        };
        variables.map(error).collect()
    }
}
