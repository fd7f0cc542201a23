//! Presents a simulator to the rest of the lab as a problem, whose samples come from calls.

use std::fmt;
use std::sync::Arc;

use zoview_base::moments::Moments;
use zoview_engine::method::Param::{
    BaselineSamples, BatchGrowth, BatchSize, CommonSeeds, MinSmoothing, Smoothing, SmoothingDecay,
    StepDecay, Window,
};
use zoview_engine::method::{Assignment, Batch, Method};
use zoview_engine::problem::{Draw, Halted};
use zoview_engine::space::{Space, Variable};
use zoview_engine::stream::Seed;
use zoview_work::cancel::Cancel;

use super::definition::Definition;
use super::journal::Journal;
use super::link::Link;
use super::protocol::{Call, Reply};
use crate::problems::calibration::Calibration;
use crate::problems::calls::{CallStatus, Calls};
use crate::problems::constants::ModelConstants;
use crate::problems::environment::Environment;
use crate::problems::sample::{Kept, RecordedAnswer, Reevaluate, RunState, Sample};
use crate::problems::spec::{Calibrated, MethodDefaults, ProblemSpec, Profile};
use crate::problems::{AnyProblem, show_value};

/// A problem whose losses come from a user's program. It is also its own [`Environment`], since a
/// simulator has no instances or weeks that differ.
#[derive(Clone)]
pub struct Simulator {
    pub definition: Arc<Definition>,
    /// The measurements from which the step size β is chosen, or `None` until they have been made.
    pub calibration: Option<Calibration>,
    /// The search space of the variables, which rounds each point before it is sent.
    pub space: Arc<Space>,
    /// The smaller budgets with which this run's journal was used before, in rising order.
    pub earlier_budgets: Vec<u64>,
    /// The budget of the longer run in the journal, if this run repeats its first part.
    pub planned_budget: Option<u64>,
    /// See [`Calls::checks_fully`].
    pub checks_fully: bool,
    pub link: Arc<Link>,
}

impl Simulator {
    /// Makes a simulator that has no program, and can give only the replies in `answers`.
    pub fn recorded(definition: Definition, answers: &[RecordedAnswer]) -> Self {
        Self {
            space: Arc::new(Space::trusting(&definition.variables())),
            definition: Arc::new(definition),
            calibration: None,
            earlier_budgets: Vec::new(),
            planned_budget: None,
            checks_fully: true,
            link: Arc::new(Link::new(None, Some(Journal::in_memory(answers)))),
        }
    }

    /// Returns the calls that draw one batch of `samples` samples at `x`.
    ///
    /// That is usually a single call. A one-shot program needs one call for each sample, and each
    /// of those after the first gets a seed of its own that is derived from `seed`.
    pub fn calls_for(&self, x: &[f64], samples: u64, seed: u32) -> impl Iterator<Item = Call> {
        let (calls, size) = if self.definition.one_shot { (samples, 1) } else { (1, samples) };
        (0..calls).map(move |index| {
            let call_seed =
                if index == 0 { seed } else { Seed(seed.into()).child(index).for_programs() };
            Call::draw(&self.definition, x, size, call_seed)
        })
    }

    /// Converts the value in `reply` to a loss, for which lower is better. The loss of a failed
    /// evaluation is NaN.
    fn loss(&self, reply: &Reply) -> f64 {
        self.definition.sign() * reply.value.unwrap_or(f64::NAN)
    }

    /// Returns the loss of one batch, given the replies to its calls. Failed calls are left out of
    /// the mean, so the loss is NaN only if all of them failed.
    fn batch_loss(&self, replies: &[Reply]) -> f64 {
        if let [reply] = replies {
            return self.loss(reply);
        }
        let losses = replies.iter().map(|reply| self.loss(reply));
        let losses: Moments = losses.filter(|loss| loss.is_finite()).collect();
        if losses.count() > 0 { losses.mean() } else { f64::NAN }
    }
}

impl PartialEq for Simulator {
    fn eq(&self, other: &Self) -> bool {
        (&self.definition, &self.calibration) == (&other.definition, &other.calibration)
    }
}

impl fmt::Debug for Simulator {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.definition.fmt(f)
    }
}

impl ProblemSpec for Simulator {
    fn profile(&self) -> Profile {
        let Definition { name, description, variables, maximise, .. } = &*self.definition;
        Profile { maximise: *maximise, ..Profile::new(name, description, variables.len()) }
    }

    fn story(&self, _: u32) -> String {
        format!(
            "A simulator, for which {} is better. Its mean F is not known, so obj is an estimate: \
             from the losses seen while a lane runs, and from fresh samples once it has ended.",
            if self.definition.maximise { "higher" } else { "lower" }
        )
    }

    fn variable_name(&self, index: usize) -> String {
        self.definition.variables[index].name.to_string()
    }

    fn show(&self, index: usize, x: f64) -> String {
        show_value(&self.definition.variables[index].variable(), x, None)
    }

    fn environment(&self, _: &ModelConstants, _: u32, _: Seed) -> Arc<dyn Environment> {
        Arc::new(self.clone())
    }

    fn defaults(&self) -> MethodDefaults {
        MethodDefaults::by_batch(None, |batch| self.assignments(batch))
    }

    /// Leaves the seed as it is. If the seed depended on the name, renaming a simulator would
    /// change its calls, and its journal would be of no more use.
    fn branch(&self, seed: Seed) -> Seed {
        seed
    }

