//! One method's run on the sample clock, with its tweaks, scored from outside.

use std::collections::VecDeque;

use super::{Metric, Settings, Tweak};
use crate::cancel::Cancel;
use crate::method::{Iteration, Method, Solver};
use crate::pricing::Pricing;
use crate::problem::{Exact, Problem};
use crate::stream::{Purpose, Seed};

/// The samples behind one obj under [`Metric::MonteCarlo`]. They are not charged.
const METRIC_SAMPLES: usize = 1000;

/// One iteration with its scores.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Point {
    pub iteration: Iteration,
    /// Where it stands on the sample clock.
    pub charged: u64,
    /// obj after the step.
    pub objective: f64,
    /// F(x_k) − c_k.
    pub baseline_error: Option<f64>,
}

/// What a run returns.
#[derive(Clone, Debug, PartialEq)]
pub struct Outcome {
    pub method: Method,
    pub iterations: u64,
    /// The samples really drawn.
    pub samples: u64,
    pub objective: f64,
    pub x: Vec<f64>,
    pub diverged: bool,
}

pub struct Runner<'p> {
    solver: Solver<'p, Pricing>,
    pricing: &'p Pricing,
    pending: VecDeque<Tweak>,
    budget: u64,
    metric: Metric,
    seed: Seed,
    /// F(x_k) with its k, left from scoring the iteration before.
    known: Option<(u64, f64)>,
}

impl<'p> Runner<'p> {
    pub fn new(
        pricing: &'p Pricing,
        seed: Seed,
        settings: &Settings,
        method: Method,
        tweaks: &[Tweak],
    ) -> Self {
        let mut runner = Self {
            solver: Solver::trusting(pricing, &settings.options(method, seed)),
            pricing,
            pending: VecDeque::new(),
            budget: settings.budget,
            metric: settings.metric,
            seed: seed.child(method as u64),
            known: None,
        };
        tweaks.iter().for_each(|&tweak| runner.schedule(tweak));
        runner
    }

    pub fn solver(&self) -> &Solver<'p, Pricing> {
        &self.solver
    }

    /// Adds a tweak, and forgets any that were due later: whoever tweaks a replay takes it over.
    pub fn schedule(&mut self, tweak: Tweak) {
        while self.pending.back().is_some_and(|last| last.at > tweak.at) {
            self.pending.pop_back();
        }
        if tweak.set.reaches(self.solver.params().method) {
            self.pending.push_back(tweak);
        }
    }

    /// Runs the next iteration if it ends by `clock`. A clock at the budget lets the run finish.
    fn step(&mut self, clock: u64) -> Option<Iteration> {
        // One at a time, since a tweak can change where the iteration ends.
        while let Some(tweak) = self
            .pending
            .pop_front_if(|tweak| tweak.at <= clock && tweak.at < self.solver.planned_charge())
        {
            let mut params = *self.solver.params();
            if params.set(tweak.set.param, tweak.set.value).is_ok() {
                self.solver.retune(params);
            }
        }
        if clock < self.budget && self.solver.planned_charge() > clock {
            return None;
        }
        self.solver.step().ok()
    }

    /// [`Self::step`], and the scores.
    pub fn scored_step(&mut self, clock: u64) -> Option<Point> {
        self.step(clock).map(|iteration| self.point(iteration))
    }

    /// Scores the iteration just run.
    fn point(&mut self, iteration: Iteration) -> Point {
        let objective = self.objective();
        let baseline_error = iteration.baseline.map(|baseline| match self.known {
            Some((k, before)) if k == iteration.k => before - baseline,
            _ => self.pricing.objective(self.solver.previous()) - baseline,
        });
        self.known = (self.metric == Metric::Exact).then_some((iteration.k + 1, objective));
        Point { iteration, charged: self.solver.charged(), objective, baseline_error }
    }

    /// Every remaining iteration up to `clock`.
    pub fn points(&mut self, clock: u64) -> impl Iterator<Item = Point> {
        std::iter::from_fn(move || self.scored_step(clock))
    }

    /// obj where the run stands.
    pub fn objective(&self) -> f64 {
        self.score(self.solver.position())
    }

    fn score(&self, x: &[f64]) -> f64 {
        match self.metric {
            Metric::Exact => self.pricing.objective(x),
            Metric::MonteCarlo => {
                // A stream for each k, so that a score does not depend on which others were taken.
                let mut rng = self
                    .seed
                    .branch(Purpose::Metric)
                    .child(self.solver.iterations())
                    .stream(Purpose::Samples);
                self.pricing.evaluate(x, &self.pricing.draw(x, METRIC_SAMPLES, &mut rng))
            }
        }
    }

    pub fn outcome(&self) -> Outcome {
        let x = self.solver.answer();
        Outcome {
            method: self.solver.params().method,
            iterations: self.solver.iterations(),
            samples: self.solver.samples(),
            objective: self.score(x),
            x: x.to_vec(),
            diverged: self.solver.has_diverged()
                || self.pricing.has_run_away(self.solver.iterate()),
        }
    }

    /// Runs on to `clock`, and returns the last iteration on the way.
    fn advance(&mut self, clock: u64, cancel: &Cancel) -> Option<Iteration> {
        std::iter::from_fn(|| if cancel.is_set() { None } else { self.step(clock) }).last()
    }

    /// Runs on to `clock`, and scores only the last iteration on the way.
    pub fn advance_and_score(&mut self, clock: u64, cancel: &Cancel) -> Option<Point> {
        self.advance(clock, cancel).map(|iteration| self.point(iteration))
    }

    pub fn finish(mut self, cancel: &Cancel) -> Outcome {
        self.advance(self.budget, cancel);
        self.outcome()
    }
}
