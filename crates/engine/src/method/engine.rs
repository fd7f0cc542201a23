//! The loop that all methods share: ask for batches, receive their losses, and take a step.

use std::fmt;

use rand::RngExt;

use super::algorithm::{Feedback, StepContext, StepResult, is_sound};
use super::choices::Output;
use super::draws::Draws;
use super::estimator::Estimator;
use super::health::Health;
use super::list::{Params, State};
use super::name::Method;
use super::options::Options;
use super::param::Param;
use super::protocol::Protocol;
use super::quadratic::Quadratic;
use super::report::{Iteration, Stop};
use super::schedule::{Rates, Schedule};
use super::window::Weighted;
use crate::library::Ledger;
use crate::problem::{Draw, Halted, Oracle};
use crate::space::Space;
use crate::stream::{Purpose, Stream};
use crate::vector::squared_distance;

/// After this many failed iterations in a row, the run returns to the previous iterate.
const PATIENCE: u32 = 8;
/// How far an iterate may lie beyond a bound, as a multiple of μ. Such an iterate is reported as
/// exactly on the bound. Without this slack, noise would keep pushing the iterate off the bound.
const OVERHANG: f64 = 0.5;

/// A run of one method, on a problem whose batches have the type `B`.
///
/// Call [`attempt`](Self::attempt) for a whole iteration. Or call [`ask`](Self::ask), answer the
/// [`draws`](Self::draws), and call [`conclude`](Self::conclude). The points that these methods
/// take and return are in the problem's own units. The fields hold inner coordinates.
#[derive(Clone)]
pub struct Engine<B> {
    state: State<B>,
    method: Method,
    space: Space,
    protocol: Protocol,
    /// The number of samples that the method plans its schedules for.
    budget: u64,
    /// The number of samples at which the run ends, if that is less than `budget`.
    cut_off: u64,
    /// The number of samples counted against the budget. The protocol may count fewer than `drawn`.
    charged: u64,
    /// The number of samples really drawn.
    drawn: u64,
    schedule: Schedule,
    /// β, μ and m of the iteration that was last asked for.
    rates: Rates,
    estimator: Estimator,
    draws: Draws<B>,
    /// The current iterate x_k.
    x: Vec<f64>,
    /// The iterate before the last step.
    previous: Vec<f64>,
    /// The buffer to which the method writes x_{k+1}.
    next: Vec<f64>,
    /// One of the iterates so far, chosen uniformly at random by reservoir sampling.
    random_iterate: Vec<f64>,
    /// x₀ and μ₀², while losses still count as losses at the start. It becomes `None` once the
    /// iterate is more than μ₀ from x₀, or once `health` has enough of those losses.
    near_start: Option<(Vec<f64>, f64)>,
    /// A buffer for converting a point to outer coordinates.
    outer_point: Vec<f64>,
    /// The random stream that chooses `random_iterate`.
    output_rng: Stream,
    health: Health,
    failures_in_a_row: u32,
    /// The reason for an end that a larger budget cannot undo: divergence or too many failures.
    ended: Option<Stop>,
}

impl<B> Engine<B> {
    /// Starts a run at the start point of `space`. The caller must have checked the parameters
    /// against each other, with [`Params::check`].
    pub fn new(space: Space, options: &Options) -> Self {
        let Options { params, protocol, budget, .. } = *options;
        let (x, seed) = (space.inner(&space.start()), options.method_seed());
        let state = State::new(params, x.len(), protocol.window_lags());
        let rates = state.rates(&Schedule::START, 0.0);
        let mut engine = Self {
            state,
            method: params.method(),
            space,
            protocol,
            budget,
            cut_off: u64::MAX,
            charged: 0,
            drawn: 0,
            schedule: Schedule::START,
            rates,
            estimator: Estimator::new(x.len(), seed.stream(Purpose::Directions)),
            draws: Draws::default(),
            previous: x.clone(),
            next: x.clone(),
            random_iterate: x.clone(),
            near_start: Some((x.clone(), rates.smoothing.powi(2))),
            x,
            outer_point: Vec::new(),
            output_rng: seed.stream(Purpose::Output),
            health: Health::default(),
            failures_in_a_row: 0,
            ended: None,
        };
        engine.retune(params);
        engine.state.plan_for(budget);
        engine
    }

