//! Runs one lane (a method with its parameters) on one instance of a problem.
//!
//! Time in a run is the *sample clock*: the number of samples charged to the lane so far. This file
//! advances the run along that clock and applies the tweaks (changes in mid-run) as they fall due.
//! `score` measures the run from outside, and `inspect` replays one iteration in detail.

mod inspect;
mod score;
mod slice;

use std::collections::VecDeque;

use slice::SliceCounter;
use zoview_engine::method::{Iteration, Stop};
use zoview_engine::stream::Seed;
use zoview_work::cancel::Cancel;
use zoview_work::end_slice;

use super::driver::Driver;
use super::estimate::ObjectiveEstimate;
use super::instance::Instance;
use super::oracle::{Cancellable, LaneOracle};
use super::outcome::Outcome;
use super::patch::Metric;
use super::settings::Settings;
use super::tweak::{Change, Tweak};
use crate::own_method::{OwnRun, Recall};
use crate::problems::{Calls, RunState, Sample};

/// One lane's run in progress. `'p` is the lifetime of the instance that it runs on.
pub struct Runner<'p> {
    driver: Driver,
    oracle: LaneOracle<'p>,
    /// The running estimate of the objective. None if F can be computed exactly.
    estimate: Option<Box<ObjectiveEstimate>>,
    /// The budgets of earlier runs on the same simulator journal, which this run continues.
    earlier_budgets: &'p [u64],
    /// The budget that the method's schedules are laid out for. It exceeds `budget` when this run
    /// is only the first part of a longer one.
    planned_budget: u64,
    /// The index of this lane in the race. A tweak that is meant for one lane gives this index.
    lane: usize,
    /// The tweaks that have not been applied yet, in order of time.
    pending: VecDeque<Tweak>,
    /// The reading of the sample clock at which the run ends.
    budget: u64,
    metric: Metric,
    /// The seed of this lane's random streams.
    seed: Seed,
    /// The pair (k, F(x_k)) from scoring iteration k − 1, which saves computing F there again.
    cached_objective: Option<(u64, f64)>,
    slice: SliceCounter,
}

impl<'p> Runner<'p> {
    /// Prepares a run of the lane at index `lane` of `settings`. `tweaks` are in order of time.
    pub fn new(
        instance: &'p Instance,
        seed: Seed,
        settings: &Settings,
        lane: usize,
        tweaks: &[Tweak],
    ) -> Self {
        let calls = instance.problem.calls();
        let earlier_budgets = calls.map_or(&[][..], Calls::earlier_budgets);
        let planned_budget =
            settings.budget.max(calls.and_then(Calls::planned_budget).unwrap_or(0));
        let first_budget = planned_budget.min(*earlier_budgets.first().unwrap_or(&planned_budget));
        let (mut driver, seed) =
            Driver::new(instance, &settings.lanes[lane], settings.protocol, first_budget, seed);

        // A lane that takes its step size from the calibration pays for the calibration's samples.
        let calibration = instance.problem.calibration();
        if let Some(calibration) = calibration
            && let Driver::Engine(engine) = &mut driver
            && calibration.used_by(&engine.params(), settings.batch).is_some()
        {
            engine.charge(calibration.samples.min(first_budget));
        }
        driver.cut_off_at(settings.budget);

        let method = settings.lanes[lane].method();
        let charge_per_sample = match method.built_in() {
            Some(method) => settings.protocol.charge(method, 2) as f64 / 2.0,
            None => 1.0,
        };
        let estimate = if instance.exact(0).is_some() {
            None
        } else {
            let start = calibration.and_then(|calibration| calibration.start);
            Some(Box::new(ObjectiveEstimate::new(start)))
        };
        let mut oracle = LaneOracle::new(instance, seed, settings, tweaks, charge_per_sample);
        // The lanes' losses are pooled in the end, so only one of them records the calibration's.
        if let Some(calibration) = calibration
            && lane == 0
        {
            calibration.record_in(&mut oracle.ledger, &instance.space);
        }
        let mut runner = Self {
            driver,
            oracle,
            estimate,
            earlier_budgets,
            planned_budget,
            lane,
            pending: VecDeque::new(),
            budget: settings.budget,
            metric: settings.metric,
            seed,
            cached_objective: None,
            slice: SliceCounter::new(method.descriptor(), instance.space.scales().count()),
        };
        for &tweak in tweaks {
            runner.schedule(tweak);
        }
        runner.raise_spent_budget();
        match calls {
            // A simulator that has been halted makes no more calls, so only a replay is possible.
            Some(calls) if calls.status().is_halted => runner.recalled(),
            // A run on a simulator is replayed later, to print its answer or its rows of CSV.
            Some(_) => runner.remembered(),
            None => runner,
        }
    }

