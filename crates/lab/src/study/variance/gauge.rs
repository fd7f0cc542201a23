//! Measures any number of lanes at one point, more and more precisely.

use std::pin::Pin;

use zoview_base::error::{Error, ensure, invalid};
use zoview_engine::method::Method;
use zoview_engine::problem::Exact;
use zoview_engine::stream::{Purpose, Seed};
use zoview_work::cancel::Cancel;
use zoview_work::end_slice;

use super::axes::Axes;
use super::feed::{Feed, Substitute};
use super::held::{self, Estimates, Program};
use super::tally::{BLOCK, Chunk, Scatter, Split, Tally};
use crate::experiment::{Lane, LaneMethod, LaneParams, ScaledProblem};

/// The number of estimates that one run makes on a problem as cheap as the paper's.
const CHUNK: f64 = 64.0;
/// The number of estimates between two chances for a host with one thread to do something else,
/// on a problem as cheap as the paper's.
const SLICE: f64 = 32.0;
/// A lane with more directions than this makes proportionally fewer estimates in one run.
const CHEAP_PROBES: u64 = 10;
/// A method that starts a new run for each estimate makes this many times fewer.
const COSTLY: u64 = 10;
/// The fewest directions with an appreciable importance weight that a measurement needs.
const WEIGHTY_DIRECTIONS: f64 = 30.0;
/// A variance or a mean square that is larger than this, or NaN, counts as having overflowed.
pub const LARGEST: f64 = 1e200;

/// Something whose gradient estimates can be measured.
#[derive(Clone, Debug, PartialEq)]
pub enum Subject {
    /// A lane's method with its parameters, at the probe radius `smoothing`, or 0 if that is not
    /// known.
    Lane { method: LaneMethod, params: LaneParams, smoothing: f64 },
    /// The estimate of a seller who knows the demand model. No lane may use it.
    DemandModel,
}

impl Subject {
    /// Returns `lane` at the probe radius `smoothing`. That is NaN for an own method that does not
    /// report its μ, and the method's parameter `mu0` is then left as it is.
    pub fn of(lane: &Lane, smoothing: f64) -> Self {
        let smoothing = if smoothing > 0.0 { smoothing } else { 0.0 };
        Self::Lane { method: lane.method().clone(), params: lane.params.clone(), smoothing }
    }

    /// Returns whether each estimate takes a run of its own.
    pub fn is_costly(&self) -> bool {
        match self {
            Self::Lane { method, .. } => {
                matches!(method.built_in(), None | Some(Method::Surrogate))
            }
            Self::DemandModel => false,
        }
    }

    /// Returns how many times more work an estimate takes than one of [`CHEAP_PROBES`] directions.
    fn work(&self) -> u64 {
        match self {
            Self::Lane { params: LaneParams::BuiltIn(params), .. } => {
                params.probes().div_ceil(CHEAP_PROBES)
            }
            _ => 1,
        }
    }
}

/// When a measurement of one subject ends.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Precision {
    /// It ends once the standard error of the variance is at most this share of the variance,
    /// provided that it has made `least` estimates.
    pub error: f64,
    pub least: u64,
    /// It ends after this many estimates in any case, or after a tenth as many for surrogate and
    /// for an own method.
    pub most: u64,
}

impl Precision {
    /// Returns the precision of exactly this many estimates.
    pub fn of_draws(draws: u64) -> Self {
        Self { error: 0.0, least: draws, most: draws }
    }

    /// Returns this precision with fewer estimates, for a problem whose `effort` is below 1.
    pub fn for_effort(self, effort: f64) -> Self {
        let fewer = |count: u64| ((count as f64 * effort) as u64).max(count / 40);
        Self { least: fewer(self.least), most: fewer(self.most), ..self }
    }
}

/// The result for one subject. The error says why it cannot be measured, in words that follow the
/// lane's name.
pub type Measured = Result<Scatter, Error>;

/// One point of a problem, at which estimates of equal cost are measured.
pub struct Gauge<'a> {
    pub(super) problem: ScaledProblem<'a>,
    /// The point x, in scaled coordinates.
    pub(super) point: Vec<f64>,
    /// The exact F(x).
    pub objective: f64,
    /// The exact ∇F(x), per scale of each variable.
    pub(super) gradient: Vec<f64>,
    pub(super) axes: Axes,
    /// The samples that one estimate may cost.
    pub samples: u64,
    seed: Seed,
    effort: f64,
}

