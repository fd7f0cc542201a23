//! The loop that all methods share: one iteration for each call of [`Solver::step`].

use rand::RngExt;

use super::adaptive::Adaptive;
use super::paper::{self, Probe};
use super::params::Output;
use super::schedule::{Rates, Schedule};
use super::window::{Weighted, Window};
use super::{Method, Options, Params, Protocol};
use crate::error::{Error, ensure};
use crate::problem::{Exact, Oracle, Problem};
use crate::stream::{Purpose, Stream};
use crate::vector::{norm, offset};

/// No coordinate may pass this, so that F, its square and their sums all stay finite.
const FARTHEST: f64 = 1e100;

/// Why a run has ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Stop {
    /// The next iteration would not fit in the budget.
    Budget,
    /// A step was not finite, or took a coordinate past 10¹⁰⁰. That step was not taken.
    Diverged,
}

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

/// What a method remembers between iterations.
enum Memory<B> {
    OnePoint(Window<B>),
    TwoPoint,
    Conventional,
    Adaptive(Box<Adaptive>),
}

/// One method at work on one problem.
///
/// Call [`run`](Self::run) for the whole budget or [`step`](Self::step) to watch it, then read
/// [`answer`](Self::answer).
pub struct Solver<'p, P: Problem> {
    oracle: Oracle<'p, P>,
    params: Params,
    protocol: Protocol,
    budget: u64,
    charged: u64,
    schedule: Schedule,
    probe: Probe,
    memory: Memory<P::Batch>,
    x: Vec<f64>,
    previous: Vec<f64>,
    next: Vec<f64>,
    /// A uniformly random one of the iterates so far.
    drawn_iterate: Vec<f64>,
    output_rng: Stream,
    diverged: bool,
}

impl<'p, P: Problem> Solver<'p, P> {
    /// Starts at the problem's x₀, with no sample drawn yet.
    ///
    /// # Errors
    ///
    /// If μ_min exceeds μ₀, or x₀ is empty or not finite.
    pub fn new(problem: &'p P, options: &Options) -> Result<Self, Error> {
        options.params.check()?;
        let start = problem.start();
        ensure!(
            !start.is_empty() && in_range(&start),
            "the start point must have at least one coordinate, all finite"
        );
        Ok(Self::trusting(problem, options))
    }

    /// For a problem and options that were checked when they were built.
    pub(crate) fn trusting(problem: &'p P, options: &Options) -> Self {
        let Options { params, protocol, budget, seed } = *options;
        let x = problem.start();
        let seed = seed.child(params.method as u64);
        Self {
            oracle: Oracle::new(problem, seed.stream(Purpose::Samples)),
            params,
            protocol,
            budget,
            charged: 0,
            schedule: Schedule::at(0, &params),
            probe: Probe::new(x.len(), seed.stream(Purpose::Directions)),
            memory: match params.method {
                Method::OnePoint => Memory::OnePoint(Window::new(protocol.window_lags())),
                Method::TwoPoint => Memory::TwoPoint,
                Method::Conventional => Memory::Conventional,
                Method::Adaptive => Memory::Adaptive(Box::new(Adaptive::new(x.len()))),
            },
            previous: x.clone(),
            next: x.clone(),
            drawn_iterate: x.clone(),
            x,
            output_rng: seed.stream(Purpose::Output),
            diverged: false,
        }
    }

    /// Runs one iteration.
    ///
    /// # Errors
    ///
    /// The reason, once the run has ended. Further calls draw no samples.
    pub fn step(&mut self) -> Result<Iteration, Stop> {
        self.charged = self.next_charge()?;
        let progress = self.progress();
        let (k, rates) = (self.schedule.k, self.rates());
        let (oracle, probe, x, params) = (&mut self.oracle, &mut self.probe, &self.x, &self.params);

        probe.turn(params.directions);
        let mut baseline = None;
        // g_k is `multiple` times `along`.
        let (multiple, along) = match &mut self.memory {
            Memory::OnePoint(window) => {
                let multiple;
                (multiple, baseline) =
                    paper::one_point(oracle, probe, Some(window), x, rates, params);
                (multiple, &probe.u[..])
            }
            Memory::Conventional => {
                (paper::one_point(oracle, probe, None, x, rates, params).0, &probe.u[..])
            }
            Memory::TwoPoint => (paper::two_point(oracle, probe, x, rates), &probe.u[..]),
            Memory::Adaptive(adaptive) => (1.0, adaptive.estimate(oracle, probe, x, rates, params)),
        };
        let gradient_norm = multiple.abs() * norm(along);
        let along = match &mut self.memory {
            Memory::Adaptive(adaptive) => adaptive.direction(params, progress),
            _ => &probe.u,
        };
        offset(&mut self.next, x, -rates.step_size * multiple, along);

        if !(gradient_norm.is_finite() && in_range(&self.next)) {
            self.diverged = true;
            return Err(Stop::Diverged);
        }
        self.accept();
        let Rates { step_size, smoothing, .. } = rates;
        Ok(Iteration { k, samples: self.samples(), gradient_norm, baseline, smoothing, step_size })
    }