    /// Begins an iteration and charges its samples. The caller must then answer [`Self::draws`].
    /// Returns the reason if the run has ended.
    #[inline]
    pub fn ask(&mut self) -> Result<(), Stop> {
        self.charged = self.next_charge()?;
        let progress = self.progress();
        self.rates = self.state.rates(&self.schedule, progress);
        self.draws.clear();
        let (x, estimator, space) = (&self.x, &mut self.estimator, &self.space);
        let context = StepContext { x, rates: self.rates, progress, estimator, space };
        self.state.ask(context, &mut self.draws);
        for draw in self.draws.all_mut() {
            self.space.place(&mut draw.point, &mut draw.outer);
            self.drawn += draw.size;
        }
        Ok(())
    }

    /// Returns the draws of the iteration that was last asked for, so that the caller can fill in
    /// their results. A loss that is not finite counts as a failure.
    pub fn draws(&mut self) -> &mut [Draw<B>] {
        self.draws.all_mut()
    }

    /// Finishes the iteration, once every draw has been answered. `evaluate` gives the mean of f
    /// over a past batch at another point.
    ///
    /// Returns `Ok(None)` if the iteration was skipped because of a failure or an outlier, and the
    /// reason if this iteration ended the run.
    #[inline]
    pub fn conclude(
        &mut self,
        mut evaluate: impl FnMut(&[f64], &B) -> f64,
    ) -> Result<Option<Iteration>, Stop> {
        if let Some((start, squared_radius)) = &self.near_start
            && (self.health.knows_start() || squared_distance(start, &self.x) > *squared_radius)
        {
            self.near_start = None;
        }
        for draw in self.draws.all_mut() {
            draw.observed.take_if(|observed| !observed.loss.is_finite());
            let loss = draw.observed.as_ref().map(|observed| observed.loss);
            self.health.note(loss, self.near_start.is_some());
        }
        let (rates, progress) = (self.rates, self.progress());
        let evaluate = |z: &[f64], batch: &B| {
            let loss = evaluate(self.space.outer(z, &mut self.outer_point), batch);
            if !loss.is_finite() {
                self.health.failed += 1;
            }
            loss
        };
        let context = StepContext {
            x: &self.x,
            rates,
            progress,
            estimator: &mut self.estimator,
            space: &self.space,
        };
        let (draws, outliers) = (self.draws.all_mut(), &mut self.health.outliers);
        let feedback = Feedback { draws, evaluate, next: &mut self.next, outliers };
        match self.state.tell(context, feedback) {
            StepResult::Taken { gradient_norm, baseline }
                if is_sound(gradient_norm, &self.next) =>
            {
                let iteration =
                    Iteration::new(self.schedule.k, self.drawn, gradient_norm, baseline, rates);
                self.accept();
                Ok(Some(iteration))
            }
            StepResult::Taken { .. } => Err(*self.ended.insert(Stop::Diverged)),
            StepResult::Failed if self.health.nearly_all_fail(false) => {
                self.x.clone_from(&self.previous);
                Err(*self.ended.insert(Stop::Failed))
            }
            StepResult::Failed => {
                self.failures_in_a_row += 1;
                if self.failures_in_a_row == PATIENCE {
                    self.x.clone_from(&self.previous);
                }
                Ok(None)
            }
            StepResult::Outlier => {
                self.health.outliers += 1;
                Ok(None)
            }
        }
    }

    /// Runs one whole iteration on `oracle`. Returns `Ok(None)` if the iteration was skipped
    /// because of a failure or an outlier, and the reason if the run has ended.
    #[inline]
    pub fn attempt(
        &mut self,
        oracle: &mut impl Oracle<Batch = B>,
    ) -> Result<Option<Iteration>, Stop> {
        self.ask()?;
        oracle.answer(self.draws.all_mut()).map_err(|Halted| Stop::Failed)?;
        self.conclude(|x, batch| oracle.evaluate(x, batch))
    }

