//! The loop that all methods share: ask for batches, be told what they gave, take a step.

use std::fmt;

use rand::RngExt;

use super::algorithm::{Draws, Feedback, StepContext, StepResult, is_sound};
use super::health::Health;
use super::schedule::{Rates, Schedule};
use super::{Method, Options, Output, Param, Params, Probe, Protocol, Quadratic, State};
use crate::problem::{Draw, Halted, Oracle};
use crate::space::Space;
use crate::stream::{Purpose, Stream};
use crate::vector::squared_distance;

/// After this many failed iterations in a row, the last step is taken back.
const PATIENCE: u32 = 8;
/// An iterate may lie this many μ beyond a bound. It then reads as exactly on the bound, where
/// noise would otherwise keep knocking it off.
const OVERHANG: f64 = 0.5;

/// Why a run has ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Stop {
    /// The next iteration would not fit in the budget.
    Budget,
    /// A step was not finite, or took a coordinate past 10¹⁰⁰. That step was not taken.
    Diverged,
    /// Nearly all of the recent evaluations failed.
    Failed,
    /// The budget is spent, and the losses are clearly higher than they were at the start.
    Worse,
}

impl fmt::Display for Stop {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Budget => "the budget is spent",
            Self::Diverged => "the steps diverged",
            Self::Failed => "nearly all evaluations failed",
            Self::Worse => "the run ended worse than it started",
        })
    }
}

impl std::error::Error for Stop {}

/// What one iteration did.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Iteration {
    /// Its number, from 0.
    pub k: u64,
    /// The samples drawn so far, this iteration's included.
    pub samples: u64,
    /// ‖g_k‖, the length of the gradient estimate.
    pub gradient_norm: f64,
    /// c_k, if a baseline was subtracted.
    pub baseline: Option<f64>,
    /// μ_k.
    pub smoothing: f64,
    /// β_k.
    pub step_size: f64,
}

impl Iteration {
    /// Describes an iteration of a method that runs outside the engine.
    #[doc(hidden)]
    pub fn new(
        k: u64,
        samples: u64,
        gradient_norm: f64,
        baseline: Option<f64>,
        rates: Rates,
    ) -> Self {
        let Rates { smoothing, step_size, .. } = rates;
        Self { k, samples, gradient_norm, baseline, smoothing, step_size }
    }
}

/// One method at work. It takes and gives points in the problem's own units. B is a batch.
#[derive(Clone)]
pub struct Engine<B> {
    state: State<B>,
    method: Method,
    space: Space,
    protocol: Protocol,
    budget: u64,
    /// Where the run ends, if that is before the budget that it plans for.
    cut_off: u64,
    charged: u64,
    drawn: u64,
    schedule: Schedule,
    /// Of the iteration last asked for.
    rates: Rates,
    probe: Probe,
    draws: Draws<B>,
    /// These are all in inner coordinates.
    x: Vec<f64>,
    previous: Vec<f64>,
    next: Vec<f64>,
    /// A uniformly random one of the iterates so far.
    drawn_iterate: Vec<f64>,
    /// x₀ and the square of the first μ, until the iterate has left that neighbourhood.
    near_start: Option<(Vec<f64>, f64)>,
    outer_point: Vec<f64>,
    output_rng: Stream,
    health: Health,
    failures_in_a_row: u32,
    ended: Option<Stop>,
}

