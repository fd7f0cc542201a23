//! Whether x has settled, and if so how far it may be from the best point.
//!
//! The model's own errors hold only if F is a quadratic. So they are widened by what shows that it
//! is not: a bias in the slope, and the way that x has wandered over the last half of the run.

use std::collections::VecDeque;

use super::Vector;
use super::ellipsoid::Ellipsoid;
use super::newton::NewtonStep;

/// A new point of the path is kept once the losses have grown by one part in this many.
const SPACING: u64 = 20;
/// The weights in an error of the wandering and of the bias. Lower ones would suit a quadratic
/// better, and miss the best point at a kink or in a curved valley.
const WANDERING: f64 = 3.0;
const BIAS: f64 = 2.5;
/// x is still moving if it has wandered more than this many times what noise explains.
const EXPLAINED: f64 = 2.2;
/// Noise takes x to and fro. So x is also moving, however slowly, if it has got this share as far as
/// it has walked.
const STRAIGHT: f64 = 0.7;
/// Before this many losses, and as many more for each variable, the path is too short to tell.
const FEWEST_LOSSES: (u64, u64) = (40, 10);
/// Wandering by this share of a scale does not count as moving, even where there is no noise. A
/// drift that slow may go on unseen, so no error is smaller.
const STILL: f64 = 2e-4;
/// An error of more radii than this rests on the model where nothing was probed.
const MOST_RADII: f64 = 2.0;
/// A bound surely holds x if the slope across it is this many standard errors.
const SURELY_HELD: f64 = 1.5;

/// Where x has been, each with the count of losses then.
#[derive(Clone, Default)]
pub struct Path(VecDeque<(u64, Vector)>);

/// The slope at x along the ellipsoid's axes, and what each of its coordinates may be off by.
pub struct DoubtedSlope<'a> {
    pub mean: &'a Vector,
    pub variance: f64,
    pub squared_bias: f64,
}

impl Path {
    pub fn note(&mut self, losses: u64, x: &[f64]) {
        if self.0.back().is_none_or(|(last, _)| last + last / SPACING < losses) {
            self.0.push_back((losses, Vector::from_column_slice(x)));
        }
        while self.0.get(1).is_some_and(|(second, _)| 2 * second <= losses) {
            self.0.pop_front();
        }
    }

    fn is_straight(&self) -> bool {
        let (Some((_, first)), Some((_, last))) = (self.0.front(), self.0.back()) else {
            return false;
        };
        let steps = self.0.iter().zip(self.0.iter().skip(1));
        let walked: f64 = steps.map(|((_, from), (_, to))| from.metric_distance(to)).sum();
        first.metric_distance(last) > STRAIGHT * walked + STILL
    }

    /// The standard errors of `answer`. `step` is the step that the least likely curvature would take.
    pub fn errors(
        &self,
        answer: &Vector,
        step: &NewtonStep,
        slope: &DoubtedSlope,
        ellipsoid: &Ellipsoid,
    ) -> Vec<f64> {
        let (variables, slope_error) = (0..answer.len(), slope.variance.sqrt());
        let wandering = Vec::from_iter(variables.clone().map(|i| {
            let squares = self.0.iter().map(|(_, x)| (x[i] - answer[i]) * (x[i] - answer[i]));
            (squares.sum::<f64>() / self.0.len() as f64).sqrt()
        }));
        // One variable that is on its way moves the best values of the others.
        let free = variables.clone().filter(|i| !step.held.contains(i));
        let excess = free.map(|i| wandering[i] / (step.response(i) * slope_error + STILL));
        let excess = excess.map(|ratio| ratio * ratio).sum::<f64>() / answer.len() as f64;
        let fewest = FEWEST_LOSSES.0 + FEWEST_LOSSES.1 * answer.len() as u64;
        let is_long = self.0.back().is_some_and(|(losses, _)| *losses >= fewest);
        let is_still = is_long && excess <= EXPLAINED * EXPLAINED && !self.is_straight();
        let off_by = (slope.variance + BIAS * BIAS * slope.squared_bias).sqrt();
        let error = |i: usize| {
            let normal = ellipsoid.axes.row(i).transpose();
            let (spread, radius) = (step.response(i) * off_by, normal.norm());
            let error = libm::hypot(spread, WANDERING * wandering[i]);
            let error = libm::hypot(error, step.next[i] - answer[i]);
            let is_steep = slope.mean.dot(&normal).abs() > SURELY_HELD * slope_error * radius;
            let is_sure = error < MOST_RADII * radius && (is_steep || !step.held.contains(&i));
            if is_still && is_sure { error.max(STILL) } else { f64::INFINITY }
        };
        variables.map(error).collect()
    }
}