impl<'a> Gauge<'a> {
    /// Prepares to measure at `x`, which is in the variables' own units. The measurements derive
    /// streams of their own from `seed`, so they do not disturb the race.
    pub fn new(problem: ScaledProblem<'a>, x: &[f64], samples: u64, seed: Seed) -> Self {
        let point = problem.space.inner(x);
        let (objective, gradient) = (problem.objective(&point), problem.gradient(&point));
        let (axes, seed) = (Axes::new(&gradient), seed.branch(Purpose::Variance));
        let effort = problem.model.effort();
        Self { problem, point, objective, gradient, axes, samples, seed, effort }
    }

    /// Returns the true gradient ∇F(x) on the axes of a [`Scatter`]'s dots.
    pub fn true_gradient(&self) -> (f64, f64) {
        self.axes.resolve(&self.gradient)
    }

    /// Whether the gradient is too small to give a direction. The axes of the dots are then the
    /// first two variables.
    pub fn is_flat(&self) -> bool {
        self.axes.flat
    }

    /// Lets a host with one thread do something else, if the estimate with this `index` begins a
    /// slice of work.
    pub(super) async fn pace(&self, index: usize) {
        if index.is_multiple_of((SLICE * self.effort).max(1.0) as usize) {
            end_slice().await;
        }
    }

    /// Measures each of the `subjects` to the given `precision`, and returns the results in order.
    ///
    /// Each round doubles the estimates of the subjects that are not yet precise enough, and calls
    /// `report` with the results so far if another round follows. The results do not depend on the
    /// number of threads. They are incomplete if `cancel` is set.
    pub async fn measure(
        &self,
        subjects: &[Subject],
        precision: Precision,
        cancel: &Cancel,
        report: impl Fn(&[Measured]),
    ) -> Vec<Measured> {
        /// The most runs in one round, which bounds the memory that their estimates take.
        const MOST_RUNS: usize = 64;

        let mut tallies = vec![Tally::default(); subjects.len()];
        let refusals: Vec<_> =
            subjects.iter().map(|subject| self.check(subject, precision)).collect();
        let mut open: Vec<usize> = (0..subjects.len()).filter(|&i| refusals[i].is_ok()).collect();
        let unfinished =
            |refusal: Result<(), Error>| refusal.and(Err(invalid!("it was interrupted")));
        let mut results: Vec<Measured> = refusals.into_iter().map(unfinished).collect();
        while !open.is_empty() && !cancel.is_set() {
            let mut runs = Vec::new();
            for &index in &open {
                let (subject, done) = (&subjects[index], tallies[index].count);
                let size = self.run_size(subject);
                let end = (2 * done).max(size).min(most_of(subject, precision));
                let firsts = (done..end).step_by(size as usize).take(MOST_RUNS);
                runs.extend(firsts.map(|first| (index, first, size.min(end - first))));
            }
            let run = async |(index, first, count): (usize, u64, u64)| {
                (
                    index,
                    self.boxed_run(&subjects[index], self.seed.child(first), count, cancel).await,
                )
            };
            for (index, chunk) in zoview_work::map(runs, run).await {
                match chunk {
                    Ok(chunk) => tallies[index].add(self, &chunk),
                    Err(error) => {
                        results[index] = Err(error);
                        open.retain(|&other| other != index);
                    }
                }
                end_slice().await;
            }
            if cancel.is_set() {
                break;
            }
            open.retain(|&index| {
                let (subject, scatter) = (&subjects[index], tallies[index].scatter(self));
                let is_precise = scatter.draws >= precision.least / subject.work()
                    && scatter.relative_error() < precision.error;
                let is_done = is_precise || scatter.draws >= most_of(subject, precision);
                let is_finite = scatter.variance < LARGEST;
                results[index] = if is_finite { Ok(scatter) } else { Err(held::diverged()) };
                is_finite && !is_done
            });
            if !open.is_empty() {
                report(&results);
            }
        }
        results
    }

    /// Fails if the estimates that `precision` allows are too few to say anything about `subject`.
    fn check(&self, subject: &Subject, precision: Precision) -> Result<(), Error> {
        ensure!(precision.most > 1, "a variance takes at least two estimates");
        if let Subject::Lane { params: LaneParams::BuiltIn(params), .. } = subject {
            // The measurement would miss the rare directions that carry the mean and the variance,
            // and would show a lane that has neither.
            let spread = params.weight_spread(self.point.len());
            let directions = (precision.most * params.probes()) as f64;
            ensure!(
                spread == 1.0 || directions >= WEIGHTY_DIRECTIONS * spread,
                "widen is too far from 1, so rare directions dominate"
            );
        }
        Ok(())
    }

    /// Returns the number of estimates that one run of `subject` makes, in whole blocks.
    fn run_size(&self, subject: &Subject) -> u64 {
        let usual = match subject {
            _ if subject.is_costly() => CHUNK / 4.0,
            // Adaptive takes long to settle, so its runs are long.
            Subject::Lane { method, .. } if method == Method::Adaptive => 8.0 * CHUNK,
            _ => CHUNK,
        };
        let size = (usual * self.effort) as u64 / subject.work();
        size.max(1).next_multiple_of(BLOCK as u64)
    }

