//! One lane's run on the sample clock, with its tweaks, scored from outside.

use std::collections::VecDeque;

use super::caller::Caller;
use super::oracle::{Batch, LaneOracle};
use super::{
    Change, Ending, Instance, IterationDetail, Metric, Outcome, ScoredIteration, Settings, Tweak,
};
use crate::cancel::Cancel;
use crate::library::Verdict;
use crate::method::{Engine, Iteration, Stop, Weighted};
use crate::problem::Exact;
use crate::problems::World;
use crate::problems::simulator::JournalCursor;
use crate::stream::{Purpose, Seed};

/// The samples behind one obj under [`Metric::MonteCarlo`]. They are not charged.
const METRIC_SAMPLES: u64 = 1000;

/// F can overflow where a run has diverged. Means and spreads of this stay finite.
pub(super) const HIGHEST_SCORE: f64 = 1e150;

#[derive(Clone)]
pub struct Runner<'p> {
    engine: Engine<Batch>,
    oracle: LaneOracle<'p>,
    /// For a simulator.
    caller: Option<Box<Caller<'p>>>,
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
        let simulator = if let World::Simulated(simulator) = &instance.worlds[0] {
            Some(&**simulator)
        } else {
            None
        };
        let earlier = simulator.and_then(|simulator| simulator.earlier_budgets.first());
        let options = settings
            .options(lane, seed)
            .budget(earlier.map_or(settings.budget, |&first| first.min(settings.budget)));
        let seed = options.method_seed();
        let tick = settings.protocol.charge(options.params.method(), 2) as f64 / 2.0;
        let mut runner = Self {
            engine: Engine::new(instance.space.clone(), &options),
            oracle: LaneOracle::new(instance, seed, settings, tweaks, tick),
            caller: simulator.map(|simulator| Box::new(Caller::new(simulator))),
            lane,
            pending: VecDeque::new(),
            budget: settings.budget,
            metric: settings.metric,
            seed,
            known: None,
        };
        tweaks.iter().for_each(|&tweak| runner.schedule(tweak));
        if let Some(found) = simulator.and_then(|simulator| simulator.calibration)
            && found.used_by(&options.params, settings.batch).is_some()
        {
            runner.engine.charge(found.samples.min(options.budget));
        }
        runner.carry_on();
        runner
    }

    /// The same run, as far as a simulator has already answered it. It makes no call.
    pub fn recalled(mut self) -> Self {
        self.place().into_iter().for_each(|place| place.only_recalls = true);
        self
    }

    pub fn place(&mut self) -> Option<&mut JournalCursor> {
        self.caller.as_mut().map(|caller| &mut caller.place)
    }

    /// A run that was given more budget goes through each that it had, as it did at the time.
    fn carry_on(&mut self) {
        let Some(caller) = &self.caller else { return };
        for budget in caller
            .simulator
            .earlier_budgets
            .iter()
            .copied()
            .filter(|&earlier| earlier < self.budget)
            .chain([self.budget])
        {
            if self.engine.next_charge().is_err() {
                self.engine.extend_budget(budget.saturating_sub(self.engine.budget()));
            }
        }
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
            Change::FixedCost(cost) => self.oracle.fixed_cost = cost,
            Change::Week(week) => self.oracle.calendar.change(at, week),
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
    fn attempt(&mut self, cancel: &Cancel) -> Result<Option<Iteration>, Stop> {
        if let Some(caller) = &mut self.caller {
            let iteration = caller.attempt(&mut self.engine, &mut self.oracle, cancel);
            self.carry_on();
            return iteration;
        }
        if self.oracle.is_changing() {
            self.oracle.stand_at(self.engine.position(&mut Vec::new()));
        }
        self.engine.attempt(&mut self.oracle)
    }

    /// Runs on until an iteration takes a step, if one does by `clock`.
    fn step(&mut self, clock: u64, cancel: &Cancel) -> Option<Iteration> {
        while !cancel.is_set() && self.prepare(clock) {
            if let Some(iteration) = self.attempt(cancel).ok()? {
                return Some(iteration);
            }
        }
        None
    }

    /// [`Self::step`], and the scores.
    pub fn scored_step(&mut self, clock: u64, cancel: &Cancel) -> Option<ScoredIteration> {
        self.step(clock, cancel).map(|iteration| self.point(iteration, self.oracle.fixed_cost))
    }

    /// Scores the iteration just run.
    fn point(&mut self, iteration: Iteration, fixed_cost: f64) -> ScoredIteration {
        let objective = self.objective();
        let baseline_error = iteration.baseline.map(|baseline| {
            let before = match self.known {
                _ if self.caller.is_some() => self.sign() * objective,
                Some((k, before)) if k == iteration.k => before,
                _ => self.oracle.world().objective(self.engine.previous(&mut Vec::new())),
            };
            before + fixed_cost - baseline
        });
        // A skipped iteration may take a step back, and a new week is another F.
        let stays =
            self.metric == Metric::Exact && self.engine.failed() == 0 && !self.oracle.is_changing();
        self.known = stays.then_some((iteration.k + 1, objective));
        ScoredIteration {
            iteration,
            charged: self.engine.charged(),
            objective,
            fixed_cost: self.sign() * fixed_cost,
            baseline_error,
            regrets: self.oracle.regrets(objective),
            uncertainty: self.caller.as_ref().map(|caller| caller.uncertainty()),
        }
    }

    fn sign(&self) -> f64 {
        self.caller.as_ref().map_or(1.0, |caller| caller.simulator.definition.sign())
    }

    /// Every remaining iteration up to `clock`.
    pub fn points(&mut self, clock: u64) -> impl Iterator<Item = ScoredIteration> {
        let never = Cancel::default();
        std::iter::from_fn(move || self.scored_step(clock, &never))
    }

    /// obj where the run stands.
    pub fn objective(&self) -> f64 {
        self.score(self.engine.position(&mut Vec::new()))
    }

    fn score(&self, x: &[f64]) -> f64 {
        if let Some(caller) = &self.caller {
            return caller.objective().clamp(-HIGHEST_SCORE, HIGHEST_SCORE);
        }
        let world = self.oracle.world();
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
        let mut caller = self.caller.clone();
        caller.iter_mut().for_each(|caller| caller.place.only_recalls = true);
        self.engine.window(|x, batch| match &mut caller {
            Some(caller) => caller.evaluate(x, batch, &self.oracle, &Cancel::default()),
            None => self.oracle.loss(x, batch),
        })
    }

    fn answer(&self) -> Vec<f64> {
        let x = self.engine.answer(&mut Vec::new()).to_vec();
        self.caller
            .as_ref()
            .map(|caller| caller.simulator.definition.rounded(&x, None))
            .unwrap_or(x)
    }

    /// Once the run has ended, measures a simulator's answer against its start.
    pub fn conclude(&mut self, cancel: &Cancel) {
        let (start, answer) = (self.engine.space().start(), self.answer());
        if let Some(caller) =
            self.caller.as_mut().filter(|caller| !caller.has_halted && caller.check.is_none())
            && self.engine.next_charge().is_err()
        {
            caller.compare(&start, &answer, self.oracle.instance.seed, self.budget, cancel);
        }
    }

    pub fn outcome(&self) -> Outcome {
        let (engine, world) = (&self.engine, self.oracle.world());
        let (x, stop) = (self.answer(), engine.next_charge().err());
        let check = self.caller.as_ref().and_then(|caller| caller.check);
        let verdict = check.map(|check| check.verdict);
        let is_worse = verdict == Some(Verdict::Worse)
            || stop.is_some() && world.objective(&x) > world.objective(&engine.space().start());
        // A simulator's scales may be far too small, so only a run that did not gain has run away.
        let has_gained =
            self.caller.is_some() && verdict.is_none_or(|verdict| verdict == Verdict::Better);
        let ending = match stop {
            Some(Stop::Diverged) => Ending::Diverged,
            _ if self.caller.as_ref().is_some_and(|caller| caller.has_halted) => Ending::Stopped,
            _ if !has_gained && world.has_run_away(engine.iterate(&mut Vec::new())) => {
                Ending::Diverged
            }
            Some(Stop::Failed) => Ending::Failed,
            _ if is_worse => Ending::Worse,
            _ => Ending::Finished,
        };
        let objective = self.score(&x);
        Outcome {
            iterations: engine.iterations(),
            samples: engine.samples(),
            objective,
            shock: self.oracle.shock,
            week: self.oracle.week,
            regrets: self.oracle.regrets(objective),
            uncertainty: self.caller.as_ref().map(|caller| caller.uncertainty()),
            check: check.map(Box::new),
            fixed_cost: self.sign() * self.oracle.fixed_cost,
            x,
            x_errors: engine.standard_errors(),
            ending,
            is_worse,
            failed: engine.failed(),
            outliers: engine.outliers(),
        }
    }

    /// Runs on to `clock`, and scores only the last iteration on the way.
    pub fn advance_and_score(&mut self, clock: u64, cancel: &Cancel) -> Option<ScoredIteration> {
        let steps =
            std::iter::from_fn(|| Some((self.step(clock, cancel)?, self.oracle.fixed_cost)));
        steps.last().map(|(iteration, fixed_cost)| self.point(iteration, fixed_cost))
    }

    /// Lays open the first iteration that ends after `clock`, or else the last one.
    pub fn inspect(self, clock: u64, cancel: &Cancel) -> Option<IterationDetail> {
        // Once to find the iteration, since the last is known only when the run has ended.
        let (mut scout, mut ends) = (self.clone(), VecDeque::from([0]));
        let mut last = None;
        while ends.back() <= Some(&clock)
            && let Some(iteration) = scout.step(u64::MAX, cancel)
        {
            last = Some(iteration.k);
            ends.push_back(scout.engine.charged());
            ends.drain(..ends.len().saturating_sub(3));
        }
        let (k, is_last) = (last?, scout.engine.next_charge().is_err());
        let mut run = self;
        while run.engine.iterations() < k {
            run.step(u64::MAX, cancel)?;
        }
        loop {
            run.prepare(u64::MAX);
            let (x, window) = (run.engine.iterate(&mut Vec::new()).to_vec(), run.window());
            run.oracle.log = Some(Vec::new());
            let Some(iteration) = run.attempt(cancel).ok()? else { continue };
            return Some(IterationDetail {
                earlier: (k > 0).then(|| ends[0]),
                objective: run.oracle.world().objective(&x),
                x,
                probe: run.engine.probe().clone(),
                draws: run.oracle.log.take()?,
                window,
                point: run.point(iteration, run.oracle.fixed_cost),
                next: run.engine.iterate(&mut Vec::new()).to_vec(),
                week: run.oracle.week,
                is_last,
            });
        }
    }

    pub fn finish(mut self, cancel: &Cancel) -> Outcome {
        while self.step(self.budget, cancel).is_some() {}
        self.conclude(cancel);
        self.outcome()
    }
}
