//! A method on a [`Problem`], whose batches can be evaluated again.

use std::fmt;

use rand::Rng;

use super::{Comparison, Estimate};
use crate::method::{Engine, Iteration, Options, Stop};
use crate::problem::{Draw, Exact, Halted, Observation, Oracle, Problem, SampleStream, SeedSource};
use crate::space::Space;
use crate::stream::{Purpose, Seed};
use zoview_base::error::Error;

/// A problem with the stream that its samples come from, and its space if it has integers to round.
struct Sampling<'p, P>(&'p P, SampleStream, Option<Space>);

impl<P: Problem> Oracle for Sampling<'_, P> {
    type Batch = P::Batch;

    fn answer(&mut self, draws: &mut [Draw<P::Batch>]) -> Result<(), Halted> {
        for draw in draws {
            let rng = self.1.for_draw(draw.seed_source);
            if let Some(space) = &self.2 {
                draw.outer = space.rounded(draw.x(), Some(Seed(rng.next_u64())));
            }
            let batch = self.0.draw(draw.x(), draw.size as usize, rng);
            draw.observed = Some(Observation { loss: self.0.evaluate(draw.x(), &batch), batch });
        }
        Ok(())
    }

    fn evaluate(&mut self, x: &[f64], batch: &P::Batch) -> f64 {
        let Some(space) = &self.2 else { return self.0.evaluate(x, batch) };
        let seed = Seed(self.1.seed_for(SeedSource::Own).into());
        self.0.evaluate(&space.rounded(x, Some(seed)), batch)
    }
}

/// One method at work on one problem.
///
/// Call [`run`](Self::run) for the whole budget or [`step`](Self::step) to watch it, then read
/// [`answer`](Self::answer).
pub struct Solver<'p, P: Problem> {
    engine: Engine<P::Batch>,
    oracle: Sampling<'p, P>,
    seed: Seed,
    iterate: Vec<f64>,
    answer: Vec<f64>,
}

impl<'p, P: Problem> Solver<'p, P> {
    /// Starts at the problem's x₀, with no sample drawn yet.
    ///
    /// # Errors
    ///
    /// If μ_min exceeds μ₀, there is no variable, or one's start, bounds or scale cannot be used.
    pub fn new(problem: &'p P, options: &Options) -> Result<Self, Error> {
        options.params.check()?;
        let (space, seed) = (Space::new(&problem.variables())?, options.method_seed());
        let whole = space.has_integers.then(|| space.clone());
        Ok(Self {
            iterate: space.start(),
            answer: space.start(),
            engine: Engine::new(space, options),
            oracle: Sampling(problem, SampleStream::new(seed.stream(Purpose::Samples)), whole),
            seed,
        })
    }

    /// Runs one iteration. One in which an evaluation fails is charged, and tried again.
    ///
    /// # Errors
    ///
    /// The reason, once the run has ended. Further calls draw no samples.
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

    fn advance(&mut self) -> Result<Iteration, Stop> {
        loop {
            if let Some(iteration) = self.engine.attempt(&mut self.oracle)? {
                return Ok(iteration);
            }
        }
    }

    fn copy_position(&mut self) {
        self.engine.iterate(&mut Vec::new()).clone_into(&mut self.iterate);
        self.answer = self.engine.rounded_answer();
    }

    /// Allows this many more samples, so that a run which has spent its budget can go on.
    pub fn extend_budget(&mut self, samples: u64) {
        self.engine.extend_budget(samples);
    }

    /// The current iterate x_k, in which an integer may lie between whole numbers.
    pub fn iterate(&self) -> &[f64] {
        &self.iterate
    }

    /// What the method would return now: the iterate, unless it averages or picks at random.
    pub fn answer(&self) -> &[f64] {
        &self.answer
    }

    /// F at the [`answer`](Self::answer), for a problem that knows it. It draws no sample and
    /// changes nothing in the run.
    pub fn objective(&self) -> f64
    where
        P: Exact,
    {
        self.oracle.0.objective(self.answer())
    }

    /// Draws `samples` fresh samples at the start, and as many at the answer. They are not
    /// charged, and change nothing in the run.
    pub fn compare(&self, samples: u64) -> Comparison {
        let (problem, mut rng) = (self.oracle.0, self.seed.stream(Purpose::Metric));
        let mut at = |x: &[f64]| {
            Estimate::of((0..samples).map(|_| problem.evaluate(x, &problem.draw(x, 1, &mut rng))))
        };
        Comparison { start: at(&self.engine.space().start()), answer: at(&self.answer) }
    }

    /// See [`Search::standard_errors`](crate::Search::standard_errors).
    pub fn standard_errors(&self) -> Option<Vec<f64>> {
        self.engine.standard_errors()
    }

    /// The samples drawn so far.
    pub fn samples(&self) -> u64 {
        self.engine.samples()
    }

    /// The evaluations that gave NaN or an infinity.
    pub fn failed(&self) -> u64 {
        self.engine.failed()
    }

    /// The losses that were skipped as too large to believe; see [`Param::Guard`](crate::Param).
    pub fn outliers(&self) -> u64 {
        self.engine.outliers()
    }
}

impl<P: Problem> fmt::Debug for Solver<'_, P> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Solver").field(&self.engine).finish()
    }
}