    /// Makes the point in `next` the current iterate, and advances the schedule.
    #[inline(always)]
    fn accept(&mut self) {
        self.space.confine(&mut self.next, OVERHANG * self.rates.smoothing);
        if self.output_rng.random_range(0..=self.schedule.k) == 0 {
            self.random_iterate.clone_from(&self.x);
        }
        std::mem::swap(&mut self.previous, &mut self.x);
        std::mem::swap(&mut self.x, &mut self.next);
        self.schedule.advance();
        self.failures_in_a_row = 0;
    }

    /// Returns the current iterate x_k. The result may be stored in `buffer`.
    pub fn iterate<'a>(&'a self, buffer: &'a mut Vec<f64>) -> &'a [f64] {
        self.space.outer(&self.x, buffer)
    }

    /// Returns the point that a chart follows. That is the answer, except that the current iterate
    /// replaces an answer that is chosen at random. The result may be stored in `buffer`.
    pub fn position<'a>(&'a self, buffer: &'a mut Vec<f64>) -> &'a [f64] {
        self.space.outer(self.state.answer().unwrap_or(&self.x), buffer)
    }

    /// Returns the method's answer so far, without rounding. The result may be stored in `buffer`.
    pub fn answer<'a>(&'a self, buffer: &'a mut Vec<f64>) -> &'a [f64] {
        if self.params().get(Param::Output) == Some(Output::Random.into()) {
            self.space.outer(&self.random_iterate, buffer)
        } else {
            self.position(buffer)
        }
    }

    /// Returns the method's quadratic model of F in inner coordinates, if it has fitted one.
    pub fn quadratic(&self) -> Option<&Quadratic> {
        self.state.quadratic()
    }

    /// Returns whether the method's own losses have shown that it has gained on the start.
    pub fn has_gained(&self) -> bool {
        self.quadratic().is_some_and(|model| model.has_gained)
    }

    /// Adds the losses of the answered draws to `ledger`. Call it before [`Self::conclude`], in
    /// which a method may take the batches away.
    pub(crate) fn record_in(&mut self, ledger: &mut Ledger) {
        let probes_far = self.method.descriptor().probes_far;
        for draw in self.draws.all_mut() {
            ledger.add(&self.space, draw);
            if let Some(loss) = draw.loss().filter(|_| !probes_far || draw.point == self.x) {
                ledger.add_near(loss);
            }
        }
    }

    /// Returns the standard error of each variable of the answer, in the problem's own units.
    /// Returns `None` if the method has no quadratic model.
    pub fn standard_errors(&self) -> Option<Vec<f64>> {
        let errors = self.quadratic()?.errors.iter();
        let x = self.answer(&mut Vec::new()).to_vec();
        Some(errors.zip(self.space.stretch(&x)).map(|(error, stretch)| error * stretch).collect())
    }

    /// Returns [`Self::answer`] with each integer variable rounded to the nearest whole number.
    pub fn rounded_answer(&self) -> Vec<f64> {
        self.space.rounded(self.answer(&mut Vec::new()), None)
    }

    pub fn space(&self) -> &Space {
        &self.space
    }

    /// Returns the number of samples really drawn, which can be more than [`Self::charged`].
    pub fn samples(&self) -> u64 {
        self.drawn
    }

    /// Returns the number of evaluations that failed, on new batches and on past batches.
    pub fn failed(&self) -> u64 {
        self.health.failed
    }

    /// Returns the number of losses that were skipped as outliers.
    pub fn outliers(&self) -> u64 {
        self.health.outliers
    }

    /// Returns what [`Self::charged`] would be after one more iteration, ignoring the budget.
    #[inline]
    pub fn planned_charge(&self) -> u64 {
        self.charged + self.protocol.charge(self.method, self.state.cost(self.schedule.k))
    }

