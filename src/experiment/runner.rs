//! One lane's run on the sample clock, with its tweaks, scored from outside.

use std::collections::VecDeque;

use super::stage::{Batch, Stage};
use super::{Anatomy, Change, Ending, Instance, Metric, Outcome, Point, Settings, Tweak};
use crate::cancel::Cancel;
use crate::method::{Engine, Iteration, Stop, Weighted};
use crate::problem::Exact;
use crate::stream::{Purpose, Seed};

/// The samples behind one obj under [`Metric::MonteCarlo`]. They are not charged.
const METRIC_SAMPLES: u64 = 1000;

/// F can overflow where a run has diverged. Means and spreads of this stay finite.
pub(super) const HIGHEST_SCORE: f64 = 1e150;

#[derive(Clone)]
pub struct Runner<'p> {
    engine: Engine<Batch>,
    stage: Stage<'p>,
    lane: usize,
    pending: VecDeque<Tweak>,
    budget: u64,
    metric: Metric,
    seed: Seed,
    /// F(x_k) with its k, left from scoring the iteration before.
    known: Option<(u64, f64)>,
}

impl<'p> Runner<'p> {
    pub fn new(
        instance: &'p Instance,
        seed: Seed,
        settings: &Settings,
        lane: usize,
        tweaks: &[Tweak],
    ) -> Self {
        let options = settings.options(lane, seed);
        let seed = options.method_seed();
        let tick = settings.protocol.charge(options.params.method(), 2) as f64 / 2.0;
        let mut runner = Self {
            engine: Engine::new(instance.space.clone(), &options),
            stage: Stage::new(instance, seed, settings, tweaks, tick),
            lane,
            pending: VecDeque::new(),
            budget: settings.budget,
            metric: settings.metric,
            seed,
            known: None,
        };
        tweaks.iter().for_each(|&tweak| runner.schedule(tweak));
        runner
    }

    pub fn engine(&self) -> &Engine<Batch> {
        &self.engine
    }

    /// Adds a tweak, and forgets any that were due later: whoever tweaks a replay takes it over.
    pub fn schedule(&mut self, tweak: Tweak) {
        while self.pending.back().is_some_and(|last| last.at > tweak.at) {
            self.pending.pop_back();
        }
        self.pending.push_back(tweak);
    }

    fn apply(&mut self, Tweak { at, change }: Tweak) {
        let mut params = self.engine.params();
        match change {
            Change::Set { lane, set } => {
                let is_mine = lane.map_or(set.reaches(params.method()), |lane| lane == self.lane);
                if is_mine && params.set(set.param, set.value).is_ok() {
                    self.engine.retune(params);
                }
            }
            Change::FixedCost(cost) => self.stage.fixed_cost = cost,
            Change::Week(week) => self.stage.calendar.change(at, week),
        }
    }

    /// Makes the tweaks that are due, and says whether the next iteration ends by `clock`.
    /// A clock at the budget lets the run finish.
    #[inline]
    fn prepare(&mut self, clock: u64) -> bool {
        // One at a time, since a tweak can change where the iteration ends.
        while let Some(tweak) = self
            .pending
            .pop_front_if(|tweak| tweak.at <= clock && tweak.at < self.engine.planned_charge())
        {
            self.apply(tweak);
        }
        clock >= self.budget || self.engine.planned_charge() <= clock
    }

    #[inline]
    fn attempt(&mut self) -> Result<Option<Iteration>, Stop> {
        if self.stage.is_changing() {
            self.stage.stand_at(self.engine.position(&mut Vec::new()));
        }
        self.engine.attempt(&mut self.stage)
    }

    /// Runs on until an iteration takes a step, if one does by `clock`.
    fn step(&mut self, clock: u64, cancel: &Cancel) -> Option<Iteration> {
        while !cancel.is_set() && self.prepare(clock) {
            if let Some(iteration) = self.attempt().ok()? {
                return Some(iteration);
            }
        }
        None
    }

    /// [`Self::step`], and the scores.
    pub fn scored_step(&mut self, clock: u64, cancel: &Cancel) -> Option<Point> {
        self.step(clock, cancel).map(|iteration| self.point(iteration, self.stage.fixed_cost))
    }

