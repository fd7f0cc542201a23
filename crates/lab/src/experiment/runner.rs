//! One lane's run on the sample clock, with its tweaks, scored from outside.

use std::collections::VecDeque;

use super::detail::IterationDetail;
use super::driver::Driver;
use super::estimate::{ObjectiveEstimate, validate};
use super::instance::Instance;
use super::oracle::{Cancellable, LaneOracle};
use super::outcome::{Ending, HIGHEST_SCORE, Outcome, ScoredIteration};
use super::patch::Metric;
use super::settings::Settings;
use super::tweak::{Change, Tweak};
use crate::own_method::{OwnRun, Recall};
use crate::problems::{Calls, RunState, Sample};
use zoview_base::moments::Moments;
use zoview_engine::library::Verdict;
use zoview_engine::method::{Engine, Iteration, Method, Stop, Weighted};
use zoview_engine::stream::{Purpose, Seed};
use zoview_work::cancel::Cancel;
use zoview_work::end_slice;

/// The samples behind one obj under [`Metric::MonteCarlo`]. They are not charged.
const METRIC_SAMPLES: u64 = 1000;
/// A slice of work is this many samples with up to ten variables, and fewer with more.
const SLICE_SAMPLES: u64 = 2000;
/// Surrogate thinks far longer about each sample of its survey.
const SURVEY_SLICE: u64 = 100;

pub struct Runner<'p> {
    driver: Driver,
    oracle: LaneOracle<'p>,
    /// Only where F is not known.
    estimate: Option<Box<ObjectiveEstimate>>,
    /// The budgets that it had before it was carried on.
    earlier_budgets: &'p [u64],
    /// What its schedules are made for. It is above the budget in the first part of a longer run.
    planned_budget: u64,
    lane: usize,
    pending: VecDeque<Tweak>,
    budget: u64,
    metric: Metric,
    seed: Seed,
    /// F(x_k) with its k, left from scoring the iteration before.
    known: Option<(u64, f64)>,
    /// The samples drawn when the slice of work in hand began, and how many it may draw.
    slice: (u64, u64),
}

impl<'p> Runner<'p> {
    pub fn new(
        instance: &'p Instance,
        seed: Seed,
        settings: &Settings,
        lane: usize,
        tweaks: &[Tweak],
    ) -> Self {
        let earlier_budgets = instance.problem.calls().map_or(&[][..], Calls::earlier_budgets);
        let calibration = instance.problem.calibration();
        let planned = instance.problem.calls().and_then(Calls::planned_budget);
        let planned_budget = settings.budget.max(planned.unwrap_or(0));
        let first_budget = earlier_budgets.first().unwrap_or(&planned_budget);
        let (own, budget) = (&settings.lanes[lane], planned_budget.min(*first_budget));
        let (driver, seed) = Driver::new(instance, own, settings.protocol, budget, seed);
        let charge = |method| settings.protocol.charge(method, 2) as f64 / 2.0;
        let tick = own.method().built_in().map_or(1.0, charge);
        let slice = if own.method() == Method::Surrogate { SURVEY_SLICE } else { SLICE_SAMPLES };
        let start = calibration.and_then(|found| found.start);
        let mut runner = Self {
            driver,
            oracle: LaneOracle::new(instance, seed, settings, tweaks, tick),
            estimate: instance.exact(0).is_none().then(|| ObjectiveEstimate::new(start).into()),
            earlier_budgets,
            planned_budget,
            lane,
            pending: VecDeque::new(),
            budget: settings.budget,
            metric: settings.metric,
            seed,
            known: None,
            slice: (0, slice * 10 / instance.space.scales().count().max(10) as u64),
        };
        tweaks.iter().for_each(|&tweak| runner.schedule(tweak));
        if let Some(found) = calibration
            && let Driver::Engine(engine) = &mut runner.driver
            && found.used_by(&engine.params(), settings.batch).is_some()
        {
            engine.charge(found.samples.min(budget));
        }
        runner.driver.cut_off_at(settings.budget);
        runner.carry_on();
        // A run on a simulator is gone through again for its rows.
        if instance.problem.calls().is_some() { runner.remembered() } else { runner }
    }

    /// The same run, as far as a journal has its answers. It makes no call.
    pub fn recalled(mut self) -> Self {
        self.oracle.run.only_recalls = true;
        self.driver.own().into_iter().for_each(|own| own.recall = Recall::Reads);
        self
    }