    /// Returns what [`Self::charged`] will be after the next iteration, or the reason why there
    /// will be no next iteration.
    #[inline]
    pub fn next_charge(&self) -> Result<u64, Stop> {
        if let Some(stop) = self.ended {
            return Err(stop);
        }
        let planned = self.planned_charge();
        let limit = self.budget.min(self.cut_off);
        if self.protocol.allows(self.charged, planned - self.charged, limit) {
            Ok(planned)
        } else if self.health.nearly_all_fail(true) {
            Err(Stop::Failed)
        } else if self.health.has_worsened() {
            Err(Stop::Worse)
        } else {
            Err(Stop::Budget)
        }
    }

    /// Returns the share of the budget that is spent, from 0 to 1.
    fn progress(&self) -> f64 {
        (self.charged as f64 / self.budget as f64).min(1.0)
    }

    pub fn params(&self) -> Params {
        self.state.params()
    }

    /// Changes the parameters from the next iteration on.
    pub fn retune(&mut self, params: Params) {
        let decays = [Param::StepDecay, Param::SmoothingDecay];
        self.schedule.set_factors(decays.map(|decay| params.number(decay).unwrap_or(1.0)));
        self.state.retune(params);
    }

    /// Adds `samples` to the budget.
    pub fn extend_budget(&mut self, samples: u64) {
        self.budget = self.budget.saturating_add(samples);
        self.state.plan_for(self.budget);
    }
}

/// The methods that only the lab's experiments use. `Search` and `Solver` need none of them.
impl<B> Engine<B> {
    /// Returns the iterate before the last step. The result may be stored in `buffer`.
    pub fn previous<'a>(&'a self, buffer: &'a mut Vec<f64>) -> &'a [f64] {
        self.space.outer(&self.previous, buffer)
    }

    /// Returns the losses that the last iteration observed exactly at its own iterate, which is
    /// [`Self::previous`] once the step has been taken.
    pub fn losses_at_previous(&mut self) -> impl Iterator<Item = f64> {
        let there = self.draws.all_mut().iter().filter(|draw| draw.point == self.previous);
        there.filter_map(|draw| Some(draw.observed.as_ref()?.loss))
    }

    /// Returns the estimator, which holds the directions of the iteration that was last asked for.
    pub fn estimator(&self) -> &Estimator {
        &self.estimator
    }

    /// Writes the gradient estimate g of the last step to `gradient`, in inner coordinates.
    pub fn write_gradient(&self, gradient: &mut [f64]) {
        match self.state.gradient() {
            Some(own) => gradient.copy_from_slice(own),
            None => self.estimator.write_gradient(gradient),
        }
    }

    /// Returns the number of steps taken, which excludes skipped iterations.
    pub fn iterations(&self) -> u64 {
        self.schedule.k
    }

    /// Returns the number of samples counted against the budget.
    pub fn charged(&self) -> u64 {
        self.charged
    }

    /// Returns β, μ and m for the next iteration.
    pub fn rates(&self) -> Rates {
        self.state.rates(&self.schedule, self.progress())
    }

    /// Counts `samples` that were drawn outside the engine as drawn and charged by this run.
    pub fn charge(&mut self, samples: u64) {
        self.charged += samples;
        self.drawn += samples;
    }

    /// Ends the run at this many charged samples, while the method still plans for the whole
    /// budget.
    pub fn cut_off_at(&mut self, samples: u64) {
        self.cut_off = samples;
    }

    pub fn budget(&self) -> u64 {
        self.budget
    }

    /// Returns the past batches that the next baseline c_k would average, newest first. `evaluate`
    /// gives the mean of f over a batch at a point.
    pub fn window(&self, mut evaluate: impl FnMut(&[f64], &B) -> f64) -> Vec<Weighted> {
        let mut buffer = Vec::new();
        self.state.window(&self.x, |z, batch| evaluate(self.space.outer(z, &mut buffer), batch))
    }
}

impl<B> fmt::Debug for Engine<B> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Run")
            .field("params", &self.params())
            .field("iterations", &self.schedule.k)
            .field("samples", &self.drawn)
            .field("budget", &self.budget)
            .field("failed", &self.failed())
            .field("iterate", &self.iterate(&mut Vec::new()))
            .finish_non_exhaustive()
    }
}
