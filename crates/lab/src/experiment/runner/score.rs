//! Scores a run from outside: after an iteration, and at its end. The method sees none of this.

use std::sync::Arc;

use zoview_base::moments::Moments;
use zoview_engine::library::{Seen, Verdict, unmeasured_risk};
use zoview_engine::method::{Engine, Iteration, Stop};
use zoview_engine::stream::Purpose;
use zoview_work::cancel::Cancel;

use super::Runner;
use crate::experiment::driver::Driver;
use crate::experiment::estimate::measuring_samples;
use crate::experiment::instance::Instance;
use crate::experiment::outcome::{Ending, HIGHEST_SCORE, Outcome, ScoredIteration};
use crate::experiment::patch::Metric;
use crate::experiment::validation::Evidence;

/// The number of samples that one score averages under [`Metric::MonteCarlo`]. They are not charged
/// to the lane.
const METRIC_SAMPLES: u64 = 1000;

impl Runner<'_> {
    /// Takes one step as [`Self::step`] does, and scores it. Returns None if no step was taken, or
    /// if there is no estimate of the objective yet.
    pub fn scored_step(&mut self, clock: u64, cancel: &Cancel) -> Option<ScoredIteration> {
        let iteration = self.step(clock, cancel)?;
        self.score_iteration(iteration, self.oracle.fixed_cost)
    }

    /// Returns an iterator that runs and scores each remaining iteration that ends by `clock`.
    pub fn points(&mut self, clock: u64) -> impl Iterator<Item = ScoredIteration> {
        let never = Cancel::default();
        std::iter::from_fn(move || self.scored_step(clock, &never))
    }

    /// Runs every iteration that ends by `clock`, and scores only the last of them. Returns None if
    /// no step was taken, or if there is no estimate of the objective yet.
    pub async fn advance_and_score(
        &mut self,
        clock: u64,
        cancel: &Cancel,
    ) -> Option<ScoredIteration> {
        let (iteration, fixed_cost) = self.advance(clock, cancel).await?;
        self.score_iteration(iteration, fixed_cost)
    }

    /// Adds the losses of the iteration that has just run to the running estimate of the objective.
    pub(super) fn update_estimate(&mut self) {
        let (Some(estimate), Some(mean_seen)) = (&mut self.estimate, self.oracle.mean_seen) else {
            return;
        };
        let Instance { problem, space, .. } = self.oracle.instance;
        match &mut self.driver {
            Driver::Engine(engine) if engine.params().method().descriptor().probes_far => {
                // Distant probes say little about F at x, so only the losses at x itself count.
                let losses: Moments = engine.losses_at_previous().collect();
                if losses.count() > 0 {
                    let loss = losses.mean() - self.oracle.fixed_cost;
                    estimate.add(problem.sign() * loss);
                    self.oracle.ledger.add_near(loss);
                }
                estimate.contrasts.add_rounds(space, engine.draws());
                // The probes do show which variables matter. While the method measures that itself,
                // its own figures are used.
                match engine.quadratic().map_or(&[][..], |model| &model.effects) {
                    [] => estimate.add_pairs(engine.draws(), space),
                    surveyed => estimate.effects.add_surveyed(surveyed),
                }
            }
            _ => {
                estimate.add(problem.sign() * mean_seen);
                self.oracle.ledger.add_near(mean_seen);
            }
        }
    }

    /// Scores the iteration that has just run, during which `fixed_cost` was in force. Returns None
    /// if the objective has to be estimated and no loss has been seen yet.
    pub(super) fn score_iteration(
        &mut self,
        iteration: Iteration,
        fixed_cost: f64,
    ) -> Option<ScoredIteration> {
        let objective = self.objective()?;
        let sign = self.oracle.instance.problem.sign();
        let baseline_error = iteration.baseline.map(|baseline| {
            let before_step = match (self.oracle.environment().exact(), self.cached_objective) {
                (None, _) => sign * objective,
                (_, Some((k, cached))) if k == iteration.k => cached,
                (Some(model), _) => model.objective(&self.driver.previous()),
            };
            before_step + fixed_cost - baseline
        });
        // This score is F at the start of the next iteration, unless failed evaluations make the
        // method take a step back or a new week changes F.
        let stays_valid =
            self.metric == Metric::Exact && self.driver.failed() == 0 && !self.oracle.is_changing();
        self.cached_objective = stays_valid.then_some((iteration.k + 1, objective));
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

    /// Returns the objective at the run's current position, without any fixed cost. Returns None if
    /// it has to be estimated and no loss has been seen yet.
    pub fn objective(&self) -> Option<f64> {
        self.objective_at(self.driver.position(&mut Vec::new()))
    }

    /// Scores `x` by the run's metric. If F is not known, this ignores `x` and returns the lane's
    /// current estimate.
    fn objective_at(&self, x: &[f64]) -> Option<f64> {
        let Some(model) = self.oracle.environment().exact() else {
            return Some(self.estimate.as_ref()?.objective()?.clamp(-HIGHEST_SCORE, HIGHEST_SCORE));
        };
        let objective = match self.metric {
            Metric::Exact => model.objective(x),
            Metric::MonteCarlo => {
                // Each iteration has its own stream, so that its score does not depend on which
                // other iterations were scored.
                let seed = self.seed.branch(Purpose::Metric).child(self.driver.iterations());
                model.mean_loss(x, METRIC_SAMPLES, &mut seed.stream(Purpose::Samples))
            }
        };
        Some(objective.min(HIGHEST_SCORE))
    }

    /// Returns the point that the method would return now, with integer variables rounded.
    fn rounded_answer(&self) -> Vec<f64> {
        self.oracle.instance.space.rounded(&self.driver.answer(), None)
    }

    /// Compares the run's answer with the start on fresh samples, for [`Self::outcome`] to report.
    /// Does nothing if F is known, the run has not ended, or the comparison has been made.
    pub fn conclude(&mut self, cancel: &Cancel) {
        let answer = self.rounded_answer();
        if let Some(estimate) = &mut self.estimate
            && estimate.validation.is_none()
            && self.driver.next_charge().is_err()
        {
            let has_gained = self.driver.engine().is_some_and(Engine::has_gained);
            estimate.conclude(&mut self.oracle, &answer, has_gained, self.budget, cancel);
        }
    }

    /// Returns the result of the run as it stands. The run need not have ended.
    pub fn outcome(&self) -> Outcome {
        let (driver, instance) = (&self.driver, self.oracle.instance);
        let estimate = self.estimate.as_deref();
        let validation = estimate.and_then(|estimate| estimate.validation);
        let verdict = validation.map(|validation| validation.verdict);
        let x = self.rounded_answer();
        let is_worse = match self.oracle.environment().exact() {
            Some(model) => {
                driver.next_charge().is_err()
                    && model.objective(&x) > model.objective(&instance.space.start())
            }
            None => verdict == Some(Verdict::Worse),
        };
        let objective = self.objective_at(&x);
        let ending = self.ending(verdict, is_worse);
        let (unmeasured_risk, evidence) = match estimate {
            Some(estimate) if validation.is_some() => (0.0, estimate.evidence.clone()),
            Some(_) if self.oracle.checks_fully() => {
                let mut ledger = self.oracle.ledger.clone();
                ledger.close_block(&instance.space);
                let risk = unmeasured_risk(&instance.space, &x, Seen { own: &ledger, others: &[] });
                let is_final = self.oracle.run.has_halted || ending == Ending::Stopped;
                (risk, is_final.then(|| Arc::new(Evidence { ledger, fresh: None })))
            }
            _ => (0.0, None),
        };
        let shows_gain = estimate.is_some_and(|estimate| {
            objective.is_some_and(|now| estimate.shows_gain(now, instance.problem.sign()))
                || driver.engine().is_some_and(Engine::has_gained)
        });
        let fresh_samples = validation.map_or(0, |_| measuring_samples(self.budget));
        Outcome {
            iterations: driver.iterations(),
            samples: driver.samples(),
            objective,
            shock: self.oracle.shock,
            week: self.oracle.week,
            regrets: objective.and_then(|objective| self.oracle.regrets(objective)),
            standard_error: estimate.and_then(|estimate| estimate.standard_error()),
            validation: validation.map(Box::new),
            unmeasured_risk,
            shows_gain,
            unseen_one_in: ((self.oracle.ledger.independent_samples() + fresh_samples) / 3).max(1),
            evidence,
            fixed_cost: instance.problem.sign() * self.oracle.fixed_cost,
            x,
            x_errors: driver.engine().and_then(Engine::standard_errors),
            effects: estimate
                .and_then(|estimate| estimate.effect_sizes(self.oracle.checks_fully())),
            unclear_effects: estimate.map_or_else(Vec::new, |estimate| estimate.unclear_effects()),
            start: estimate.and_then(|estimate| estimate.start()),
            ending,
            is_worse,
            failed: driver.failed(),
            outliers: driver.engine().map_or(0, Engine::outliers),
            fault: driver.fault().map(str::to_owned),
        }
    }

    /// Classifies how the run has gone. `verdict` compares its answer with the start on fresh
    /// samples, if that has been done.
    fn ending(&self, verdict: Option<Verdict>, is_worse: bool) -> Ending {
        let driver = &self.driver;
        let stop = driver.next_charge().err();
        // The scales that a simulator declares may be far too small. Moving many scales away
        // therefore counts as divergence only once fresh samples have failed to show a gain.
        let may_have_gained =
            self.estimate.is_some() && verdict.is_none_or(|verdict| verdict == Verdict::Better);
        if stop == Some(Stop::Diverged) {
            Ending::Diverged
        } else if driver.fault().is_some() {
            Ending::Failed
        } else if self.oracle.run.has_halted || driver.is_cut_short() {
            Ending::Stopped
        } else if !may_have_gained && self.oracle.environment().has_run_away(&driver.iterate()) {
            Ending::Diverged
        } else if stop == Some(Stop::Failed) {
            Ending::Failed
        } else if is_worse {
            Ending::Worse
        } else {
            Ending::Finished
        }
    }
}