    /// The same run, with a program's requests kept so that it can be [`recalled`](Self::recalled).
    pub fn remembered(mut self) -> Self {
        let own = self.driver.own().filter(|own| own.recall == Recall::Nothing);
        own.into_iter().for_each(|own| own.recall = Recall::Writes);
        self
    }

    /// None for a program, which is in only one place at a time.
    fn copied(&self) -> Option<Self> {
        let (driver, oracle) = (Driver::Engine(self.driver.engine()?.clone()), self.oracle.clone());
        let (estimate, pending) = (self.estimate.clone(), self.pending.clone());
        Some(Self { driver, oracle, estimate, pending, ..*self })
    }

    pub fn own(&mut self) -> Option<&mut OwnRun<Sample>> {
        self.driver.own()
    }

    pub fn state(&mut self) -> &mut RunState {
        &mut self.oracle.run
    }

    /// A run that was given more budget goes through each that it had, as it did at the time.
    fn carry_on(&mut self) {
        let earlier =
            self.earlier_budgets.iter().copied().filter(|&earlier| earlier < self.planned_budget);
        for budget in earlier.chain([self.planned_budget]) {
            if self.driver.next_charge().is_err() {
                self.driver.raise_budget_to(budget);
            }
        }
    }

    pub fn driver(&self) -> &Driver {
        &self.driver
    }

    /// Adds a tweak, and forgets any that were due later: whoever tweaks a replay takes it over.
    pub fn schedule(&mut self, tweak: Tweak) {
        while self.pending.back().is_some_and(|last| last.at > tweak.at) {
            self.pending.pop_back();
        }
        self.pending.push_back(tweak);
    }