    /// Moves to x_{k+1}.
    fn accept(&mut self) {
        if self.output_rng.random_range(0..=self.schedule.k) == 0 {
            self.drawn_iterate.clone_from(&self.x);
        }
        std::mem::swap(&mut self.previous, &mut self.x);
        std::mem::swap(&mut self.x, &mut self.next);
        self.schedule.advance(&self.params);
        let progress = self.progress();
        if let Memory::Adaptive(adaptive) = &mut self.memory {
            adaptive
                .visit(&self.x, progress > 1.0 - self.params.average && self.params.average > 0.0);
        }
    }

    /// Runs to the end, and says why it ended.
    pub fn run(&mut self) -> Stop {
        loop {
            if let Err(stop) = self.step() {
                return stop;
            }
        }
    }

    /// The current iterate x_k.
    pub fn iterate(&self) -> &[f64] {
        &self.x
    }

    /// What the method would return now: the iterate, unless it averages or picks at random.
    pub fn answer(&self) -> &[f64] {
        match self.params.output {
            Output::Last => self.position(),
            Output::Random => &self.drawn_iterate,
        }
    }

    /// F at the [`answer`](Self::answer), for a problem that knows it. It draws no sample and
    /// changes nothing in the run.
    pub fn objective(&self) -> f64
    where
        P: Exact,
    {
        self.oracle.exact(self.answer())
    }

    /// The samples drawn so far.
    pub fn samples(&self) -> u64 {
        self.oracle.drawn()
    }

    /// The point that a chart follows: the iterate, or the average once it has begun.
    pub(crate) fn position(&self) -> &[f64] {
        match &self.memory {
            Memory::Adaptive(adaptive) => adaptive.average().unwrap_or(&self.x),
            _ => &self.x,
        }
    }

    /// The iterate before the last step.
    pub(crate) fn previous(&self) -> &[f64] {
        &self.previous
    }

    pub(crate) fn iterations(&self) -> u64 {
        self.schedule.k
    }

    /// The samples counted against the budget.
    pub(crate) fn charged(&self) -> u64 {
        self.charged
    }

    pub(crate) fn has_diverged(&self) -> bool {
        self.diverged
    }

    /// What [`Self::charged`] would be after one more iteration, budget or no budget.
    pub(crate) fn planned_charge(&self) -> u64 {
        let batch = self.params.batch_at(self.schedule.k);
        let drawn = match &self.memory {
            Memory::OnePoint(window) if paper::needs_fresh_samples(window, &self.params) => {
                batch + self.params.baseline_samples
            }
            Memory::OnePoint(_) | Memory::Conventional => batch,
            Memory::TwoPoint | Memory::Adaptive(_) => 2 * batch,
        };
        self.charged + self.protocol.charge(self.params.method, drawn)
    }

    /// The same, or why there is no next iteration.
    pub(crate) fn next_charge(&self) -> Result<u64, Stop> {
        let planned = self.planned_charge();
        if self.diverged {
            Err(Stop::Diverged)
        } else if self.protocol.allows(self.charged, planned - self.charged, self.budget) {
            Ok(planned)
        } else {
            Err(Stop::Budget)
        }
    }

    /// β, μ and m of the next iteration.
    pub(crate) fn rates(&self) -> Rates {
        self.schedule.rates(&self.params, self.progress())
    }

    fn progress(&self) -> f64 {
        (self.charged as f64 / self.budget as f64).min(1.0)
    }

    pub(crate) fn params(&self) -> &Params {
        &self.params
    }

    /// Changes the parameters from the next iteration on.
    pub(crate) fn retune(&mut self, params: Params) {
        let decays = |params: &Params| (params.step_decay, params.smoothing_decay);
        if decays(&params) != decays(&self.params) {
            self.schedule = Schedule::at(self.schedule.k, &params);
        }
        self.params = params;
    }

    /// The window that the next c_k would come from, newest batch first.
    pub(crate) fn window(&self) -> Vec<Weighted> {
        match &self.memory {
            Memory::OnePoint(window) => window.weights(&self.oracle, &self.x, &self.params),
            _ => Vec::new(),
        }
    }
}

fn in_range(x: &[f64]) -> bool {
    x.iter().all(|x| x.abs() <= FARTHEST)
}
