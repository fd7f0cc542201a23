//! Runs a method on a [`Problem`], whose batches can be evaluated again at other points.

use std::fmt;

use rand::Rng;
use zoview_base::error::Error;

use super::estimate::Comparison;
use super::judgement::{Fresh, Judgement, Seen};
use super::rare::{Ledger, MOST_RETESTS};
use crate::method::{Engine, Iteration, Options, Stop};
use crate::problem::{Draw, Exact, Halted, Observation, Oracle, Problem, SampleStream, SeedSource};
use crate::space::Space;
use crate::stream::{Purpose, Seed};

/// Adapts a [`Problem`] to the engine's [`Oracle`] interface.
struct Sampling<'p, P> {
    problem: &'p P,
    stream: SampleStream,
    /// The space that rounds the integer variables, or `None` if there are no integer variables.
    rounding: Option<Space>,
}

impl<P: Problem> Oracle for Sampling<'_, P> {
    type Batch = P::Batch;

    fn answer(&mut self, draws: &mut [Draw<P::Batch>]) -> Result<(), Halted> {
        for draw in draws {
            let rng = self.stream.for_draw(draw.seed_source);
            if let Some(space) = &self.rounding {
                draw.outer = space.rounded(draw.x(), Some(Seed(rng.next_u64())));
            }
            let batch = self.problem.draw(draw.x(), draw.size as usize, rng);
            let loss = self.problem.evaluate(draw.x(), &batch);
            draw.observed = Some(Observation { loss, batch });
        }
        Ok(())
    }

    fn evaluate(&mut self, x: &[f64], batch: &P::Batch) -> f64 {
        let Some(space) = &self.rounding else { return self.problem.evaluate(x, batch) };
        let seed = Seed(self.stream.seed_for(SeedSource::Own).into());
        self.problem.evaluate(&space.rounded(x, Some(seed)), batch)
    }
}

/// A run of one method on one [`Problem`].
///
/// Call [`run`](Self::run) for the whole budget or [`step`](Self::step) to watch it, then read
/// [`answer`](Self::answer).
pub struct Solver<'p, P: Problem> {
    engine: Engine<P::Batch>,
    oracle: Sampling<'p, P>,
    seed: Seed,
    ledger: Ledger,
    /// A copy of the engine's iterate in the problem's units, so that it can be lent as a slice.
    iterate: Vec<f64>,
    /// A copy of the engine's rounded answer, so that it can be lent as a slice.
    answer: Vec<f64>,
}

impl<'p, P: Problem> Solver<'p, P> {
    /// Starts at the problem's x₀, with no sample drawn yet.
    ///
    /// # Errors
    ///
    /// Fails if μ_min exceeds μ₀, if there is no variable, or if a variable's start, bounds or
    /// scale cannot be used.
    pub fn new(problem: &'p P, options: &Options) -> Result<Self, Error> {
        options.params.check()?;
        let (space, seed) = (Space::new(&problem.variables())?, options.method_seed());
        let rounding = if space.has_integers { Some(space.clone()) } else { None };
        let stream = SampleStream::new(seed.stream(Purpose::Samples));
        Ok(Self {
            iterate: space.start(),
            answer: space.start(),
            engine: Engine::new(space, options),
            oracle: Sampling { problem, stream, rounding },
            seed,
            ledger: Ledger::default(),
        })
    }

    /// Runs one iteration. An attempt that is skipped because of a failure or an outlier still
    /// counts against the budget, and is followed by another attempt.
    ///
    /// # Errors
    ///
    /// Once the run has ended, returns the reason. Further calls draw no samples.
    pub fn step(&mut self) -> Result<Iteration, Stop> {
        let step = self.advance();
        self.copy_position();
        step
    }

    /// Runs to the end, and says why it ended.
    pub fn run(&mut self) -> Stop {
        loop {
            if let Err(stop) = self.advance() {
                self.copy_position();
                return stop;
            }
        }
    }

    /// Attempts iterations until one takes a step or the run ends.
    fn advance(&mut self) -> Result<Iteration, Stop> {
        loop {
            self.engine.ask()?;
            self.oracle.answer(self.engine.draws()).map_err(|Halted| Stop::Failed)?;
            self.engine.record_in(&mut self.ledger);
            let iteration = self.engine.conclude(|x, batch| self.oracle.evaluate(x, batch))?;
            if let Some(iteration) = iteration {
                return Ok(iteration);
            }
        }
    }

    /// Refreshes the copies of the iterate and the answer.
    fn copy_position(&mut self) {
        self.engine.iterate(&mut Vec::new()).clone_into(&mut self.iterate);
        self.answer = self.engine.rounded_answer();
    }

    /// Allows this many more samples, so that a run which has spent its budget can go on.
    pub fn extend_budget(&mut self, samples: u64) {
        self.engine.extend_budget(samples);
    }

    /// Returns the current iterate x_k. Its integer variables are not rounded.
    pub fn iterate(&self) -> &[f64] {
        &self.iterate
    }

    /// Returns the method's answer so far, with integer variables rounded. That is the iterate,
    /// unless the method averages its iterates or returns an earlier one.
    pub fn answer(&self) -> &[f64] {
        &self.answer
    }

    /// Returns the exact F at the [`answer`](Self::answer). It draws no sample and changes nothing
    /// in the run.
    pub fn objective(&self) -> f64
    where
        P: Exact,
    {
        self.oracle.problem.objective(self.answer())
    }

    /// Estimates the loss at the start and at the answer, from `samples` fresh samples each. These
    /// samples do not count against the budget, and change nothing in the run.
    ///
    /// The estimates count the rare, extreme losses that the run has seen. Up to six
    /// more samples may be drawn where such losses were seen.
    pub fn compare(&self, samples: u64) -> Comparison {
        let (problem, mut rng) = (self.oracle.problem, self.seed.stream(Purpose::Metric));
        let mut loss_at = |x: &[f64]| problem.evaluate(x, &problem.draw(x, 1, &mut rng));
        let (space, mut ledger) = (self.engine.space(), self.ledger.clone());
        let fresh = Fresh::draw(space, &self.answer, samples, &mut loss_at);
        ledger.retest(space, &self.answer, MOST_RETESTS, loss_at);
        ledger.add_repeated(space, &self.answer, &fresh.answer, 1);
        let seen = Seen { own: &ledger, others: &[] };
        let Judgement { start, answer, .. } = Judgement::of(space, &self.answer, &fresh, seen);
        Comparison { start, answer }
    }

    /// Returns the standard error of each variable of the answer, as
    /// [`Search::standard_errors`](crate::Search::standard_errors) describes. Returns `None` for
    /// any method but surrogate, and before the first iteration.
    pub fn standard_errors(&self) -> Option<Vec<f64>> {
        self.engine.standard_errors()
    }

    /// Returns the number of samples drawn so far.
    pub fn samples(&self) -> u64 {
        self.engine.samples()
    }

    /// Returns the number of evaluations that gave NaN or an infinity.
    pub fn failed(&self) -> u64 {
        self.engine.failed()
    }

    /// Returns the number of losses that were skipped as outliers; see
    /// [`Param::Guard`](crate::Param).
    pub fn outliers(&self) -> u64 {
        self.engine.outliers()
    }
}

impl<P: Problem> fmt::Debug for Solver<'_, P> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Solver").field(&self.engine).finish()
    }
}