    /// Scores the iteration just run.
    fn point(&mut self, iteration: Iteration, fixed_cost: f64) -> Point {
        let objective = self.objective();
        let baseline_error = iteration.baseline.map(|baseline| {
            let before = match self.known {
                Some((k, before)) if k == iteration.k => before,
                _ => self.stage.world().objective(self.engine.previous(&mut Vec::new())),
            };
            before + fixed_cost - baseline
        });
        // A skipped iteration may take a step back, and a new week is another F.
        let stays =
            self.metric == Metric::Exact && self.engine.failed() == 0 && !self.stage.is_changing();
        self.known = stays.then_some((iteration.k + 1, objective));
        Point {
            iteration,
            charged: self.engine.charged(),
            objective,
            fixed_cost,
            baseline_error,
            tally: self.stage.tally(objective),
        }
    }

    /// Every remaining iteration up to `clock`.
    pub fn points(&mut self, clock: u64) -> impl Iterator<Item = Point> {
        let never = Cancel::default();
        std::iter::from_fn(move || self.scored_step(clock, &never))
    }

    /// obj where the run stands.
    pub fn objective(&self) -> f64 {
        self.score(self.engine.position(&mut Vec::new()))
    }

    fn score(&self, x: &[f64]) -> f64 {
        let world = self.stage.world();
        let objective = match self.metric {
            Metric::Exact => world.objective(x),
            Metric::MonteCarlo => {
                // A stream for each k, so that a score does not depend on which others were taken.
                let seed = self.seed.branch(Purpose::Metric).child(self.engine.iterations());
                world
                    .evaluate(x, &world.draw(x, METRIC_SAMPLES, &mut seed.stream(Purpose::Samples)))
            }
        };
        objective.min(HIGHEST_SCORE)
    }

    /// The window that the next c_k would come from, newest batch first.
    pub fn window(&self) -> Vec<Weighted> {
        self.engine.window(|x, batch| self.stage.loss(x, batch))
    }

    pub fn outcome(&self) -> Outcome {
        let (engine, world) = (&self.engine, self.stage.world());
        let (x, stop) = (engine.answer(&mut Vec::new()).to_vec(), engine.next_charge().err());
        let is_worse =
            stop.is_some() && world.objective(&x) > world.objective(&engine.space().start());
        let ending = match stop {
            Some(Stop::Diverged) => Ending::Diverged,
            _ if world.has_run_away(engine.iterate(&mut Vec::new())) => Ending::Diverged,
            Some(Stop::Failed) => Ending::Failed,
            _ if is_worse => Ending::Worse,
            _ => Ending::Finished,
        };
        let objective = self.score(&x);
        Outcome {
            iterations: engine.iterations(),
            samples: engine.samples(),
            objective,
            shock: self.stage.shock,
            week: self.stage.week,
            tally: self.stage.tally(objective),
            fixed_cost: self.stage.fixed_cost,
            x,
            ending,
            is_worse,
            failed: engine.failed(),
            outliers: engine.outliers(),
        }
    }

    /// Runs on to `clock`, and scores only the last iteration on the way.
    pub fn advance_and_score(&mut self, clock: u64, cancel: &Cancel) -> Option<Point> {
        let steps = std::iter::from_fn(|| Some((self.step(clock, cancel)?, self.stage.fixed_cost)));
        steps.last().map(|(iteration, fixed_cost)| self.point(iteration, fixed_cost))
    }

    /// Lays open the first iteration that ends after `clock`, or else the last one.
    pub fn dissect(self, clock: u64, cancel: &Cancel) -> Option<Anatomy> {
        // Once to find the iteration, since the last is known only when the run has ended.
        let (mut scout, mut ends) = (self.clone(), VecDeque::from([0]));
        while ends.back() <= Some(&clock) && scout.step(u64::MAX, cancel).is_some() {
            ends.push_back(scout.engine.charged());
            ends.drain(..ends.len().saturating_sub(3));
        }
        let (k, is_last) =
            (scout.engine.iterations().checked_sub(1)?, scout.engine.next_charge().is_err());
        let mut run = self;
        while run.engine.iterations() < k {
            run.step(u64::MAX, cancel)?;
        }
        loop {
            run.prepare(u64::MAX);
            let (x, window) = (run.engine.iterate(&mut Vec::new()).to_vec(), run.window());
            run.stage.log = Some(Vec::new());
            let Some(iteration) = run.attempt().ok()? else { continue };
            return Some(Anatomy {
                earlier: (k > 0).then(|| ends[0]),
                objective: run.stage.world().objective(&x),
                x,
                probe: run.engine.probe().clone(),
                draws: run.stage.log.take()?,
                window,
                point: run.point(iteration, run.stage.fixed_cost),
                next: run.engine.iterate(&mut Vec::new()).to_vec(),
                week: run.stage.week,
                is_last,
            });
        }
    }

    pub fn finish(mut self, cancel: &Cancel) -> Outcome {
        while self.step(self.budget, cancel).is_some() {}
        self.outcome()
    }
}
