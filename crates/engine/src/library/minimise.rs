//! One call that minimises a closure.

use super::{Answer, Comparison, Estimate, Search, Verdict};
use crate::method::{Method, Options, Stop, surrogate_iteration_size};
use crate::space::Variable;
use zoview_base::error::Error;

/// What [`minimise`] found.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Minimum {
    /// The answer, within the bounds. If [`Method::Surrogate`]'s proves to be worse than the start,
    /// this is the start.
    pub x: Vec<f64>,
    /// The standard error of each variable of it, if the method is [`Method::Surrogate`].
    /// It is infinite for a variable that has not settled.
    pub x_errors: Option<Vec<f64>>,
    /// The mean loss there, from fresh samples.
    pub value: Estimate,
    /// The same at the start.
    pub start: Estimate,
    /// Whether the search's answer beats the start by more than noise.
    pub verdict: Verdict,
    /// Why the search ended.
    pub stop: Stop,
    /// The calls of the closure, the fresh samples included. It is within the budget.
    pub samples: u64,
    /// The calls that failed.
    pub failed: u64,
    /// The losses that were skipped as too large to believe.
    pub outliers: u64,
}

/// Minimises the mean of a noisy `loss`, in at most `budget` calls of it.
///
/// `variables` are start values, or [`Variable`]s with bounds and scales. A call that gives NaN,
/// an infinity, `None` or `Err` has failed, and is counted and skipped.
///
/// The method is [`Method::Surrogate`] or, with over 200 variables or too small a budget for three
/// of its iterations, [`Method::Adaptive`].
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
/// If there is no variable, or one's start, bounds or scale cannot be used.
pub fn minimise<A: Into<Answer>>(
    loss: impl FnMut(&[f64]) -> A,
    variables: impl IntoIterator<Item = impl Into<Variable>>,
    budget: u64,
) -> Result<Minimum, Error> {
    let variables: Vec<Variable> = variables.into_iter().map(Into::into).collect();
    let suits = variables.len() <= 200 && budget >= 3 * surrogate_iteration_size(variables.len());
    let method = if suits { Method::Surrogate } else { Method::Adaptive };
    minimise_with(loss, variables, &Options::new(method).budget(budget))
}

/// [`minimise`] with a method, parameters and a seed of your choice.
///
/// # Errors
///
/// As for [`Search::new`].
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
    let stop = match (stop, verdict) {
        (Stop::Budget, Verdict::Worse) => Stop::Worse,
        (Stop::Worse, Verdict::Better) => Stop::Budget,
        _ => stop,
    };
    let (x_errors, outliers) = (search.standard_errors(), search.outliers());
    let (x, x_errors, value) = match x_errors {
        Some(_) if verdict == Verdict::Worse => {
            (start, Some(vec![f64::INFINITY; x.len()]), comparison.start)
        }
        _ => (x, x_errors, comparison.answer),
    };
    let start = comparison.start;
    Ok(Minimum { x, x_errors, value, start, verdict, stop, samples, failed, outliers })
}

/// How much of a budget is set aside to measure one point: a fortieth, within reason.
pub fn fresh_samples(budget: u64) -> u64 {
    (budget / 40).clamp(5, 1000).min(budget / 4)
}
