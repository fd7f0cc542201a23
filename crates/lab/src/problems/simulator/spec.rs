//! A simulator as a problem, and as its own one instance.

use std::fmt;
use std::sync::Arc;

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

#[derive(Clone)]
pub struct Simulator {
    pub definition: Arc<Definition>,
    pub calibration: Option<Calibration>,
    pub space: Arc<Space>,
    pub earlier_budgets: Vec<u64>,
    pub planned_budget: Option<u64>,
    pub link: Arc<Link>,
}

impl Simulator {
    /// One that knows these answers and no others.
    pub fn recorded(definition: Definition, answers: &[RecordedAnswer]) -> Self {
        let link = Arc::new(Link::new(None, Some(Journal::in_memory(answers))));
        let (space, definition) =
            (Space::trusting(&definition.variables()).into(), definition.into());
        let earlier_budgets = Vec::new();
        Self { definition, space, calibration: None, earlier_budgets, planned_budget: None, link }
    }

    /// The calls for one batch. A one-shot program's can then run side by side.
    pub fn calls_for(&self, x: &[f64], samples: u64, seed: u32) -> impl Iterator<Item = Call> {
        let (count, size) = if self.definition.one_shot { (samples, 1) } else { (1, samples) };
        (0..count).map(move |index| {
            let own = if index == 0 { seed } else { Seed(seed.into()).child(index).for_programs() };
            Call::draw(&self.definition, x, size, own)
        })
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

    /// Renaming a simulator must not change the calls in its journal.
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
        let for_each =
            |(param, value)| Method::PAPER.map(|method| Assignment::of(method, param, value));
        let mut defaults: Vec<Assignment> = schedules.into_iter().flat_map(for_each).collect();
        // A batch that cannot be evaluated again goes stale fast.
        defaults.extend([
            Assignment::proposed(BaselineSamples, 4.0),
            Assignment::proposed(Window, 3.0),
        ]);
        defaults.extend(self.calibration.iter().flat_map(|found| found.assignments(batch)));
        if self.definition.common_seeds {
            let paired = [Method::TwoPoint, Method::Adaptive, Method::Surrogate];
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
}

impl Calibrated for Simulator {
    fn calibration(&self) -> Option<Calibration> {
        self.calibration
    }

    fn measure(&self, seed: Seed, budget: u64, cancel: &Cancel) -> Option<Calibration> {
        // A run that was carried on keeps the β that it began with.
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
        let (mut calls, mut ends) = (Vec::new(), Vec::new());
        for draw in &mut *draws {
            let seed = run.stream.seed_for(draw.seed_source);
            draw.outer = self.space.rounded(draw.x(), Some(Seed(seed.into())));
            calls.extend(self.calls_for(&draw.outer, draw.size, seed));
            ends.push(calls.len());
        }
        let (replies, mut first) = (self.link.ask(&calls, run, cancel)?, 0);
        for (draw, end) in draws.iter_mut().zip(ends) {
            let loss = match &replies[first..end] {
                [reply] => loss(&self.definition, reply),
                // One sample that fails does not spoil the others.
                several => {
                    let losses = several.iter().map(|reply| loss(&self.definition, reply));
                    let losses: Moments = losses.filter(|loss| loss.is_finite()).collect();
                    if losses.count() > 0 { losses.mean() } else { f64::NAN }
                }
            };
            let kept = replies[first].batch.clone().map_or(Kept::Loss(loss), |json| {
                let (simulator, key) = (self.clone(), calls[first].key);
                Kept::Data(Arc::new(ReturnedBatch { simulator, key, json, loss }))
            });
            (draw.observed, first) = (Some(kept.with_loss(loss)), end);
        }
        Ok(())
    }
}

/// NaN for an evaluation that failed.
fn loss(definition: &Definition, reply: &Reply) -> f64 {
    definition.sign() * reply.value.unwrap_or(f64::NAN)
}

/// What the simulator sent along with an answer, so that it can evaluate that batch again.
struct ReturnedBatch {
    simulator: Simulator,
    /// Of the call that drew it.
    key: u64,
    json: Arc<str>,
    loss: f64,
}

impl Reevaluate for ReturnedBatch {
    /// A run that has halted gets the loss as it was seen.
    fn loss_at(&self, x: &[f64], run: &mut RunState, cancel: &Cancel) -> f64 {
        let Simulator { definition, space, link, .. } = &self.simulator;
        let x = space.rounded(x, Some(Seed(self.key)));
        let call = Call::evaluate(definition, &x, self.key, Arc::clone(&self.json));
        match link.ask(&[call], run, cancel).as_deref() {
            Ok([reply]) => loss(definition, reply),
            _ => self.loss,
        }
    }
}
