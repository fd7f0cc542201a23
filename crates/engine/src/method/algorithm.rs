//! The traits that each method implements: [`Tuning`] for its parameters, and [`Algorithm`] for
//! its iterations.
//!
//! Every point here is in inner coordinates, in which each variable has a scale of 1.

use super::choices::Batch;
use super::draws::Draws;
use super::estimator::Estimator;
use super::quadratic::Quadratic;
use super::schedule::{Rates, Schedule};
use super::slots::ParamSlots;
use super::window::Weighted;
use crate::problem::Draw;
use crate::space::{FARTHEST, Space};

/// A method's parameters.
pub trait Tuning: ParamSlots {
    /// Returns the default parameters. Only the paper's methods use the schedule `batch`.
    fn defaults(batch: Batch) -> Self;

    /// Returns β, μ and m for iteration `schedule.k`. `progress` is the share of the budget spent.
    fn rates(&self, schedule: &Schedule, progress: f64) -> Rates;
}

/// The state and the logic of a method, for a problem whose batches have the type `B`.
///
/// One iteration is a call of [`ask`](Self::ask) followed by a call of [`tell`](Self::tell).
pub trait Algorithm<B> {
    type Params: Tuning;

    /// Creates the state for a problem with `dimension` variables. With `window_lags`, a method
    /// that takes a baseline from past batches leaves out the newest of them.
    fn new(dimension: usize, window_lags: bool) -> Self;

    /// Tells the method its budget of samples, at the start and whenever the budget is extended.
    fn plan_for(&mut self, _budget: u64) {}

    /// Returns the number of samples that iteration `k` will ask for.
    fn cost(&self, params: &Self::Params, k: u64) -> u64;

    /// Adds the batches that this iteration needs to `draws`.
    fn ask(&mut self, params: &Self::Params, context: StepContext, draws: &mut Draws<B>);

    /// Computes x_{k+1} from the answered draws, and writes it to `feedback.next`.
    fn tell(
        &mut self,
        params: &Self::Params,
        context: StepContext,
        feedback: Feedback<B, impl FnMut(&[f64], &B) -> f64>,
    ) -> StepResult;

    /// Returns the method's answer, or `None` if the answer is the current iterate.
    fn answer(&self) -> Option<&[f64]> {
        None
    }

    /// Returns the latest gradient estimate, or `None` if that is the estimator's own.
    fn gradient(&self) -> Option<&[f64]> {
        None
    }

    /// Returns μ if the method chooses μ itself, or `None` if μ follows the schedule.
    fn radius(&self) -> Option<f64> {
        None
    }

    /// Returns the method's quadratic model of F, if it has fitted one.
    fn quadratic(&self) -> Option<&Quadratic> {
        None
    }

    /// Returns the past batches that a baseline at `x` would average, newest first. The list is
    /// empty for a method that keeps no past batches.
    fn window(
        &self,
        _params: &Self::Params,
        _x: &[f64],
        _evaluate: impl FnMut(&[f64], &B) -> f64,
    ) -> Vec<Weighted> {
        Vec::new()
    }
}

/// The engine's state that a method may use during one iteration.
pub struct StepContext<'a> {
    /// The current iterate x_k.
    pub x: &'a [f64],
    pub rates: Rates,
    /// The share of the budget spent, this iteration included.
    pub progress: f64,
    /// The gradient estimator, whose random directions last from `ask` to `tell`.
    pub estimator: &'a mut Estimator,
    pub space: &'a Space,
}

/// The results that a method is given in [`Algorithm::tell`], and the places for its output.
pub struct Feedback<'a, B, F> {
    /// The answered draws, in the order in which they were asked for.
    pub draws: &'a mut [Draw<B>],
    /// Evaluates a batch at another point, which costs no samples.
    pub evaluate: F,
    /// Where the method writes x_{k+1}.
    pub next: &'a mut [f64],
    /// The run's count of outliers. A method updates the count itself if it drops single losses
    /// and still takes a step.
    pub outliers: &'a mut u64,
}

/// The outcome of [`Algorithm::tell`].
#[derive(Clone, Copy)]
pub enum StepResult {
    /// The method wrote x_{k+1}. The fields are ‖g_k‖ and, if the method has one, the baseline c_k.
    Taken { gradient_norm: f64, baseline: Option<f64> },
    /// There is no step, because an evaluation that the method needed failed.
    Failed,
    /// There is no step, because a loss was an outlier.
    Outlier,
}

/// Returns whether the gradient is finite and no coordinate of `next` is beyond [`FARTHEST`]. A
/// step that fails this test ends the run as diverged.
#[inline]
pub fn is_sound(gradient_norm: f64, next: &[f64]) -> bool {
    gradient_norm.is_finite() && next.iter().all(|x| x.abs() <= FARTHEST)
}
