//! The ask-and-tell interface, for evaluations that the caller makes elsewhere and in any order.

use std::collections::VecDeque;

use zoview_base::error::{Error, ErrorKind, invalid};

use super::rare::Ledger;
use crate::method::{Engine, Iteration, Options, Stop};
use crate::problem::{Observation, SampleStream};
use crate::space::{Space, Variable};
use crate::stream::{Purpose, Seed};

/// A request for the mean loss over some samples at one point.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Request {
    /// The number to pass to [`tell`](Search::tell) with the answer. Requests are numbered from 0.
    pub id: u64,
    /// The point, within the bounds.
    pub x: Vec<f64>,
    /// How many samples to average.
    pub samples: u64,
    /// A seed for the samples, below 2³¹. Use it if the run is to be repeatable. With
    /// [`Param::CommonSeeds`](crate::Param), requests whose losses are compared share a seed.
    pub seed: u32,
}

/// The result of a [`Request`].
///
/// It can be made from an `f64`, an `Option<f64>` or a `Result<f64, _>`. NaN, an infinity, `None`
/// and `Err` are all failures.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Answer {
    /// The mean loss.
    Loss(f64),
    /// The evaluation failed. A failure is counted, and is not treated as a high loss.
    Failed,
}

impl Answer {
    /// Returns the loss, or NaN for a failure.
    pub(super) fn loss(self) -> f64 {
        match self {
            Self::Loss(loss) if loss.is_finite() => loss,
            _ => f64::NAN,
        }
    }
}

impl From<f64> for Answer {
    fn from(loss: f64) -> Self {
        if loss.is_finite() { Self::Loss(loss) } else { Self::Failed }
    }
}

impl From<Option<f64>> for Answer {
    fn from(loss: Option<f64>) -> Self {
        loss.map_or(Self::Failed, Self::from)
    }
}

impl<E> From<Result<f64, E>> for Answer {
    fn from(loss: Result<f64, E>) -> Self {
        loss.ok().into()
    }
}

/// A run of a method that asks the caller for losses, and is told them.
///
/// A search sees only losses and no batches, so one-point's baseline averages past losses as they
/// were reported. The run depends on nothing but its variables, its options and the answers, so
/// telling a new search the same answers brings it to the same state.
///
/// ```
/// # use zoview_engine as zoview;
/// use zoview::{Method, Options, Search};
///
/// let mut search = Search::new([0.0, 0.0], &Options::new(Method::Adaptive))?;
/// while let Ok(requests) = search.ask() {
///     // They may be worked on at once, and answered in any order.
///     for request in requests.iter().rev() {
///         search.tell(request.id, (request.x[0] - 1.0).powi(2) + request.x[1].powi(2))?;
///     }
/// }
/// assert!((search.answer()[0] - 1.0).abs() < 0.05);
/// # Ok::<(), zoview::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Search {
    /// The engine. Its batch type is the loss itself, since there are no samples to keep.
    pub(super) engine: Engine<f64>,
    pub(super) ledger: Ledger,
    seeds: SampleStream,
    /// The id of the current iteration's first request.
    first_id: u64,
    /// The id that the next request will get.
    next_id: u64,
    /// The unanswered requests in the order of their ids. They are kept in one slice.
    pending: VecDeque<Request>,
}

impl Search {
    /// Starts a search. `variables` are start values, or [`Variable`]s with bounds and scales.
    ///
    /// # Errors
    ///
    /// Fails if μ_min exceeds μ₀, if there is no variable, or if a variable's start, bounds or
    /// scale cannot be used.
    pub fn new(
        variables: impl IntoIterator<Item = impl Into<Variable>>,
        options: &Options,
    ) -> Result<Self, Error> {
        options.params.check()?;
        let variables: Vec<Variable> = variables.into_iter().map(Into::into).collect();
        Ok(Self {
            engine: Engine::new(Space::new(&variables)?, options),
            ledger: Ledger::default(),
            seeds: SampleStream::new(options.method_seed().stream(Purpose::Samples)),
            first_id: 0,
            next_id: 0,
            pending: VecDeque::new(),
        })
    }