    /// Turns this run into a replay that asks no external program for anything. It reads a
    /// simulator's answers from the journal and an own method's requests from the transcript, and
    /// stops where they end.
    pub fn recalled(mut self) -> Self {
        self.oracle.run.only_recalls = true;
        if let Some(own) = self.driver.own() {
            own.recall = Recall::Reads;
        }
        self
    }

    /// Makes this run keep a transcript of the requests that an own method's program sends, so that
    /// [`recalled`](Self::recalled) can later replay the run without the program. It has no effect
    /// on a built-in method.
    pub fn remembered(mut self) -> Self {
        if let Some(own) = self.driver.own()
            && own.recall == Recall::Nothing
        {
            own.recall = Recall::Writes;
        }
        self
    }

    pub fn driver(&self) -> &Driver {
        &self.driver
    }

    /// Returns the run of the user's own program, or None if the lane has a built-in method.
    pub fn own(&mut self) -> Option<&mut OwnRun<Sample>> {
        self.driver.own()
    }

    /// Returns the run's random stream and its place in the simulator's journal.
    pub fn state(&mut self) -> &mut RunState {
        &mut self.oracle.run
    }

    /// If the method has spent its budget, raises it to the next one that the run has had. A
    /// continued run passes through each earlier budget in turn, because the method's schedules
    /// depend on the budget, and it must repeat the calls that the journal holds.
    fn raise_spent_budget(&mut self) {
        let earlier =
            self.earlier_budgets.iter().copied().filter(|&earlier| earlier < self.planned_budget);
        for budget in earlier.chain([self.planned_budget]) {
            if self.driver.next_charge().is_err() {
                self.driver.raise_budget_to(budget);
            }
        }
    }

    /// Queues a tweak, and drops any that were due later: a user who tweaks a replay takes it over.
    pub fn schedule(&mut self, tweak: Tweak) {
        while self.pending.back().is_some_and(|last| last.at > tweak.at) {
            self.pending.pop_back();
        }
        self.pending.push_back(tweak);
    }

    /// Makes a tweak's change, unless it is meant for another lane or method.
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
                if lane == self.lane
                    && let Some(own) = self.driver.own()
                {
                    own.values.set(name, value);
                }
            }
            Change::FixedCost(cost) => self.oracle.fixed_cost = cost,
            Change::Week(week) => self.oracle.calendar.change(at, week),
        }
    }

    /// Applies the tweaks that are due, and returns whether the next iteration may run, which it
    /// may if it ends by `clock`. A clock at or past the budget lets the run finish.
    #[inline]
    fn prepare(&mut self, clock: u64) -> bool {
        // Tweaks are taken one at a time, since each can change where the iteration ends.
        let is_due = |at: u64, driver: &Driver| at <= clock && at < driver.planned_charge();
        while let Some(tweak) = self.pending.pop_front_if(|tweak| is_due(tweak.at, &self.driver)) {
            self.apply(tweak);
        }
        // An own method's iteration has no known end until the program sends its request. More
        // tweaks may then turn out to be due.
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

    /// Runs one iteration. Returns `Ok(None)` if the method skipped its step, and an error once the
    /// run has ended.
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
            self.raise_spent_budget();
        }
        if self.oracle.run.has_halted {
            return Err(Stop::Failed);
        }
        if self.estimate.is_some() && matches!(iteration, Ok(Some(_))) {
            self.update_estimate();
        }
        iteration
    }

    /// Runs until an iteration takes a step, and returns that iteration. Returns None if the next
    /// iteration would end after `clock`, the run has ended, or `cancel` is set.
    pub fn step(&mut self, clock: u64, cancel: &Cancel) -> Option<Iteration> {
        while !cancel.is_set() && self.prepare(clock) {
            if let Some(iteration) = self.attempt(cancel).ok()? {
                return Some(iteration);
            }
        }
        None
    }

    /// Whether the run has worked long enough that the caller should await [`end_slice`], to let a
    /// host with one thread do something else. Returning true starts the next slice.
    #[inline]
    pub fn is_slice_over(&mut self) -> bool {
        self.slice.restart_if_over(self.driver.samples())
    }

    /// Runs every iteration that ends by `clock`. Returns the last of them, with the fixed cost
    /// that was in force during it, or None if there was none.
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

    /// Runs to the end of the budget, and returns the result.
    pub async fn finish(mut self, cancel: &Cancel) -> Outcome {
        self.advance(self.budget, cancel).await;
        self.conclude(cancel);
        self.outcome()
    }
}