    fn calls(&self) -> Option<&dyn Calls> {
        Some(self)
    }

    fn calibrated(&self) -> Option<&dyn Calibrated> {
        Some(self)
    }
}

impl Simulator {
    /// Returns the method parameters that suit a simulator under the batch schedule `batch`.
    fn assignments(&self, batch: Batch) -> Vec<Assignment> {
        let decay = if batch == Batch::Single { 0.999 } else { 0.985 };
        let mut schedules = vec![(StepDecay, decay), (SmoothingDecay, decay)];
        schedules.extend([(Smoothing, 0.2), (MinSmoothing, 0.05)]);
        if batch == Batch::Growing {
            schedules.extend([(BatchSize, 2.0), (BatchGrowth, 1.0)]);
        }
        let for_paper_methods =
            |(param, value)| Method::PAPER.map(|method| Assignment::of(method, param, value));
        let mut defaults: Vec<Assignment> =
            schedules.into_iter().flat_map(for_paper_methods).collect();
        // Most simulators cannot evaluate a batch again at a new point. Their old losses soon say
        // little about the current point, so the baseline uses only the last few batches.
        defaults.extend([
            Assignment::proposed(BaselineSamples, 4.0),
            Assignment::proposed(Window, 3.0),
        ]);
        if let Some(calibration) = &self.calibration {
            defaults.extend(calibration.assignments(batch));
        }
        if self.definition.common_seeds {
            let paired =
                Method::ALL.iter().copied().filter(|&method| CommonSeeds.applies_to(method));
            defaults.extend(paired.map(|method| Assignment::new(method, CommonSeeds, true.into())));
        }
        defaults
    }
}

impl Calls for Simulator {
    fn status(&self) -> CallStatus {
        self.link.status()
    }

    fn clear_error(&self) {
        self.link.clear_error();
    }

    fn check_idle(&self, close: bool) {
        self.link.check_idle(close);
    }

    fn earlier_budgets(&self) -> &[u64] {
        &self.earlier_budgets
    }

    fn planned_budget(&self) -> Option<u64> {
        self.planned_budget
    }

    fn checks_fully(&self) -> bool {
        self.checks_fully
    }
}

impl Calibrated for Simulator {
    fn calibration(&self) -> Option<&Calibration> {
        self.calibration.as_ref()
    }

    fn measure(&self, seed: Seed, budget: u64, cancel: &Cancel) -> Option<Calibration> {
        // Use the budget that the journal was begun with, so that β and the calls stay the same.
        let budget =
            self.earlier_budgets.first().copied().or(self.planned_budget).unwrap_or(budget);
        let Definition { common_seeds, .. } = *self.definition;
        Calibration::measure(self, self.definition.sign(), common_seeds, seed, budget, cancel)
    }

    fn with(&self, calibration: Calibration) -> AnyProblem {
        AnyProblem::new(Self { calibration: Some(calibration), ..self.clone() })
    }
}

impl Environment for Simulator {
    fn variables(&self) -> Vec<Variable> {
        self.definition.variables()
    }

    fn answer(
        &self,
        draws: &mut [Draw<Sample>],
        run: &mut RunState,
        cancel: &Cancel,
    ) -> Result<(), Halted> {
        // All the calls are collected first, so that they can be made in parallel.
        let mut calls = Vec::new();
        let mut calls_of_draw = Vec::new();
        for draw in &mut *draws {
            let seed = run.stream.seed_for(draw.seed_source);
            draw.outer = self.space.rounded(draw.x(), Some(Seed(seed.into())));
            let first = calls.len();
            calls.extend(self.calls_for(&draw.outer, draw.size, seed));
            calls_of_draw.push(first..calls.len());
        }
        let replies = self.link.ask(&calls, run, cancel)?;
        for (draw, range) in draws.iter_mut().zip(calls_of_draw) {
            let first = range.start;
            let loss = self.batch_loss(&replies[range]);
            let kept = match &replies[first].batch {
                Some(json) => Kept::Data(Arc::new(ReturnedBatch {
                    simulator: self.clone(),
                    key: calls[first].key,
                    json: Arc::clone(json),
                    loss,
                })),
                None => Kept::Loss(loss),
            };
            draw.observed = Some(kept.with_loss(loss));
        }
        Ok(())
    }
}

/// A batch of samples that a simulator sent along with a reply. It can be sent back to the
/// simulator, to be evaluated at another point.
struct ReturnedBatch {
    simulator: Simulator,
    /// The key of the call that drew the batch.
    key: u64,
    /// The batch as the simulator wrote it.
    json: Arc<str>,
    /// The loss at the point where the batch was drawn.
    loss: f64,
}

impl Reevaluate for ReturnedBatch {
    /// Asks the simulator for the batch's loss at `x`. If the run has halted, so that no reply can
    /// be had, it returns the batch's original loss.
    fn loss_at(&self, x: &[f64], run: &mut RunState, cancel: &Cancel) -> f64 {
        let Simulator { definition, space, link, .. } = &self.simulator;
        let x = space.rounded(x, Some(Seed(self.key)));
        let call = Call::evaluate(definition, &x, self.key, Arc::clone(&self.json));
        match link.ask(&[call], run, cancel).as_deref() {
            Ok([reply]) => self.simulator.loss(reply),
            _ => self.loss,
        }
    }
}