impl<B> Engine<B> {
    pub fn new(space: Space, options: &Options) -> Self {
        let Options { params, protocol, budget, .. } = *options;
        let (x, seed) = (space.inner(&space.start()), options.method_seed());
        let state = State::new(params, x.len(), protocol);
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
            probe: Probe::new(x.len(), seed.stream(Purpose::Directions)),
            draws: Draws::new(),
            previous: x.clone(),
            next: x.clone(),
            drawn_iterate: x.clone(),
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

    /// Begins an iteration, whose [`Self::draws`] then wait for their answers.
    #[inline]
    pub fn ask(&mut self) -> Result<(), Stop> {
        self.charged = self.next_charge()?;
        let progress = self.progress();
        self.rates = self.state.rates(&self.schedule, progress);
        self.draws.clear();
        let (x, probe, space) = (&self.x, &mut self.probe, &self.space);
        let context = StepContext { x, rates: self.rates, progress, probe, space };
        self.state.ask(context, &mut self.draws);
        for draw in self.draws.all_mut() {
            self.space.place(&mut draw.point, &mut draw.outer);
            self.drawn += draw.size;
        }
        Ok(())
    }

    /// The batches of the iteration last asked for. A loss that is not finite is a failure.
    pub fn draws(&mut self) -> &mut [Draw<B>] {
        self.draws.all_mut()
    }

    /// Ends the iteration, once every draw has been answered. None if it had to be skipped.
    #[inline]
    pub fn conclude(
        &mut self,
        mut evaluate: impl FnMut(&[f64], &B) -> f64,
    ) -> Result<Option<Iteration>, Stop> {
        self.near_start.take_if(|(start, reach)| {
            self.health.knows_start() || squared_distance(start, &self.x) > *reach
        });
        for draw in self.draws.all_mut() {
            draw.observed.take_if(|observed| !observed.loss.is_finite());
            let loss = draw.observed.as_ref().map(|observed| observed.loss);
            self.health.note(loss, self.near_start.is_some());
        }
        let (rates, progress) = (self.rates, self.progress());
        let again = |z: &[f64], batch: &B| {
            let loss = evaluate(self.space.outer(z, &mut self.outer_point), batch);
            if !loss.is_finite() {
                self.health.failed += 1;
            }
            loss
        };
        let context =
            StepContext { x: &self.x, rates, progress, probe: &mut self.probe, space: &self.space };
        let (draws, outliers) = (self.draws.all_mut(), &mut self.health.outliers);
        let feedback = Feedback { draws, again, next: &mut self.next, outliers };
        match self.state.tell(context, feedback) {
            StepResult::Taken { gradient_norm, baseline }
                if is_sound(gradient_norm, &self.next) =>
            {
                let (k, samples) = (self.schedule.k, self.drawn);
                let Rates { step_size, smoothing, .. } = rates;
                self.accept();
                Ok(Some(Iteration { k, samples, gradient_norm, baseline, smoothing, step_size }))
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

    /// One whole iteration on `oracle`. None if it had to be skipped.
    #[inline]
    pub fn attempt(
        &mut self,
        oracle: &mut impl Oracle<Batch = B>,
    ) -> Result<Option<Iteration>, Stop> {
        self.ask()?;
        oracle.answer(self.draws.all_mut()).map_err(|Halted| Stop::Failed)?;
        self.conclude(|x, batch| oracle.evaluate(x, batch))
    }

    /// Moves to x_{k+1}.
    #[inline(always)]
    fn accept(&mut self) {
        self.space.confine(&mut self.next, OVERHANG * self.rates.smoothing);
        if self.output_rng.random_range(0..=self.schedule.k) == 0 {
            self.drawn_iterate.clone_from(&self.x);
        }
        std::mem::swap(&mut self.previous, &mut self.x);
        std::mem::swap(&mut self.x, &mut self.next);
        self.schedule.advance();
        self.failures_in_a_row = 0;
    }

    /// x_k.
    pub fn iterate<'a>(&'a self, buffer: &'a mut Vec<f64>) -> &'a [f64] {
        self.space.outer(&self.x, buffer)
    }

    /// The point that a chart follows: the answer, unless that is picked at random.
    pub fn position<'a>(&'a self, buffer: &'a mut Vec<f64>) -> &'a [f64] {
        self.space.outer(self.state.answer().unwrap_or(&self.x), buffer)
    }

    /// What the method would return now.
    pub fn answer<'a>(&'a self, buffer: &'a mut Vec<f64>) -> &'a [f64] {
        if self.params().get(Param::Output) == Some(Output::Random.into()) {
            self.space.outer(&self.drawn_iterate, buffer)
        } else {
            self.position(buffer)
        }
    }

    /// The method's model of F in inner coordinates, if it fits one.
    pub fn quadratic(&self) -> Option<&Quadratic> {
        self.state.quadratic()
    }

    /// The standard error of each variable of the answer, if the method has a model to tell by.
    pub fn standard_errors(&self) -> Option<Vec<f64>> {
        let errors = self.quadratic()?.errors.iter();
        let x = self.answer(&mut Vec::new()).to_vec();
        Some(errors.zip(self.space.stretch(&x)).map(|(error, stretch)| error * stretch).collect())
    }

    /// [`Self::answer`], with its integers rounded.
    pub fn rounded_answer(&self) -> Vec<f64> {
        self.space.rounded(self.answer(&mut Vec::new()), None)
    }

    pub fn space(&self) -> &Space {
        &self.space
    }

    /// The samples really drawn.
    pub fn samples(&self) -> u64 {
        self.drawn
    }

    pub fn failed(&self) -> u64 {
        self.health.failed
    }

    pub fn outliers(&self) -> u64 {
        self.health.outliers
    }

    /// What [`Self::charged`] would be after one more iteration, budget or no budget.
    #[inline]
    pub fn planned_charge(&self) -> u64 {
        self.charged + self.protocol.charge(self.method, self.state.cost(self.schedule.k))
    }

    /// The same, or why there is no next iteration.
    #[inline]
    pub fn next_charge(&self) -> Result<u64, Stop> {
        let planned = self.planned_charge();
        match self.ended {
            Some(stop) => Err(stop),
            None if self.protocol.allows(
                self.charged,
                planned - self.charged,
                self.budget.min(self.cut_off),
            ) =>
            {
                Ok(planned)
            }
            None if self.health.nearly_all_fail(true) => Err(Stop::Failed),
            None if self.health.has_worsened() => Err(Stop::Worse),
            None => Err(Stop::Budget),
        }
    }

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

    pub fn extend_budget(&mut self, samples: u64) {
        self.budget = self.budget.saturating_add(samples);
        self.state.plan_for(self.budget);
    }
}

/// What only a scored run looks at.
impl<B> Engine<B> {
    /// The iterate before the last step.
    pub fn previous<'a>(&'a self, buffer: &'a mut Vec<f64>) -> &'a [f64] {
        self.space.outer(&self.previous, buffer)
    }

    /// The losses that the last iteration drew at its iterate itself.
    pub fn losses_at_previous(&mut self) -> impl Iterator<Item = f64> {
        let there = self.draws.all_mut().iter().filter(|draw| draw.point == self.previous);
        there.filter_map(|draw| Some(draw.observed.as_ref()?.loss))
    }

    /// The direction of the last iteration asked for.
    pub fn probe(&self) -> &Probe {
        &self.probe
    }

    pub fn iterations(&self) -> u64 {
        self.schedule.k
    }

    /// The samples counted against the budget.
    pub fn charged(&self) -> u64 {
        self.charged
    }

    /// β, μ and m of the next iteration.
    pub fn rates(&self) -> Rates {
        self.state.rates(&self.schedule, self.progress())
    }

    /// Counts samples that were drawn on the run's behalf.
    pub fn charge(&mut self, samples: u64) {
        self.charged += samples;
        self.drawn += samples;
    }

    pub fn cut_off_at(&mut self, samples: u64) {
        self.cut_off = samples;
    }

    pub fn budget(&self) -> u64 {
        self.budget
    }

    /// The window that the next c_k would come from, newest batch first.
    pub fn window(&self, mut evaluate: impl FnMut(&[f64], &B) -> f64) -> Vec<super::Weighted> {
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
