//! Minimises a closure in one call.

use std::cell::Cell;

use zoview_base::error::Error;

use super::estimate::{Estimate, Verdict};
use super::judgement::{Fresh, Judgement, Seen};
use super::rare::MOST_RETESTS;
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
    /// The point to use, within the bounds. It is `candidate` if that has beaten the start, and
    /// otherwise the start.
    pub x: Vec<f64>,
    /// The search's answer, whether or not it has beaten the start.
    pub candidate: Vec<f64>,
    /// The standard error of each variable of `x`, if the method is [`Method::Surrogate`].
    /// It is infinite for a variable that has not settled, and for all of them if rare losses weigh
    /// heavily or `x` is the start.
    pub x_errors: Option<Vec<f64>>,
    /// The mean loss at `x`, from fresh samples and from the rare losses that the search saw.
    pub value: Estimate,
    /// The mean loss at the start point, measured in the same way.
    pub start: Estimate,
    /// Whether `candidate` beats the start by more than noise, when measured in that way.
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
    let (samples, mut failed) = (Cell::new(0), 0);
    let mut loss_at = |x: &[f64]| {
        let loss = loss(x).into().loss();
        samples.set(samples.get() + 1);
        failed += u64::from(loss.is_nan());
        loss
    };
    let stop = loop {
        match search.ask() {
            Ok(requests) => {
                for request in requests {
                    let batch = Estimate::of((0..request.samples).map(|_| loss_at(&request.x)));
                    search.tell(request.id, batch.mean)?;
                }
            }
            Err(stop) => break stop,
        }
    };

    let (candidate, space, ledger) = (search.answer(), search.engine.space(), &mut search.ledger);
    // The retests take what the search has left of its budget, and a few of the fresh samples.
    let left = || options.budget - samples.get();
    let retests = (left() - 2 * (fresh - fresh / 4)).min(MOST_RETESTS);
    ledger.retest(space, &candidate, retests, &mut loss_at);
    let fresh = Fresh::draw(space, &candidate, fresh.min(left() / 2), loss_at);
    ledger.add_repeated(space, &candidate, &fresh.answer, 1);
    let judgement = Judgement::of(space, &candidate, &fresh, Seen { own: ledger, others: &[] });
    let verdict = judgement.verdict();
    // The fresh samples are better evidence than the run's own losses, so they correct its reason.
    let stop = match (stop, verdict) {
        (Stop::Budget, Verdict::Worse) => Stop::Worse,
        (Stop::Worse, Verdict::Better) => Stop::Budget,
        _ => stop,
    };
    let beats_start = judgement.beats_start(search.engine.has_gained());
    let (start, samples, outliers) = (judgement.start, samples.get(), search.outliers());
    let (x, value) = if beats_start {
        (candidate.clone(), judgement.answer)
    } else {
        (search.engine.space().start(), start)
    };
    let mut x_errors = search.standard_errors();
    if !beats_start || judgement.rare_losses_weigh() {
        x_errors.iter_mut().for_each(|errors| errors.fill(f64::INFINITY));
    }
    Ok(Minimum { x, candidate, x_errors, value, start, verdict, stop, samples, failed, outliers })
}

/// Returns the number of samples that are set aside from `budget` to measure one point. That is a
/// fortieth of the budget, kept from 5 to 1,000, and never more than a quarter of the budget.
pub fn fresh_samples(budget: u64) -> u64 {
    (budget / 40).clamp(5, 1000).min(budget / 4)
}
