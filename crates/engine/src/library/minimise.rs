//! Minimises a closure in one call.

use zoview_base::error::Error;

use super::estimate::{Comparison, Estimate, Verdict};
use super::search::{Answer, Search};
use crate::method::{Method, Options, Stop, surrogate_iteration_size};
use crate::space::Variable;

/// With more variables than this, [`minimise`] uses adaptive in place of surrogate.
const MOST_SURROGATE_VARIABLES: usize = 200;
/// [`minimise`] uses surrogate only if the budget covers this many of its first iterations.
const FEWEST_SURROGATE_ITERATIONS: u64 = 3;

/// What [`minimise`] found.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Minimum {
    /// The answer, within the bounds. If the method is [`Method::Surrogate`] and its answer proves
    /// to be worse than the start, this is the start.
    pub x: Vec<f64>,
    /// The standard error of each variable of `x`, if the method is [`Method::Surrogate`].
    /// It is infinite for a variable that has not settled.
    pub x_errors: Option<Vec<f64>>,
    /// The mean loss at `x`, from fresh samples.
    pub value: Estimate,
    /// The mean loss at the start point, from fresh samples.
    pub start: Estimate,
    /// Whether the search's answer beats the start by more than noise.
    pub verdict: Verdict,
    /// Why the search ended.
    pub stop: Stop,
    /// The number of calls of the closure, including the fresh samples. It never exceeds the
    /// budget.
    pub samples: u64,
    /// The number of calls that failed.
    pub failed: u64,
    /// The number of losses that were skipped as outliers.
    pub outliers: u64,
}

/// Minimises the mean of a noisy `loss`, in at most `budget` calls of it.
///
/// `variables` are start values, or [`Variable`]s with bounds and scales. A call that gives NaN,
/// an infinity, `None` or `Err` has failed, and is counted and skipped.
///
/// The method is [`Method::Surrogate`]. With over 200 variables, or with a budget too small for
/// three of surrogate's iterations, it is [`Method::Adaptive`]. Part of the budget is used to
/// measure the start and the answer on fresh samples.
///
/// ```
/// # use zoview_engine as zoview;
/// use zoview::{Variable, Verdict, minimise};
///
/// let variables = [Variable::new(15.0).within(10.0, 30.0), Variable::new(300.0).at_least(0.0)];
/// let loss = |x: &[f64]| (x[0] - 21.0).powi(2) + (x[1] / 50.0 - 9.0).powi(2);
/// let found = minimise(loss, variables, 5000)?;
/// assert!(found.value.mean < 0.01 && found.verdict == Verdict::Better);
/// # Ok::<(), zoview::Error>(())
/// ```
///
/// # Errors
///
/// Fails if there is no variable, or if a variable's start, bounds or scale cannot be used.
pub fn minimise<A: Into<Answer>>(
    loss: impl FnMut(&[f64]) -> A,
    variables: impl IntoIterator<Item = impl Into<Variable>>,
    budget: u64,
) -> Result<Minimum, Error> {
    let variables: Vec<Variable> = variables.into_iter().map(Into::into).collect();
    let suits_surrogate = variables.len() <= MOST_SURROGATE_VARIABLES
        && budget >= FEWEST_SURROGATE_ITERATIONS * surrogate_iteration_size(variables.len());
    let method = if suits_surrogate { Method::Surrogate } else { Method::Adaptive };
    minimise_with(loss, variables, &Options::new(method).budget(budget))
}

/// Works as [`minimise`] does, with a method, parameters, a budget and a seed of your choice.
///
/// # Errors
///
/// Fails for the same reasons as [`Search::new`].
pub fn minimise_with<A: Into<Answer>>(
    mut loss: impl FnMut(&[f64]) -> A,
    variables: impl IntoIterator<Item = impl Into<Variable>>,
    options: &Options,
) -> Result<Minimum, Error> {
    let fresh = fresh_samples(options.budget);
    let mut search = Search::new(variables, &options.clone().budget(options.budget - 2 * fresh))?;
    let (start, mut samples, mut failed) = (search.iterate(), 0, 0);
    let mut estimate = |x: &[f64], count: u64| {
        let estimate = Estimate::of((0..count).map(|_| loss(x).into().loss()));
        samples += count;
        failed += count - estimate.samples;
        estimate
    };
    let stop = loop {
        match search.ask() {
            Ok(requests) => {
                for request in requests {
                    search.tell(request.id, estimate(&request.x, request.samples).mean)?;
                }
            }
            Err(stop) => break stop,
        }
    };
    let x = search.answer();
    let comparison = Comparison { start: estimate(&start, fresh), answer: estimate(&x, fresh) };
    let verdict = comparison.verdict();
    // The fresh samples are better evidence than the run's own losses, so they correct its reason.
    let stop = match (stop, verdict) {
        (Stop::Budget, Verdict::Worse) => Stop::Worse,
        (Stop::Worse, Verdict::Better) => Stop::Budget,
        _ => stop,
    };
    let (x_errors, outliers) = (search.standard_errors(), search.outliers());
    // Only surrogate has standard errors, and only its answer is replaced by the start.
    let (x, x_errors, value) = match x_errors {
        Some(_) if verdict == Verdict::Worse => {
            (start, Some(vec![f64::INFINITY; x.len()]), comparison.start)
        }
        _ => (x, x_errors, comparison.answer),
    };
    let start = comparison.start;
    Ok(Minimum { x, x_errors, value, start, verdict, stop, samples, failed, outliers })
}

/// Returns the number of samples that are set aside from `budget` to measure one point. That is a
/// fortieth of the budget, kept from 5 to 1,000, and never more than a quarter of the budget.
pub fn fresh_samples(budget: u64) -> u64 {
    (budget / 40).clamp(5, 1000).min(budget / 4)
}