    /// Returns the next iteration's requests. The list is empty while earlier requests are still
    /// [`pending`](Self::pending).
    ///
    /// # Errors
    ///
    /// Once the run has ended, returns the reason.
    pub fn ask(&mut self) -> Result<Vec<Request>, Stop> {
        if !self.pending.is_empty() {
            return Ok(Vec::new());
        }
        self.engine.ask()?;
        self.first_id = self.next_id;
        for index in 0..self.engine.draws().len() {
            let draw = self.engine.draws()[index].clone();
            let seed = self.seeds.seed_for(draw.seed_source);
            let x = self.engine.space().rounded(draw.x(), Some(Seed(seed.into())));
            self.engine.draws()[index].outer.clone_from(&x);
            self.pending.push_back(Request { id: self.next_id, x, samples: draw.size, seed });
            self.next_id += 1;
        }
        Ok(self.pending.make_contiguous().to_vec())
    }

    /// Returns the requests that have been made and not yet answered.
    pub fn pending(&self) -> &[Request] {
        self.pending.as_slices().0
    }

    /// Answers the request with this `id`.
    ///
    /// The last answer of an iteration makes the method take its step, and returns the
    /// [`Iteration`]. The result is `None` while other requests are pending, and if no step was
    /// taken because of a failure, an outlier or divergence.
    ///
    /// # Errors
    ///
    /// Fails if no pending request has this `id`.
    pub fn tell(&mut self, id: u64, answer: impl Into<Answer>) -> Result<Option<Iteration>, Error> {
        let place = self.pending.binary_search_by_key(&id, |request| request.id).map_err(|_| {
            invalid!("request {id} was not made, or has been answered")
                .of_kind(ErrorKind::UnknownRequest)
        })?;
        self.pending.remove(place);
        let loss = answer.into().loss();
        self.engine.draws()[(id - self.first_id) as usize].observed =
            Some(Observation { loss, batch: loss });
        if !self.pending.is_empty() {
            return Ok(None);
        }
        self.engine.record_in(&mut self.ledger);
        // If this iteration ends the run, the next `ask` reports the reason.
        Ok(self.engine.conclude(|_, &reported| reported).unwrap_or(None))
    }

    /// Allows this many more samples, so that a run which has spent its budget can go on.
    pub fn extend_budget(&mut self, samples: u64) {
        self.engine.extend_budget(samples);
    }

    /// Returns the current iterate x_k. Its integer variables are not rounded.
    pub fn iterate(&self) -> Vec<f64> {
        self.engine.iterate(&mut Vec::new()).to_vec()
    }

    /// Returns the method's answer so far, with integer variables rounded. That is the iterate,
    /// unless the method averages its iterates or returns an earlier one.
    pub fn answer(&self) -> Vec<f64> {
        self.engine.rounded_answer()
    }

    /// Returns the standard error of each variable of the [`answer`](Self::answer), as an estimate
    /// of the best point. Returns `None` unless the method is [`Method::Surrogate`](crate::Method)
    /// and has finished its first iteration.
    ///
    /// An error is infinite until its variable has settled. A variable that has no effect on the
    /// loss never settles.
    pub fn standard_errors(&self) -> Option<Vec<f64>> {
        self.engine.standard_errors()
    }

    /// Returns the number of samples that have been asked for so far.
    pub fn samples(&self) -> u64 {
        self.engine.samples()
    }

    /// Returns the number of failed requests, not counting those of an unfinished iteration.
    pub fn failed(&self) -> u64 {
        self.engine.failed()
    }

    /// Returns the number of losses that were skipped as outliers; see
    /// [`Param::Guard`](crate::Param).
    pub fn outliers(&self) -> u64 {
        self.engine.outliers()
    }
}