    fn apply(&mut self, Tweak { at, change }: Tweak) {
        match change {
            Change::Set { lane, set } => {
                let Driver::Engine(engine) = &mut self.driver else { return };
                let mut params = engine.params();
                let is_mine = lane.map_or(set.reaches(params.method()), |lane| lane == self.lane);
                if is_mine && params.set(set.param, set.value).is_ok() {
                    engine.retune(params);
                }
            }
            Change::Own { lane, name, value } => {
                let own = self.driver.own().filter(|_| lane == self.lane);
                own.into_iter().for_each(|own| own.values.set(name, value));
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
        let is_due = |at: u64, driver: &Driver| at <= clock && at < driver.planned_charge();
        while let Some(tweak) = self.pending.pop_front_if(|tweak| is_due(tweak.at, &self.driver)) {
            self.apply(tweak);
        }
        // Only its request says where a program's iteration ends, and so which tweaks are due.
        if let Driver::Own(own) = &mut self.driver {
            let has_begun = own.request().is_some();
            own.begin();
            if self.oracle.is_changing() {
                own.stand_if_finished();
            }
            if !has_begun && own.request().is_some() {
                return self.prepare(clock);
            }
        }
        clock >= self.budget || self.driver.planned_charge() <= clock
    }

    #[inline]
    fn attempt(&mut self, cancel: &Cancel) -> Result<Option<Iteration>, Stop> {
        if self.oracle.run.has_halted {
            return Err(Stop::Failed);
        }
        if self.oracle.is_changing() {
            self.oracle.stand_at(self.driver.position(&mut Vec::new()));
        }
        let iteration = self.driver.attempt(&mut Cancellable(&mut self.oracle, cancel));
        if !self.earlier_budgets.is_empty() {
            self.carry_on();
        }
        if self.oracle.run.has_halted {
            return Err(Stop::Failed);
        }
        if let (Some(estimate), Some(seen), Ok(Some(_))) =
            (&mut self.estimate, self.oracle.mean_seen, &iteration)
        {
            let Instance { problem, space, .. } = self.oracle.instance;
            match &mut self.driver {
                // Surrogate's probes lie far from x, so only the losses at x itself tell F there.
                Driver::Engine(engine) if engine.params().method() == Method::Surrogate => {
                    let losses: Moments = engine.losses_at_previous().collect();
                    if losses.count() > 0 {
                        estimate.add(problem.sign() * (losses.mean() - self.oracle.fixed_cost));
                    }
                    match engine.quadratic().map_or(&[][..], |model| &model.effects) {
                        [] => estimate.add_pairs(engine.draws(), space),
                        surveyed => estimate.effects.add_surveyed(surveyed),
                    }
                }
                _ => estimate.add(problem.sign() * seen),
            }
        }
        iteration
    }

    /// Runs on until an iteration takes a step, if one does by `clock`.
    pub fn step(&mut self, clock: u64, cancel: &Cancel) -> Option<Iteration> {
        while !cancel.is_set() && self.prepare(clock) {
            if let Some(iteration) = self.attempt(cancel).ok()? {
                return Some(iteration);
            }
        }
        None
    }

    /// Whether it is time for [`end_slice`]. The next slice then begins.
    #[inline]
    pub fn is_slice_over(&mut self) -> bool {
        let is_over = self.driver.samples() > self.slice.0 + self.slice.1;
        if is_over {
            self.slice.0 = self.driver.samples();
        }
        is_over
    }

    async fn sliced_step(&mut self, cancel: &Cancel) -> Option<Iteration> {
        if self.is_slice_over() {
            end_slice().await;
        }
        self.step(u64::MAX, cancel)
    }

    /// [`Self::step`], and the scores.
    pub fn scored_step(&mut self, clock: u64, cancel: &Cancel) -> Option<ScoredIteration> {
        let iteration = self.step(clock, cancel)?;
        self.point(iteration, self.oracle.fixed_cost)
    }

    /// Scores the iteration just run.
    fn point(&mut self, iteration: Iteration, fixed_cost: f64) -> Option<ScoredIteration> {
        let (objective, sign) = (self.objective()?, self.oracle.instance.problem.sign());
        let baseline_error = iteration.baseline.map(|baseline| {
            let before = match (self.oracle.environment().exact(), self.known) {
                (None, _) => sign * objective,
                (_, Some((k, before))) if k == iteration.k => before,
                (Some(model), _) => model.objective(&self.driver.previous()),
            };
            before + fixed_cost - baseline
        });
        // A skipped iteration may take a step back, and a new week is another F.
        let stays =
            self.metric == Metric::Exact && self.driver.failed() == 0 && !self.oracle.is_changing();
        self.known = stays.then_some((iteration.k + 1, objective));
        let estimate = self.estimate.as_ref().zip(self.oracle.mean_seen);
        Some(ScoredIteration {
            iteration,
            charged: self.driver.charged(),
            objective,
            fixed_cost: sign * fixed_cost,
            baseline_error,
            regrets: self.oracle.regrets(objective),
            uncertainty: estimate.map(|(estimate, seen)| estimate.uncertainty(sign * seen)),
        })
    }

    /// Every remaining iteration up to `clock`.
    pub fn points(&mut self, clock: u64) -> impl Iterator<Item = ScoredIteration> {
        let never = Cancel::default();
        std::iter::from_fn(move || self.scored_step(clock, &never))
    }

    /// obj where the run stands.
    pub fn objective(&self) -> Option<f64> {
        self.score(self.driver.position(&mut Vec::new()))
    }

    fn score(&self, x: &[f64]) -> Option<f64> {
        let Some(model) = self.oracle.environment().exact() else {
            return Some(self.estimate.as_ref()?.objective()?.clamp(-HIGHEST_SCORE, HIGHEST_SCORE));
        };
        let objective = match self.metric {
            Metric::Exact => model.objective(x),
            Metric::MonteCarlo => {
                // A stream for each k, so that a score does not depend on which others were taken.
                let seed = self.seed.branch(Purpose::Metric).child(self.driver.iterations());
                model.mean_loss(x, METRIC_SAMPLES, &mut seed.stream(Purpose::Samples))
            }
        };
        Some(objective.min(HIGHEST_SCORE))
    }

    /// The window that the next c_k would come from, newest batch first.
    pub fn window(&self) -> Vec<Weighted> {
        // On a copy, since a look at the window must make no call and leave the run as it was.
        let (mut oracle, never) = (self.oracle.clone(), Cancel::default());
        oracle.run.only_recalls = true;
        let window =
            |engine: &Engine<Sample>| engine.window(|x, sample| oracle.loss_at(x, sample, &never));
        self.driver.engine().map_or_else(Vec::new, window)
    }

    fn answer(&self) -> Vec<f64> {
        self.oracle.instance.space.rounded(&self.driver.answer(), None)
    }

    /// Once the run has ended, measures its answer against the start, if F is not known.
    pub fn conclude(&mut self, cancel: &Cancel) {
        let answer = self.answer();
        if let Some(estimate) = &mut self.estimate
            && estimate.validation.is_none()
            && self.driver.next_charge().is_err()
        {
            estimate.validation =
                validate(self.oracle.instance, &answer, self.budget, &mut self.oracle.run, cancel);
        }
    }

    pub fn outcome(&self) -> Outcome {
        let (driver, environment) = (&self.driver, self.oracle.environment());
        let (x, stop) = (self.answer(), driver.next_charge().err());
        let validation = self.estimate.as_ref().and_then(|estimate| estimate.validation);
        let verdict = validation.map(|fresh| fresh.verdict);
        let is_worse = match environment.exact() {
            Some(model) => {
                stop.is_some()
                    && model.objective(&x) > model.objective(&self.oracle.instance.space.start())
            }
            None => verdict == Some(Verdict::Worse),
        };
        // A simulator's scales may be far too small, so only a run that did not gain has run away.
        let has_gained =
            self.estimate.is_some() && verdict.is_none_or(|verdict| verdict == Verdict::Better);
        let ending = match stop {
            Some(Stop::Diverged) => Ending::Diverged,
            _ if driver.fault().is_some() => Ending::Failed,
            _ if self.oracle.run.has_halted || driver.is_cut_short() => Ending::Stopped,
            _ if !has_gained && environment.has_run_away(&driver.iterate()) => Ending::Diverged,
            Some(Stop::Failed) => Ending::Failed,
            _ if is_worse => Ending::Worse,
            _ => Ending::Finished,
        };
        let objective = self.score(&x);
        Outcome {
            iterations: driver.iterations(),
            samples: driver.samples(),
            objective,
            shock: self.oracle.shock,
            week: self.oracle.week,
            regrets: objective.and_then(|objective| self.oracle.regrets(objective)),
            standard_error: self.estimate.as_ref().and_then(|estimate| estimate.standard_error()),
            validation: validation.map(Box::new),
            fixed_cost: self.oracle.instance.problem.sign() * self.oracle.fixed_cost,
            x,
            x_errors: driver.engine().and_then(Engine::standard_errors),
            effects: self.estimate.as_ref().and_then(|estimate| estimate.effects.sizes()),
            start: self.estimate.as_ref().and_then(|estimate| estimate.start()),
            ending,
            is_worse,
            failed: driver.failed(),
            outliers: driver.engine().map_or(0, Engine::outliers),
            fault: driver.fault().map(str::to_owned),
        }
    }

    /// Runs on to `clock`, and scores only the last iteration on the way.
    pub async fn advance_and_score(
        &mut self,
        clock: u64,
        cancel: &Cancel,
    ) -> Option<ScoredIteration> {
        let (iteration, fixed_cost) = self.advance(clock, cancel).await?;
        self.point(iteration, fixed_cost)
    }

    /// Returns the last iteration on the way to `clock`, with the fixed cost that it had.
    async fn advance(&mut self, clock: u64, cancel: &Cancel) -> Option<(Iteration, f64)> {
        let mut last = None;
        while let Some(iteration) = self.step(clock, cancel) {
            last = Some((iteration, self.oracle.fixed_cost));
            if self.is_slice_over() {
                end_slice().await;
            }
        }
        last
    }

    /// Lays open the first iteration that ends after `clock`, or else the last one. None for a program.
    pub async fn inspect(self, clock: u64, cancel: &Cancel) -> Option<IterationDetail> {
        // Once to find the iteration, since the last is known only when the run has ended.
        let (mut search, mut ends) = (self.copied()?, VecDeque::from([0]));
        let mut last = None;
        while ends.back() <= Some(&clock)
            && let Some(iteration) = search.sliced_step(cancel).await
        {
            last = Some(iteration.k);
            ends.push_back(search.driver.charged());
            ends.drain(..ends.len().saturating_sub(3));
        }
        let (k, is_last) = (last?, search.driver.next_charge().is_err());
        let mut run = self;
        while run.driver.iterations() < k {
            run.sliced_step(cancel).await?;
        }
        loop {
            run.prepare(u64::MAX);
            let (x, window) = (run.driver.iterate(), run.window());
            run.oracle.log = Some(Vec::new());
            let Some(iteration) = run.attempt(cancel).ok()? else { continue };
            return Some(IterationDetail {
                earlier: (k > 0).then(|| ends[0]),
                objective: run.oracle.environment().exact().map(|model| model.objective(&x)),
                x,
                probe: run.driver.engine()?.probe().clone(),
                draws: run.oracle.log.take()?,
                window,
                point: run.point(iteration, run.oracle.fixed_cost)?,
                next: run.driver.iterate(),
                week: run.oracle.week,
                is_last,
            });
        }
    }

    pub async fn finish(mut self, cancel: &Cancel) -> Outcome {
        self.advance(self.budget, cancel).await;
        self.conclude(cancel);
        self.outcome()
    }
}
