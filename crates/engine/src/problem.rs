//! What a method may know about a problem, and what only the scorer may.

use rand::Rng;

use crate::space::Variable;
use crate::stream::Stream;

/// Minimise F(x) = E\[f(x, ξ)\], where ξ ~ D(x) depends on the decision x.
///
/// A method can do two things: draw a batch at some x, and evaluate a batch at any x.
/// The [crate documentation](crate) has a complete implementation.
pub trait Problem {
    /// Samples of ξ, or any summary of them from which the mean of f follows.
    type Batch;

    /// The starting point x₀. Its length is the dimension of the problem.
    fn start(&self) -> Vec<f64>;

    /// The variables, each with its start, scale and bounds.
    ///
    /// By default they begin at [`start`](Self::start), with a scale of 1 and no bounds.
    fn variables(&self) -> Vec<Variable> {
        self.start().into_iter().map(|start| Variable::new(start).scale(1.0)).collect()
    }

    /// Draws `size` independent samples from D(x). `size` is at least 1.
    ///
    /// Take all randomness from `rng`, so that a seed fixes the run.
    fn draw(&self, x: &[f64], size: usize, rng: &mut impl Rng) -> Self::Batch;

    /// The mean of f(x, ξ) over `batch`, which may have been drawn at another point.
    ///
    /// NaN or an infinity means that the evaluation failed. It is counted and skipped.
    fn evaluate(&self, x: &[f64], batch: &Self::Batch) -> f64;
}

/// The true objective, for problems that have one. It is for scoring, with
/// [`Solver::objective`](crate::Solver::objective); no method can reach it.
pub trait Exact {
    /// F(x).
    fn objective(&self, x: &[f64]) -> f64;

    /// ∇F(x).
    fn gradient(&self, x: &[f64]) -> Vec<f64>;
}

/// The same two abilities, as a run holds them: with its random stream, and whatever else changes.
pub trait Oracle {
    type Batch;

    /// Fills in what each of one iteration's draws gave. They come together, so that a problem
    /// which is slow can work on them at once.
    fn answer(&mut self, draws: &mut [Draw<Self::Batch>]) -> Result<(), Halted>;

    /// The mean of f at `x` over a batch that was drawn earlier.
    fn evaluate(&mut self, x: &[f64], batch: &Self::Batch) -> f64;
}

/// The problem can give no more answers.
pub struct Halted;

/// A batch that a method has asked for.
#[derive(Clone)]
pub struct Draw<B> {
    /// In the method's coordinates, in which each variable has a scale of 1.
    pub point: Vec<f64>,
    /// The same in the problem's own units. It stays empty where the two are alike.
    pub outer: Vec<f64>,
    pub size: u64,
    pub seed_source: SeedSource,
    /// None until it is answered, and if the evaluation failed.
    pub observed: Option<Observation<B>>,
}

impl<B> Draw<B> {
    pub fn at(point: Vec<f64>, size: u64) -> Self {
        Self { point, outer: Vec::new(), size, seed_source: SeedSource::Own, observed: None }
    }

    /// Where it is drawn, in the problem's own units.
    #[inline(always)]
    pub fn x(&self) -> &[f64] {
        if self.outer.is_empty() { &self.point } else { &self.outer }
    }
}

/// A batch with the mean of f where it was drawn. A method is given only finite ones.
#[derive(Clone)]
pub struct Observation<B> {
    pub loss: f64,
    pub batch: B,
}

impl<B> Observation<B> {
    /// Its mean of f at another point, or the loss as it was seen if that cannot be had.
    #[inline]
    pub fn at(&self, x: &[f64], again: &mut impl FnMut(&[f64], &B) -> f64) -> f64 {
        let loss = again(x, &self.batch);
        if loss.is_finite() { loss } else { self.loss }
    }
}

/// Where a batch's randomness comes from.
#[derive(Clone, Copy, PartialEq)]
pub enum SeedSource {
    Own,
    /// Its own, which the next draws repeat.
    Shared,
    Repeated,
}

/// The random numbers behind one run's samples.
#[derive(Clone, Debug)]
pub struct SampleStream {
    rng: Stream,
    /// Where the last shared draw began.
    shared: Option<Stream>,
}

impl SampleStream {
    pub fn new(rng: Stream) -> Self {
        Self { rng, shared: None }
    }

    #[inline(always)]
    pub fn for_draw(&mut self, source: SeedSource) -> &mut Stream {
        match (source, &self.shared) {
            (SeedSource::Shared, _) => self.shared = Some(self.rng.clone()),
            (SeedSource::Repeated, Some(shared)) => self.rng.clone_from(shared),
            _ => {}
        }
        &mut self.rng
    }

    /// For a batch that is drawn elsewhere. It is below 2³¹, which every language takes as a seed.
    pub fn seed_for(&mut self, source: SeedSource) -> u32 {
        self.for_draw(source).next_u32() >> 1
    }
}
