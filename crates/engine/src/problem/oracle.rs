//! The engine's interface to a problem: requests for batches, their results and their seeds.

use rand::Rng;

use crate::stream::Stream;

/// A problem as a run uses it. Unlike a `Problem`, an oracle owns its random stream and may keep
/// other state that changes.
pub trait Oracle {
    /// Samples of ξ, or a summary of them from which the mean of f follows.
    type Batch;

    /// Draws and evaluates the batches of one iteration, and stores each result in
    /// [`Draw::observed`]. The draws come together so that a slow problem can work on them in
    /// parallel.
    fn answer(&mut self, draws: &mut [Draw<Self::Batch>]) -> Result<(), Halted>;

    /// Returns the mean of f at `x` over a batch that was drawn earlier.
    fn evaluate(&mut self, x: &[f64], batch: &Self::Batch) -> f64;
}

/// The error of an [`Oracle`] that can evaluate no more batches, which ends the run.
pub struct Halted;

/// A method's request for one batch, with room for the result.
#[derive(Clone)]
pub struct Draw<B> {
    /// Where to draw the batch, in inner coordinates, in which each variable has a scale of 1.
    pub point: Vec<f64>,
    /// Where to draw the batch, in the problem's own units. It is empty if it would equal `point`.
    pub outer: Vec<f64>,
    /// The number of samples in the batch.
    pub size: u64,
    /// Whether the batch shares its random numbers with other draws.
    pub seed_source: SeedSource,
    /// The result. It is `None` before the draw is answered, and if the evaluation failed.
    pub observed: Option<Observation<B>>,
}

impl<B> Draw<B> {
    /// Creates an unanswered request for `size` samples at `point`, with random numbers of its own.
    pub fn at(point: Vec<f64>, size: u64) -> Self {
        Self { point, outer: Vec::new(), size, seed_source: SeedSource::Own, observed: None }
    }

    /// Returns the batch's mean loss, or `None` if the draw is unanswered or has failed.
    pub fn loss(&self) -> Option<f64> {
        Some(self.observed.as_ref()?.loss)
    }

    /// Returns where to draw the batch, in the problem's own units.
    #[inline(always)]
    pub fn x(&self) -> &[f64] {
        if self.outer.is_empty() { &self.point } else { &self.outer }
    }
}

/// A batch that has been drawn and evaluated.
#[derive(Clone)]
pub struct Observation<B> {
    /// The mean of f over the batch, at the point where it was drawn. The engine treats a loss that
    /// is not finite as a failure, so a method never sees such a loss.
    pub loss: f64,
    pub batch: B,
}

impl<B> Observation<B> {
    /// Evaluates the batch at another point `x`. Returns the original loss if that evaluation
    /// fails.
    #[inline]
    pub fn at(&self, x: &[f64], evaluate: &mut impl FnMut(&[f64], &B) -> f64) -> f64 {
        let loss = evaluate(x, &self.batch);
        if loss.is_finite() { loss } else { self.loss }
    }
}

/// Where a batch's random numbers come from. Sharing them between batches is the technique of
/// common random numbers.
#[derive(Clone, Copy, PartialEq)]
pub enum SeedSource {
    /// The batch takes new random numbers.
    Own,
    /// The batch takes new random numbers, which the following `Repeated` draws use again.
    Shared,
    /// The batch uses the random numbers of the last `Shared` draw.
    Repeated,
}

/// The random stream for one run's samples, which can rewind to repeat a shared draw.
#[derive(Clone, Debug)]
pub struct SampleStream {
    rng: Stream,
    /// The state of `rng` at the start of the last `Shared` draw.
    shared: Option<Stream>,
}

impl SampleStream {
    pub fn new(rng: Stream) -> Self {
        Self { rng, shared: None }
    }

    /// Returns the generator for the next batch, rewound first if the batch repeats a shared draw.
    #[inline(always)]
    pub fn for_draw(&mut self, source: SeedSource) -> &mut Stream {
        match (source, &self.shared) {
            (SeedSource::Shared, _) => self.shared = Some(self.rng.clone()),
            (SeedSource::Repeated, Some(shared)) => self.rng.clone_from(shared),
            _ => {}
        }
        &mut self.rng
    }

    /// Returns a seed for a batch that is drawn outside the engine. The seed is below 2³¹, which
    /// every language's random number generator accepts.
    #[inline]
    pub fn seed_for(&mut self, source: SeedSource) -> u32 {
        self.for_draw(source).next_u32() >> 1
    }
}