    /// Returns the work of [`Self::run`] behind a pointer. It is then compiled once, in this crate,
    /// and not again in each caller, where a development build would not optimise it.
    fn boxed_run<'b>(
        &'b self,
        subject: &'b Subject,
        seed: Seed,
        count: u64,
        cancel: &'b Cancel,
    ) -> Pin<Box<dyn Future<Output = Result<Chunk, Error>> + 'b>> {
        Box::pin(self.run(subject, seed, count, cancel))
    }

    /// Makes `count` estimates of `subject` from `seed`, and separates their parts.
    async fn run(
        &self,
        subject: &Subject,
        seed: Seed,
        count: u64,
        cancel: &Cancel,
    ) -> Result<Chunk, Error> {
        let (method, params, smoothing) = match subject {
            Subject::Lane { method, params, smoothing } => (method, params, *smoothing),
            Subject::DemandModel => return Ok(self.with_demand_model(seed, count).await),
        };
        let plan = (seed, count as usize);
        let program = match (params, method.own()) {
            (LaneParams::Own(values), Some(method)) => {
                let program = Program::new(method, values, smoothing)?;
                let mut trial = Feed::new(self, seed.stream(Purpose::Variance), false, cancel);
                let cost = program.cost(self, seed, &mut trial)?;
                Some((program, cost))
            }
            _ => None,
        };
        let estimate = async |feed: &mut Feed<'_>| match (params, &program) {
            (LaneParams::BuiltIn(params), _) => {
                held::built_in(self, (*params, smoothing), plan, feed).await
            }
            (LaneParams::Own(_), Some((program, cost))) => {
                program.estimates(self, plan, *cost, feed)
            }
            (LaneParams::Own(_), None) => unreachable!("a lane's parameters are its method's"),
        };
        let is_estimator = method.built_in().is_some_and(|method| Method::PAPER.contains(&method));
        let may_be_linear = is_estimator || method.own().is_some();
        let mut feed = Feed::new(self, seed.stream(Purpose::Samples), may_be_linear, cancel);
        let Estimates { values, samples, smoothing } = estimate(&mut feed).await?;

        let split = if !feed.has_probed {
            Split::Noise
        } else if may_be_linear {
            let repeat = async |substitute| {
                feed.repeat_with(substitute);
                Some(estimate(&mut feed).await.ok()?.values)
            };
            self.split(repeat, is_estimator).await.unwrap_or(Split::Unknown)
        } else {
            let mut other = Feed::new(self, seed.stream(Purpose::Variance), false, cancel);
            Split::Twin(estimate(&mut other).await?.values)
        };
        Ok(Chunk { estimates: values, samples, smoothing, split })
    }

    /// Calls `repeat` to repeat a run on each part of the losses. Returns None if it cannot be
    /// repeated. `is_estimator` says that the lane runs the engine's estimator, whose mean on a
    /// tangent is the tangent's slope.
    async fn split(
        &self,
        mut repeat: impl AsyncFnMut(Substitute) -> Option<Vec<f64>>,
        is_estimator: bool,
    ) -> Option<Split> {
        // The rise is large enough not to be lost in the rounding of F.
        let rise = 1.0 + self.objective.abs();
        Some(Split::Linear {
            level: repeat(Substitute::Level(0.0)).await?,
            raised: repeat(Substitute::Level(rise)).await?,
            rise,
            even: repeat(Substitute::Even).await?,
            exact: repeat(Substitute::Exact).await?,
            tangent: if is_estimator { repeat(Substitute::Tangent).await } else { None },
        })
    }

    /// Makes `count` estimates as a seller would who knows the demand model. On a problem other
    /// than pricing they are NaN.
    async fn with_demand_model(&self, seed: Seed, count: u64) -> Chunk {
        let (n, mut rng) = (self.point.len(), seed.stream(Purpose::Samples));
        let mut estimates = vec![f64::NAN; count as usize * n];
        for (index, gradient) in estimates.chunks_mut(n).enumerate() {
            self.pace(index).await;
            if let Some(shop) = self.problem.environment.shop() {
                shop.score_function_estimate(&self.point, self.samples, &mut rng, gradient);
            }
        }
        Chunk { estimates, samples: count * self.samples, smoothing: f64::NAN, split: Split::Noise }
    }
}

/// Returns the most estimates that a measurement of `subject` makes.
fn most_of(subject: &Subject, precision: Precision) -> u64 {
    let most = if subject.is_costly() { precision.most / COSTLY } else { precision.most };
    most.max(precision.most.min(2 * BLOCK as u64))
}
