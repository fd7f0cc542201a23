//! Ask and tell: a method whose evaluations are made elsewhere, and in any order.

use crate::method::{Engine, Iteration, Options, Stop};
use crate::problem::{Observation, SampleStream};
use crate::space::{Space, Variable};
use crate::stream::{Purpose, Seed};
use zoview_base::error::{Error, ErrorKind, invalid};

/// A call for the mean loss over some samples at one point.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Request {
    /// What to [`tell`](Search::tell) its answer by. Requests are numbered from 0.
    pub id: u64,
    /// The point, within the bounds.
    pub x: Vec<f64>,
    /// How many samples to average.
    pub samples: u64,
    /// A seed for the samples, below 2³¹, if the run is to be repeatable. With
    /// [`Param::CommonSeeds`](crate::Param), the requests of one comparison share it.
    pub seed: u32,
}

/// What a [`Request`] gave.
///
/// It can be made from an `f64`, an `Option<f64>` or a `Result<f64, _>`. NaN, an infinity, `None`
/// and `Err` are all failures.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Answer {
    /// The mean loss.
    Loss(f64),
    /// There is no loss to report. It is counted, and says nothing of how good the point is.
    Failed,
}

impl Answer {
    /// NaN for a failure.
    #[doc(hidden)]
    pub fn loss(self) -> f64 {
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

/// A method that asks for losses and is told them.
///
/// It sees numbers only, so one-point's baseline averages past losses as they were seen. The run
/// depends on nothing but its options and the answers: telling a new search the same answers
/// brings it to the same place.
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
    /// A batch is its own loss.
    engine: Engine<f64>,
    seeds: SampleStream,
    /// The id of this iteration's first request, and of the next one's.
    first_id: u64,
    next_id: u64,
    pending: Vec<Request>,
}

impl Search {
    /// `variables` are start values, or [`Variable`]s with bounds and scales.
    ///
    /// # Errors
    ///
    /// If μ_min exceeds μ₀, there is no variable, or one's start, bounds or scale cannot be used.
    pub fn new(
        variables: impl IntoIterator<Item = impl Into<Variable>>,
        options: &Options,
    ) -> Result<Self, Error> {
        options.params.check()?;
        let variables: Vec<Variable> = variables.into_iter().map(Into::into).collect();
        Ok(Self {
            engine: Engine::new(Space::new(&variables)?, options),
            seeds: SampleStream::new(options.method_seed().stream(Purpose::Samples)),
            first_id: 0,
            next_id: 0,
            pending: Vec::new(),
        })
    }

    /// The next iteration's requests. There are none while some are still [`pending`](Self::pending).
    ///
    /// # Errors
    ///
    /// The reason, once the run has ended.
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
            self.pending.push(Request { id: self.next_id, x, samples: draw.size, seed });
            self.next_id += 1;
        }
        Ok(self.pending.clone())
    }

    /// The requests that have been made and not answered.
    pub fn pending(&self) -> &[Request] {
        &self.pending
    }

    /// Answers a request. The last answer of an iteration returns it, unless it had to be skipped.
    ///
    /// # Errors
    ///
    /// If no pending request has this `id`.
    pub fn tell(&mut self, id: u64, answer: impl Into<Answer>) -> Result<Option<Iteration>, Error> {
        let place = self.pending.iter().position(|request| request.id == id).ok_or_else(|| {
            invalid!("request {id} was not made, or has been answered")
                .of_kind(ErrorKind::UnknownRequest)
        })?;
        self.pending.remove(place);
        let loss = answer.into().loss();
        self.engine.draws()[(id - self.first_id) as usize].observed =
            Some(Observation { loss, batch: loss });
        // If this ends the run, the next `ask` says why.
        let is_last = self.pending.is_empty();
        Ok(is_last.then(|| self.engine.conclude(|_, &seen| seen).ok().flatten()).flatten())
    }

    /// Allows this many more samples, so that a run which has spent its budget can go on.
    pub fn extend_budget(&mut self, samples: u64) {
        self.engine.extend_budget(samples);
    }

    /// The current iterate x_k, in which an integer may lie between whole numbers.
    pub fn iterate(&self) -> Vec<f64> {
        self.engine.iterate(&mut Vec::new()).to_vec()
    }

    /// What the method would return now: the iterate, unless it averages or picks at random.
    pub fn answer(&self) -> Vec<f64> {
        self.engine.rounded_answer()
    }

    /// The standard error of each variable of the [`answer`](Self::answer), as an estimate of the
    /// best point. Only [`Method::Surrogate`](crate::Method) has them, after its first iteration.
    ///
    /// An error is infinite until its variable has settled, which one without an effect never does.
    pub fn standard_errors(&self) -> Option<Vec<f64>> {
        self.engine.standard_errors()
    }

    /// The samples asked for so far.
    pub fn samples(&self) -> u64 {
        self.engine.samples()
    }

    /// The requests of finished iterations that failed.
    pub fn failed(&self) -> u64 {
        self.engine.failed()
    }

    /// The losses that were skipped as too large to believe; see [`Param::Guard`](crate::Param).
    pub fn outliers(&self) -> u64 {
        self.engine.outliers()
    }
}
